//! A route's fields as flags. A row of a routes table fills the same struct.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use prost::Message;

use super::path::{Precision, read_path};
use crate::wire::pb;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Route (fills what a route leaves unset)", allow_negative_numbers = true)]
pub struct RouteFields {
    /// The route's id
    #[arg(long)]
    pub id: Option<String>,
    /// The trip's length; with no FILE, the flags describe one route
    #[arg(long)]
    pub distance: Option<f64>,
    /// Where the trip begins
    #[arg(long, value_name = "DISTANCE")]
    pub start_position: Option<f64>,
    /// What the tank holds
    #[arg(long, value_name = "FUEL")]
    pub tank_capacity: Option<f64>,
    /// What is in it at the start
    #[arg(long, value_name = "FUEL")]
    pub start_fuel: Option<f64>,
    /// Economy, as mpg or km/L
    #[arg(long, value_name = "RATE", conflicts_with = "fuel_per_hundred")]
    pub distance_per_fuel: Option<f64>,
    /// Economy, as L/100 km
    #[arg(long, value_name = "RATE")]
    pub fuel_per_hundred: Option<f64>,
    /// The least fuel on reaching each pump and the end
    #[arg(long, value_name = "FUEL")]
    pub reserve: Option<f64>,
    /// The reserve up to the first stop, for a vehicle too low to reach any pump otherwise
    #[arg(long, value_name = "FUEL")]
    pub first_stop_reserve: Option<f64>,
    /// The least fuel at the destination
    #[arg(long, value_name = "FUEL")]
    pub end_fuel: Option<f64>,
    /// What a unit of fuel beyond that is worth there
    #[arg(long, value_name = "PRICE")]
    pub end_fuel_value: Option<f64>,
    /// The least that a stop buys
    #[arg(long, value_name = "FUEL")]
    pub min_purchase: Option<f64>,
    /// The most that a stop buys
    #[arg(long, value_name = "FUEL")]
    pub max_purchase: Option<f64>,
    /// What a stop costs in itself
    #[arg(long, value_name = "MONEY")]
    pub stop_cost: Option<f64>,
    /// What a unit of detour distance costs, apart from its fuel
    #[arg(long, value_name = "MONEY")]
    pub detour_cost: Option<f64>,
    /// The most stops
    #[arg(long, value_name = "N")]
    pub max_stops: Option<u32>,
    /// Every stop fills the tank; needs --end-fuel-value
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub fill_only: Option<bool>,
}

impl RouteFields {
    /// The fields that `Defaults` has a place for.
    pub fn defaults(&self) -> pb::Defaults {
        let rate = self.distance_per_fuel.map(pb::economy::Rate::DistancePerFuel);
        let economy = rate
            .or(self.fuel_per_hundred.map(pb::economy::Rate::FuelPerHundred))
            .map(|rate| pb::Economy { rate: Some(rate) });
        let vehicle = pb::Vehicle { tank_capacity: self.tank_capacity, start_fuel: self.start_fuel, economy };
        let policy = pb::Policy {
            reserve: self.reserve,
            first_stop_reserve: self.first_stop_reserve,
            end_fuel: self.end_fuel,
            end_fuel_value: self.end_fuel_value,
            min_purchase: self.min_purchase,
            max_purchase: self.max_purchase,
            stop_cost: self.stop_cost,
            detour_cost: self.detour_cost,
            max_stops: self.max_stops,
            fill_only: self.fill_only,
        };
        pb::Defaults { vehicle: if_set(vehicle), policy: if_set(policy), ..Default::default() }
    }

    /// The other fields, as the start of an encoded route. Whatever follows overrides them.
    pub fn prefix(&self, has_path: bool) -> Vec<u8> {
        let id = self.id.clone().unwrap_or_default();
        let corridor = has_path.then(pb::Corridor::default);
        let mut encoded = pb::Route { id, distance: self.distance, corridor, ..Default::default() }.encode_to_vec();
        // The generated code would leave out a 0, which then could not override a flag.
        self.start_position.inspect(|position| prost::encoding::double::encode(3, position, &mut encoded));
        encoded
    }

    /// An encoded route of these fields alone.
    pub fn route(&self, geometry: Option<pb::corridor::Geometry>) -> Vec<u8> {
        let pb::Defaults { vehicle, policy, .. } = self.defaults();
        let corridor = if_set(pb::Corridor { geometry, ..Default::default() });
        [self.prefix(false), pb::Route { vehicle, policy, corridor, ..Default::default() }.encode_to_vec()].concat()
    }
}

fn if_set<M: Default + PartialEq>(message: M) -> Option<M> {
    (message != M::default()).then_some(message)
}

#[derive(Args)]
#[command(next_help_heading = "Stations from a catalog")]
pub struct CorridorFlags {
    /// The road: GeoJSON, GPX, an encoded polyline, or a reply of OSRM, Mapbox, Valhalla or Google Routes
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
    /// The fuel to buy, if the catalog has several
    #[arg(long)]
    product: Option<String>,
    /// The catalog to use [default: default]
    #[arg(long, value_name = "NAME")]
    catalog_name: Option<String>,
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
    pub fn corridor(&self) -> Result<Option<pb::Corridor>> {
        let unit = |unit| match unit {
            Unit::Km => pb::DistanceUnit::Kilometers.into(),
            Unit::Mi => pb::DistanceUnit::Miles.into(),
        };
        Ok(if_set(pb::Corridor {
            catalog: self.catalog_name.clone().unwrap_or_default(),
            product: self.product.clone().unwrap_or_default(),
            geometry: self.path.as_deref().map(|path| read_path(path, self.path_precision)).transpose()?,
            distance_unit: self.distance_unit.map(unit),
            max_offset: self.max_offset,
            detour_factor: self.detour_factor,
            brands: self.brands.clone(),
            exclude_ids: self.exclude_ids.clone(),
        }))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Extra {
    /// The cheapest plan for each smaller number of stops
    Alternatives,
    /// Every station that was considered
    Stations,
}

pub fn report(extras: &[Extra]) -> Option<pb::Report> {
    let asked = |extra| extras.contains(&extra).then_some(true);
    if_set(pb::Report { alternatives: asked(Extra::Alternatives), stations: asked(Extra::Stations) })
}
