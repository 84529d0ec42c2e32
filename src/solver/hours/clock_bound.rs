//! The least that time and pauses cost up to each place, for the hours left there, were there no need of fuel.
//!
//! Of a visit's cost it counts all but the fuelling time. A break at a pump may be partly fuelling, so it is taken
//! to be.

use super::needs::Needs;
use super::road::{Kind, Place, Road};
use crate::model::{Clocks, Distance, Hours, Money, PauseKind, RouteDriver, Timing};
use crate::solver::{Budget, Interrupt};

/// Past this many states at one place, those that are closest in cost are merged.
const MOST_STATES: usize = 96;
/// The most states that are kept in all, which bounds the memory.
const MAX_KEPT: usize = 2_000_000;

#[derive(Clone, Copy)]
struct State {
    cost: Money,
    left: Clocks,
    /// The hours spent on detours, work and pauses. They are counted only under a deadline.
    hours: Hours,
}

impl State {
    /// Whether this state is at least as good as `other`, apart from its cost.
    #[inline]
    fn covers(&self, other: &Self) -> bool {
        self.left.covers(other.left) & (self.hours <= other.hours)
    }
}

pub struct ClockBound {
    /// The clocks of the states just before each place, cheapest first, and then of those at the end.
    clocks: Vec<u64>,
    costs: Vec<Money>,
    /// The hours of the same states. They are kept only under a deadline.
    hours: Vec<Hours>,
    starts: Vec<u32>,
    packing: Packing,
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
    /// Notes what each state becomes by one kind of halt, which costs `fixed` apart from its time.
    #[inline]
    fn try_halt(&mut self, timing: Timing, pause: Option<(PauseKind, Hours)>, fixed: Money) {
        let (driver, first) = (self.driver, self.new.len());
        let time = timing.out + timing.work + pause.map_or(Hours::ZERO, |pause| pause.1) + timing.back;
        let (cost, counted) = (fixed + time * driver.hourly_cost, self.spare_hours.map_or(Hours::ZERO, |_| time));
        let after = |left: Clocks| {
            let standing = left.driven(timing.out)?.worked(timing.work);
            let leaving = pause.map_or(standing, |(kind, hours)| standing.paused(kind, hours, driver.limits));
            let mut left = leaving.driven(timing.back)?;
            // Hours that another clock leaves no way to use would only set states apart.
            left.drive = left.drive.min(left.shift).min(left.cycle);
            Some(Clocks { until_break: left.until_break.min(left.drive), ..left })
        };
        let best = if self.spare_hours.is_none() { after(driver.limits) } else { None };
        for state in &self.states {
            self.steps += 2;
            let Some(left) = after(state.left) else { continue };
            let new = State { cost: state.cost + cost, left, hours: state.hours + counted };
            if new.hours <= self.spare_hours.unwrap_or_default()
                && !self.new[first..].iter().rev().any(|cheaper| cheaper.covers(&new))
            {
                self.new.push(new);
            }
            if best == Some(left) {
                break;
            }
        }
    }

