//! The door: every number is checked and rounded here, once, and the solver does not check again.

use super::rate::BurnRate;
use super::{Distance, Economy, FineFuel, Fuel, InvalidRoute, Leg, Policy, Price, Route, RouteBuilder};
use super::{RouteLeg, RouteStation, Station};

const LARGEST_INPUT: f64 = 1e9;
const SMALLEST_ECONOMY: f64 = 1e-6;
/// With inputs of at most 10^9, this many stops still cost less than an `i128` holds.
pub(crate) const MAX_STATIONS: usize = 10_000_000;
/// Marks a station's limit or cost that the policy is still to fill. Real ones are never negative.
const INHERIT: i64 = -1;

type Checked<T> = Result<T, InvalidRoute>;

/// `value`, if it is a number in `0..=10^9`.
#[inline]
pub(crate) fn checked(field: &str, value: f64) -> Checked<f64> {
    if (0.0..=LARGEST_INPUT).contains(&value) { Ok(value) } else { Err(out_of_range(field, value)) }
}

#[cold]
fn out_of_range(field: &str, value: f64) -> InvalidRoute {
    let problem = match value {
        _ if !value.is_finite() => format!("must be a finite number, not {value}"),
        ..0.0 => format!("must not be negative, but is {value:?}"),
        _ => format!("must be at most 10^9, but is {value:?}"),
    };
    InvalidRoute::new(field, problem)
}

fn optional<T>(field: &str, value: Option<f64>, round: fn(f64) -> T) -> Checked<Option<T>> {
    value.map(|value| checked(field, value).map(round)).transpose()
}

fn at_most<T: Ord + std::fmt::Display>(field: &str, value: T, limit: T, limit_name: &str) -> Checked<T> {
    if value > limit {
        return Err(InvalidRoute::new(field, format!("is {value}, more than {limit_name} ({limit})")));
    }
    Ok(value)
}

/// What is wrong with a price and its deductions, if anything.
pub(crate) fn net_price_fault(price: f64, discount: f64, recoverable_tax: f64) -> Option<InvalidRoute> {
    net_price(price, discount, recoverable_tax).err()
}

#[inline]
fn net_price(price: f64, discount: f64, recoverable_tax: f64) -> Checked<Price> {
    let price = Price::round(checked("price", price)?);
    let discount = at_most("discount", Price::round(checked("discount", discount)?), price, "the price")?;
    let tax = Price::round(checked("recoverable_tax", recoverable_tax)?);
    Ok(price - discount - at_most("recoverable_tax", tax, price - discount, "the price after the discount")?)
}

/// Stations, rounded as they are added so that a long list is held only once.
#[derive(Clone, Debug, Default)]
pub(super) struct Stations {
    rounded: Vec<RouteStation>,
    first_fault: Option<InvalidRoute>,
}

impl Stations {
    pub fn extend(&mut self, stations: impl Iterator<Item = Station>) {
        if self.first_fault.is_some() {
            return;
        }
        let (fewest, most) = stations.size_hint();
        self.rounded.reserve(most.unwrap_or(fewest).min(MAX_STATIONS));
        for station in stations {
            let fault = match round_station(&station) {
                Ok(station) if self.rounded.len() < MAX_STATIONS => {
                    self.rounded.push(station);
                    continue;
                }
                Ok(_) => InvalidRoute::new("stations", format!("must not number more than {MAX_STATIONS}")),
                Err(fault) => fault.within(format_args!("stations[{}]", self.rounded.len())),
            };
            self.first_fault = Some(fault);
            return;
        }
    }

    fn finish(mut self, distance: Distance, terms: &PurchaseTerms) -> Checked<Vec<RouteStation>> {
        for (index, station) in self.rounded.iter_mut().enumerate() {
            at_most("position", station.position, distance, "the route's distance")
                .map_err(|fault| fault.within(format_args!("stations[{index}]")))?;
            if station.min_purchase.0 == INHERIT {
                station.min_purchase = terms.min_purchase;
            }
            if station.max_purchase.0 == INHERIT {
                station.max_purchase = terms.max_purchase;
            }
            if station.stop_cost.0 == INHERIT {
                station.stop_cost = terms.stop_cost;
            }
        }
        self.first_fault.map_or(Ok(self.rounded), Err)
    }
}

#[inline]
fn round_station(station: &Station) -> Checked<RouteStation> {
    Ok(RouteStation {
        position: Distance::round(checked("position", station.position)?),
        net_price: net_price(station.price, station.discount, station.recoverable_tax)?,
        recoverable_tax: Price::round(station.recoverable_tax),
        detour: Distance::round(checked("detour", station.detour)?),
        min_purchase: optional("min_purchase", station.min_purchase, Fuel::round)?.unwrap_or(Fuel(INHERIT)),
        max_purchase: optional("max_purchase", station.max_purchase, Fuel::round)?.unwrap_or(Fuel(INHERIT)),
        stop_cost: optional("stop_cost", station.stop_cost, Price::round)?.unwrap_or(Price(INHERIT)),
        required: station.required,
    })
}

/// The parts of the policy that a station may replace.
struct PurchaseTerms {
    min_purchase: Fuel,
    max_purchase: Fuel,
    stop_cost: Price,
}

fn purchase_terms(policy: &Policy, tank: Fuel) -> Checked<PurchaseTerms> {
    let max_purchase = optional("policy.max_purchase", policy.max_purchase, Fuel::round)?.unwrap_or(Fuel::UNLIMITED);
    let min_purchase = within_tank("policy.min_purchase", policy.min_purchase, tank)?;
    Ok(PurchaseTerms {
        min_purchase: at_most("policy.min_purchase", min_purchase, max_purchase, "policy.max_purchase")?,
        max_purchase,
        stop_cost: optional("policy.stop_cost", policy.stop_cost, Price::round)?.unwrap_or_default(),
    })
}

