//! Converts a `Route` and `Defaults`. This is the one way from a message to a `Trip`, for protobuf and JSON alike.

use prost::Message;

use super::convert::{Convert, conversions, converted, same_fields, same_variants};
use super::corridor::{corridor_message, corridor_of};
use super::decoding::{decode_in_parts, screen};
use super::fields::{fields, repeated};
use super::generated::pb::{self, advice::Next};
use super::leg::{economy_of, leg_message, legs_of};
use super::station::{field_or_label, place_of, station_message, station_of};
use crate::audit::Purchase;
use crate::contracts::FleetSummary;
use crate::model::{Driver, ErrorKind, HoursRules, Policy, RouteError, StationList, Stations, Vehicle};
use crate::planner::{Advice, Defaults, Limits, Report, Role, Trip, TripIdentity};
use crate::terms::{Effect, Term};
use crate::wire::{summary_message, summary_of};

same_variants!(HoursRules = pb::HoursRules { Us, Eu, None });
same_fields!(
    Policy = pb::Policy {
        reserve,
        first_stop_reserve,
        end_fuel,
        end_fuel_value,
        min_purchase,
        max_purchase,
        stop_cost,
        detour_cost,
        max_stops,
        fill_only,
        switch_cost,
        fuel_tolerance
    }
);

conversions! {
    pb::Report => Report: |report| converted!(report => Report { alternatives, stations, baseline, events });
    Report => pb::Report: |report| {
        converted!(report => pb::Report { alternatives, stations, baseline, events; brands: None })
    };
    Vehicle => pb::Vehicle: |vehicle| converted!(vehicle => pb::Vehicle { tank_capacity, start_fuel, economy, speed });
    Driver => pb::Driver: |driver| converted!(driver => pb::Driver {
        hourly_cost, fuelling_hours, roadside_cost, max_hours, break_after, drive_limit, shift_limit, cycle_limit, rules,
        break_hours, rest_hours, restart_hours, work_counts_as_break, until_break, drive_left, shift_left, cycle_left,
        work_limit, work_left, week_limit, week_left, strict_shift, long_drive_limit, long_days_left, short_rest_hours,
        short_rests_left, new_week_hour, new_week_cycle
    });
    Advice => pb::Advice: |advice| match advice {
        Advice::NextStop(id) => pb::Advice { next: Some(Next::NextStopId(id.clone())) },
        Advice::NoStop => pb::Advice { next: Some(Next::NoStop(true)) },
    };
    Purchase => pb::Purchase: |purchase| converted!(purchase => pb::Purchase {
        station_id, name, recoverable_tax, labels, listed_price, hour, hour_margin, location, odometer;
        quantity: Some(purchase.quantity), price: Some(purchase.price)
    });
    Term => pb::Term: |term| converted!(term.effect => pb::Term {
        discount, recoverable_tax, vat_percent, price_factor, detour, min_purchase, max_purchase, stop_cost, exclude,
        required, parking; r#where: term.conditions.convert()
    });
    pb::Term => Term: |term| Term { conditions: term.r#where.convert(), effect: converted!(term => Effect {
        discount, recoverable_tax, vat_percent, price_factor, detour, min_purchase, max_purchase, stop_cost, exclude,
        required, parking
    }) };
}

/// The long lists of a route, as far as they have been converted.
#[derive(Default)]
struct Lists {
    stations: StationList,
    terms: Vec<Term>,
}

impl Lists {
    fn take(&mut self, route: &mut pb::Route, limits: &Limits) -> Result<(), RouteError> {
        for station in route.stations.drain(..) {
            let index = self.stations.stations.len();
            self.stations.push(station_of(station).map_err(|error| error.within_element("stations", index))?);
        }
        self.take_terms(&mut route.terms, limits)
    }

    fn take_terms(&mut self, terms: &mut Vec<pb::Term>, limits: &Limits) -> Result<(), RouteError> {
        terms.drain(..).try_for_each(|term| {
            let (index, term) = (self.terms.len(), self.terms.push_mut(term.convert()));
            term.conditions.check("where", limits.text_bytes).map_err(|error| error.within_element("terms", index))
        })
    }