    /// Merges `new` into `states`, and drops each that a cheaper one covers.
    fn take_in_new(&mut self) {
        self.steps += self.new.len() * (2 + self.states.len() / 4);
        for new in self.new.drain(..) {
            let at = self.states.partition_point(|old| old.cost <= new.cost);
            if !self.states[..at].iter().rev().any(|old| old.covers(&new)) {
                let first = self.states.partition_point(|old| old.cost < new.cost);
                let (mut carried, mut kept) = (new, first);
                for index in first..self.states.len() {
                    let old = self.states[index];
                    if !new.covers(&old) {
                        (self.states[kept], carried, kept) = (carried, old, kept + 1);
                    }
                }
                self.states.truncate(kept);
                self.states.push(carried);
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
        self.driver.pauses(Hours::ZERO).for_each(|pause| self.try_halt(Timing::default(), Some(pause), cost));
        self.take_in_new();
    }

    /// A pause on the road is put off until a clock runs out.
    fn drive(&mut self, mut hours: Hours, budget: &mut Budget) -> Result<(), Interrupt> {
        while hours > Hours::ZERO && !self.states.is_empty() {
            let mut part = hours;
            if let Some(cost) = self.driver.roadside_cost {
                let has_run_out = |state: &mut State| state.left.least() == Hours::ZERO;
                let stopped: Vec<State> = self.states.extract_if(.., has_run_out).collect();
                let moving = std::mem::replace(&mut self.states, stopped);
                self.driver
                    .pauses(Hours::ZERO)
                    .for_each(|pause| self.try_halt(Timing::default(), Some(pause), Money::once(cost)));
                self.new.retain(|new| new.left.least() > Hours::ZERO);
                self.states = moving;
                self.take_in_new();
                part = self.states.iter().map(|state| state.left.least()).fold(hours, Hours::min);
            }
            self.states.retain_mut(|state| state.left.driven(part).map(|left| state.left = left).is_some());
            hours = hours - part;
            budget.spend(4 + self.states.len() + std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    /// Takes the states past a place. Returns whether any driver can pause there.
    fn pass(&mut self, &Place { timing, ref kind }: &Place) -> bool {
        let driver = self.driver;
        let (fixed, parking, is_forced, can_buy) = match *kind {
            Kind::LegEnd { .. } if timing.work == Hours::ZERO => return false,
            Kind::LegEnd { .. } => (Money::ZERO, true, true, false),
            Kind::Station { pump, parking, sells } => (pump.fixed_cost, parking, pump.required, sells),
        };
        // A pause that was put off may have to come before a detour, since it cannot be taken on the detour.
        let falls_short = |state: &State| state.left.least() < timing.out + timing.work + timing.back;
        if let Some(cost) = driver.roadside_cost
            && (is_forced || self.states.iter().any(falls_short))
        {
            self.pause_on_the_spot(Money::once(cost));
        }
        let fuelling = if can_buy { timing.work } else { Hours::ZERO };
        let timing = Timing { work: if is_forced { timing.work } else { Hours::ZERO }, ..timing };
        for (kind, hours) in driver.pauses(timing.work) {
            let adds = if is_forced { hours } else { driver.pause_hours(kind, fuelling).unwrap_or(hours) };
            let unpaid = if is_forced { fuelling } else { hours - adds };
            if parking || adds == Hours::ZERO {
                self.try_halt(timing, Some((kind, hours)), fixed - unpaid * driver.hourly_cost);
            }
        }
        let can_pause = !self.new.is_empty();
        if is_forced {
            self.try_halt(timing, None, fixed - fuelling * driver.hourly_cost);
            self.states.clear();
        }
        self.take_in_new();
        can_pause
    }
}

impl ClockBound {
    pub fn new(road: &Road, driver: &RouteDriver, budget: &mut Budget) -> Result<Self, Interrupt> {
        let (start, spare_hours) =
            (State { cost: Money::ZERO, left: driver.start, hours: Hours::ZERO }, road.spare_hours(driver));
        let mut front = Front { driver, spare_hours, states: vec![start], new: Vec::new(), steps: 0 };
        let mut bound = Self {
            clocks: Vec::new(),
            costs: Vec::new(),
            hours: Vec::new(),
            starts: vec![0],
            packing: Packing::new(driver),
            stuck: None,
        };
        let mut last_pause = road.course.route.start_position;
        // Without a limit, a cycle that still counts has run since the start, through every stop so far.
        let mut stops_due = road.stops_due().filter(|_| driver.limits.cycle == Hours::UNLIMITED).peekable();
        front.pause_on_the_spot(Money::ZERO);
        for (index, place) in road.places.iter().enumerate() {
            front.drive(road.gap_before(index), budget)?;
            if stops_due.next_if_eq(&index).is_some() {
                front.states.iter_mut().for_each(|state| state.left.cycle = state.left.worked(driver.fuelling).cycle);
            }
            bound.keep(&front)?;
            let can_pause = front.pass(place);
            budget.spend(10 + std::mem::take(&mut front.steps))?;
            last_pause = if can_pause { place.position() } else { last_pause };
            bound.stuck = bound.stuck.or(front.states.is_empty().then(|| (last_pause, place.position())));
        }
        bound.keep(&front).map(|()| bound)
    }

    fn keep(&mut self, Front { states, spare_hours, .. }: &Front) -> Result<(), Interrupt> {
        self.clocks.extend(states.iter().map(|state| self.packing.pack(state.left) | Packing::GUARDS));
        self.costs.extend(states.iter().map(|state| state.cost));
        if spare_hours.is_some() {
            self.hours.extend(states.iter().map(|state| state.hours));
        }
        self.starts.push(self.costs.len() as u32);
        if self.costs.len() > MAX_KEPT { Err(Interrupt::Exhausted) } else { Ok(()) }
    }

    #[inline]
    pub fn before(&self, place: usize) -> TimeSoFar<'_> {
        let range = self.starts[place] as usize..self.starts[place + 1] as usize;
        let hours = self.hours.get(range.clone()).unwrap_or_default();
        TimeSoFar { clocks: &self.clocks[range.clone()], costs: &self.costs[range], hours, packing: self.packing }
    }
}

/// Four clocks in one word, so that one subtraction compares them all. Rounding can only make a bound lower.
#[derive(Clone, Copy)]
struct Packing([u32; 4]);

impl Packing {
    /// The bit above each clock, which a larger need borrows.
    const GUARDS: u64 = 0x8000_8000_8000_8000;
    const FULL: i64 = 0x7FFF;

    fn new(driver: &RouteDriver) -> Self {
        let Clocks { until_break, drive, shift, cycle } = Needs::worth_telling_apart(driver, Hours::ZERO);
        Self([until_break, drive, shift, cycle].map(|most| (most.0 + 1).ilog2().saturating_sub(14)))
    }

    #[inline]
    fn pack(self, Clocks { until_break, drive, shift, cycle }: Clocks) -> u64 {
        let parts = [until_break, drive, shift, cycle].into_iter().zip(self.0);
        parts.fold(0, |word, (hours, dropped)| word << 16 | (hours.0 >> dropped).min(Self::FULL) as u64)
    }
}

#[derive(Clone, Copy)]
pub struct TimeSoFar<'a> {
    clocks: &'a [u64],
    costs: &'a [Money],
    hours: &'a [Hours],
    packing: Packing,
}

impl TimeSoFar<'_> {
    pub fn len(self) -> usize {
        self.costs.len()
    }

    pub fn cheapest(self) -> Option<Money> {
        self.costs.first().copied()
    }

    /// Gives the least that it costs to be here with the clocks that `needs` asks for, having spent at most `hours`.
    #[inline]
    pub fn least(self, needs: Needs, hours: Hours) -> Option<Money> {
        let wanted = self.packing.pack(needs.0);
        let covers = |left: &u64| (left - wanted) & Packing::GUARDS == Packing::GUARDS;
        let first = match self.hours {
            [] => self.clocks.iter().position(covers),
            spent => self.clocks.iter().zip(spent).position(|(left, &spent)| covers(left) & (spent <= hours)),
        };
        first.map(|first| self.costs[first])
    }
}
