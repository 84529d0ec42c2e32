//! The least that time and pauses cost up to each place, for the hours left there, were there no need of fuel.
//!
//! Of a visit's cost it counts all but the fuelling time. A break at a pump may be partly fuelling, so it is taken to be.

use super::needs::Needs;
use super::road::{Kind, Place, Road};
use crate::model::{Clocks, Distance, Hours, Money, PauseKind, RouteDriver, Timing};
use crate::solver::{Budget, Interrupt};

/// Past this many at one place, the closest are merged.
const MOST_STATES: usize = 96;
/// A bound on memory.
const MAX_KEPT: usize = 1_000_000;

#[derive(Clone, Copy)]
struct State {
    cost: Money,
    left: Clocks,
    /// For detours, work and pauses. Counted only under a deadline.
    hours: Hours,
}

impl State {
    /// Apart from its cost.
    #[inline]
    fn covers(&self, other: &Self) -> bool {
        self.left.covers(other.left) & (self.hours <= other.hours)
    }
}

pub struct ClockBound {
    /// For each place the states just before it, cheapest first, and then those at the end.
    states: Vec<State>,
    starts: Vec<u32>,
    /// The stretch that no driver gets through.
    pub stuck: Option<(Distance, Distance)>,
}

/// The states at one point of the road, cheapest first.
struct Front<'a> {
    driver: &'a RouteDriver,
    spare_hours: Option<Hours>,
    states: Vec<State>,
    new: Vec<State>,
    steps: usize,
}

