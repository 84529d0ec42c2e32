//! The windows of a pickup and a delivery, as tables and flags give them: by the calendar, beside the start's time.

use jiff::ZonedDateTime;
use jiff::civil::Time;
use jiff::tz::TimeZone;

use super::table::date::{DateOrder, is_date, time_of_day};
use super::table::when::When;
use super::table::{Field, Kind, Values};
use crate::model::{Leg, RouteError, hours_between};
use crate::planner::Trip;

/// The fields of one stop: when its window opens, when it closes, both in one cell, and the day for cells that lack one.
pub type StopFields = [Field; 4];

const fn time(name: &'static str) -> Field {
    Field::by_rule(name, Kind::Time)
}

pub const PICKUP: StopFields = [time("pickup_from"), time("pickup_by"), time("pickup_at"), time("pickup_date")];
pub const DELIVERY: StopFields = [
    time("delivery_from")
        .help("The work at the destination begins no earlier: a date and a time, or hours from the start"),
    time("delivery_by").help("It begins no later than this"),
    time("delivery_at"),
    time("delivery_date"),
];

/// No trip lasts this many hours, and a spreadsheet's number for any date since 1982 is higher.
const MOST_HOURS: f64 = 30_000.0;

#[derive(Clone, Debug)]
enum Bound {
    HoursFromTheStart(f64),
    At(When),
}

/// When the work at one stop may begin.
#[derive(Clone, Debug, Default)]
pub struct Appointment {
    from: Option<Bound>,
    by: Option<Bound>,
}

/// Splits a cell such as `2031-03-04 08:00-12:00` or `8:00 am to 1:00 pm`.
fn split_range(text: &str) -> Option<(&str, &str)> {
    let spaced = [" - ", " to ", "\u{2013}", " bis "].into_iter().find_map(|dash| text.split_once(dash));
    // An offset from UTC looks the same. It follows seconds or the `T` of ISO 8601, or a date with a later time.
    let tight = text.rsplit_once('-').filter(|(from, by)| {
        let is_iso = from.as_bytes().windows(2).any(|pair| pair[0].is_ascii_digit() && pair[1] == b'T');
        from.matches(':').count() == 1 && !is_iso && (time_of_day(by) > time_of_day(from) || !is_date(from))
    });
    spaced.or(tight).filter(|(from, by)| from.contains(':') && by.contains(':'))
}

/// Whether a cell holds a date, a time of day or a range of them.
pub fn looks_like_a_time(text: &str) -> bool {
    let first = split_range(text).map_or(text, |range| range.0);
    When::read(first, Some(DateOrder::DayFirst)).is_ok()
        || is_date(&format!("2000-01-01 {first}")) && first.contains(':')
}

impl Appointment {
    pub fn read(values: &mut impl Values, fields @ [from, by, at, date]: StopFields) -> Result<Self, RouteError> {
        let [from_text, by_text, at_text, date_text] = fields.map(|field| values.text(field));
        let day = date_text.map(|text| values.when(date, &text)).transpose()?;
        let bound = |field: Field, text: &str, day: Option<&When>| {
            if let Some(hours) = text.parse().ok().filter(|hours| (0.0..MOST_HOURS).contains(hours)) {
                let is_in_hours = day.is_none() && field.name != at.name && !values.may_be_a_clock_time(field);
                let problem = format_args!("{text:?} is not a date and a time, such as 2031-03-02 06:00");
                return if is_in_hours {
                    Ok(Bound::HoursFromTheStart(hours))
                } else {
                    Err(values.fault(field, problem))
                };
            }
            match day {
                Some(day) if When::read(text, Some(DateOrder::DayFirst)).is_err() => {
                    values.when(field, &format!("{} {text}", day.wall.date())).map(Bound::At)
                }
                _ => values.when(field, text).map(Bound::At),
            }
        };
        let mut whole = Self { from: day.clone().map(Bound::At), by: day.clone().map(Bound::At) };
        if let Some(text) = &at_text {
            let (first, last) = split_range(text).unwrap_or((text, text));
            let first = bound(at, first.trim(), day.as_ref())?;
            whole = Self { by: Some(bound(at, last.trim(), first.when())?), from: Some(first) };
        }
        let own =
            |field, text: &Option<String>| text.as_deref().map(|text| bound(field, text, day.as_ref())).transpose();
        let mut both = Self { from: own(from, &from_text)?.or(whole.from), by: own(by, &by_text)?.or(whole.by) };
        if let Some(Bound::At(by)) = &mut both.by {
            let is_overnight = |from: &When| by.wall < from.wall && by.wall.date() == from.wall.date();
            let lacks_a_date = by_text.as_deref().or(at_text.as_deref().and_then(split_range).map(|range| range.1));
            let lacks_a_date = lacks_a_date.is_some_and(|text| When::read(text, Some(DateOrder::DayFirst)).is_err());
            if !by.has_clock {
                by.wall = by.wall.date().to_datetime(Time::constant(23, 59, 0, 0));
            } else if lacks_a_date && both.from.as_ref().and_then(Bound::when).is_some_and(is_overnight) {
                by.wall = by.wall.tomorrow().unwrap_or(by.wall);
            }
        }
        Ok(both)
    }

    pub fn is_set(&self) -> bool {
        self.from.is_some() || self.by.is_some()
    }

    /// The times by the calendar, the opening first.
    pub fn times(&self) -> impl Iterator<Item = &When> {
        self.from.iter().chain(&self.by).filter_map(Bound::when)
    }

