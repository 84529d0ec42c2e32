//! Turns hours since the start into the times on a clock.

use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, ZonedDateTime};

use crate::files::table::date::DateOrder;
use crate::files::table::when::When;
use crate::model::Hours;
use crate::planner::Trip;

/// When a trip begins. Later times stay in its zone, as a logbook's do, and follow a named one through daylight saving.
#[derive(Clone, Debug)]
pub struct Departure {
    start: ZonedDateTime,
    has_date: bool,
}

impl FromStr for Departure {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // A spreadsheet gives one of these days to a time that has no date.
        let time = text.trim_start_matches("1899-12-31").trim_start_matches("1899-12-30");
        let undated = |when: When| Self {
            start: when.wall.to_zoned_datetime(TimeZone::UTC).unwrap_or_default(),
            has_date: false,
        };
        let time_alone = || When::read(&format!("2000-01-01 {time}"), None).ok().filter(|when| when.has_clock);
        match When::read(text, None) {
            Ok(when) => Ok(Self { start: when.at(&TimeZone::UTC), has_date: true }),
            Err(_) => (When::read(text, Some(DateOrder::DayFirst)).ok().or_else(time_alone).map(undated))
                .ok_or("expected a time, such as 06:00, 2031-03-02 06:00 or 2031-03-02 06:00 America/Chicago"),
        }
    }
}

impl Departure {
    pub fn of(trip: &Trip) -> Option<Self> {
        let dated = trip.departure.clone().map(|start| Self { start, has_date: true });
        dated.or_else(|| trip.identity.start_time.parse().ok())
    }

    /// The instant of the start, if its date is known.
    pub fn instant(&self) -> Option<&ZonedDateTime> {
        self.has_date.then_some(&self.start)
    }

    fn on_the_wall(&self, hours: Hours) -> DateTime {
        self.start.saturating_add(SignedDuration::from_mins(minutes(hours))).datetime()
    }

    /// Gives what the clock shows after `hours`, counted in hours from the midnight before the start.
    pub fn hours_since_midnight(&self, hours: Hours) -> f64 {
        self.on_the_wall(hours).duration_since(self.start.datetime().start_of_day()).as_secs_f64() / 3600.0
    }

    /// Names the day that comes `days` after that of the departure.
    pub fn day(&self, days: i64) -> String {
        match Span::new().try_days(days).and_then(|days| self.start.date().checked_add(days)) {
            Ok(date) if self.has_date => date.strftime("%a %-d %b").to_string(),
            _ => format!("day {}", days + 1),
        }
    }

    /// Gives the time on the clocks of `zone`, with the zone's abbreviation.
    pub fn after_in(&self, hours: Hours, zone: TimeZone) -> String {
        let time = self.start.saturating_add(SignedDuration::from_mins(minutes(hours))).with_time_zone(zone);
        time.strftime("%a %-d %b %H:%M %Z").to_string()
    }

    pub fn after(&self, hours: Hours) -> String {
        let day = self.day((self.hours_since_midnight(hours) / 24.0) as i64);
        format!("{day} {}", self.on_the_wall(hours).strftime("%H:%M"))
    }
}

fn minutes(hours: Hours) -> i64 {
    (hours.to_f64() * 60.0).round() as i64
}

/// Writes a length of time, such as `10:30`.
pub fn length(hours: Hours) -> String {
    format!("{}:{:02}", minutes(hours) / 60, minutes(hours) % 60)
}
