//! The states that a driver can be in at one point of the road, were fuel free.
//!
//! Of a visit's cost a state counts all but the fuelling time. Unless the states need fuel, a break at a pump may be
//! partly fuelling, so it is taken to be.

use std::mem::take;

use super::detail::Detail;
use super::needs::{Choice, Role};
use super::road::{Kind, Place};
use super::stock::Lane::{
    Cycle, Drive, Earliness, LongDays, MayRaiseCycle, Shift, ShiftEnd, ShortRests, Supply, UntilBreak, Week, WeekEnd,
    Work,
};
use super::stock::{State, Stock, UNLIMITED, coarse, narrowed};
use crate::model::{Fuel, Hours, Money, PauseKind, Price, RouteDriver, Timing, Window};
use crate::solver::course::Pump;
use crate::solver::{Budget, Interrupt};

/// A halt, whatever pause goes with it.
#[derive(Clone, Copy, Default)]
struct Call {
    timing: Timing,
    /// What it costs apart from its time.
    fixed: Money,
    /// Where it fills the tank, these are the supply that it takes to get there, and the supply afterwards.
    fills: Option<(i32, i32)>,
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
    detail: Detail,
    /// The greatest supply that any stop so far can give.
    refilled: i32,
    steps: usize,
}

impl<'a> Front<'a> {
    /// Gives the states after a pause before setting out, or without one.
    pub fn new(driver: &'a RouteDriver, detail: Detail) -> Self {
        let keeps_openings = detail.end_of_waiting > 0;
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
            detail,
            refilled: 0,
            steps: 0,
        };
        let start = stock(driver.start, ends);
        let long_day = front.with_a_long_day(start).filter(|_| start[Drive] > 0);
        front.states.extend([start].into_iter().chain(long_day).map(|left| State { cost: Money::ZERO, left }));
        front.pause_on_the_road(Money::ZERO);
        front.take_in_new();
        front
    }

    /// Makes the states count their fuel, from this supply on.
    pub fn set_out_with(&mut self, supply: Fuel) {
        self.refilled = coarse(supply);
        self.states.iter_mut().for_each(|state| state.left[Supply] = self.refilled);
    }

    /// Charges a stop to the cycle of each state that has less than this supply. It is taken to be the best one so far.
    pub fn refuel_for(&mut self, supply: Fuel) {
        for State { left, .. } in self.states.iter_mut().filter(|state| state.left[Supply] < coarse(supply)) {
            left.run(Cycle, narrowed(self.driver.fuelling));
            left[Supply] = self.refilled;
        }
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
        // A stop that has not been charged yet may have come before the restart, and then leaves the new cycle whole.
        let refilled = match self.driver.limits.cycle {
            _ if self.detail.needs_fuel => left[Supply],
            Hours::UNLIMITED => UNLIMITED,
            _ => left[Supply].max(self.refilled),
        };
        match self.driver.new_week {
            None => (left[Cycle], left[Supply]) = (fresh[Cycle], refilled),
            Some(week) if role == Role::RaisesTheCycle && left[MayRaiseCycle] == 1 => {
                (left[Cycle], left[MayRaiseCycle]) = (left[Cycle].max(narrowed(week.cycle)), 0);
                left[Supply] = refilled;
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

    /// Notes what each state becomes by a halt with one kind of pause.
    #[inline]
    fn try_halt(&mut self, call: &Call, choice: Choice, hours: Hours) {
        self.try_day(call, choice, hours, false);
        if choice.kind.ends_the_day() && self.driver.long_days > 0 {
            self.try_day(call, choice, hours, true);
        }
    }

    fn try_day(&mut self, call: &Call, choice: Choice, hours: Hours, is_long: bool) {
        let Timing { out, work, back, .. } = call.timing;
        let cost = call.fixed + (out + work + hours + back) * self.hourly_cost;
        let mut new = take(&mut self.new);
        // Once a state does as well as a fresh driver would, no dearer one can do better.
        let is_simple = !self.counts_delays && self.driver.long_days == 0;
        let best = if is_simple { self.after(self.fresh, call, choice, hours, is_long) } else { None };
        let (first, mut tried) = (new.len(), 0);
        for state in &self.states {
            tried += 1;
            let Some(left) = self.after(state.left, call, choice, hours, is_long) else { continue };
            if !new[first..].iter().rev().any(|cheaper| cheaper.left.covers(&left)) {
                new.push(State { cost: state.cost + cost, left });
            }
            if best.as_ref().is_some_and(|best| left.covers(best)) {
                break;
            }
        }
        (self.new, self.steps) = (new, self.steps + 2 * tried);
    }

    /// Gives what is left after a halt, if the clocks allow it.
    #[inline(always)]
    fn after(&self, mut left: Stock, call: &Call, choice: Choice, hours: Hours, is_long: bool) -> Option<Stock> {
        let timing = &call.timing;
        let [out, work, hours, back] = [timing.out, timing.work, hours, timing.back].map(narrowed);
        left.drive(out).then_some(())?;
        if let Some((floor, full)) = call.fills {
            left[Supply] = (left[Supply] >= floor).then_some(full)?;
        }
        if work > 0 {
            left.run(Cycle, work);
            (left.run(Work, work) && self.stand(&mut left, work)).then_some(())?;
        }
        self.delay(&mut left, narrowed(timing.out + timing.work));
        left = self.paused(left, choice, hours)?;
        left = if is_long { self.with_a_long_day(left)? } else { left };
        left = if timing.window == Window::ALWAYS { left } else { self.within(left, timing.window)? };
        self.delay(&mut left, back);
        (left.drive(back) && left.delay() <= self.latest).then_some(())?;
        // Hours that another clock leaves no way to use would only set states apart.
        left[Drive] = left[Drive].min(left[Shift]).min(left[Cycle]);
        left[UntilBreak] = left[UntilBreak].min(left[Drive]);
        Some(left)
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
        if self.states.len() > self.detail.most_states {
            let unpaid = if self.keeps_openings { self.driver.hourly_cost } else { Price::ZERO };
            self.steps += self.detail.merge(&mut self.states, self.driver.hourly_cost, unpaid);
        }
    }

    fn pause_on_the_road(&mut self, fixed: Money) {
        self.try_choices(&Call { fixed, ..Call::default() }, 1, true);
    }

    /// Tries a halt with each choice from the `first` on. Without `parking`, it takes no pause that adds time.
    fn try_choices(&mut self, call: &Call, first: usize, parking: bool) {
        for index in first..self.choices.len() {
            let choice = self.choices[index];
            if let Some(hours) = self.driver.pause_hours(choice.kind, &call.timing)
                && (parking || hours == Hours::ZERO)
            {
                self.try_halt(call, choice, hours);
            }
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
        if let Kind::Station { pump, .. } = place.kind {
            self.refilled = self.refilled.max(coarse(pump.brim - pump.loss));
            if is_forced && !self.detail.needs_fuel {
                self.states.iter_mut().for_each(|State { left, .. }| left[Supply] = left[Supply].max(self.refilled));
            }
        }
        let fuelling = if can_buy { timing.work } else { Hours::ZERO };
        let buying = Call { timing: *timing, fixed: fixed - fuelling * self.hourly_cost, fills: None };
        let pausing = Call { timing: Timing { work: Hours::ZERO, ..*timing }, fixed, fills: None };
        match place.kind {
            Kind::Station { pump, .. } if self.detail.needs_fuel => {
                let Pump { burned, loss, floor, first_floor, brim, .. } = pump;
                self.states.retain(|state| state.left[Supply] >= coarse(burned - loss));
                if can_buy {
                    let fills = Some((coarse(floor.min(first_floor)), coarse(brim - loss)));
                    self.try_choices(&Call { fills, ..buying }, 0, parking);
                }
                if !is_forced {
                    self.try_choices(&pausing, 1, parking);
                }
            }
            _ if is_forced => self.try_choices(&buying, 1, parking),
            _ => {
                for index in 1..self.choices.len() {
                    let choice = self.choices[index];
                    let Some(hours) = driver.pause_hours(choice.kind, &pausing.timing) else { continue };
                    let adds = if can_buy { driver.pause_hours(choice.kind, timing).unwrap_or(hours) } else { hours };
                    if parking || adds == Hours::ZERO {
                        self.try_halt(
                            &Call { fixed: fixed - (hours - adds) * self.hourly_cost, ..pausing },
                            choice,
                            hours,
                        );
                    }
                }
            }
        }
        let can_pause = !self.new.is_empty();
        if is_forced {
            if place.is_a_halt() || !self.detail.needs_fuel {
                self.try_halt(&buying, Choice::NONE, timing.crossing);
            }
            self.states.clear();
        }
        self.take_in_new();
        budget.spend(10 + take(&mut self.steps)).map(|()| can_pause)
    }
}
