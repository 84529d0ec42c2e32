//! Trips that are planned again every 5 miles from a gauge that wobbles, and driven as advised.

use std::path::Path;

use fuelplan::internal::{Limits, pb, read_trip};
use fuelplan::{Advice, Answer, Planner};
use prost::Message;
use rand::RngExt;

use crate::generate::{interstate, rng};
use crate::measure::{Goal, name_of, read_routes, row};

const STEP: f64 = 5.0;
const GAUGE_ERROR: f64 = 3.0;
const SWITCH_COST: f64 = 10.0;

fn plan(route: &pb::Route, advice: Option<Advice>) -> Answer {
    let trip = read_trip(&route.encode_to_vec(), &Limits::LOCAL);
    Planner::new().plan(&advice.into_iter().fold(trip, fuelplan::Trip::advice)).unwrap()
}

/// The changes of the next stop, and the trip's cost. Fuel left above or below the plan's counts at `value`.
fn drive(mut route: pb::Route, keeps_advice: bool, value: f64) -> (u32, f64) {
    let (vehicle, policy, mut rng) = (route.vehicle.unwrap(), route.policy.unwrap(), rng(5));
    let Some(pb::economy::Rate::DistancePerFuel(economy)) = vehicle.economy.unwrap().rate else { panic!("needs mpg") };
    let (mut level, mut told, mut changes, mut cost) = (vehicle.start_fuel(), None, 0, 0.0);
    while route.start_position < route.distance() {
        let gauge = (level + rng.random_range(-GAUGE_ERROR..GAUGE_ERROR)).clamp(0.0, vehicle.tank_capacity());
        route.vehicle = Some(pb::Vehicle { start_fuel: Some(gauge), ..vehicle });
        let answer = plan(&route, told.clone().filter(|_| keeps_advice));
        changes += u32::from(told.is_some() && answer.advice().is_some() && told != answer.advice());
        told = answer.advice().or(told);
        let mut next = (route.start_position + STEP).min(route.distance());
        if let Some(stop) =
            answer.plan().and_then(|plan| plan.stops.first()).filter(|stop| stop.position.to_f64() <= next)
        {
            let (detour, at) = (stop.detour.to_f64(), stop.position.to_f64());
            let room = vehicle.tank_capacity() - level + (at - route.start_position + detour) / economy;
            let quantity = if stop.fills_tank { room } else { stop.quantity.to_f64().min(room) };
            cost += quantity * stop.net_price.to_f64() + policy.stop_cost() + 2.0 * detour * policy.detour_cost();
            (level, next, told) = (level + quantity - 2.0 * detour / economy, at, None);
            route.stations.remove(stop.station_index);
        }
        level -= (next - route.start_position) / economy;
        route.start_position = next;
    }
    (changes, cost - value * (level - policy.end_fuel()))
}

pub fn run(file: Option<&Path>) {
    let generated = |seed| {
        let mut route = interstate(&mut rng(seed), 200, 4.0);
        route.policy.as_mut().unwrap().stop_cost = Some(10.0);
        route
    };
    let (mut changes, mut costs, mut trips) = ([0; 2], [0.0; 3], 0);
    for mut route in file.map_or_else(|| (0..16).map(generated).collect(), read_routes) {
        (0..).zip(&mut route.stations).for_each(|(index, station)| station.id = format!("{index}"));
        let Some(policy) = route.policy.as_mut().filter(|policy| policy.max_stops.is_none() && route.legs.is_empty())
        else {
            continue;
        };
        (policy.switch_cost, policy.fuel_tolerance) = (Some(SWITCH_COST), Some(2.0 * GAUGE_ERROR));
        let (policy, answer) = (*policy, plan(&route, None));
        let Some(best) = answer.plan().filter(|plan| !plan.stops.is_empty()) else { continue };
        let value =
            policy.end_fuel_value.unwrap_or((best.fuel_cost - best.tax_credit).to_f64() / best.fuel_bought.to_f64());
        costs[2] +=
            (best.total_cost + best.end_fuel_credit).to_f64() - value * (best.end_fuel.to_f64() - policy.end_fuel());
        for (way, (changed, cost)) in
            [false, true].map(|keeps| drive(route.clone(), keeps, value)).into_iter().enumerate()
        {
            (changes[way], costs[way]) = (changes[way] + changed, costs[way] + cost);
        }
        trips += 1;
    }
    let what = format!("changes of the next stop, planning afresh against keeping advice, {}", name_of(file));
    let measured = format!("{} and {}; {trips} trips", changes[0], changes[1]);
    row(&what, f64::from(changes[0]) / f64::from(changes[1].max(1)), Goal::AtLeast(50.0), measured);
    let [afresh, kept] = [0, 1].map(|way| 100.0 * (costs[way] / costs[2] - 1.0));
    row(
        "those trips as driven, in percent above the optimum in hindsight",
        kept,
        Goal::AtMost(1.0),
        format!("{afresh:.2} planning afresh"),
    );
}
