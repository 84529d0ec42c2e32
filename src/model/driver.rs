//! A driver's hours, both as the caller gives them and once they are checked and rounded.

use super::check::{Checked, LARGEST_INPUT, at_most, optional};
use super::rate::Pace;
use super::{Clocks, Hours, Leg, PauseKind, Price, RouteError, RouteLeg, checked, optional_fields};

const SLOWEST_SPEED: f64 = 1e-6;

/// The basic limits and pauses of a regulation, without its concessions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HoursRules {
    /// The rules of the United States, in 49 CFR 395.3.
    Us,
    /// The rules of the European Union, in Regulation (EC) 561/2006.
    Eu,
    /// There is no limit and no pause, apart from those that the driver's own values set.
    None,
}

impl HoursRules {
    fn preset(self) -> Driver {
        let (limits, lengths, work_counts_as_break) = match self {
            Self::Us => ([8.0, 11.0, 14.0, 70.0], [0.5, 10.0, 34.0], Some(true)),
            Self::Eu => ([4.5, 9.0, 13.0, 56.0], [0.75, 11.0, 45.0], Some(false)),
            Self::None => return Driver::default(),
        };
        let [break_after, drive_limit, shift_limit, cycle_limit] = limits.map(Some);
        let [break_hours, rest_hours, restart_hours] = lengths.map(Some);
        let limits = Driver { break_after, drive_limit, shift_limit, cycle_limit, ..Driver::default() };
        Driver { break_hours, rest_hours, restart_hours, work_counts_as_break, ..limits }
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
    /// A preset for the next eight values.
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
    /// Whether a break is shortened by the work that was just done at its place.
    work_counts_as_break: bool,
    /// The hours that are left of `break_after` at the start.
    until_break: f64,
    /// The hours that are left of `drive_limit` at the start.
    drive_left: f64,
    /// The hours that are left of `shift_limit` at the start.
    shift_left: f64,
    /// The hours that are left of `cycle_limit` at the start.
    cycle_left: f64,
}

/// A driver on one route, with every default resolved.
#[derive(Clone, Debug)]
pub(crate) struct RouteDriver {
    pub hourly_cost: Price,
    pub fuelling: Hours,
    pub roadside_cost: Option<Price>,
    pub max_hours: Option<Hours>,
    pub limits: Clocks,
    pub start: Clocks,
    /// The length of each [`PauseKind`], if it can be taken.
    pub lengths: [Option<Hours>; 3],
    pub work_counts_as_break: bool,
    /// The pace on each of the route's legs, and the work at its end.
    pub legs: Vec<(Pace, Hours)>,
}

impl RouteDriver {
    /// Gives the time that a pause adds after `work`, if the pause can be taken.
    #[inline]
    pub fn pause_hours(&self, kind: PauseKind, work: Hours) -> Option<Hours> {
        let length = self.lengths[kind as usize]?;
        Some(if kind == PauseKind::Break && self.work_counts_as_break { length - work.min(length) } else { length })
    }

    /// Lists each pause that can be taken after `work`, shortest first.
    #[inline]
    pub fn pauses(&self, work: Hours) -> impl Iterator<Item = (PauseKind, Hours)> + Clone {
        let kinds = [PauseKind::Break, PauseKind::Rest, PauseKind::Restart].into_iter();
        kinds.filter_map(move |kind| Some((kind, self.pause_hours(kind, work)?)))
    }

    /// Whether `work` is a whole break in itself.
    pub fn is_a_break(&self, work: Hours) -> bool {
        self.pause_hours(PauseKind::Break, work) == Some(Hours::ZERO)
    }
}

fn above_zero(field: &str, value: Option<f64>) -> Checked<Option<Hours>> {
    match optional(field, value, Hours::round)? {
        Some(Hours::ZERO) => Err(RouteError::invalid(field, "must be at least 0.000001; leave it unset for none")),
        hours => Ok(hours),
    }
}

/// Checks a limit, and the clock that it has at the start if that is given.
fn clock(
    (limit_field, limit): (&str, Option<f64>),
    (field, left): (&str, Option<f64>),
) -> Checked<(Hours, Option<Hours>)> {
    match (above_zero(limit_field, limit)?, optional(field, left, Hours::round)?) {
        (Some(limit), left) => Ok((limit, left.map(|left| at_most(field, left, limit, limit_field)).transpose()?)),
        (None, None) => Ok((Hours::UNLIMITED, Some(Hours::UNLIMITED))),
        (None, Some(_)) => Err(RouteError::invalid(field, format_args!("has no limit: set rules, or {limit_field}"))),
    }
}

fn speed(value: Option<f64>) -> Checked<Option<f64>> {
    match value.map(|speed| checked("speed", speed)).transpose()? {
        Some(slow @ ..SLOWEST_SPEED) => {
            Err(RouteError::invalid("speed", format!("must be at least 0.000001, but is {slow:?}")))
        }
        speed => Ok(speed),
    }
}

fn timed_legs(vehicle_speed: Option<f64>, given: &[Leg], ahead: &[RouteLeg]) -> Checked<Vec<(Pace, Hours)>> {
    let vehicle_speed = speed(vehicle_speed).map_err(|fault| fault.within("vehicle"))?;
    let own = |leg: &Leg| Ok((speed(leg.speed)?, Hours::round(checked("work_hours", leg.work_hours)?)));
    let numbered = |(index, leg)| own(leg).map_err(|fault: RouteError| fault.within_element("legs", index));
    let given = given.iter().enumerate().map(numbered).collect::<Checked<Vec<_>>>()?;
    let mut legs: Vec<(Pace, Hours)> = Vec::with_capacity(ahead.len());
    for leg in ahead {
        let (speed, work) = leg.index.map(|index| given[index as usize]).unwrap_or_default();
        let speed =
            speed.or(vehicle_speed).ok_or_else(|| RouteError::invalid("vehicle.speed", "is required with a driver"))?;
        let pace = Pace::new(speed, leg.start, legs.last().map(|before| before.0));
        if pace.hour_at(leg.end) > Hours::round(LARGEST_INPUT) {
            return Err(RouteError::invalid("distance", "takes more than 10^9 hours at this speed"));
        }
        // The trip ends on arrival, so work at the end of the last leg does not count.
        legs.push((pace, if legs.len() + 1 < ahead.len() { work } else { Hours::ZERO }));
    }
    Ok(legs)
}

impl Driver {
    /// A driver whose time costs `hourly_cost`, and who still needs `rules` or a limit.
    pub fn new(hourly_cost: f64) -> Self {
        Self::default().hourly_cost(hourly_cost)
    }

