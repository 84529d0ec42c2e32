//! A driver on one route, checked and rounded, with every default resolved.

use super::check::{Checked, at_most, optional};
use super::rate::Pace;
use super::{Clocks, Driver, Gate, Hours, PauseKind, Price, RouteError, Timing};

#[derive(Clone, Debug)]
pub(crate) struct RouteDriver {
    pub hourly_cost: Price,
    pub fuelling: Hours,
    pub roadside_cost: Option<Price>,
    pub max_hours: Option<Hours>,
    /// Under a calendar week, `cycle` is the most that this clock can ever hold on the trip.
    pub limits: Clocks,
    pub start: Clocks,
    /// The length of each [`PauseKind`], if it can be taken.
    pub lengths: [Option<Hours>; 5],
    pub work_counts_as_break: bool,
    pub strict_shift: bool,
    /// The day has not begun at the start, so leaving later does not run the shift.
    pub is_resting: bool,
    /// The week has not begun either, so leaving later does not run `week_left`.
    pub is_between_weeks: bool,
    pub long_days: u32,
    /// How much more a long day may drive.
    pub extension: Hours,
    pub short_rests: u32,
    /// With a calendar week, a restart does not set back the cycle, apart from this once.
    pub new_week: Option<NewWeek>,
    /// The pace on each of the route's legs.
    pub paces: Vec<Pace>,
    /// The gate of each leg, and then that of the destination.
    pub gates: Vec<Gate>,
}

/// The first restart that ends at or after `hour`, with less than `cycle` left, raises the cycle to that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NewWeek {
    /// It is [`Hours::UNLIMITED`] where the date is not known.
    pub hour: Hours,
    pub cycle: Hours,
}

impl RouteDriver {
    /// Gives the least time that a pause adds at a spot, if it can be taken there.
    #[inline]
    pub fn pause_hours(&self, kind: PauseKind, spot: &Timing) -> Option<Hours> {
        let length = self.lengths[kind as usize]?;
        match kind {
            _ if spot.crossing > Hours::ZERO => (length <= spot.crossing).then_some(spot.crossing),
            PauseKind::Break if self.work_counts_as_break => Some(length - (spot.work + spot.work_ahead).min(length)),
            _ => Some(length),
        }
    }

    /// Whether the time of arrival anywhere can matter, apart from what its hours cost.
    pub fn watches_the_time(&self) -> bool {
        self.max_hours.is_some()
            || self.gates.iter().any(|gate| gate.window.is_some_and(|window| window != Default::default()))
            || self.new_week.is_some_and(|week| Hours::ZERO < week.hour && week.hour < Hours::UNLIMITED)
    }

    /// The work at the destination, which takes none of the trip's hours but must fit the strict clocks.
    pub fn last_work(&self) -> Hours {
        self.gates.last().map(|gate| gate.work).unwrap_or_default()
    }

    /// Checks a driver. `own` is what the caller set, and `all` has the preset's values too.
    pub(super) fn new(own: Driver, all: Driver) -> Checked<Self> {
        let free_time = "must be above 0: were time free, a plan would wait for days to save a cent";
        let hourly_cost = optional("hourly_cost", all.hourly_cost, Price::round)?.filter(|cost| *cost > Price::ZERO);
        let hourly_cost = hourly_cost.ok_or_else(|| RouteError::invalid("hourly_cost", free_time))?;
        let (mut limits, start) = clocks(own, all)?;
        let is_resting = Clocks { cycle: limits.cycle, week: limits.week, ..start } == limits;
        let new_week = new_week(own, all, limits.cycle)?;
        limits.cycle = new_week.map_or(limits.cycle, |week| week.cycle.max(start.cycle));
        let (long_days, short_rests) = (all.long_days_left.unwrap_or(0), all.short_rests_left.unwrap_or(0));
        let [short, rest, restart] = lengths(own, all)?;
        let short_rest = (short_rests > 0).then(|| short_rest(all, short, rest.or(restart))).transpose()?;
        Ok(Self {
            hourly_cost,
            fuelling: optional("fuelling_hours", all.fuelling_hours, Hours::round)?.unwrap_or_default(),
            roadside_cost: optional("roadside_cost", all.roadside_cost, Price::round)?,
            max_hours: optional("max_hours", all.max_hours, Hours::round)?,
            limits,
            start,
            lengths: [short, rest, restart, short_rest, Some(Hours::ZERO)],
            work_counts_as_break: all.work_counts_as_break == Some(true),
            strict_shift: all.strict_shift == Some(true),
            is_resting,
            is_between_weeks: is_resting && start.week == limits.week,
            long_days,
            extension: if long_days > 0 { extension(all, limits.drive)? } else { Hours::ZERO },
            short_rests,
            new_week,
            paces: Vec::new(),
            gates: Vec::new(),
        })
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
        (None, None) => Ok((Hours::UNLIMITED, None)),
        (None, Some(_)) => Err(RouteError::invalid(field, format_args!("has no limit: set rules, or {limit_field}"))),
    }
}