fn within_tank(field: &str, value: Option<f64>, tank: Fuel) -> Checked<Fuel> {
    at_most(field, optional(field, value, Fuel::round)?.unwrap_or_default(), tank, "vehicle.tank_capacity")
}

fn burn_rate(economy: Economy) -> Checked<BurnRate> {
    let (field, value, rate): (_, _, fn(f64) -> BurnRate) = match economy {
        Economy::DistancePerFuel(value) => ("economy.distance_per_fuel", value, BurnRate::from_distance_per_fuel),
        Economy::FuelPerHundred(value) => ("economy.fuel_per_hundred", value, BurnRate::from_fuel_per_hundred),
    };
    if checked(field, value)? < SMALLEST_ECONOMY {
        return Err(InvalidRoute::new(field, format!("must be at least 0.000001, but is {value:?}")));
    }
    Ok(rate(value))
}

/// `whole` is the trip as one leg, with the vehicle's and the policy's values.
fn resolve_leg(leg: &Leg, whole: &RouteLeg, previous_end: Option<Distance>) -> Checked<RouteLeg> {
    let end = Distance::round(checked("end_position", leg.end_position)?);
    if let Some(previous) = previous_end.filter(|&previous| end <= previous) {
        return Err(InvalidRoute::new("end_position", format!("is {end}, not past the leg before ({previous})")));
    }
    let ceiling = optional("max_fuel", leg.max_fuel, Fuel::round)?.map_or(whole.ceiling, |max| max.min(whole.ceiling));
    Ok(RouteLeg {
        end: at_most("end_position", end, whole.end, "the route's distance")?,
        rate: leg.economy.map_or(Ok(whole.rate), burn_rate)?,
        reserve: match optional("reserve", leg.reserve, Fuel::round)? {
            Some(reserve) => at_most("reserve", reserve, ceiling, "the most fuel that this leg allows")?,
            None => whole.reserve,
        },
        ceiling,
        ..*whole
    })
}

fn legs_ahead(given: &[Leg], whole: RouteLeg) -> Checked<Vec<RouteLeg>> {
    let mut legs = Vec::with_capacity(given.len() + 1);
    let mut previous_end = None;
    for (index, leg) in given.iter().enumerate() {
        let leg =
            resolve_leg(leg, &whole, previous_end).map_err(|fault| fault.within(format_args!("legs[{index}]")))?;
        previous_end = Some(leg.end);
        if leg.end > whole.start {
            legs.push(leg);
        }
    }
    if legs.last().is_none_or(|last| last.end < whole.end) {
        legs.push(whole);
    }

    let (mut start, mut burned) = (whole.start, FineFuel::default());
    for leg in &mut legs {
        (leg.start, leg.burned_before) = (start, burned);
        (start, burned) = (leg.end, burned + leg.rate.over(leg.end - leg.start));
        if burned.round() > Fuel::round(LARGEST_INPUT) {
            return Err(InvalidRoute::new("distance", "burns more than 10^9 of fuel at this economy"));
        }
    }
    Ok(legs)
}

pub(super) fn route(given: RouteBuilder) -> Checked<Route> {
    let RouteBuilder { vehicle, policy, .. } = given;
    let distance = Distance::round(checked("distance", given.distance)?);
    let start = Distance::round(checked("start_position", given.start_position)?);
    let start_position = at_most("start_position", start, distance, "the route's distance")?;
    let tank = Fuel::round(checked("vehicle.tank_capacity", vehicle.tank_capacity)?);
    if tank == Fuel::ZERO {
        return Err(InvalidRoute::new("vehicle.tank_capacity", "must be at least 0.000001"));
    }
    let start_fuel = within_tank("vehicle.start_fuel", Some(vehicle.start_fuel), tank)?;
    let whole = RouteLeg {
        start: start_position,
        end: distance,
        rate: burn_rate(vehicle.economy).map_err(|fault| fault.within("vehicle"))?,
        burned_before: FineFuel::default(),
        reserve: within_tank("policy.reserve", policy.reserve, tank)?,
        ceiling: tank,
    };
    let legs = legs_ahead(&given.legs, whole)?;
    if policy.fill_only && policy.end_fuel_value.is_none() {
        let problem = "is required with fill_only: say what a unit of fuel left at the destination is worth";
        return Err(InvalidRoute::new("policy.end_fuel_value", problem));
    }
    Ok(Route {
        distance,
        start_position,
        tank_capacity: tank,
        start_fuel: at_most("vehicle.start_fuel", start_fuel, legs[0].ceiling, "the first leg's max_fuel")?,
        legs,
        first_stop_reserve: optional("policy.first_stop_reserve", policy.first_stop_reserve, Fuel::round)?,
        end_fuel: within_tank("policy.end_fuel", policy.end_fuel, tank)?,
        end_fuel_value: optional("policy.end_fuel_value", policy.end_fuel_value, Price::round)?.unwrap_or_default(),
        detour_cost: optional("policy.detour_cost", policy.detour_cost, Price::round)?.unwrap_or_default(),
        max_stops: policy.max_stops,
        fill_only: policy.fill_only,
        alternatives: given.alternatives,
        stations: given.stations.finish(distance, &purchase_terms(&policy, tank)?)?,
    })
}
