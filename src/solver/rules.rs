//! The rules that can stand between a vehicle and a plan. They have names, so that a message can blame one.

use crate::model::{ErrorKind, Fuel, Hours, Price, Route, RouteDriver, RouteError};

/// A rule that `RULES_CONFLICT` can blame.
pub struct Rule {
    pub field: &'static str,
    pub remedy: &'static str,
    pub is_used: fn(&Route) -> bool,
    pub lift: fn(&mut Route),
}

pub const RULES: [Rule; 5] = [
    Rule {
        field: "required",
        remedy: "make it optional",
        is_used: |route| route.stations_ahead().any(|(_, station)| station.required),
        lift: |route| route.stations.iter_mut().for_each(|station| station.required = false),
    },
    Rule {
        field: "min_purchase",
        remedy: "lower min_purchase",
        is_used: |route| route.stations_ahead().any(|(_, station)| station.min_purchase > Fuel::ZERO),
        lift: |route| route.stations.iter_mut().for_each(|station| station.min_purchase = Fuel::ZERO),
    },
    Rule {
        field: "max_purchase",
        remedy: "raise max_purchase",
        is_used: limits_purchases,
        lift: |route| route.stations.iter_mut().for_each(|station| station.max_purchase = Fuel::UNLIMITED),
    },
    Rule {
        field: "fill_only",
        remedy: "turn policy.fill_only off",
        is_used: |route| route.fill_only,
        lift: |route| route.fill_only = false,
    },
    Rule {
        field: "max_fuel",
        remedy: "raise the legs' max_fuel",
        is_used: |route| route.legs.iter().any(|leg| leg.ceiling < route.tank_capacity),
        lift: |route| route.legs.iter_mut().for_each(|leg| leg.ceiling = route.tank_capacity),
    },
];

fn limits_purchases(route: &Route) -> bool {
    route.stations_ahead().any(|(_, station)| station.max_purchase < route.tank_capacity)
}

/// Gives the same route with everything free. Its best plan has the fewest stops, and is quick to find.
pub fn free_of_charge(route: &Route) -> Route {
    let mut free = Route { end_fuel_value: Price::ZERO, detour_cost: Price::ZERO, ..route.clone() };
    for station in &mut free.stations {
        (station.net_price, station.stop_cost) = (Price::ZERO, Price::ZERO);
    }
    if let Some(driver) = &mut free.driver {
        (driver.hourly_cost, driver.roadside_cost) = (Price::ZERO, driver.roadside_cost.map(|_| Price::ZERO));
    }
    free
}

/// Names what most likely made a route exhaust its budget.
pub fn too_hard(route: &Route) -> RouteError {
    let nearly_fixed = route.stations_ahead().any(|(_, station)| {
        station.max_purchase < route.tank_capacity && station.min_purchase + station.min_purchase > station.max_purchase
    });
    let driver = route.driver.as_deref();
    let driving = driver.map(|driver| route.driving_hours(driver)).unwrap_or_default();
    let is_tight = |cycle: Hours| cycle >= driving && cycle - driving <= Hours(driving.0 / 8);
    let (field, advice) = if route.fill_only && limits_purchases(route) {
        ("policy.fill_only", "fill_only under a tight max_purchase fixes the amounts; drop one of the two")
    } else if nearly_fixed {
        ("policy.min_purchase", "min_purchase at or near max_purchase fixes the amounts; leave more room between them")
    } else if driver.is_some_and(|driver| is_tight(driver.start.cycle)) {
        ("driver.cycle_left", "it barely exceeds the driving time; set it just under that, to plan for a restart")
    } else if driver.is_some_and(|driver| driver.limits.least().0 < driving.0 / 100) {
        ("driver", "its limits need very many pauses on this trip; split the route")
    } else if driver.is_some_and(|driver| driver.max_hours.is_some()) {
        ("driver.max_hours", "there are too many arrival times to compare; raise hourly_cost in place of a deadline")
    } else if driver.is_some_and(RouteDriver::watches_the_time) {
        ("legs", "there are too many arrival times to compare; split the route, or send fewer stations")
    } else if route.alternatives {
        ("report.alternatives", "there are too many numbers of stops to compare; do without alternatives")
    } else if route.max_stops.is_some() {
        ("policy.max_stops", "there are too many numbers of stops to compare; use stop_cost in place of max_stops")
    } else if limits_purchases(route) {
        ("policy.max_purchase", "a small max_purchase needs very many stops; raise it")
    } else {
        ("stations", "too many stations lie within one tank; send fewer, or split the route")
    };
    let message = format_args!("proving the optimum takes more work than one route may use: {advice}");
    RouteError::worded(ErrorKind::WorkLimitExceeded, field, message)
}
