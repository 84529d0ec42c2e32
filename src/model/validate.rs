//! Checks and rounds every number of a route, once. The solver does not check again.

use super::check::{Checked, LARGEST_INPUT, at_most, optional};
use super::gate::{check_ashore, paces};
use super::rate::BurnRate;
use super::station::PurchaseRules;
use super::{Distance, Economy, FineFuel, Fuel, Leg, Policy, Price, Route, RouteBuilder};
use super::{Driver, Gate, Missing, RouteDriver, RouteError, RouteLeg, Window, checked};

const SMALLEST_ECONOMY: f64 = 1e-6;

impl RouteBuilder {
    /// Checks every value and rounds it to millionths.
    pub fn build(self) -> Result<Route, RouteError> {
        route(self)
    }
}

fn purchase_rules(policy: &Policy, tank: Fuel) -> Checked<PurchaseRules> {
    let max_purchase = optional("policy.max_purchase", policy.max_purchase, Fuel::round)?.unwrap_or(Fuel::UNLIMITED);
    let min_purchase = within_tank("policy.min_purchase", policy.min_purchase, tank)?;
    at_most("policy.min_purchase", min_purchase, max_purchase, "policy.max_purchase")?;
    Ok(PurchaseRules {
        min_purchase: policy.min_purchase.map(|_| min_purchase),
        default_minimum: tank.tenth(),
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
        return Err(RouteError::invalid(field, format!("must be at least 0.000001, but is {value:?}")));
    }
    Ok(rate(value))
}

/// Checks a leg, and fills it from `whole`, which is the trip as one leg with the vehicle's and the policy's values.
fn resolve_leg(leg: &Leg, whole: &RouteLeg, previous_end: Option<Distance>, distance: Distance) -> Checked<RouteLeg> {
    let end = leg.end().ok_or_else(|| RouteError::missing("end_position"))?;
    let end = Distance::round(checked("end_position", end)?);
    if let Some(previous) = previous_end.filter(|&previous| end <= previous) {
        return Err(RouteError::invalid("end_position", format!("is {end}, not past the leg before ({previous})")));
    }
    let ceiling = optional("max_fuel", leg.max_fuel, Fuel::round)?.map_or(whole.ceiling, |max| max.min(whole.ceiling));
    Ok(RouteLeg {
        end: at_most("end_position", end, distance, "the route's distance")?,
        rate: match leg.economy {
            _ if leg.is_carried() => BurnRate::from_fuel_per_hundred(0.0),
            other => other.map_or(Ok(whole.rate), burn_rate)?,
        },
        reserve: match optional("reserve", leg.reserve, Fuel::round)? {
            Some(reserve) => at_most("reserve", reserve, ceiling, "the most fuel that this leg allows")?,
            None => whole.reserve,
        },
        has_default_reserve: whole.has_default_reserve && leg.reserve.is_none(),
        ceiling,
        ..*whole
    })
}

fn legs_ahead(given: &[Leg], whole: RouteLeg, distance: Distance, has_driver: bool) -> Checked<Vec<RouteLeg>> {
    let mut legs = Vec::with_capacity(given.len() + 1);
    let mut previous_end = None;
    for (index, leg) in given.iter().enumerate() {
        let within = |fault: RouteError| fault.within_element("legs", index);
        let (leg, gate) = (resolve_leg(leg, &whole, previous_end, distance), Gate::of(leg, has_driver));
        let (leg, gate) = (leg.map_err(within)?, gate.map_err(within)?);
        previous_end = Some(leg.end);
        let end = leg.end.min(whole.end);
        if end > legs.last().map_or(whole.start, |last: &RouteLeg| last.end) {
            // A trip that ends early does not reach the work at the end of its last leg.
            let gate = if end == leg.end { gate } else { Gate::default() };
            legs.push(RouteLeg { end, gate, index: Some(index as u32), ..leg });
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
            return Err(RouteError::invalid("distance", "burns more than 10^9 of fuel at this economy"));
        }
    }
    Ok(legs)
}

fn without_stations_afloat(mut route: Route) -> Checked<Route> {
    if !route.legs.iter().any(|leg| leg.gate.is_ferry()) {
        return Ok(route);
    }
    for index in 0..route.stations.len() {
        let position = route.stations[index].position;
        if position >= route.start_position && route.leg_at(position).gate.is_ferry() {
            let station = &mut route.stations[index];
            if station.required {
                let fault = RouteError::invalid("required", "is set, but the station lies on a ferry's crossing");
                return Err(fault.within_element("stations", index));
            }
            (station.sells, station.parking) = (false, false);
        }
    }
    Ok(route)
}

fn route(given: RouteBuilder) -> Checked<Route> {
    let RouteBuilder { vehicle, policy, .. } = given;
    let mut missing = Missing::default();
    missing.add_rules(vehicle, policy, given.driver, &given.legs);
    missing.check()?;
    let economy = vehicle.economy.ok_or_else(|| RouteError::missing("vehicle.economy"))?;
    let distance = Distance::round(checked("distance", given.distance)?);
    let start = Distance::round(checked("start_position", given.start_position)?);
    let start_position = at_most("start_position", start, distance, "the route's distance")?;
    let end = optional("end_position", given.end_position, Distance::round)?.unwrap_or(distance);
    if at_most("end_position", end, distance, "the route's distance")? < start_position {
        return Err(RouteError::invalid("end_position", format!("is {end}, before the start ({start_position})")));
    }
    let tank = Fuel::round(checked("vehicle.tank_capacity", vehicle.tank_capacity.unwrap_or_default())?);
    if tank == Fuel::ZERO {
        return Err(RouteError::invalid("vehicle.tank_capacity", "must be at least 0.000001"));
    }
    let start_fuel = within_tank("vehicle.start_fuel", vehicle.start_fuel, tank)?;
    let whole = RouteLeg {
        start: start_position,
        end,
        rate: burn_rate(economy).map_err(|fault| fault.within("vehicle"))?,
        burned_before: FineFuel::default(),
        reserve: policy.reserve.map_or(Ok(tank.tenth()), |_| within_tank("policy.reserve", policy.reserve, tank))?,
        has_default_reserve: policy.reserve.is_none(),
        ceiling: tank,
        gate: Gate::default(),
        index: None,
    };
    let legs = legs_ahead(&given.legs, whole, distance, given.driver.is_some())?;
    check_ashore("start_position", start_position, &given.legs)?;
    check_ashore("end_position", end, &given.legs)?;
    let window = Window::given(given.opens_hour, given.closes_hour, given.driver.is_some())?;
    let on_the_route = |driver: Driver| {
        let driver = driver.resolve()?;
        Ok::<_, RouteError>(RouteDriver {
            paces: paces(vehicle.speed, &given.legs, &legs)?,
            gates: Gate::all(&legs, window),
            ..driver
        })
    };
    let driver = given.driver.map(on_the_route).transpose()?;
    let purchase = purchase_rules(&policy, tank)?;

    without_stations_afloat(Route {
        driver: driver.map(Box::new),
        distance: end,
        start_position,
        tank_capacity: tank,
        start_fuel: at_most("vehicle.start_fuel", start_fuel, legs[0].ceiling, "the first leg's max_fuel")?,
        legs,
        given_legs: given.legs.len(),
        first_stop_reserve: optional("policy.first_stop_reserve", policy.first_stop_reserve, Fuel::round)?,
        end_fuel: within_tank("policy.end_fuel", policy.end_fuel, tank)?,
        end_fuel_value: optional("policy.end_fuel_value", policy.end_fuel_value, Price::round)?.unwrap_or_default(),
        detour_cost: optional("policy.detour_cost", policy.detour_cost, Price::round)?.unwrap_or_default(),
        max_stops: policy.max_stops,
        fill_only: policy.fill_only.unwrap_or(false),
        switch_cost: optional("policy.switch_cost", policy.switch_cost, Price::round)?.unwrap_or_default(),
        fuel_tolerance: optional("policy.fuel_tolerance", policy.fuel_tolerance, Fuel::round)?.unwrap_or_default(),
        first_stop: None,
        stop_cost: purchase.stop_cost,
        alternatives: given.alternatives,
        stations: given.stations.finish(distance, end, &purchase)?,
    })
}
