//! `Route` and `Defaults`, in and out.

use std::borrow::Cow;

use bytes::Bytes;
use prost::Message;

use super::audit::{purchase_message, read_actual};
use super::corridor::{corridor_memory, corridor_message, read_corridor};
use super::driver::{driver_message, read_driver};
use super::geometry::put_geometry;
use super::identity::{check_label, labels_message, place_message, read_label, read_place, read_string};
use super::revision::{check_known, check_known_outside};
use super::scan::{Fields, Malformed, Value, merge, repeated, span_of};
use super::schema::{DEFAULTS, ROUTE};
use super::station::{read_stations, write_stations};
use super::terms::{read_terms, term_messages, terms_memory};
use super::{field, pb};
use crate::catalog::Corridor;
use crate::model::{Economy, Labels, Leg, Policy, RouteError, Vehicle, check_text};
use crate::planner::{Advice, Defaults, Limits, Report, Trip};

const MOST_LABELS: usize = 1000;

/// The id of an encoded route, as far as it can be read.
pub fn id_of(encoded: &[u8]) -> &str {
    let ids = Fields(encoded).flatten().filter(|field| field.0 == field::Route::Id as u32);
    ids.last().and_then(|field| field.1.text().ok()).unwrap_or("")
}

/// Its labels likewise, if they are within the limits.
pub fn labels_of(encoded: &[u8], limits: &Limits) -> Labels {
    read_labels(encoded, limits).unwrap_or_default()
}

fn read_labels(route: &[u8], limits: &Limits) -> Result<Labels, RouteError> {
    let read = |(index, entry): (usize, Result<&[u8], Malformed>)| match index {
        MOST_LABELS => Err(RouteError::too_many("labels", MOST_LABELS, "labels")),
        _ => check_label("labels", Value::Bytes(entry?), limits.text_bytes),
    };
    let entries = repeated(route, field::Route::Labels as u32);
    entries.clone().enumerate().try_for_each(read)?;
    Ok(entries.flatten().filter_map(|entry| read_label(Value::Bytes(entry)).ok()).collect())
}

/// The fields that a route and the defaults share. A message field that occurs twice is the two merged.
#[derive(Default)]
struct Shared<'a> {
    vehicle: Option<pb::Vehicle>,
    policy: pb::Policy,
    corridor: Option<Cow<'a, [u8]>>,
    report: pb::Report,
    driver: Option<pb::Driver>,
}

impl<'a> Shared<'a> {
    fn add_corridor(&mut self, value: Value<'a>) -> Result<(), RouteError> {
        match &mut self.corridor {
            Some(earlier) => earlier.to_mut().extend_from_slice(value.bytes()?),
            None => self.corridor = Some(value.bytes()?.into()),
        }
        Ok(())
    }

    fn finish(self, limits: &Limits) -> Result<(Option<Vehicle>, Policy, Option<Corridor>, Report), RouteError> {
        let corridor = self.corridor.map(|encoded| read_corridor(&encoded, limits)).transpose();
        Ok((
            self.vehicle.map(read_vehicle),
            read_policy(self.policy),
            corridor.map_err(|error| error.within("corridor"))?,
            read_report(self.report),
        ))
    }
}

