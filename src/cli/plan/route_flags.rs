//! The flags that describe a route, or fill what the routes of a file leave unset.

use std::fmt::Display;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::PossibleValue;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueEnum, value_parser};

use crate::catalog::{CatalogChoice, Corridor, DEFAULT_CATALOG, DistanceUnit, catalog_name};
use crate::cli::shell::tell;
use crate::files::appointments::{Appointments, DELIVERY};
use crate::files::catalog::CatalogSpec;
use crate::files::path::{Precision, read_path};
use crate::files::products::Wanted;
use crate::files::route_fields::read_route;
use crate::files::table::date::DateOrder;
use crate::files::table::hours::{hours_in, is_overdue};
use crate::files::table::share::{Level, share};
use crate::files::table::{Field, Kind, Units, Values, fields_read_by};
use crate::model::{ErrorKind, RouteError};
use crate::planner::{Report, Trip};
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

impl Args for RouteFlags {
    fn augment_args(command: Command) -> Command {
        let command = command.next_help_heading("Route (fills what a route leaves unset)").allow_negative_numbers(true);
        let (driver, route): (Vec<_>, _) =
            fields_read_by(read_route).into_iter().partition(|field| field.parent == "driver");
        let driver = DELIVERY[..2].iter().copied().chain(driver);
        command.args(route.into_iter().map(flag)).next_help_heading("Driver hours").args(driver.map(flag))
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
        Ok(self.get_one(field.name).copied())
    }

