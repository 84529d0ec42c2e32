//! The clocks and the time of a driver on the way. Every hour that anyone is shown comes from here.

use std::ops::Range;

use super::{Clocks, Halt, Hours, PauseKind, RouteDriver, Spot, Timing};

#[derive(Clone, Copy)]
pub(crate) struct Logbook<'a> {
    driver: &'a RouteDriver,
    clocks: Clocks,
    road: Hours,
    /// It stops at [`Hours::UNLIMITED`], so that no sum overflows.
    pub hour: Hours,
    /// Whether every clock and every counter has lasted.
    pub is_legal: bool,
    /// The hours by which windows have been missed, in all.
    pub late: Hours,
    pub long_days: u32,
    pub short_rests: u32,
    may_extend_the_day: bool,
    is_in_new_week: bool,
}

impl<'a> Logbook<'a> {
    pub fn new(driver: &'a RouteDriver) -> Self {
        Self {
            driver,
            clocks: driver.start,
            road: Hours::ZERO,
            hour: Hours::ZERO,
            is_legal: true,
            late: Hours::ZERO,
            long_days: 0,
            short_rests: 0,
            may_extend_the_day: driver.start.drive > Hours::ZERO,
            is_in_new_week: false,
        }
    }

    /// Lets `hours` pass, and takes `runs` off the clocks. Only a strict clock may not run out.
    fn pass(&mut self, hours: Hours, runs: Clocks) {
        let Clocks { shift, work, week, .. } = self.clocks.zip(runs, |clock, runs| clock - runs);
        self.is_legal &= work.min(week) >= Hours::ZERO && (shift >= Hours::ZERO || !self.driver.strict_shift);
        let less = |clock, runs| if clock == Hours::UNLIMITED { clock } else { Hours::ZERO.max(clock - runs) };
        (self.clocks, self.hour) = (self.clocks.zip(runs, less), Hours::UNLIMITED.min(self.hour + hours));
    }

    fn drive(&mut self, hours: Hours) {
        if self.clocks.drive < hours && self.may_extend_the_day && self.long_days < self.driver.long_days {
            self.clocks.drive += self.driver.extension;
            (self.long_days, self.may_extend_the_day) = (self.long_days + 1, false);
        }
        self.is_legal &= self.clocks.least() >= hours;
        self.pass(hours, self.clocks.zip(self.clocks, |_, _| hours));
    }

    fn work(&mut self, hours: Hours) {
        self.pass(hours, Clocks { shift: hours, cycle: hours, work: hours, week: hours, ..Clocks::default() });
    }

    fn pause(&mut self, Halt { spot, pause: kind, .. }: Halt, hours: Hours) {
        let (driver, cycle) = (self.driver, self.clocks.cycle);
        let runs = |is_set_back: bool, is_at_rest: bool| {
            if is_set_back || (spot == Spot::Start && is_at_rest) { Hours::ZERO } else { hours }
        };
        let shift = runs(kind.ends_the_day(), driver.is_resting);
        self.pass(
            hours,
            Clocks { shift, week: runs(kind == PauseKind::Restart, driver.is_between_weeks), ..Clocks::default() },
        );
        self.clocks = self.clocks.set_back(kind, driver.limits);
        if let (PauseKind::Restart, Some(week)) = (kind, driver.new_week) {
            let raises = !self.is_in_new_week && self.hour >= week.hour && cycle < week.cycle;
            self.clocks.cycle = if raises { week.cycle } else { cycle };
            self.is_in_new_week |= raises;
        }
        self.short_rests += u32::from(kind == PauseKind::ShortRest);
        self.is_legal &= self.short_rests <= driver.short_rests;
        self.may_extend_the_day |= kind.ends_the_day();
    }

    /// Drives to a spot, stands there, and returns to the road. Returns the hours of the work and of the pause.
    pub fn halt(&mut self, timing: &Timing, halt: Halt) -> [Range<Hours>; 2] {
        self.drive(timing.road - self.road + timing.out);
        let arrival = self.hour;
        self.work(timing.work);
        let (worked, least) = (self.hour, self.driver.pause_hours(halt.pause, timing));
        self.is_legal &= least.is_some();
        self.pause(halt, least.unwrap_or_default().max(halt.until.max(timing.window.opens) - worked));
        let paused = self.hour;
        self.late = Hours::UNLIMITED.min(self.late + Hours::ZERO.max(paused - timing.window.closes));
        self.road = timing.road;
        self.drive(timing.back);
        if halt.spot == Spot::Destination {
            self.work(self.driver.last_work());
            self.hour = paused;
        }
        [arrival..worked, worked..paused]
    }
}