/// Reads an encoded `Route`. The trip keeps `encoded`, for its stations' texts.
pub fn read_trip(encoded: &Bytes, limits: &Limits) -> Result<Trip, RouteError> {
    use field::Route::*;
    if limits.refuses_unknown_fields {
        check_known_outside(encoded, &ROUTE, &[Stations as u32])?;
    }
    let (mut id, mut distance, mut start_position) = (None, None, None);
    let (mut end_position, mut start_location, mut has_terms, mut has_labels) =
        (None, None::<pb::LatLng>, false, false);
    let (mut shared, mut legs) = (Shared::default(), Vec::<pb::Leg>::new());
    let (mut advice, mut has_actual) = (pb::Advice::default(), false);
    // A valid station takes 20 bytes or more.
    let mut stations = Vec::with_capacity((encoded.len() / 20).min(4096));
    for field in Fields(encoded) {
        let (number, value) = field?;
        match field::Route::numbered(number) {
            Some(Stations) if stations.len() < limits.stations => stations.push(span_of(value.bytes()?, encoded)),
            Some(Stations) => return Err(RouteError::too_many("stations", limits.stations, "stations")),
            Some(Id) => id = Some(read_string("id", value, limits.text_bytes)?),
            Some(Distance) => distance = Some(value.double()?),
            Some(StartPosition) => start_position = Some(value.double()?),
            Some(Vehicle) => merge("vehicle", shared.vehicle.get_or_insert_default(), value)?,
            Some(Policy) => merge("policy", &mut shared.policy, value)?,
            Some(Legs) if legs.len() < limits.legs => {
                let index = legs.len();
                merge("", legs.push_mut(pb::Leg::default()), value)
                    .map_err(|error| error.within_element("legs", index))?;
            }
            Some(Legs) => return Err(RouteError::too_many("legs", limits.legs, "legs")),
            Some(Corridor) => shared.add_corridor(value)?,
            Some(Report) => merge("report", &mut shared.report, value)?,
            Some(Driver) => merge("driver", shared.driver.get_or_insert_default(), value)?,
            Some(Terms) => has_terms = true,
            Some(EndPosition) => end_position = Some(value.double()?),
            Some(StartLocation) => merge("start_location", start_location.get_or_insert_default(), value)?,
            Some(Labels) => has_labels = true,
            Some(Actual) => has_actual = true,
            Some(Advice) => merge("advice", &mut advice, value)?,
            None => {}
        }
    }
    let start_location = start_location.map(read_place).transpose().map_err(|error| error.within("start_location"))?;
    let terms = if has_terms { read_terms(encoded, Terms as u32, limits)? } else { Default::default() };
    let labels = if has_labels { read_labels(encoded, limits)? } else { Default::default() };
    let legs = legs.into_iter().enumerate().map(read_leg).collect::<Result<_, _>>()?;
    let driver = shared.driver.map(read_driver).transpose()?;
    let (vehicle, policy, corridor, report) = shared.finish(limits)?;
    let (id, stations) = (id.map(str::to_owned), read_stations(encoded, stations, limits));
    Ok(Trip {
        id,
        distance,
        start_position,
        start_location,
        end_position,
        vehicle,
        policy,
        stations,
        legs,
        corridor,
        report,
        terms,
        labels,
        driver,
        advice: read_advice(advice, limits)?,
        actual: has_actual.then(|| read_actual(encoded, limits)).transpose()?,
    })
}

/// Reads an encoded `Defaults`.
pub fn read_defaults(encoded: &[u8], limits: &Limits) -> Result<Defaults, RouteError> {
    use field::Defaults::*;
    let read = || {
        let mut shared = Shared::default();
        for field in Fields(encoded) {
            let (number, value) = field?;
            match field::Defaults::numbered(number) {
                Some(Vehicle) => merge("vehicle", shared.vehicle.get_or_insert_default(), value)?,
                Some(Policy) => merge("policy", &mut shared.policy, value)?,
                Some(Corridor) => shared.add_corridor(value)?,
                Some(Report) => merge("report", &mut shared.report, value)?,
                Some(Driver) => merge("driver", shared.driver.get_or_insert_default(), value)?,
                Some(Terms) | None => {}
            }
        }
        Ok::<_, RouteError>((shared.driver.map(read_driver).transpose()?, shared.finish(limits)?))
    };
    let (driver, (vehicle, policy, corridor, report)) = read().map_err(|error| error.within("defaults"))?;
    let unknown = limits.refuses_unknown_fields.then(|| check_known(encoded, &DEFAULTS).err()).flatten();
    let terms = read_terms(encoded, Terms as u32, limits);
    let unreadable = unknown.or(terms.as_ref().err().cloned()).map(|error| error.within("defaults"));
    Ok(Defaults {
        vehicle,
        policy,
        corridor: corridor.unwrap_or_default(),
        report,
        terms: terms.unwrap_or_default(),
        driver,
        lanes: Default::default(),
        unreadable,
    })
}

/// An upper estimate of the memory that an encoded `Defaults` takes once it is read.
pub fn defaults_memory(encoded: &[u8], limits: &Limits) -> usize {
    let corridor =
        repeated(encoded, field::Defaults::Corridor as u32).flatten().map(|part| corridor_memory(part, limits));
    corridor.sum::<usize>() + terms_memory(encoded, field::Defaults::Terms as u32)
}

/// An encoded `Route`, but for its corridor's geometry. It fails only for stations that could not be read.
pub fn write_trip(trip: &Trip) -> Result<Vec<u8>, RouteError> {
    let Trip {
        id,
        distance,
        start_position,
        start_location,
        end_position,
        vehicle,
        policy,
        stations,
        legs,
        corridor,
        report,
        terms,
        labels,
        driver,
        advice,
        actual,
    } = trip;
    stations.unreadable.clone().map_or(Ok(()), Err)?;
    let without_stations = pb::Route {
        id: id.clone().unwrap_or_default(),
        distance: *distance,
        start_position: start_position.unwrap_or(0.0),
        vehicle: vehicle.map(vehicle_message),
        policy: if_set(policy_message(*policy)),
        start_location: start_location.map(place_message),
        end_position: *end_position,
        labels: labels_message(labels),
        advice: advice.as_ref().map(advice_message),
        actual: actual.as_ref().map(|all| pb::Actual { purchases: all.iter().map(purchase_message).collect() }),
        stations: Vec::new(),
        legs: legs.iter().map(leg_message).collect(),
        corridor: corridor.as_ref().map(corridor_message),
        report: if_set(report_message(*report)),
        terms: term_messages(terms),
        driver: driver.map(driver_message),
    };
    let mut encoded = without_stations.encode_to_vec();
    write_stations(&mut encoded, stations);
    Ok(encoded)
}