    fn into_trip(mut self, mut route: pb::Route, limits: &Limits) -> Result<Trip, RouteError> {
        self.take(&mut route, limits)?;
        let mut stations = Stations::default();
        stations.push(self.stations);
        let corridor = route.corridor.take().map(|corridor| corridor_of(corridor, limits)).transpose();
        let purchases = route.actual.as_ref().map(|actual| each("actual.purchases", &actual.purchases, purchase_of));
        Ok(converted!(route => Trip {
            distance, end_position, opens_hour, closes_hour;
            identity: identity_of(&route),
            start_position: (route.start_position != 0.0).then_some(route.start_position),
            start_location: place_of(route.start_location, "start_location")?,
            vehicle: route.vehicle.map(vehicle_of),
            policy: route.policy.unwrap_or_default().convert(),
            report: route.report.unwrap_or_default().convert(),
            driver: route.driver.map(driver_of).transpose()?,
            legs: legs_of(std::mem::take(&mut route.legs), limits)?,
            loads: Vec::new(), start_place: None,
            corridor: corridor.map_err(|error| error.within("corridor"))?,
            actual: purchases.transpose()?.map(Into::into),
            advice: route.advice.and_then(advice_of),
            stations, terms: self.terms.into_iter().collect(), departure: None, role: Role::Alone, unreadable: None
        }))
    }
}

/// Converts a route. If that fails, the trip is unreadable, and keeps what names it.
pub fn trip_of(route: pb::Route, limits: &Limits) -> Trip {
    let identity = identity_of(&route);
    let lists = Lists { stations: StationList::with_capacity(route.stations.len()), terms: Vec::new() };
    lists.into_trip(route, limits).unwrap_or_else(|error| Trip::unreadable(identity, error))
}

/// Reads an encoded `Route`. If that fails, the trip is unreadable, and keeps what names it.
pub fn read_trip(encoded: &[u8], limits: &Limits) -> Trip {
    /// These are the numbers of `id`, `labels`, `truck` and `start_time`.
    const IDENTITY: [u32; 4] = [1, 13, 17, 18];
    const STATIONS: u32 = 6;
    const MOST_ECHOED: usize = 2000;
    let mut lists = Lists::default();
    let route = screen::<pb::Route>(encoded, limits).and_then(|()| {
        // The allocator would keep the smaller blocks that a growing list leaves behind.
        lists.stations = StationList::with_capacity(repeated(encoded, STATIONS).count());
        decode_in_parts(encoded, |route| lists.take(route, limits))
    });
    route.and_then(|route| lists.into_trip(route, limits)).unwrap_or_else(|error| {
        let mut route = pb::Route::default();
        let names = fields(encoded).flatten().filter(|field| IDENTITY.contains(&field.number));
        names.take(MOST_ECHOED).for_each(|field| _ = route.merge(field.whole));
        Trip::unreadable(identity_of(&route), error)
    })
}

pub fn defaults_of(message: pb::Defaults, limits: &Limits) -> Result<Defaults, RouteError> {
    into_defaults(message, Lists::default(), limits).or_else(error_of_each_route)
}

/// Reads an encoded `Defaults`. It fails if they are malformed, and any other fault is the error of each route.
pub fn read_defaults(encoded: &[u8], limits: &Limits) -> Result<Defaults, RouteError> {
    if let Err(error) = screen::<pb::Defaults>(encoded, limits) {
        return Ok(Defaults::unreadable(error.within("defaults")));
    }
    let mut lists = Lists::default();
    let message = decode_in_parts(encoded, |message: &mut pb::Defaults| lists.take_terms(&mut message.terms, limits));
    message.and_then(|message| into_defaults(message, lists, limits)).or_else(error_of_each_route)
}

fn into_defaults(message: pb::Defaults, lists: Lists, limits: &Limits) -> Result<Defaults, RouteError> {
    let pb::Defaults { vehicle, policy, corridor, report, terms, driver, steering } = message;
    let route = pb::Route { vehicle, policy, corridor, report, terms, driver, ..Default::default() };
    let defaults = Defaults { values: lists.into_trip(route, limits)?, ..Defaults::default() };
    steering.iter().map(summary_of).try_fold(defaults, Defaults::steering)
}