/// Gives the limits, and the clocks at the start.
fn clocks(own: Driver, all: Driver) -> Checked<(Clocks, Clocks)> {
    let until_break = clock(("break_after", all.break_after), ("until_break", all.until_break))?;
    let drive = clock(("drive_limit", all.drive_limit), ("drive_left", all.drive_left))?;
    let shift = clock(("shift_limit", all.shift_limit), ("shift_left", all.shift_left))?;
    let cycle = clock(("cycle_limit", all.cycle_limit), ("cycle_left", all.cycle_left))?;
    let work = clock(("work_limit", all.work_limit), ("work_left", all.work_left))?;
    let week = clock(("week_limit", all.week_limit), ("week_left", all.week_left))?;
    // A missing clock must not become a full one, so what any daily clock has lost counts as driven on the others.
    let lost = |(limit, left): (Hours, Option<Hours>)| Some(limit - left?);
    let driven = [until_break, drive, shift].into_iter().filter_map(lost).max().unwrap_or_default();
    let left = |(limit, left): (Hours, Option<Hours>), driven: Hours| {
        left.unwrap_or(if limit == Hours::UNLIMITED { limit } else { limit - driven.min(limit) })
    };
    let start = Clocks {
        until_break: left(until_break, driven),
        drive: left(drive, driven),
        shift: left(shift, driven),
        cycle: left(cycle, driven),
        // The last break set back both of these clocks.
        work: left(work, lost(until_break).unwrap_or(driven)),
        // A week that the caller has set up begins at the start, unless the caller says otherwise.
        week: left(week, if own.week_limit.is_some() { Hours::ZERO } else { driven }),
    };
    let [until_break, drive, shift, cycle, work, week] = [until_break, drive, shift, cycle, work, week].map(|it| it.0);
    Ok((Clocks { until_break, drive, shift, cycle, work, week }, start))
}

fn new_week(own: Driver, all: Driver, cycle_limit: Hours) -> Checked<Option<NewWeek>> {
    let hour = optional("new_week_hour", all.new_week_hour, Hours::round)?;
    let cycle = optional("new_week_cycle", all.new_week_cycle, Hours::round)?;
    if hour.or(cycle).is_none() {
        return Ok(None);
    }
    if cycle_limit == Hours::UNLIMITED {
        let field = if hour.is_some() { "new_week_hour" } else { "new_week_cycle" };
        return Err(RouteError::invalid(field, "has no limit: set rules, or cycle_limit"));
    }
    let cycle = match cycle {
        Some(cycle) if own.new_week_cycle.is_some() => at_most("new_week_cycle", cycle, cycle_limit, "cycle_limit")?,
        preset => preset.unwrap_or(cycle_limit).min(cycle_limit),
    };
    Ok(Some(NewWeek { hour: hour.unwrap_or(Hours::UNLIMITED), cycle }))
}

/// Checks the lengths of the pauses. Of two that are out of order, one that the caller set in `own` is at fault.
fn lengths(own: Driver, all: Driver) -> Checked<[Option<Hours>; 3]> {
    const FIELDS: [&str; 3] = ["break_hours", "rest_hours", "restart_hours"];
    let given = |driver: Driver| [driver.break_hours, driver.rest_hours, driver.restart_hours];
    let [a, b, c] = [0, 1, 2].map(|kind| above_zero(FIELDS[kind], given(all)[kind]));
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

fn extension(all: Driver, drive_limit: Hours) -> Checked<Hours> {
    let long = optional("long_drive_limit", all.long_drive_limit, Hours::round)?.filter(|&long| long > drive_limit);
    let problem = "must be above drive_limit, since long_days_left is above 0";
    long.map(|long| long - drive_limit).ok_or_else(|| RouteError::invalid("long_drive_limit", problem))
}

fn short_rest(all: Driver, break_hours: Option<Hours>, rest_hours: Option<Hours>) -> Checked<Hours> {
    let allowed = break_hours.unwrap_or(Hours::MOMENT)..rest_hours.unwrap_or(Hours::UNLIMITED);
    let length = optional("short_rest_hours", all.short_rest_hours, Hours::round)?.filter(|it| allowed.contains(it));
    let problem = "must be at least break_hours and under rest_hours, since short_rests_left is above 0";
    length.ok_or_else(|| RouteError::invalid("short_rest_hours", problem))
}
