//! A driver's hours, as the caller gives them.

use jiff::ZonedDateTime;

use super::RouteDriver;
use super::calendar::hours_to_new_week;
use super::check::Checked;
use super::optional_fields;

/// The limits and pauses of a regulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HoursRules {
    /// The rules of the United States, in 49 CFR 395.3.
    Us,
    /// The rules of the European Union, in Regulation (EC) 561/2006 and Directive 2002/15/EC.
    Eu,
    /// There is no limit and no pause, apart from those that the driver's own values set.
    None,
}

impl HoursRules {
    fn preset(self) -> Driver {
        let none = Driver::default();
        match self {
            Self::Us => {
                let limits = none.break_after(8.0).drive_limit(11.0).shift_limit(14.0).cycle_limit(70.0);
                limits.break_hours(0.5).rest_hours(10.0).restart_hours(34.0).work_counts_as_break(true)
            }
            Self::Eu => {
                let limits = none.break_after(4.5).drive_limit(9.0).shift_limit(13.0).cycle_limit(56.0);
                let strict = limits.work_limit(6.0).week_limit(144.0).strict_shift(true);
                let pauses = strict.break_hours(0.75).rest_hours(11.0).restart_hours(45.0);
                // After a week of 56 hours, the fortnight's 90 leave 34.
                pauses.new_week_cycle(34.0).long_drive_limit(10.0).short_rest_hours(9.0)
            }
            Self::None => none,
        }
    }
}

optional_fields! {
    /// A driver makes a plan an itinerary, with breaks and rests. Times are in hours.
    ///
    /// It needs `rules`, or a limit of its own. A limit that is unset never binds, and a pause whose length is unset
    /// cannot be taken. A clock that is unset has lost as many hours as the given daily clock that has lost most.
    /// `Driver::default()` is for a trip that takes its cost from its planner's defaults.
    pub struct Driver;

    /// The cost of one hour of the trip, in money, pauses included. It must be above 0.
    hourly_cost: f64,
    /// The hours of work at every fuel stop.
    fuelling_hours: f64,
    /// The cost of a pause at any point of the road, in money. If it is unset, there are no such pauses.
    roadside_cost: f64,
    /// The deadline, in hours from the start.
    max_hours: f64,
    /// A preset for the limits and the pauses, which their own values override one by one.
    rules: HoursRules,
    /// The most hours of driving between pauses.
    break_after: f64,
    /// The most hours of driving between rests.
    drive_limit: f64,
    /// The driver may not drive once this many hours have passed since a rest.
    shift_limit: f64,
    /// The driver may not drive after this many hours of driving and work since a restart.
    cycle_limit: f64,
    /// The length of a break.
    break_hours: f64,
    /// The length of a rest.
    rest_hours: f64,
    /// The length of a restart.
    restart_hours: f64,
    /// Whether a break is shortened by the work that is done at its place.
    work_counts_as_break: bool,
    /// The hours that are left of `break_after` at the start.
    until_break: f64,
    /// The hours that are left of `drive_limit` at the start.
    drive_left: f64,
    /// The hours that are left of `shift_limit` at the start.
    shift_left: f64,
    /// The hours that are left of `cycle_limit` at the start.
    cycle_left: f64,
    /// The most hours of driving and work between pauses. It binds even while the vehicle stands.
    work_limit: f64,
    /// The hours that are left of `work_limit` at the start.
    work_left: f64,
    /// A restart must begin within this many hours of the last one, even while the vehicle stands.
    week_limit: f64,
    /// The hours that are left of `week_limit` at the start.
    week_left: f64,
    /// Whether `shift_limit` also binds while the vehicle stands.
    strict_shift: bool,
    /// The most hours of driving on a long day.
    long_drive_limit: f64,
    /// How many days of the trip may be long ones. The default is 0.
    long_days_left: u32,
    /// The length of a short rest.
    short_rest_hours: f64,
    /// How many rests of the trip may be short ones. The default is 0.
    short_rests_left: u32,
    /// The hours until the next calendar week. Under the EU's rules, the default follows from the trip's `start_time`.
    new_week_hour: f64,
    /// With a calendar week, a restart raises `cycle_left` only once, only if it ends in the new week, and only to this.
    new_week_cycle: f64,
}

impl Driver {
    /// A driver whose time costs `hourly_cost`, and who still needs `rules` or a limit.
    pub fn new(hourly_cost: f64) -> Self {
        Self::default().hourly_cost(hourly_cost)
    }

    /// Whether the caller has said what limits the driver, even if that is nothing.
    pub(super) fn has_rules(self) -> bool {
        let limits =
            [self.break_after, self.drive_limit, self.shift_limit, self.cycle_limit, self.work_limit, self.week_limit];
        self.rules.is_some() || limits.iter().any(Option::is_some)
    }

    /// An ELD shows up to two hours over a daily limit under adverse conditions. A plan does not count on those.
    pub(crate) fn without_extensions(self) -> Self {
        let Self { drive_limit, shift_limit, .. } = self.with_preset();
        let capped = |left: Option<f64>, limit: Option<f64>| {
            limit.filter(|&limit| Some(limit) < left && left <= Some(limit + 2.0)).or(left)
        };
        Self {
            drive_left: capped(self.drive_left, drive_limit),
            shift_left: capped(self.shift_left, shift_limit),
            ..self
        }
    }

    /// Gives a driver under the EU's rules the hour of the new week, unless the caller has set one.
    pub(crate) fn starting_at(self, start: impl FnOnce() -> Option<ZonedDateTime>) -> Self {
        if self.new_week_hour.is_some() || (self.rules != Some(HoursRules::Eu) && self.new_week_cycle.is_none()) {
            return self;
        }
        Self { new_week_hour: start().and_then(|start| hours_to_new_week(&start)), ..self }
    }

    fn with_preset(self) -> Self {
        self.or(self.rules.map(HoursRules::preset).unwrap_or_default())
    }

    pub(super) fn resolve(self) -> Checked<RouteDriver> {
        RouteDriver::new(self, self.with_preset()).map_err(|fault| fault.within("driver"))
    }
}
