//! The states that a driver can be in at one point of the road, were there no need of fuel.
//!
//! Of a visit's cost a state counts all but the fuelling time. A break at a pump may be partly fuelling, so it is taken
//! to be.

use std::mem::take;

use super::needs::{Choice, Role};
use super::road::{Kind, Place};
use super::stock::Lane::{
    Cycle, Drive, Earliness, LongDays, MayRaiseCycle, Shift, ShiftEnd, ShortRests, UntilBreak, Week, WeekEnd, Work,
};
use super::stock::{Stock, UNLIMITED, narrowed};
use crate::model::{Hours, Money, PauseKind, Price, RouteDriver, Timing, Window};
use crate::solver::{Budget, Interrupt};

/// Past this many states at one place, those that are closest in cost are merged.
const MOST_STATES: usize = 96;

#[derive(Clone, Copy)]
pub struct State {
    pub cost: Money,
    pub left: Stock,
}

pub struct Front<'a> {
    driver: &'a RouteDriver,
    choices: Vec<Choice>,
    /// This is the stock of a driver who has just made a restart at the start.
    fresh: Stock,
    /// The states, cheapest first.
    pub states: Vec<State>,
    new: Vec<State>,
    /// While openings are kept, a delay may turn out to be free, so it is not yet in a state's cost.
    keeps_openings: bool,
    counts_delays: bool,
    pub hourly_cost: Price,
    /// The greatest delay that leaves time for the closings ahead.
    pub latest: Hours,
    road: Hours,
    steps: usize,
}

impl<'a> Front<'a> {
    /// Gives the states after a pause before setting out, or without one.
    pub fn new(driver: &'a RouteDriver, keeps_openings: bool) -> Self {
        let stock = |clocks, ends: [Hours; 2]| {
            Stock::new(clocks, [driver.long_days, driver.short_rests], true, [Hours::ZERO, ends[0], ends[1]])
        };
        let end =
            |may_begin_later: bool, left| if may_begin_later || !keeps_openings { Hours::UNLIMITED } else { left };
        let ends = [end(driver.is_resting, driver.start.shift), end(driver.is_between_weeks, driver.start.week)];
        let mut front = Self {
            driver,
            choices: Choice::all(driver).into_iter().filter(|choice| choice.role != Role::EndsInOldWeek).collect(),
            fresh: stock(driver.limits, [Hours::UNLIMITED; 2]),
            states: Vec::new(),
            new: Vec::new(),
            keeps_openings,
            counts_delays: driver.watches_the_time(),
            hourly_cost: if keeps_openings { Price::ZERO } else { driver.hourly_cost },
            latest: Hours::UNLIMITED,
            road: Hours::ZERO,
            steps: 0,
        };
        let start = stock(driver.start, ends);
        let long_day = front.with_a_long_day(start).filter(|_| start[Drive] > 0);
        front.states.extend([start].into_iter().chain(long_day).map(|left| State { cost: Money::ZERO, left }));
        front.pause_on_the_road(Money::ZERO);
        front.take_in_new();
        front
    }

    /// Adds the delays so far to the costs. From here on a vehicle never waits, which can only lower them.
    pub fn lift_openings(&mut self) {
        for State { cost, mut left } in take(&mut self.states) {
            (left[ShiftEnd], left[WeekEnd]) = (UNLIMITED, UNLIMITED);
            self.new.push(State { cost: cost + left.delay() * self.driver.hourly_cost, left });
        }
        (self.keeps_openings, self.hourly_cost) = (false, self.driver.hourly_cost);
        self.take_in_new();
    }

    /// A day is made a long one when it begins.
    #[inline]
    fn with_a_long_day(&self, mut left: Stock) -> Option<Stock> {
        (left[LongDays] > 0).then(|| {
            (left[Drive], left[LongDays]) =
                (UNLIMITED.min(left[Drive] + narrowed(self.driver.extension)), left[LongDays] - 1);
            left
        })
    }

    /// Lets time pass while the vehicle stands, and returns whether the strict clocks lasted.
    #[inline]
    fn stand(&self, left: &mut Stock, hours: i32) -> bool {
        (left.run(Shift, hours) | !self.driver.strict_shift) & left.run(Week, hours)
    }

    #[inline]
    fn delay(&self, left: &mut Stock, hours: i32) {
        if self.counts_delays {
            left[Earliness] = (left[Earliness] - hours).max(-UNLIMITED);
        }
    }

