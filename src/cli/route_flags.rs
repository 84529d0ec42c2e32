//! The flags that describe a route, or fill what the routes of a file leave unset.

use std::fmt::Display;

use clap::{Arg, ArgGroup, ArgMatches, Args, Command, FromArgMatches, value_parser};

use super::settings::ONE_OF;
use crate::files::appointments::{Appointments, DELIVERY};
use crate::files::route_fields::read_route;
use crate::files::table::date::DateOrder;
use crate::files::table::hours::{hours_in, is_overdue};
use crate::files::table::share::{Level, share};
use crate::files::table::{Field, Kind, Values, fields_read_by};
use crate::model::{ErrorKind, RouteError};
use crate::planner::Trip;
use crate::report::Departure;

/// A flag for each of a route's own fields, and the trip that they describe.
pub struct RouteFlags {
    pub trip: Trip,
    pub appointments: Appointments,
}

fn flag_name(field: Field) -> String {
    field.name.replace('_', "-")
}

fn flag(field: Field) -> Arg {
    let flag = Arg::new(field.name).long(flag_name(field)).help(field.help);
    let number = |name| flag.clone().value_name(name).value_parser(value_parser!(f64)).allow_negative_numbers(true);
    match field.kind {
        Kind::Text => flag.value_name(field.name.to_uppercase()).allow_negative_numbers(true),
        Kind::Time if field.name == DELIVERY[0].name => flag.value_name("TIME").alias("opens-hour"),
        Kind::Time if field.name == DELIVERY[1].name => flag.value_name("TIME").alias("closes-hour"),
        Kind::Time => {
            let checked = |text: &str| text.parse::<Departure>().map(|_| text.to_owned());
            flag.value_name("TIME").value_parser(checked).visible_alias("depart")
        }
        Kind::Flag => {
            let flag = flag.value_name("BOOL").value_parser(value_parser!(bool));
            flag.num_args(0..=1).require_equals(true).default_missing_value("true")
        }
        Kind::Place => flag.value_name("LAT,LON").allow_hyphen_values(true),
        Kind::Gauge => flag.value_name("FUEL").allow_negative_numbers(true),
        Kind::Hours => flag.value_name("HOURS").value_parser(hours).allow_negative_numbers(true),
        Kind::Clock => {
            let left = |text: &str| if is_overdue(text) { Ok(0.0) } else { hours(text) };
            flag.value_name("HOURS").value_parser(left).allow_hyphen_values(true)
        }
        Kind::Speed => number("SPEED"),
        Kind::Percent => number("PERCENT"),
        Kind::Count => number("N"),
        Kind::Number => number("MONEY"),
        Kind::Fuel => number("FUEL"),
        Kind::Distance => number("DISTANCE"),
        Kind::DistancePerFuel | Kind::FuelPerHundred => number("RATE"),
        Kind::Price => number("PRICE"),
        Kind::Degrees => number("DEGREES"),
    }
}

fn hours(text: &str) -> Result<f64, &'static str> {
    hours_in(text).or_else(|| text.parse().ok()).ok_or("expected hours, such as 7.5 or 7:30")
}

/// Adds the flags of the fields that are `wanted`, by topic.
pub fn with_flags(command: Command, wanted: impl Fn(&Field) -> bool) -> Command {
    let fields = [fields_read_by(read_route), DELIVERY[..2].to_vec()].concat();
    let topic = |field: &Field| match field.parent {
        "vehicle" | "vehicle.economy" => "The truck (fills what a route leaves unset)",
        "policy" => "The fleet's rules",
        "driver" => "Driver hours",
        _ => "The trip",
    };
    let one_of = |parent: &str| {
        let members = fields.iter().filter(|field| field.parent == parent && wanted(field)).map(|field| field.name);
        ArgGroup::new(format!("{ONE_OF}{parent}")).args(members).multiple(true)
    };
    let flags = fields.iter().filter(|field| wanted(field)).map(|field| flag(*field).help_heading(topic(field)));
    command.allow_negative_numbers(true).args(flags).groups(["vehicle.economy", "advice"].map(one_of))
}

impl Args for RouteFlags {
    fn augment_args(command: Command) -> Command {
        with_flags(command, |_| true)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for RouteFlags {
    fn from_arg_matches(mut matches: &ArgMatches) -> Result<Self, clap::Error> {
        read_route(&mut matches)
            .and_then(|trip| Ok(Self { trip, appointments: Appointments::read(&mut matches)? }))
            .map_err(|error| clap::Error::raw(clap::error::ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl Values for &ArgMatches {
    fn text(&mut self, field: Field) -> Option<String> {
        // Some columns have no flag.
        self.try_get_one(field.name).ok()?.cloned()
    }

    fn date_order(&self) -> Option<DateOrder> {
        self.try_get_one("date_order").ok()?.copied()
    }

    fn number(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        Ok(self.try_get_one(field.name).ok().flatten().copied())
    }

    fn level(&mut self, field: Field) -> Result<Option<Level>, RouteError> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let fuel = || {
            text.parse().map(Level::Fuel).map_err(|_| format!("{text:?} is neither a number nor a share such as 45%"))
        };
        share(&text).unwrap_or_else(fuel).map(Some).map_err(|problem| self.fault(field, problem))
    }

    fn flag(&mut self, field: Field) -> Result<Option<bool>, RouteError> {
        Ok(self.try_get_one(field.name).ok().flatten().copied())
    }

    fn fault(&self, field: Field, problem: impl Display) -> RouteError {
        RouteError::worded(ErrorKind::Invalid, field.name, format_args!("--{}: {problem}", flag_name(field)))
    }
}