    fn level(&mut self, field: Field) -> Result<Option<Level>, RouteError> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let fuel = || {
            text.parse().map(Level::Fuel).map_err(|_| format!("{text:?} is neither a number nor a share such as 45%"))
        };
        share(&text).unwrap_or_else(fuel).map(Some).map_err(|problem| self.fault(field, problem))
    }

    fn flag(&mut self, field: Field) -> Result<Option<bool>, RouteError> {
        Ok(self.get_one(field.name).copied())
    }

    fn fault(&self, field: Field, problem: impl Display) -> RouteError {
        RouteError::worded(ErrorKind::Invalid, field.name, format_args!("--{}: {problem}", flag_name(field)))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Stations from a catalog")]
pub struct CorridorFlags {
    /// The road: GeoJSON, GPX, KML, an encoded polyline, or a routing engine's reply
    #[arg(long, value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// The decimals of an encoded polyline, where its file does not show them
    #[arg(long, value_name = "DECIMALS")]
    pub path_precision: Option<Precision>,
    /// The unit of every distance
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    distance_unit: Option<Unit>,
    /// How far a site may lie from the path
    #[arg(long, value_name = "DISTANCE")]
    max_offset: Option<f64>,
    /// A station's detour is its offset times this [default: 1.3]
    #[arg(long, value_name = "FACTOR")]
    detour_factor: Option<f64>,
    /// Added to the detour of a site that lies across the oncoming traffic
    #[arg(long, value_name = "DISTANCE")]
    far_side_detour: Option<f64>,
    /// Traffic keeps to the left
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    left_hand_traffic: Option<bool>,
    /// Drive the path from its last point to its first
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    reverse: Option<bool>,
    /// The fuel to buy, where a table has several; NAME is a catalog's, or `stations` or `purchases`
    #[arg(long, value_name = "[NAME=]PRODUCT")]
    product: Vec<String>,
    /// The catalogs to use [default: each one of --catalog, else the server's `default`]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    catalog_name: Vec<String>,
    /// Only sites of these brands
    #[arg(long, alias = "brand", value_delimiter = ',')]
    brands: Vec<String>,
    /// Sites to leave out
    #[arg(long, alias = "exclude-id", value_delimiter = ',', value_name = "IDS")]
    exclude_ids: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    #[value(aliases = ["kilometers", "kilometres"])]
    Km,
    #[value(alias = "miles")]
    Mi,
}

impl CorridorFlags {
    /// Takes the names that a table may have for the fuel. Those that begin with its `prefix` are for it alone.
    pub fn take_products(&mut self, prefix: &str) -> Wanted {
        let own: Vec<String> = self.product.extract_if(.., |product| product.starts_with(prefix)).collect();
        let own: Vec<_> =
            own.iter().flat_map(|products| products[prefix.len()..].split(',')).map(str::to_owned).collect();
        let general = || self.product.iter().filter(|product| !product.contains('=')).cloned().collect();
        Wanted { is_its_own: !own.is_empty(), names: if own.is_empty() { general() } else { own } }
    }

    pub fn units(&self) -> Units {
        let unit = self.distance_unit.and_then(|unit| unit.to_possible_value());
        Units::in_text(unit.as_ref().map_or("", PossibleValue::get_name), "--distance-unit")
    }

    /// The catalogs to use, each with its own product if it has one, and then the product for the others.
    fn catalogs(&self, given: &[CatalogSpec]) -> Result<(Vec<CatalogChoice>, String)> {
        let names = match (&self.catalog_name[..], given) {
            ([], []) => vec![DEFAULT_CATALOG.to_owned()],
            ([], given) => given.iter().map(|spec| spec.name.clone()).collect(),
            (names, _) => names.to_vec(),
        };
        let own = |product: &'_ String, name: &str| {
            Some(product.strip_prefix(catalog_name(name))?.strip_prefix('=')?.to_owned())
        };
        let for_all: Vec<&String> =
            self.product.iter().filter(|product| names.iter().all(|name| own(product, name).is_none())).collect();
        ensure!(for_all.len() < 2, "--product is {for_all:?}: give one, or NAME=PRODUCT for each catalog");
        // A catalog that is named twice takes its products in turn.
        let product = |at: usize, name: &String| {
            let turn = names[..at].iter().filter(|earlier| *earlier == name).count();
            self.product.iter().filter_map(|product| own(product, name)).nth(turn)
        };
        let choices = names.iter().enumerate().map(|(at, name)| (name.clone(), product(at, name)));
        Ok((choices.collect(), for_all.first().copied().cloned().unwrap_or_default()))
    }

    /// The defaults for corridors, and the catalogs for a route that names none even with them.
    pub fn corridor(&self, given: &[CatalogSpec]) -> Result<(Corridor, Vec<CatalogChoice>)> {
        let mut warnings = Vec::new();
        let geometry = self.path.as_deref().map(|path| read_path(path, self.path_precision, &mut warnings));
        warnings.iter().for_each(tell);
        let unit = |unit| match unit {
            Unit::Km => DistanceUnit::Kilometers,
            Unit::Mi => DistanceUnit::Miles,
        };
        let list = |texts: &[String]| texts.iter().map(|text| text.as_str().into()).collect();
        let (catalogs, product) = self.catalogs(given)?;
        let mut corridor = Corridor {
            catalog: String::new(),
            product,
            more_catalogs: Default::default(),
            reverse: self.reverse,
            far_side_detour: self.far_side_detour,
            left_hand_traffic: self.left_hand_traffic,
            geometry: geometry.transpose()?,
            distance_unit: self.distance_unit.map(unit),
            max_offset: self.max_offset,
            detour_factor: self.detour_factor,
            brands: list(&self.brands),
            exclude_ids: list(&self.exclude_ids),
        };
        if !self.catalog_name.is_empty() {
            corridor.choose_catalogs(&catalogs, false);
        }
        Ok((corridor, catalogs))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Extra {
    /// The cheapest plan for each smaller number of stops
    Alternatives,
    /// Every station that was considered
    Stations,
    /// In JSON, the cost at the typical price, and the saving against it
    Baseline,
    /// In JSON, all that happens on the trip, with its levels, times and money
    Events,
}

pub fn report(extras: &[Extra]) -> Report {
    let asked = |extra| extras.contains(&extra).then_some(true);
    let [alternatives, stations, baseline, events] =
        [Extra::Alternatives, Extra::Stations, Extra::Baseline, Extra::Events].map(asked);
    Report { alternatives, stations, baseline, events }
}