    #[inline]
    fn paused(&self, mut left: Stock, Choice { kind, role }: Choice, hours: i32) -> Option<Stock> {
        let fresh = &self.fresh;
        self.delay(&mut left, hours);
        if kind != PauseKind::Wait {
            (left[UntilBreak], left[Work]) = (fresh[UntilBreak], fresh[Work]);
        }
        if !kind.ends_the_day() {
            return self.stand(&mut left, hours).then_some(left);
        }
        (left[Drive], left[Shift], left[ShiftEnd]) = (fresh[Drive], fresh[Shift], UNLIMITED);
        if kind != PauseKind::Restart {
            left[ShortRests] -= i32::from(kind == PauseKind::ShortRest);
            return (left.run(Week, hours) && left[ShortRests] >= 0).then_some(left);
        }
        (left[Week], left[WeekEnd]) = (fresh[Week], UNLIMITED);
        match self.driver.new_week {
            None => left[Cycle] = fresh[Cycle],
            Some(week) if role == Role::RaisesTheCycle && left[MayRaiseCycle] == 1 => {
                (left[Cycle], left[MayRaiseCycle]) = (left[Cycle].max(narrowed(week.cycle)), 0);
                if self.keeps_openings {
                    left[Earliness] = left[Earliness].min(-narrowed(week.hour - self.road));
                }
            }
            Some(_) => {}
        }
        Some(left)
    }

    /// Waits for a window, as far as possible by lengthening the last rest.
    fn within(&self, mut left: Stock, Window { opens, closes }: Window) -> Option<Stock> {
        if self.keeps_openings {
            left[Earliness] = left[Earliness].min(-narrowed(opens - self.road));
            for (clock, end, is_strict) in [(Shift, ShiftEnd, self.driver.strict_shift), (Week, WeekEnd, true)] {
                left[end] = left[end].min(UNLIMITED.min(narrowed(closes) + left[clock]));
                if left[end] < UNLIMITED {
                    let after_waiting = left[end] - narrowed(opens);
                    (after_waiting >= 0 || !is_strict).then_some(())?;
                    left[clock] = left[clock].min(after_waiting.max(0));
                }
            }
        }
        (self.road + left.delay() <= closes).then_some(left)
    }

    /// Notes what each state becomes by one kind of halt, which costs `fixed` apart from its time.
    #[inline]
    fn try_halt(&mut self, timing: &Timing, choice: Choice, hours: Hours, fixed: Money) {
        self.try_day(timing, choice, hours, fixed, false);
        if choice.kind.ends_the_day() && self.driver.long_days > 0 {
            self.try_day(timing, choice, hours, fixed, true);
        }
    }

    fn try_day(&mut self, timing: &Timing, choice: Choice, hours: Hours, fixed: Money, is_long: bool) {
        let cost = fixed + (timing.out + timing.work + hours + timing.back) * self.hourly_cost;
        let [out, work, hours, back] = [timing.out, timing.work, hours, timing.back].map(narrowed);
        let (mut new, detour_and_work) = (take(&mut self.new), narrowed(timing.out + timing.work));
        let after = |mut left: Stock| {
            left.drive(out).then_some(())?;
            if work > 0 {
                left.run(Cycle, work);
                (left.run(Work, work) && self.stand(&mut left, work)).then_some(())?;
            }
            self.delay(&mut left, detour_and_work);
            left = self.paused(left, choice, hours)?;
            left = if is_long { self.with_a_long_day(left)? } else { left };
            left = if timing.window == Window::ALWAYS { left } else { self.within(left, timing.window)? };
            self.delay(&mut left, back);
            (left.drive(back) && left.delay() <= self.latest).then_some(())?;
            // Hours that another clock leaves no way to use would only set states apart.
            left[Drive] = left[Drive].min(left[Shift]).min(left[Cycle]);
            left[UntilBreak] = left[UntilBreak].min(left[Drive]);
            Some(left)
        };
        let first = new.len();
        let best = if self.counts_delays || self.driver.long_days > 0 { None } else { after(self.fresh) };
        let mut tried = 0;
        for state in &self.states {
            tried += 1;
            let Some(left) = after(state.left) else { continue };
            if !new[first..].iter().rev().any(|cheaper| cheaper.left.covers(&left)) {
                new.push(State { cost: state.cost + cost, left });
            }
            if best == Some(left) {
                break;
            }
        }
        (self.new, self.steps) = (new, self.steps + 2 * tried);
    }