    /// Whether the caller has said what limits the driver, even if that is nothing.
    pub(super) fn has_rules(self) -> bool {
        let limits = [self.break_after, self.drive_limit, self.shift_limit, self.cycle_limit];
        self.rules.is_some() || limits.iter().any(Option::is_some)
    }

    /// An ELD shows up to two hours over a daily limit under adverse conditions. A plan does not count on those.
    pub(crate) fn without_extensions(self) -> Self {
        let Self { drive_limit, shift_limit, .. } = self.or(self.rules.map(HoursRules::preset).unwrap_or_default());
        let capped = |left: Option<f64>, limit: Option<f64>| {
            limit.filter(|&limit| Some(limit) < left && left <= Some(limit + 2.0)).or(left)
        };
        Self {
            drive_left: capped(self.drive_left, drive_limit),
            shift_left: capped(self.shift_left, shift_limit),
            ..self
        }
    }

    pub(super) fn resolve(self, speed: Option<f64>, given: &[Leg], ahead: &[RouteLeg]) -> Checked<RouteDriver> {
        let driver = self.without_legs().map_err(|fault| fault.within("driver"))?;
        Ok(RouteDriver { legs: timed_legs(speed, given, ahead)?, ..driver })
    }

    fn without_legs(self) -> Checked<RouteDriver> {
        let all = self.or(self.rules.map(HoursRules::preset).unwrap_or_default());
        let free_time = "must be above 0: were time free, a plan would wait for days to save a cent";
        let hourly_cost = optional("hourly_cost", all.hourly_cost, Price::round)?.filter(|cost| *cost > Price::ZERO);
        let hourly_cost = hourly_cost.ok_or_else(|| RouteError::invalid("hourly_cost", free_time))?;
        let until_break = clock(("break_after", all.break_after), ("until_break", all.until_break))?;
        let drive = clock(("drive_limit", all.drive_limit), ("drive_left", all.drive_left))?;
        let shift = clock(("shift_limit", all.shift_limit), ("shift_left", all.shift_left))?;
        let cycle = clock(("cycle_limit", all.cycle_limit), ("cycle_left", all.cycle_left))?;
        // A missing clock must not become a full one, so what any daily clock has lost counts as driven on the others.
        let lost = [until_break, drive, shift].into_iter().filter_map(|(limit, left)| Some(limit - left?));
        let driven = lost.max().unwrap_or_default();
        let start = |(limit, left): (Hours, Option<Hours>)| left.unwrap_or(limit - driven.min(limit));
        Ok(RouteDriver {
            hourly_cost,
            fuelling: optional("fuelling_hours", all.fuelling_hours, Hours::round)?.unwrap_or_default(),
            roadside_cost: optional("roadside_cost", all.roadside_cost, Price::round)?,
            max_hours: optional("max_hours", all.max_hours, Hours::round)?,
            limits: Clocks { until_break: until_break.0, drive: drive.0, shift: shift.0, cycle: cycle.0 },
            start: Clocks {
                until_break: start(until_break),
                drive: start(drive),
                shift: start(shift),
                cycle: start(cycle),
            },
            lengths: all.lengths(self)?,
            work_counts_as_break: all.work_counts_as_break == Some(true),
            legs: Vec::new(),
        })
    }

    /// Checks the lengths of the pauses. Of two that are out of order, one that the caller set in `own` is at fault.
    fn lengths(self, own: Self) -> Checked<[Option<Hours>; 3]> {
        const FIELDS: [&str; 3] = ["break_hours", "rest_hours", "restart_hours"];
        let given = |driver: Self| [driver.break_hours, driver.rest_hours, driver.restart_hours];
        let [a, b, c] = [0, 1, 2].map(|kind| above_zero(FIELDS[kind], given(self)[kind]));
        let lengths = [a?, b?, c?];
        for (shorter, longer) in [(0, 1), (1, 2), (0, 2)] {
            let Some((short, long)) = lengths[shorter].zip(lengths[longer]) else { continue };
            if long < short && given(own)[longer].is_some() {
                let problem = format_args!("is {long}, less than {} ({short})", FIELDS[shorter]);
                return Err(RouteError::invalid(FIELDS[longer], problem));
            }
            at_most(FIELDS[shorter], short, long, FIELDS[longer])?;
        }
        Ok(lengths)
    }
}