fn error_of_each_route(error: RouteError) -> Result<Defaults, RouteError> {
    let error = error.within("defaults");
    if error.kind() == ErrorKind::LimitExceeded { Ok(Defaults::unreadable(error)) } else { Err(error) }
}

/// Fails only for a trip or a path that could not be read.
pub fn route_message(trip: &Trip) -> Result<pb::Route, RouteError> {
    trip.unreadable.clone().map_or(Ok(()), Err)?;
    let (TripIdentity { id, truck, start_time: _, labels }, start_time) =
        (trip.identity.clone(), trip.plain_start_time());
    Ok(converted!(trip => pb::Route {
        distance, start_location, end_position, opens_hour, closes_hour, vehicle, driver, advice;
        id, truck, start_time, labels: labels.convert(),
        start_position: trip.start_position.unwrap_or(0.0),
        policy: (trip.policy != Policy::default()).then(|| trip.policy.convert()),
        report: (trip.report != Report::default()).then(|| trip.report.convert()),
        stations: trip.stations.named().map(station_message).collect(),
        legs: trip.clone().with_ferries_as_legs().legs.iter().map(leg_message).collect::<Result<_, _>>()?,
        terms: trip.terms.list().convert(),
        corridor: trip.corridor.as_ref().map(corridor_message).transpose()?,
        actual: trip.actual.as_ref().map(|purchases| pb::Actual { purchases: purchases[..].convert() })
    }))
}

pub fn defaults_message(values: &Trip, steering: Option<&FleetSummary>) -> Result<pb::Defaults, RouteError> {
    let pb::Route { vehicle, policy, corridor, report, terms, driver, .. } = route_message(values)?;
    Ok(pb::Defaults { vehicle, policy, corridor, report, terms, driver, steering: steering.map(summary_message) })
}

fn each<M, T>(list: &str, messages: &[M], of: fn(&M) -> Result<T, RouteError>) -> Result<Vec<T>, RouteError> {
    let converted = |(index, message)| of(message).map_err(|error| error.within_element(list, index));
    messages.iter().enumerate().map(converted).collect()
}

fn identity_of(route: &pb::Route) -> TripIdentity {
    let truck = field_or_label(route.truck.clone(), "truck", &route.labels);
    let start_time = field_or_label(route.start_time.clone(), "start_time", &route.labels);
    converted!(route => TripIdentity { id, labels; truck, start_time })
}

fn vehicle_of(vehicle: pb::Vehicle) -> Vehicle {
    converted!(vehicle => Vehicle { tank_capacity, start_fuel, speed; economy: economy_of(vehicle.economy), gauge: None })
}

fn driver_of(driver: pb::Driver) -> Result<Driver, RouteError> {
    let rules = |number: i32| {
        let unknown = || RouteError::invalid("driver.rules", format_args!("has an unknown value, {number}"));
        Option::ok_or_else(number.convert(), unknown)
    };
    Ok(converted!(driver => Driver {
        hourly_cost, fuelling_hours, roadside_cost, max_hours, break_after, drive_limit, shift_limit, cycle_limit,
        break_hours, rest_hours, restart_hours, work_counts_as_break, until_break, drive_left, shift_left, cycle_left,
        work_limit, work_left, week_limit, week_left, strict_shift, long_drive_limit, long_days_left, short_rest_hours,
        short_rests_left, new_week_hour, new_week_cycle;
        rules: driver.rules.filter(|&number| number != 0).map(rules).transpose()?
    }))
}

fn advice_of(advice: pb::Advice) -> Option<Advice> {
    match advice.next? {
        Next::NextStopId(id) => Some(Advice::NextStop(id)),
        Next::NoStop(drives_through) => drives_through.then_some(Advice::NoStop),
    }
}

pub fn purchase_of(purchase: &pb::Purchase) -> Result<Purchase, RouteError> {
    let quantity = purchase.quantity.ok_or_else(|| RouteError::missing("quantity"))?;
    let price = purchase.price.ok_or_else(|| RouteError::missing("price"))?;
    let location = place_of(purchase.location, "location")?;
    Ok(converted!(purchase => Purchase {
        station_id, name, recoverable_tax, labels, listed_price, hour, hour_margin, odometer; quantity, price, location
    }))
}
