//! Where a trip's hours meet the calendar.

use jiff::civil::Weekday;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

/// Reads a time of ISO 8601, which may end in an offset or in a zone's name in brackets. One with neither counts as UTC.
pub fn iso_time(text: &str) -> Option<ZonedDateTime> {
    let pieces = Pieces::parse(text.trim()).ok()?;
    let offset = pieces.to_numeric_offset().map(TimeZone::fixed);
    let zone = pieces.to_time_zone().ok()?.or(offset.clone()).unwrap_or(TimeZone::UTC);
    let wall = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    Some(wall.to_zoned_datetime(offset.unwrap_or(zone.clone())).ok()?.with_time_zone(zone))
}

/// The hours from `start` until `time`. They are below 0 if that is earlier.
pub fn hours_between(start: &ZonedDateTime, time: Timestamp) -> f64 {
    time.duration_since(start.timestamp()).as_secs_f64() / 3600.0
}

/// The hours until the first Monday 00:00 after `start`, in its own zone.
pub fn hours_to_new_week(start: &ZonedDateTime) -> Option<f64> {
    let monday = start.nth_weekday(1, Weekday::Monday).ok()?.start_of_day().ok()?;
    Some(hours_between(start, monday.timestamp()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_new_week_begins_on_the_next_monday_by_the_local_clock() {
        for (start, hours) in [
            ("2031-03-02 18:00", Some(6.0)),
            ("2031-03-03T00:00:00+01:00", Some(168.0)),
            ("2031-03-02T23:30:00Z[Europe/Berlin]", Some(167.5)),
            ("2031-03-29T00:00[Europe/Berlin]", Some(47.0)),
            ("2031-10-25T00:00[Europe/Berlin]", Some(49.0)),
            ("2031-03-02T18:00[Europe/Nowhere]", None),
            ("Sunday", None),
        ] {
            assert_eq!(iso_time(start).and_then(|start| hours_to_new_week(&start)), hours, "{start}");
        }
    }
}
