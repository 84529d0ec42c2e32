//! Turns hours since the start into the times on a clock.

use std::str::FromStr;

use jiff::Timestamp;

use crate::files::table::date::{DAY, wall_clock};
use crate::model::Hours;

/// When a trip begins, by the clock at its start. Later times stay in that zone, as a logbook's do.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// The seconds since 1970 or, where the date is not known, since midnight.
    seconds: i64,
    has_date: bool,
}

impl FromStr for Departure {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let time = text.trim_start_matches("1899-12-31").trim_start_matches("1899-12-30");
        let undated = |seconds: i64| Self { seconds: seconds % DAY, has_date: false };
        match wall_clock(text) {
            [Some(day_first), Some(month_first)] if day_first != month_first => Ok(undated(day_first)),
            [Some(seconds), _] | [_, Some(seconds)] => Ok(Self { seconds, has_date: true }),
            _ => match wall_clock(&format!("2000-01-01 {time}")) {
                [Some(seconds), _] if !time.trim().is_empty() => Ok(undated(seconds)),
                _ => Err("expected a time, such as 06:00 or 2031-03-02 06:00"),
            },
        }
    }
}

impl Departure {
    /// The hours since midnight at the start.
    pub fn hour_of_day(self) -> f64 {
        (self.seconds % DAY) as f64 / 3600.0
    }

    /// Names the day that comes `days` after that of the departure.
    pub fn day(self, days: i64) -> String {
        match Timestamp::from_second(self.seconds + days * DAY) {
            Ok(date) if self.has_date => date.strftime("%a %-d %b").to_string(),
            _ => format!("day {}", days + 1),
        }
    }

    pub fn after(self, hours: Hours) -> String {
        let minutes = self.seconds % DAY / 60 + minutes(hours);
        format!("{} {:02}:{:02}", self.day(minutes / 1440), minutes / 60 % 24, minutes % 60)
    }
}

fn minutes(hours: Hours) -> i64 {
    (hours.to_f64() * 60.0).round() as i64
}

/// Writes a length of time, such as `10:30`.
pub fn length(hours: Hours) -> String {
    format!("{}:{:02}", minutes(hours) / 60, minutes(hours) % 60)
}
