//! When a purchase was made or a route began, while it is still open how to read that.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::files::table::date::{DAY, DateOrder, Readings, readings, time_of_day, without_zone};
use crate::files::table::when::split_zone;

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// The readings by the clock on the wall.
    readings: Readings,
    /// The seconds to add for UTC, if the text names a zone.
    zone: Option<i32>,
    pub has_time: bool,
}

impl Moment {
    /// Reads a date. `time` is a cell of its own, or is empty.
    pub fn read(date: &str, time: &str) -> Option<Self> {
        let (date, zone_name) = split_zone(date);
        let local = without_zone(date);
        let mut wall = readings(local.as_deref().unwrap_or(date));
        let first = wall.into_iter().flatten().next()?;
        let zone = zone_in(date).or_else(|| time.contains(':').then(|| zone_in(&format!("2000-01-02 {time}")))?);
        let time = if first % DAY == 0 { clock_time(time) } else { None };
        wall = wall.map(|reading| Some(reading? + time.unwrap_or(0)));
        let named = || {
            let clock = TimeZone::UTC.to_datetime(Timestamp::from_second(first + time.unwrap_or(0)).ok()?);
            Some(-clock.in_tz(zone_name?).ok()?.offset().seconds())
        };
        Some(Self {
            readings: wall,
            zone: zone.or_else(named),
            has_time: time.is_some() || first % DAY != 0 || date.contains(':'),
        })
    }

    pub fn has_zone(self) -> bool {
        self.zone.is_some()
    }

    /// Gives the seconds since 1970. A date that has only one reading gets that, whatever the order.
    pub fn seconds(self, order: DateOrder, in_utc: bool) -> i64 {
        let [day_first, month_first] = self.readings;
        let wall = self.readings[order as usize].or(day_first).or(month_first).unwrap_or_default();
        if in_utc { wall + i64::from(self.zone.unwrap_or(0)) } else { wall }
    }

    /// The orders that these dates leave open.
    pub fn orders(all: impl Iterator<Item = Self>, chosen: Option<DateOrder>) -> Vec<DateOrder> {
        let (mut possible, mut matters) = ([true; 2], false);
        for Self { readings: [day_first, month_first], .. } in all {
            possible = [possible[0] && day_first.is_some(), possible[1] && month_first.is_some()];
            matters |= day_first.zip(month_first).is_some_and(|(a, b)| a != b);
        }
        match (chosen, possible) {
            (Some(order), _) => vec![order],
            (None, [false, true]) => vec![DateOrder::MonthFirst],
            (None, [true, true] | [false, false]) if matters => vec![DateOrder::DayFirst, DateOrder::MonthFirst],
            _ => vec![DateOrder::DayFirst],
        }
    }
}

/// Gives the seconds to add for UTC, if a date and time names a zone.
fn zone_in(text: &str) -> Option<i32> {
    let first = |text: &str| readings(text).into_iter().flatten().next();
    let local = first(&without_zone(text)?)?;
    Some((first(text)? - local) as i32)
}

/// Reads a time of day, also as `0720` or `102000`, as some cards write it, or as a spreadsheet's fraction of a day.
fn clock_time(text: &str) -> Option<i64> {
    match (text.parse::<u32>(), text.replace(',', ".").parse::<f64>()) {
        (Ok(digits), _) if text.len() >= 3 => {
            let digits = i64::from(digits) * if text.len() <= 4 { 100 } else { 1 };
            let [hour, minute, second] = [digits / 10_000, digits / 100 % 100, digits % 100];
            (hour < 24 && minute < 60 && second < 60).then_some(3600 * hour + 60 * minute + second)
        }
        (Err(_), Ok(share @ 0.0..1.0)) => Some((share * DAY as f64).round() as i64),
        _ => time_of_day(without_zone(text).as_deref().unwrap_or(text)),
    }
}