    /// Gives the opening, or else the closing, in hours from `start`. A time without a zone is `local`.
    pub fn first_hour(&self, start: &ZonedDateTime, local: &TimeZone) -> Option<f64> {
        Some(match self.from.as_ref().or(self.by.as_ref())? {
            Bound::HoursFromTheStart(hours) => *hours,
            Bound::At(when) => hours_between(start, when.at(local).timestamp()),
        })
    }

    /// Gives the opening and the closing in hours from `start`. A time without a zone is `local`.
    pub fn hours(
        &self,
        [from, by, ..]: StopFields,
        start: &Result<ZonedDateTime, String>,
        local: &TimeZone,
    ) -> Result<[Option<f64>; 2], RouteError> {
        let hours = |field: Field, bound: &Bound| match (bound, start) {
            (Bound::HoursFromTheStart(hours), _) => Ok(*hours),
            (Bound::At(when), Ok(start)) => Ok(hours_between(start, when.at(local).timestamp())),
            (Bound::At(_), Err(problem)) => {
                Err(RouteError::invalid("start_time", format!("{problem}, and {} needs it", field.name)))
            }
        };
        let opens = self.from.as_ref().map(|bound| hours(from, bound)).transpose()?;
        let closes = self.by.as_ref().map(|bound| hours(by, bound)).transpose()?;
        match (opens, closes) {
            (Some(opens), Some(closes)) if closes < opens => {
                Err(RouteError::invalid(by.name, format!("is before {}", from.name)))
            }
            (_, Some(closes @ ..0.0)) => {
                Err(RouteError::invalid(by.name, format!("is {:.2} hours before start_time", -closes)))
            }
            _ => Ok([opens.map(|opens| opens.max(0.0)), closes]),
        }
    }
}

impl Bound {
    fn when(&self) -> Option<&When> {
        if let Self::At(when) = self { Some(when) } else { None }
    }
}

/// The appointments of one route or load.
#[derive(Clone, Debug, Default)]
pub struct Appointments {
    pub pickup: Appointment,
    pub delivery: Appointment,
    /// How the dates beside them are written, `start_time` among them.
    pub date_order: Option<DateOrder>,
}

/// Reads a trip's `start_time`. The error is the rest of a sentence that begins with that name.
pub fn start_of(text: &str, order: Option<DateOrder>) -> Result<When, String> {
    When::read(text, order).map_err(|problem| {
        if text.is_empty() { "is not given".into() } else { format!("is {text:?}, which {problem}") }
    })
}

impl Appointments {
    pub fn read(values: &mut impl Values) -> Result<Self, RouteError> {
        let (pickup, delivery) = (Appointment::read(values, PICKUP)?, Appointment::read(values, DELIVERY)?);
        Ok(Self { pickup, delivery, date_order: values.date_order() })
    }

    /// Fails if there is an appointment and no driver to keep it.
    pub fn check_driver(&self, trip: &Trip) -> Result<(), RouteError> {
        let stop = [(&self.delivery, "delivery"), (&self.pickup, "pickup")].into_iter().find(|stop| stop.0.is_set());
        let Some((_, stop)) = stop.filter(|_| trip.driver.is_none()) else { return Ok(()) };
        let problem =
            format_args!("is required to keep the time of the {stop}: give --hourly-cost, --speed and --rules");
        Err(RouteError::invalid("driver", problem))
    }

    /// Gives a trip its departure and its windows. `flags` fill what these leave unset, and the trip's own values stand.
    pub fn give_to(&self, flags: &Self, trip: &mut Trip) -> Result<(), RouteError> {
        let delivery = if self.delivery.is_set() { &self.delivery } else { &flags.delivery };
        [self, flags].into_iter().try_for_each(|given| given.check_driver(trip))?;
        let start = match (&*trip.identity.start_time, self.pickup.times().next()) {
            ("", Some(pickup)) if trip.start_location.is_none() && trip.start_position.is_none() => Ok(pickup.clone()),
            (text, _) => start_of(text, self.date_order.or(flags.date_order)),
        };
        let zone = start.iter().chain(self.pickup.times()).chain(delivery.times()).find_map(When::zone);
        let zone = trip.departure.as_ref().map(|known| known.time_zone().clone()).or(zone).unwrap_or(TimeZone::UTC);
        let start = trip.departure.clone().map_or_else(|| start.map(|start| start.at(&zone)), Ok);
        let [opens, closes] = delivery.hours(DELIVERY, &start, &zone)?;
        (trip.opens_hour, trip.closes_hour) = (trip.opens_hour.or(opens), trip.closes_hour.or(closes));
        // A vehicle that is under way has its pickup behind it.
        if self.pickup.is_set() && trip.start_location.is_none() && trip.start_position.unwrap_or(0.0) == 0.0 {
            let [opens_hour, closes_hour] = self.pickup.hours(PICKUP, &start, &zone)?;
            trip.legs.insert(0, Leg { opens_hour, closes_hour, ..Leg::new(Leg::SHORTEST) }.into());
        }
        trip.departure = start.ok();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::split_range;

    #[test]
    fn a_window_is_told_from_an_offset() {
        assert_eq!(split_range("Tue 3/18/2031 08:00-12:00"), Some(("Tue 3/18/2031 08:00", "12:00")));
        assert_eq!(split_range("22:00-06:00"), Some(("22:00", "06:00")));
        assert_eq!(split_range("2031-03-18T04:00-06:00"), None);
        assert_eq!(split_range("2031-03-18 08:00-06:00"), None);
    }
}
