//! A driver's clocks and counters, written once more in plain floating point.

use fuelplan::PauseKind::{self, Break, Rest, Restart, ShortRest, Wait};
use fuelplan::internal::pb;

pub const KINDS: [PauseKind; 5] = [Wait, Break, ShortRest, Rest, Restart];
pub const SLACK: f64 = 1e-4;
const UNTIL_BREAK: usize = 0;
const DRIVE: usize = 1;
const SHIFT: usize = 2;
const CYCLE: usize = 3;
const WORK: usize = 4;
const WEEK: usize = 5;

pub struct Driver {
    /// It has the values of its preset too.
    pub given: pb::Driver,
    limits: [f64; 6],
    pub start: Log,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Log {
    pub clocks: [f64; 6],
    pub hour: f64,
    pub long_days: u32,
    pub short_rests: u32,
    pub may_extend: bool,
    pub is_in_new_week: bool,
}

impl Driver {
    pub fn new(own: pb::Driver) -> Self {
        let preset = match own.rules() {
            pb::HoursRules::Us => {
                r#"{"breakAfter": 8, "driveLimit": 11, "shiftLimit": 14, "cycleLimit": 70, "breakHours": 0.5,
                    "restHours": 10, "restartHours": 34, "workCountsAsBreak": true}"#
            }
            pb::HoursRules::Eu => {
                r#"{"breakAfter": 4.5, "driveLimit": 9, "shiftLimit": 13, "cycleLimit": 56, "breakHours": 0.75,
                    "restHours": 11, "restartHours": 45, "workLimit": 6, "weekLimit": 144, "strictShift": true,
                    "newWeekCycle": 34, "longDriveLimit": 10, "shortRestHours": 9}"#
            }
            pb::HoursRules::Unspecified | pb::HoursRules::None => "{}",
        };
        let mut given: pb::Driver = serde_json::from_str(preset).unwrap();
        prost::Message::merge(&mut given, &*prost::Message::encode_to_vec(&own)).unwrap();
        let pb::Driver { break_after, drive_limit, shift_limit, cycle_limit, work_limit, week_limit, .. } = given;
        let limits = [break_after, drive_limit, shift_limit, cycle_limit, work_limit, week_limit];
        let limits = limits.map(|limit| limit.unwrap_or(f64::INFINITY));
        let left = [own.until_break, own.drive_left, own.shift_left, own.cycle_left, own.work_left, own.week_left];
        let lost = |clock: usize| Some(limits[clock] - left[clock]?);
        let driven = (0..3).filter_map(lost).fold(0.0, f64::max);
        let driven = |clock| match clock {
            WORK => lost(UNTIL_BREAK).unwrap_or(driven),
            WEEK if own.week_limit.is_some() => 0.0,
            _ => driven,
        };
        let clocks = std::array::from_fn(|clock| left[clock].unwrap_or((limits[clock] - driven(clock)).max(0.0)));
        let may_extend = clocks[DRIVE] > 0.0;
        Self {
            given,
            limits,
            start: Log { clocks, hour: 0.0, long_days: 0, short_rests: 0, may_extend, is_in_new_week: false },
        }
    }

    pub fn length(&self, kind: PauseKind) -> Option<f64> {
        match kind {
            Wait => Some(0.0),
            Break => self.given.break_hours,
            ShortRest => self.given.short_rest_hours.filter(|_| self.given.short_rests_left() > 0),
            Rest => self.given.rest_hours,
            _ => self.given.restart_hours,
        }
    }

    /// The least that a pause lasts beside this much work, or on a crossing of these hours.
    pub fn least(&self, kind: PauseKind, work: f64, crossing: f64) -> Option<f64> {
        let shortened = if kind == Break && self.given.work_counts_as_break() { work } else { 0.0 };
        let length = self.length(kind).filter(|&length| crossing == 0.0 || length <= crossing)?;
        Some((length - shortened).max(crossing))
    }

    /// Runs these clocks for `hours`, and gives `None` if a strict one runs out.
    fn run(&self, mut log: Log, clocks: &[usize], hours: f64) -> Option<Log> {
        for &clock in clocks {
            let is_strict = clock >= WORK || (clock == SHIFT && self.given.strict_shift());
            (!is_strict || log.clocks[clock] - hours > -SLACK).then_some(())?;
            log.clocks[clock] = (log.clocks[clock] - hours).max(0.0);
        }
        Some(Log { hour: log.hour + hours, ..log })
    }

    pub fn drive(&self, mut log: Log, hours: f64) -> Option<Log> {
        if log.clocks[DRIVE] - hours < -SLACK && log.may_extend && log.long_days < self.given.long_days_left() {
            log.clocks[DRIVE] += self.given.long_drive_limit() - self.limits[DRIVE];
            (log.long_days, log.may_extend) = (log.long_days + 1, false);
        }
        log.clocks.iter().all(|left| left - hours > -SLACK).then_some(())?;
        self.run(log, &[UNTIL_BREAK, DRIVE, SHIFT, CYCLE, WORK, WEEK], hours)
    }

    pub fn work(&self, log: Log, hours: f64) -> Option<Log> {
        self.run(log, &[SHIFT, CYCLE, WORK, WEEK], hours)
    }

    pub fn pause(&self, log: Log, kind: PauseKind, hours: f64, is_at_start: bool) -> Option<Log> {
        let is_full = |clock: &usize| self.start.clocks[*clock] == self.limits[*clock];
        let is_resting = is_at_start && [UNTIL_BREAK, DRIVE, SHIFT, WORK].iter().all(is_full);
        let set_back: &[usize] = match kind {
            Wait => &[],
            Break => &[UNTIL_BREAK, WORK],
            ShortRest | Rest => &[UNTIL_BREAK, WORK, DRIVE, SHIFT],
            _ => &[UNTIL_BREAK, WORK, DRIVE, SHIFT, WEEK],
        };
        let runs = |clock: &usize| !(set_back.contains(clock) || (is_resting && is_full(clock)));
        let mut log = self.run(log, &[SHIFT, WEEK].into_iter().filter(runs).collect::<Vec<_>>(), hours)?;
        set_back.iter().for_each(|&clock| log.clocks[clock] = self.limits[clock]);
        let raised = self.given.new_week_cycle.unwrap_or(self.limits[CYCLE]);
        if kind == Restart && self.given.new_week_hour.or(self.given.new_week_cycle).is_none() {
            log.clocks[CYCLE] = raised;
        } else if kind == Restart
            && !log.is_in_new_week
            && self.given.new_week_hour.is_some_and(|hour| log.hour >= hour - 1e-7)
            && log.clocks[CYCLE] < raised
        {
            (log.clocks[CYCLE], log.is_in_new_week) = (raised, true);
        }
        log.short_rests += u32::from(kind == ShortRest);
        log.may_extend |= set_back.contains(&DRIVE);
        (log.short_rests <= self.given.short_rests_left()).then_some(log)
    }
}
