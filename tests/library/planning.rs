//! Trips, defaults, budgets and cancellation.

use std::sync::atomic::AtomicBool;

use fuelplan::*;

fn truck() -> Vehicle {
    Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0))
}

/// A minimum purchase keeps the greedy, which needs no budget, away.
fn ruled(stations: u32) -> (Policy, f64, impl Iterator<Item = Station> + Clone) {
    let station = |index: u32| Station::new(f64::from(index) * 10.0, 3.0 + f64::from(index * 7 % 11) / 10.0);
    (Policy::new().min_purchase(20.0), f64::from(stations) * 10.0, (0..stations).map(station))
}

#[test]
fn a_stop_says_where_it_is_at_what_price_and_which_station() {
    let pump = Station::new(100.0, 3.5).discount(0.25).recoverable_tax(0.5).detour(2.5).named("7", "Red Rock");
    let planner = Planner::new().defaults(Defaults::new().vehicle(truck()));
    let answer = planner.plan(&Trip::new().distance(400.0).stations([pump])).unwrap();
    let stop = answer.plan().unwrap().stops[0];
    let figures = [stop.position.to_f64(), stop.detour.to_f64(), stop.price.to_f64(), stop.net_price.to_f64()];
    assert_eq!((figures, stop.quantity.to_f64()), ([100.0, 2.5, 3.25, 2.75], 61.0));
    assert_eq!(answer.station(&stop).unwrap().identity.name, "Red Rock");
}

#[test]
fn an_error_carries_its_place() {
    let trip = Trip::new().distance(400.0).vehicle(truck()).stations([Station::new(1.0, 3.0), Station::new(2.0, -3.0)]);
    let error = Planner::new().plan(&trip).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    assert_eq!(error.field().steps().collect::<Vec<_>>(), [("stations", Some(1)), ("price", None)]);
}

#[test]
fn the_budget_can_be_set_and_the_work_cancelled() {
    let (policy, distance, stations) = ruled(200);
    let trip = Trip::new().distance(distance).vehicle(truck()).policy(policy).stations(stations);
    let kind = |budget| Planner::new().plan_with(&trip, budget).err().map(|error| error.kind());
    assert_eq!(kind(Budget::default()), None);
    assert_eq!(kind(Budget::exactly(100)), Some(ErrorKind::WorkLimitExceeded));
    assert_eq!(kind(Budget::default().cancelled_by(&AtomicBool::new(true))), Some(ErrorKind::Cancelled));
}

#[test]
fn solve_grants_work_for_each_station_as_the_planner_does() {
    let (policy, distance, stations) = ruled(2000);
    let route = Route::builder(distance, truck()).policy(policy).stations(stations.clone()).build().unwrap();
    let trip = Trip::new().distance(distance).vehicle(truck()).policy(policy).stations(stations);
    assert!(solve_with(&route, Budget::exactly(1)).is_err());
    assert_eq!(solve_with(&route, Budget::new(1)).unwrap(), Planner::new().plan(&trip).unwrap().outcome);
}