    /// Merges `new` into `states`, and drops each that a cheaper one covers.
    fn take_in_new(&mut self) {
        self.steps += self.new.len() * (2 + self.states.len() / 4);
        for new in self.new.drain(..) {
            let at = self.states.partition_point(|old| old.cost <= new.cost);
            if !self.states[..at].iter().rev().any(|old| old.left.covers(&new.left)) {
                let first = self.states.partition_point(|old| old.cost < new.cost);
                let (mut carried, mut kept) = (new, first);
                for index in first..self.states.len() {
                    let old = self.states[index];
                    if !new.left.covers(&old.left) {
                        (self.states[kept], carried, kept) = (carried, old, kept + 1);
                    }
                }
                self.states.truncate(kept);
                self.states.push(carried);
            }
        }
        let unpaid = if self.keeps_openings { self.driver.hourly_cost } else { Price::ZERO };
        while self.states.len() > MOST_STATES {
            let gap = |&at: &usize| {
                let (cheaper, dearer) = (&self.states[at - 1], &self.states[at]);
                dearer.cost - cheaper.cost + ((dearer.left.delay() - cheaper.left.delay()) * unpaid).abs()
            };
            let at = (1..self.states.len()).min_by_key(gap).unwrap_or(1);
            let dearer = self.states.remove(at);
            self.states[at - 1].left = self.states[at - 1].left.joined(&dearer.left);
            self.steps += MOST_STATES;
        }
    }

    fn pause_on_the_road(&mut self, cost: Money) {
        for index in 1..self.choices.len() {
            let (choice, timing) = (self.choices[index], Timing::default());
            self.try_halt(&timing, choice, self.driver.pause_hours(choice.kind, &timing).unwrap_or_default(), cost);
        }
    }

    /// Drives on until `road` hours of the route. A pause by the road, if it has a cost, is put off until a clock runs out.
    pub fn drive_to(&mut self, road: Hours, roadside: Option<Price>, budget: &mut Budget) -> Result<(), Interrupt> {
        while self.road < road && !self.states.is_empty() {
            let mut part = narrowed(road - self.road);
            if let Some(cost) = roadside {
                let least = |states: &[State]| states.iter().map(|state| state.left.least()).fold(UNLIMITED, i32::min);
                let mut lasts = least(&self.states);
                if lasts == 0 {
                    let stopped: Vec<State> = self.states.extract_if(.., |state| state.left.least() == 0).collect();
                    let moving = std::mem::replace(&mut self.states, stopped);
                    self.pause_on_the_road(Money::once(cost));
                    self.new.retain(|new| new.left.least() > 0);
                    self.states = moving;
                    self.take_in_new();
                    lasts = least(&self.states);
                }
                part = part.min(lasts);
            }
            self.states.retain_mut(|state| state.left.drive(part));
            self.road += Hours(part.into());
            budget.spend(4 + self.states.len() + take(&mut self.steps))?;
        }
        self.road = road;
        Ok(())
    }

    /// Takes the states past a place. Returns whether any driver can pause there.
    pub fn pass(&mut self, place: &Place, budget: &mut Budget) -> Result<bool, Interrupt> {
        let (driver, timing) = (self.driver, &place.timing);
        let (fixed, parking, is_forced, can_buy) = match place.kind {
            Kind::Station { pump, parking, sells } => (pump.fixed_cost, parking, pump.required, sells),
            _ if place.is_a_halt() => (Money::ZERO, true, true, false),
            _ => return Ok(false),
        };
        // A pause that was put off may have to come before a detour, since it cannot be taken on the detour.
        let takes = narrowed(timing.out + timing.work + timing.back);
        if let Some(cost) = driver.roadside_cost
            && !place.is_a_halt()
            && (is_forced || self.states.iter().any(|state| state.left.least() < takes))
        {
            self.pause_on_the_road(Money::once(cost));
            self.take_in_new();
        }
        let fuelling = if can_buy { timing.work } else { Hours::ZERO };
        let (buying, timing) = (
            Timing { work: fuelling, ..*timing },
            Timing { work: if is_forced { timing.work } else { Hours::ZERO }, ..*timing },
        );
        for index in 1..self.choices.len() {
            let choice = self.choices[index];
            let Some(hours) = driver.pause_hours(choice.kind, &timing) else { continue };
            let adds = if is_forced { hours } else { driver.pause_hours(choice.kind, &buying).unwrap_or(hours) };
            let unpaid = if is_forced { fuelling } else { hours - adds };
            if parking || adds == Hours::ZERO {
                self.try_halt(&timing, choice, hours, fixed - unpaid * self.hourly_cost);
            }
        }
        let can_pause = !self.new.is_empty();
        if is_forced {
            self.try_halt(&timing, Choice::NONE, timing.crossing, fixed - fuelling * self.hourly_cost);
            self.states.clear();
        }
        self.take_in_new();
        budget.spend(10 + take(&mut self.steps)).map(|()| can_pause)
    }
}
