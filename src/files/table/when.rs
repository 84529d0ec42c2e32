//! A date and a time as someone wrote them, which become an instant only once a time zone is known.

use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use super::date::{DateOrder, readings, time_of_day, wall_clock, without_zone};

#[derive(Clone, Debug)]
pub struct When {
    /// What a clock on the wall showed.
    pub wall: DateTime,
    /// Whether the text has a time of day, and not a date alone.
    pub has_clock: bool,
    offset: Option<Offset>,
    zone: Option<TimeZone>,
}

/// Splits off the name of a zone, as in `06:00[Europe/Berlin]` or `06:00 Europe/Berlin`.
pub fn split_zone(text: &str) -> (&str, Option<&str>) {
    let is_name = |name: &&str| name.contains('/') && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '!');
    let text = text.trim();
    match text.strip_suffix(']').and_then(|text| text.rsplit_once('[')) {
        Some((time, name)) => (time, Some(name.trim_start_matches('!'))),
        None => text
            .rsplit_once(' ')
            .filter(|(_, name)| is_name(name))
            .map_or((text, None), |(time, name)| (time, Some(name))),
    }
}

impl When {
    /// Reads a date, with or without a time. The error is the rest of a sentence that begins with the text.
    pub fn read(text: &str, order: Option<DateOrder>) -> Result<Self, &'static str> {
        let (time, name) = split_zone(text);
        let zone = name.map(TimeZone::get).transpose().map_err(|_| "names a time zone that is not known")?;
        let chosen = |both: [Option<i64>; 2]| match (both, order) {
            ([None, None], _) => Err("is not a date and a time, such as 2031-03-02 06:00"),
            ([Some(one), Some(other)], None) if one != other => {
                Err("may have its day or its month first; give --date-order")
            }
            ([Some(first), _], Some(DateOrder::DayFirst)) | ([Some(first), None], _) | ([_, Some(first)], _) => {
                Ok(first)
            }
        };
        let (wall, universal) = (chosen(wall_clock(time))?, chosen(readings(time))?);
        let offset = without_zone(time).and_then(|_| Offset::from_seconds((wall - universal) as i32).ok());
        let wall = Offset::UTC.to_datetime(Timestamp::from_second(wall).map_err(|_| "is out of range")?);
        Ok(Self { wall, has_clock: time_of_day(time).is_some() || wall != wall.start_of_day(), offset, zone })
    }

    /// The zone that the text names, or else that of its offset.
    pub fn zone(&self) -> Option<TimeZone> {
        self.zone.clone().or(self.offset.map(TimeZone::fixed))
    }

    /// Gives the instant. A time without a zone or an offset is taken to be `local`.
    pub fn at(&self, local: &TimeZone) -> ZonedDateTime {
        let zone = self.zone().unwrap_or_else(|| local.clone());
        let instant = self.offset.map_or(zone.clone(), TimeZone::fixed).to_timestamp(self.wall);
        // Only years up to 2200 are read, so every time has an instant.
        instant.unwrap_or_default().to_zoned_datetime(zone)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_is_a_name_an_offset_or_the_local_one() {
        let local = TimeZone::get("America/Denver").unwrap();
        for (text, shown) in [
            ("2031-03-08T20:00:00-06:00[America/Chicago]", "2031-03-08T20:00:00-06:00[America/Chicago]"),
            ("2031-03-09T02:00Z[America/Chicago]", "2031-03-08T20:00:00-06:00[America/Chicago]"),
            ("8 March 2031 8:00 pm America/Chicago", "2031-03-08T20:00:00-06:00[America/Chicago]"),
            ("3/8/2031 20:00 CST", "2031-03-08T20:00:00-06:00[-06:00]"),
            ("3/9/2031 20:00", "2031-03-09T20:00:00-06:00[America/Denver]"),
        ] {
            assert_eq!(When::read(text, Some(DateOrder::MonthFirst)).unwrap().at(&local).to_string(), shown);
        }
        for text in ["3/8/2031 20:00", "2031-03-08 20:00 America/Gotham", "20:00", "soon"] {
            assert!(When::read(text, None).is_err(), "{text}");
        }
    }
}
