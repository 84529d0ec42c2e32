//! Reads an encoded `Route` and builds the model's.

use std::borrow::Cow;

use prost::Message;

use super::corridor::{CorridorView, Matched};
use super::error::check_text;
use super::geometry::place;
use super::scan::{Fields, Malformed, Value, repeated};
use super::{Catalogs, Defaults, Failure, Limits, pb};
use crate::catalog::LatLng;
use crate::model::{Economy, Leg, Policy, Route, Station, Vehicle};
use crate::solver::Budget;

/// A route with its defaults filled in. Its stations are still bytes: only stops need their strings built.
pub struct RouteView<'a> {
    /// As given.
    pub distance: Option<f64>,
    /// As given.
    pub start_position: f64,
    /// Filled from the defaults.
    pub vehicle: Option<pb::Vehicle>,
    /// Filled from the defaults.
    pub policy: pb::Policy,
    /// Filled from the defaults.
    pub report: pb::Report,
    /// As given.
    pub legs: Vec<pb::Leg>,
    pub(super) stations: Vec<&'a [u8]>,
    corridor: Option<Cow<'a, [u8]>>,
    defaults: &'a Defaults,
    pub(super) limits: &'a Limits,
}

/// A route that is ready for the solver, with the stations that a catalog added to it.
pub struct Built<'a> {
    pub route: Route,
    pub matched: Option<Matched<'a>>,
}

impl<'a> RouteView<'a> {
    /// The field number of `Route.stations`.
    pub const STATIONS: u32 = 6;

    /// The id of an encoded route, as far as it can be read.
    pub fn id_of(encoded: &[u8]) -> &str {
        Fields(encoded)
            .flatten()
            .filter(|field| field.0 == 1)
            .last()
            .and_then(|field| field.1.text().ok())
            .unwrap_or("")
    }

    /// How many stations an encoded route lists.
    pub fn count_stations(encoded: &[u8]) -> usize {
        repeated(encoded, Self::STATIONS).count()
    }

    /// Reads the route, and sets `id` even if a later field fails.
    pub fn read(
        encoded: &'a [u8],
        defaults: &'a Defaults,
        limits: &'a Limits,
        id: &mut &'a str,
    ) -> Result<Self, Failure> {
        let mut view = Self {
            distance: None,
            start_position: 0.0,
            vehicle: defaults.vehicle,
            policy: defaults.policy,
            report: defaults.report,
            legs: Vec::new(),
            // A valid station takes 20 bytes or more.
            stations: Vec::with_capacity((encoded.len() / 20).min(4096)),
            corridor: None,
            defaults,
            limits,
        };
        let read = Fields(encoded).try_for_each(|field| match field? {
            (Self::STATIONS, value) if view.stations.len() < limits.stations => {
                view.stations.push(value.bytes()?);
                Ok(())
            }
            (1, value) => {
                check_text("id", value.bytes()?, limits.text_bytes)?;
                *id = value.text()?;
                Ok(())
            }
            (number, value) => view.read_field(number, value),
        });
        if read.is_err() {
            *id = Self::id_of(encoded);
        }
        read.map(|()| view)
    }

    fn read_field(&mut self, number: u32, value: Value<'a>) -> Result<(), Failure> {
        match number {
            2 => self.distance = Some(value.double()?),
            3 => self.start_position = value.double()?,
            4 => merge("vehicle", self.vehicle.get_or_insert_default(), value)?,
            5 => merge("policy", &mut self.policy, value)?,
            Self::STATIONS => return Err(Failure::too_many("stations", self.limits.stations, "stations")),
            7 if self.legs.len() == self.limits.legs => {
                return Err(Failure::too_many("legs", self.limits.legs, "legs"));
            }
            7 => {
                let mut leg = pb::Leg::default();
                merge(format_args!("legs[{}]", self.legs.len()), &mut leg, value)?;
                self.legs.push(leg);
            }
            8 => match &mut self.corridor {
                Some(earlier) => earlier.to_mut().extend_from_slice(value.bytes()?),
                None => self.corridor = Some(value.bytes()?.into()),
            },
            9 => merge("report", &mut self.report, value)?,
            _ => {}
        }
        Ok(())
    }

    /// Whether stations are to come from a catalog.
    pub fn has_corridor(&self) -> bool {
        self.corridor.is_some()
    }

