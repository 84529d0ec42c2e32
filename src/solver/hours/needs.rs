//! What the rest of a trip needs of each clock, of the time and of the concessions. Walking backward, a clock's need
//! grows until a pause sets that clock back.
//!
//! Times here are *delays*: the hour less the driving along the route so far. Driving leaves a delay as it is.

use crate::model::{Clocks, Hours, PauseKind, RouteDriver, Timing, Window};

/// A pause that can be chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub kind: PauseKind,
    pub role: Role,
}

/// What a restart does about a calendar week.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It leaves the cycle as it is. Before the restart that raises the cycle, that is because enough of it is left.
    Plain,
    RaisesTheCycle,
    /// It leaves the raise to a later restart, by ending in the old week.
    EndsInOldWeek,
}

impl Choice {
    pub const NONE: Self = Self { kind: PauseKind::Wait, role: Role::Plain };

    /// Lists a driver's choices, shortest first. The first is not to pause.
    pub fn all(driver: &RouteDriver) -> Vec<Self> {
        let kinds = PauseKind::SHORTEST_FIRST.into_iter().filter(|&kind| driver.lengths[kind as usize].is_some());
        let mut all: Vec<Self> = kinds.map(|kind| Self { kind, role: Role::Plain }).collect();
        if driver.lengths[PauseKind::Restart as usize].is_some()
            && driver.new_week.is_some_and(|week| week.hour < Hours::UNLIMITED)
        {
            all.extend([Role::RaisesTheCycle, Role::EndsInOldWeek].map(|role| Self { kind: PauseKind::Restart, role }));
        }
        all
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Needs {
    /// The least hours on each clock that will do. One that is not strict needs none where no driving follows before
    /// it is set back, because it may run out while the vehicle stands.
    pub clocks: Clocks,
    /// The greatest delay that keeps every closing ahead.
    pub latest: Hours,
    /// A vehicle whose delay is less than this waits for the difference somewhere ahead.
    pub trip_waits_for: Hours,
    /// The same, for the waiting that runs the present shift and the present week. Neither is above `latest`.
    pub shift_waits_for: Hours,
    pub week_waits_for: Hours,
    /// The long days ahead, apart from the present one.
    pub long_days: u32,
    pub short_rests: u32,
    /// Whether a restart ahead raises the cycle for the new week.
    pub raises_cycle: bool,
}

impl Needs {
    /// Gives the needs at the destination, where `road` hours of driving end, if any driver can meet them.
    pub fn on_arrival(driver: &RouteDriver, road: Hours) -> Option<Self> {
        let (clocks, trip_waits_for, shift_waits_for, week_waits_for, long_days, short_rests, raises_cycle) =
            Default::default();
        let latest = driver.max_hours.map_or(Hours::UNLIMITED, |most| most - road);
        let none = Self {
            clocks,
            latest,
            trip_waits_for,
            shift_waits_for,
            week_waits_for,
            long_days,
            short_rests,
            raises_cycle,
        };
        let needs = Self { latest, ..none.before_work(driver.last_work(), driver) };
        needs.fit(driver).then_some(needs)
    }

    /// The most that each clock can hold for these needs.
    #[inline]
    pub fn limits(&self, driver: &RouteDriver) -> Clocks {
        let extension = if self.long_days < driver.long_days { driver.extension } else { Hours::ZERO };
        Clocks { drive: driver.limits.drive + extension, ..driver.limits }
    }

    #[inline]
    pub fn fit(&self, driver: &RouteDriver) -> bool {
        self.limits(driver).covers(self.clocks) && self.latest >= Hours::ZERO
    }

    /// How much more driving can come before a pause must.
    #[inline]
    pub fn driving_left(&self, driver: &RouteDriver) -> Hours {
        self.limits(driver).zip(self.clocks, |limit, need| limit - need).least()
    }

    /// How much more driving can come before a pause may have to. Past that, the day would be a long one, or the cycle
    /// more than a new week gives.
    #[inline]
    pub fn driving_to_a_choice(&self, driver: &RouteDriver) -> Hours {
        let new_week = driver.new_week.map_or(Hours::UNLIMITED, |week| week.cycle);
        let ahead = [driver.limits.drive - self.clocks.drive, new_week - self.clocks.cycle];
        ahead.into_iter().filter(|&hours| hours >= Hours::ZERO).fold(self.driving_left(driver), Hours::min)
    }

    /// Whether only work is left before the next rest, so that a break just here does not have to fit the shift.
    #[inline]
    pub fn may_outlast_the_shift(&self, driver: &RouteDriver) -> bool {
        self.clocks.work > Hours::ZERO && !self.shift_runs(driver) && driver.start.shift < Hours::UNLIMITED
    }

    /// Gives the needs before driving along the route itself.
    #[inline]
    pub fn before_driving(self, hours: Hours) -> Self {
        Self { clocks: self.clocks.zip(self.clocks, |need, _| need + hours), ..self }
    }

    #[inline]
    fn before_a_delay(self, hours: Hours) -> Self {
        let earlier = |delay: Hours| Hours::ZERO.max(delay - hours);
        Self {
            latest: if self.latest == Hours::UNLIMITED { self.latest } else { self.latest - hours },
            trip_waits_for: earlier(self.trip_waits_for),
            shift_waits_for: earlier(self.shift_waits_for),
            week_waits_for: earlier(self.week_waits_for),
            ..self
        }
    }

    #[inline]
    fn shift_runs(&self, driver: &RouteDriver) -> bool {
        driver.strict_shift || self.clocks.shift > Hours::ZERO
    }

    #[inline]
    fn before_standing(mut self, hours: Hours, driver: &RouteDriver) -> Self {
        self.clocks.shift += if self.shift_runs(driver) { hours } else { Hours::ZERO };
        self.clocks.week += hours;
        self.before_a_delay(hours)
    }

    #[inline]
    fn before_work(mut self, hours: Hours, driver: &RouteDriver) -> Self {
        self.clocks.cycle += if self.clocks.cycle > Hours::ZERO { hours } else { Hours::ZERO };
        self.clocks.work += hours;
        self.before_standing(hours, driver)
    }

    /// Gives the needs where the vehicle must go on within `window`, after `road` hours of the route.
    pub fn within(mut self, Window { opens, closes }: Window, road: Hours, driver: &RouteDriver) -> Option<Self> {
        let opens = opens - road;
        self.latest = if closes == Hours::UNLIMITED { self.latest } else { self.latest.min(closes - road) };
        self.trip_waits_for = self.trip_waits_for.max(opens);
        let (latest, shift_runs) = (self.latest, self.shift_runs(driver) && driver.start.shift < Hours::UNLIMITED);
        // A rest before can be made longer only up to `latest`. The waiting that is left runs the clock.
        let wait = |need: &mut Hours, waits_for: &mut Hours| {
            let until = opens.max(*waits_for);
            (*need, *waits_for) = (*need + Hours::ZERO.max(until - latest), until.min(latest));
        };
        if shift_runs {
            wait(&mut self.clocks.shift, &mut self.shift_waits_for);
        }
        if driver.start.week < Hours::UNLIMITED {
            wait(&mut self.clocks.week, &mut self.week_waits_for);
        }
        (opens <= latest && self.fit(driver)).then_some(self)
    }

    /// Lets a pause that ends here last until the shift's waiting, and perhaps the week's, fits the clock after it.
    #[inline]
    pub fn after_lengthening(mut self, driver: &RouteDriver, for_the_week: bool) -> Self {
        let mut until = self.shift_waits_for - (driver.limits.shift - self.clocks.shift);
        if for_the_week {
            until = until.max(self.week_waits_for - (driver.limits.week - self.clocks.week));
            self.week_waits_for = Hours::ZERO;
        }
        Self { trip_waits_for: self.trip_waits_for.max(until), shift_waits_for: Hours::ZERO, ..self }
    }

    /// Gives the needs before a pause that adds `hours`, after `road` hours of the route, if it can serve these needs.
    #[inline]
    pub fn before_pause(mut self, choice: Choice, hours: Hours, road: Hours, driver: &RouteDriver) -> Option<Self> {
        let Choice { kind, role } = choice;
        let mut fresh = Clocks::default();
        if let (PauseKind::Restart, Some(week)) = (kind, driver.new_week) {
            let cycle = self.clocks.cycle;
            (self, fresh.cycle) = match (role, self.raises_cycle) {
                (Role::Plain, false) => (self, cycle),
                (Role::Plain, true) if week.cycle < Hours::UNLIMITED => (self, cycle.max(week.cycle)),
                (Role::EndsInOldWeek, true) => {
                    (self.within(Window { closes: week.hour - Hours::MOMENT, ..Window::ALWAYS }, road, driver)?, cycle)
                }
                (Role::RaisesTheCycle, false) if cycle <= week.cycle => {
                    let in_new_week = self.within(Window { opens: week.hour, ..Window::ALWAYS }, road, driver)?;
                    (Self { raises_cycle: true, ..in_new_week }, Hours::ZERO)
                }
                _ => return None,
            };
        }
        if kind.ends_the_day() {
            self = self.after_lengthening(driver, kind == PauseKind::Restart);
            self.long_days += u32::from(self.clocks.drive > driver.limits.drive);
            self.short_rests += u32::from(kind == PauseKind::ShortRest);
        }
        self = self.before_standing(hours, driver);
        self.clocks = self.clocks.set_back(kind, fresh);
        (self.short_rests <= driver.short_rests && self.fit(driver)).then_some(self)
    }

    /// Gives the needs before a halt whose window is already kept, or `None` if no driver can meet them.
    #[inline]
    pub fn before_halt(self, timing: &Timing, choice: Choice, hours: Hours, driver: &RouteDriver) -> Option<Self> {
        // A pause at a gate lasts until that opens.
        if choice.role == Role::EndsInOldWeek && driver.new_week.is_some_and(|week| week.hour <= timing.window.opens) {
            return None;
        }
        let fitting = |needs: Self| needs.fit(driver).then_some(needs);
        let leaving = fitting(self.before_driving(timing.back).before_a_delay(timing.back))?;
        let standing = leaving.before_pause(choice, hours, timing.road, driver)?.before_work(timing.work, driver);
        fitting(standing.before_driving(timing.out).before_a_delay(timing.out))
    }

    /// Whether the driver's clocks at the start meet these needs.
    pub fn are_met_at_the_start(&self, driver: &RouteDriver) -> bool {
        let Clocks { shift, week, .. } = self.clocks;
        let may_extend = driver.start.drive > Hours::ZERO;
        let drive =
            driver.start.drive + if may_extend { self.limits(driver).drive - driver.limits.drive } else { Hours::ZERO };
        let needed = Clocks { shift: shift + self.shift_waits_for, week: week + self.week_waits_for, ..self.clocks };
        Clocks { drive, ..driver.start }.covers(needed)
    }

    /// Whether these needs are met wherever `other` is, by a vehicle whose delay is at least `earliest`.
    #[inline]
    pub fn ask_no_more_than(&self, other: &Self, earliest: Hours) -> bool {
        let ends = |it: &Self| {
            (it.clocks.shift + it.shift_waits_for.max(earliest), it.clocks.week + it.week_waits_for.max(earliest))
        };
        let ((shift, week), (other_shift, other_week)) = (ends(self), ends(other));
        (self.latest >= other.latest)
            & (shift <= other_shift)
            & (week <= other_week)
            & (self.long_days <= other.long_days)
            & (self.short_rests <= other.short_rests)
            & (self.raises_cycle <= other.raises_cycle)
    }

    /// Needs above these are all alike, after `road` hours of the route. Where a clock has no limit, a need can only
    /// be met by what the driver starts with, or else by a pause however long before.
    pub fn worth_telling_apart(driver: &RouteDriver, road: Hours) -> Clocks {
        driver.limits.zip(driver.start, |limit, start| match (limit, start) {
            (_, Hours::UNLIMITED) => Hours::ZERO,
            (Hours::UNLIMITED, _) => (start - road).max(Hours::ZERO) + Hours::MOMENT,
            _ => Hours::UNLIMITED,
        })
    }

    #[inline]
    pub fn at_most(self, most: Clocks) -> Self {
        Self { clocks: self.clocks.zip(most, Hours::min), ..self }
    }
}