/// An encoded `Defaults`. It fails only for a path that could not be read.
pub fn write_defaults(
    Defaults { vehicle, policy, corridor, report, terms, driver, lanes: _, unreadable: _ }: &Defaults,
) -> Result<Vec<u8>, RouteError> {
    let message = pb::Defaults {
        vehicle: vehicle.map(vehicle_message),
        policy: if_set(policy_message(*policy)),
        corridor: if_set(corridor_message(corridor)),
        report: if_set(report_message(*report)),
        terms: term_messages(terms),
        driver: driver.map(driver_message),
    };
    let mut encoded = message.encode_to_vec();
    corridor.geometry.iter().try_for_each(|path| put_geometry(&mut encoded, field::Defaults::Corridor as u32, path))?;
    Ok(encoded)
}

fn if_set<M: Default + PartialEq>(message: M) -> Option<M> {
    (message != M::default()).then_some(message)
}

fn read_advice(pb::Advice { next }: pb::Advice, limits: &Limits) -> Result<Option<Advice>, RouteError> {
    Ok(match next {
        Some(pb::advice::Next::NextStopId(id)) => {
            check_text("advice.next_stop_id", &id, limits.text_bytes)?;
            Some(Advice::NextStop(id))
        }
        Some(pb::advice::Next::NoStop(true)) => Some(Advice::NoStop),
        Some(pb::advice::Next::NoStop(false)) | None => None,
    })
}

fn advice_message(advice: &Advice) -> pb::Advice {
    let next = match advice {
        Advice::NextStop(id) => pb::advice::Next::NextStopId(id.clone()),
        Advice::NoStop => pb::advice::Next::NoStop(true),
    };
    pb::Advice { next: Some(next) }
}

fn read_economy(pb::Economy { rate }: pb::Economy) -> Option<Economy> {
    Some(match rate? {
        pb::economy::Rate::DistancePerFuel(rate) => Economy::DistancePerFuel(rate),
        pb::economy::Rate::FuelPerHundred(rate) => Economy::FuelPerHundred(rate),
    })
}

fn economy_message(economy: Economy) -> pb::Economy {
    let rate = match economy {
        Economy::DistancePerFuel(rate) => pb::economy::Rate::DistancePerFuel(rate),
        Economy::FuelPerHundred(rate) => pb::economy::Rate::FuelPerHundred(rate),
    };
    pb::Economy { rate: Some(rate) }
}

fn read_vehicle(pb::Vehicle { tank_capacity, start_fuel, economy, speed }: pb::Vehicle) -> Vehicle {
    Vehicle { tank_capacity, start_fuel, economy: economy.and_then(read_economy), speed, gauge: None }
}

fn vehicle_message(Vehicle { tank_capacity, start_fuel, economy, speed, gauge: _ }: Vehicle) -> pb::Vehicle {
    pb::Vehicle { tank_capacity, start_fuel, economy: economy.map(economy_message), speed }
}

/// Both conversions between two structs that have the same fields, which must all be listed.
macro_rules! same_fields {
    ($read:ident, $write:ident, $name:ident { $($field:ident),* }) => {
        fn $read(pb::$name { $($field),* }: pb::$name) -> $name {
            $name { $($field),* }
        }

        fn $write($name { $($field),* }: $name) -> pb::$name {
            pb::$name { $($field),* }
        }
    };
}

same_fields! {
    read_policy, policy_message,
    Policy {
        reserve, first_stop_reserve, end_fuel, end_fuel_value, min_purchase, max_purchase, stop_cost, detour_cost,
        max_stops, fill_only, switch_cost, fuel_tolerance
    }
}
same_fields! { read_report, report_message, Report { alternatives, stations, baseline, brands } }

fn read_leg(
    (index, pb::Leg { end_position, economy, reserve, max_fuel, speed, work_hours }): (usize, pb::Leg),
) -> Result<Leg, RouteError> {
    let missing = || RouteError::missing("end_position").within_element("legs", index);
    Ok(Leg {
        end_position: end_position.ok_or_else(missing)?,
        economy: economy.and_then(read_economy),
        reserve,
        max_fuel,
        speed,
        work_hours,
    })
}

fn leg_message(&Leg { end_position, economy, reserve, max_fuel, speed, work_hours }: &Leg) -> pb::Leg {
    pb::Leg {
        end_position: Some(end_position),
        economy: economy.map(economy_message),
        reserve,
        max_fuel,
        speed,
        work_hours,
    }
}