    fn corridor(&self) -> Result<Option<CorridorView<'_>>, Failure> {
        let read =
            |own| CorridorView::read(own, &self.defaults.corridor, self.limits).map_err(|e| e.within("corridor"));
        self.corridor.as_deref().map(read).transpose()
    }

    /// The name of the catalog that the corridor asks for, if there is one and it can be read.
    pub fn catalog_name(&self) -> Option<&str> {
        Some(self.corridor().ok()??.catalog)
    }

    /// The points of the corridor's path, if there is one and it can be read.
    pub fn path(&self) -> Option<Vec<LatLng>> {
        self.corridor().ok()??.geometry.places(self.limits).ok()
    }

    /// Checks every value, and matches the corridor against its catalog.
    pub fn build<'c>(&self, catalogs: &'c Catalogs, budget: &mut Budget) -> Result<Built<'c>, Failure> {
        if self.distance.is_none() && self.corridor.is_none() {
            return Err(Failure::invalid("distance", "is required, unless a corridor gives it"));
        }
        let vehicle = vehicle(self.vehicle.ok_or_else(|| Failure::missing("vehicle"))?)?;
        let legs =
            self.legs.iter().enumerate().map(|(index, given)| leg(index, given)).collect::<Result<Vec<_>, _>>()?;
        let matched = self.corridor()?.map(|corridor| corridor.find(self, catalogs, budget)).transpose()?;

        let mut unreadable = None;
        let own = self.stations.iter().enumerate().map_while(|(index, encoded)| {
            let read = station(encoded, self.limits.text_bytes);
            read.map_err(|failure| unreadable = Some(failure.within(format_args!("stations[{index}]")))).ok()
        });
        let distance = self.distance.or(matched.as_ref().map(|matched| matched.distance)).unwrap_or_default();
        let route = Route::builder(distance, vehicle)
            .start_position(self.start_position)
            .policy(policy(&self.policy))
            .alternatives(self.report.alternatives())
            .legs(legs)
            .stations(own)
            .stations(matched.iter().flat_map(Matched::stations))
            .build()?;
        unreadable.map_or(Ok(Built { route, matched }), Err)
    }
}

fn merge(field: impl std::fmt::Display, message: &mut impl Message, value: Value) -> Result<(), Failure> {
    value.bytes().and_then(|bytes| Ok(message.merge(bytes)?)).map_err(|malformed| Failure::invalid(field, malformed))
}

fn economy(given: Option<pb::Economy>) -> Option<Economy> {
    Some(match given?.rate? {
        pb::economy::Rate::DistancePerFuel(rate) => Economy::DistancePerFuel(rate),
        pb::economy::Rate::FuelPerHundred(rate) => Economy::FuelPerHundred(rate),
    })
}

fn vehicle(given: pb::Vehicle) -> Result<Vehicle, Failure> {
    let no_economy = || Failure::invalid("vehicle.economy", "is required: set distance_per_fuel or fuel_per_hundred");
    Ok(Vehicle::new(
        given.tank_capacity.ok_or_else(|| Failure::missing("vehicle.tank_capacity"))?,
        given.start_fuel.ok_or_else(|| Failure::missing("vehicle.start_fuel"))?,
        economy(given.economy).ok_or_else(no_economy)?,
    ))
}

fn policy(given: &pb::Policy) -> Policy {
    Policy {
        reserve: given.reserve,
        first_stop_reserve: given.first_stop_reserve,
        end_fuel: given.end_fuel,
        end_fuel_value: given.end_fuel_value,
        min_purchase: given.min_purchase,
        max_purchase: given.max_purchase,
        stop_cost: given.stop_cost,
        detour_cost: given.detour_cost,
        max_stops: given.max_stops,
        fill_only: given.fill_only(),
    }
}

fn leg(index: usize, given: &pb::Leg) -> Result<Leg, Failure> {
    let end_position =
        given.end_position.ok_or_else(|| Failure::missing(format_args!("legs[{index}].end_position")))?;
    Ok(Leg { end_position, economy: economy(given.economy), reserve: given.reserve, max_fuel: given.max_fuel })
}

#[inline]
fn station(encoded: &[u8], text_limit: usize) -> Result<Station, Failure> {
    let mut station = Station::new(0.0, 0.0);
    let (mut position, mut price, mut location) = (None, None, None::<pb::LatLng>);
    for field in Fields(encoded) {
        let (number, value) = field?;
        match number {
            1 => check_text("id", value.bytes()?, text_limit)?,
            2 => check_text("name", value.bytes()?, text_limit)?,
            3 => position = Some(value.double()?),
            4 => price = Some(value.double()?),
            5 => station.discount = value.double()?,
            6 => station.recoverable_tax = value.double()?,
            7 => station.detour = value.double()?,
            8 => station.min_purchase = Some(value.double()?),
            9 => station.max_purchase = Some(value.double()?),
            10 => station.stop_cost = Some(value.double()?),
            11 => station.required = value.varint()? != 0,
            12 => merge("location", location.get_or_insert_default(), value)?,
            13 => check_label(value.bytes()?, text_limit)?,
            _ => {}
        }
    }
    station.position = position.ok_or_else(|| Failure::missing("position"))?;
    station.price = price.ok_or_else(|| Failure::missing("price"))?;
    location.map(place).transpose().map_err(|failure| failure.within("location"))?;
    Ok(station)
}

pub(super) fn check_label(entry: &[u8], text_limit: usize) -> Result<(), Failure> {
    Fields(entry).try_for_each(|field: Result<_, Malformed>| match field? {
        (1 | 2, text) => check_text("labels", text.bytes()?, text_limit),
        _ => Ok(()),
    })
}