impl Front<'_> {
    /// `state` after a halt that costs `fixed` apart from its time, of which `unpaid` is the fuel bound's.
    #[inline]
    fn halted(
        &self,
        state: &State,
        timing: Timing,
        pause: Option<(PauseKind, Hours)>,
        fixed: Money,
        unpaid: Hours,
    ) -> Option<State> {
        let standing = state.left.driven(timing.out)?.worked(timing.work);
        let leaving = pause.map_or(standing, |(kind, hours)| standing.paused(kind, hours, self.driver.limits));
        let mut left = leaving.driven(timing.back)?;
        // Hours that another clock leaves no way to use would only set states apart.
        left.drive = left.drive.min(left.shift).min(left.cycle);
        left.until_break = left.until_break.min(left.drive);
        let time = timing.out + timing.work + pause.map_or(Hours::ZERO, |pause| pause.1) + timing.back;
        let hours =
            self.spare_hours.map_or(Some(Hours::ZERO), |spare| Some(state.hours + time).filter(|&sum| sum <= spare));
        Some(State { cost: state.cost + fixed + (time - unpaid) * self.driver.hourly_cost, left, hours: hours? })
    }

    /// Notes what each state becomes by one kind of halt.
    #[inline]
    fn try_halt(&mut self, timing: Timing, pause: Option<(PauseKind, Hours)>, fixed: Money, unpaid: Hours) {
        let first = self.new.len();
        for state in &self.states {
            if let Some(after) = self.halted(state, timing, pause, fixed, unpaid)
                && !self.new[first..].iter().rev().any(|cheaper| cheaper.covers(&after))
            {
                self.new.push(after);
            }
        }
        self.steps += self.states.len() * (2 + (self.new.len() - first) / 4);
    }

    fn take_in_new(&mut self) {
        self.steps += self.new.len() * (4 + self.states.len() / 3);
        for new in self.new.drain(..) {
            let at = self.states.partition_point(|old| old.cost < new.cost);
            if !self.states.iter().take_while(|old| old.cost <= new.cost).any(|old| old.covers(&new)) {
                self.states.extract_if(at.., |old| new.covers(old)).for_each(drop);
                self.states.insert(at, new);
            }
        }
        while self.states.len() > MOST_STATES {
            let gap = |at: &usize| self.states[*at].cost - self.states[at - 1].cost;
            let at = (1..self.states.len()).min_by_key(gap).unwrap_or(1);
            let (dearer, kept) = (self.states.remove(at), &mut self.states[at - 1]);
            (kept.left, kept.hours) = (kept.left.zip(dearer.left, Hours::max), kept.hours.min(dearer.hours));
            self.steps += MOST_STATES;
        }
    }

    fn pause_on_the_spot(&mut self, cost: Money) {
        self.driver
            .pauses(Hours::ZERO)
            .for_each(|pause| self.try_halt(Timing::default(), Some(pause), cost, Hours::ZERO));
        self.take_in_new();
    }

    /// On the road, a pause is best taken when a clock runs out, or else at the end, before what comes next.
    fn drive(&mut self, mut hours: Hours, budget: &mut Budget) -> Result<(), Interrupt> {
        let roadside = self.driver.roadside_cost.map(Money::once);
        while hours > Hours::ZERO && !self.states.is_empty() {
            let lasts = self.states.iter().map(|state| state.left.least()).filter(|&left| left > Hours::ZERO).min();
            let part = lasts.filter(|_| roadside.is_some()).map_or(hours, |lasts| lasts.min(hours));
            self.states.retain_mut(|state| state.left.driven(part).map(|left| state.left = left).is_some());
            roadside.inspect(|&cost| self.pause_on_the_spot(cost));
            hours = hours - part;
            budget.spend(4 + self.states.len() + std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    /// Returns whether anyone can pause there.
    fn pass(&mut self, &Place { timing, ref kind }: &Place) -> bool {
        let (driver, mut can_pause) = (self.driver, false);
        let (fixed, parking, is_forced, fuelling) = match *kind {
            Kind::LegEnd { .. } if timing.work == Hours::ZERO => return false,
            Kind::LegEnd { .. } => (Money::ZERO, true, true, Hours::ZERO),
            Kind::Station { pump, parking, sells } => {
                (pump.fixed_cost, parking, pump.required, if sells { timing.work } else { Hours::ZERO })
            }
        };
        let timing = Timing { work: if is_forced { timing.work } else { Hours::ZERO }, ..timing };
        for (kind, hours) in driver.pauses(timing.work) {
            let adds = if is_forced { hours } else { driver.pause_hours(kind, fuelling).unwrap_or(hours) };
            if parking || adds == Hours::ZERO {
                let before = self.new.len();
                self.try_halt(timing, Some((kind, hours)), fixed, if is_forced { fuelling } else { hours - adds });
                can_pause |= self.new.len() > before;
            }
        }
        if is_forced {
            self.try_halt(timing, None, fixed, fuelling);
            self.states.clear();
        }
        self.take_in_new();
        if let Some(cost) = driver.roadside_cost.filter(|_| is_forced || timing.back > Hours::ZERO) {
            self.pause_on_the_spot(Money::once(cost));
        }
        can_pause
    }
}

impl ClockBound {
    pub fn new(road: &Road, driver: &RouteDriver, budget: &mut Budget) -> Result<Self, Interrupt> {
        let (start, spare_hours) =
            (State { cost: Money::ZERO, left: driver.start, hours: Hours::ZERO }, road.spare_hours(driver));
        let mut front = Front { driver, spare_hours, states: vec![start], new: Vec::new(), steps: 0 };
        let mut bound = Self { states: Vec::new(), starts: vec![0], stuck: None };
        let mut last_pause = road.course.route.start_position;
        front.pause_on_the_spot(Money::ZERO);
        for (index, place) in road.places.iter().enumerate() {
            front.drive(road.gap_before(index), budget)?;
            bound.keep(&front.states)?;
            let can_pause = front.pass(place);
            budget.spend(10 + std::mem::take(&mut front.steps))?;
            last_pause = if can_pause { place.position() } else { last_pause };
            bound.stuck = bound.stuck.or(front.states.is_empty().then(|| (last_pause, place.position())));
        }
        bound.keep(&front.states).map(|()| bound)
    }

    fn keep(&mut self, states: &[State]) -> Result<(), Interrupt> {
        self.states.extend_from_slice(states);
        self.starts.push(self.states.len() as u32);
        if self.states.len() > MAX_KEPT { Err(Interrupt::Exhausted) } else { Ok(()) }
    }

    #[inline]
    pub fn before(&self, place: usize) -> TimeSoFar<'_> {
        TimeSoFar(&self.states[self.starts[place] as usize..self.starts[place + 1] as usize])
    }
}

#[derive(Clone, Copy)]
pub struct TimeSoFar<'a>(&'a [State]);

impl TimeSoFar<'_> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// The least that it costs to be here with what `needs` asks, having spent at most `hours`.
    #[inline]
    pub fn least(self, needs: Needs, hours: Hours) -> Option<Money> {
        let wanted = State { cost: Money::ZERO, left: needs.0, hours };
        self.0.iter().find(|state| state.covers(&wanted)).map(|state| state.cost)
    }
}
