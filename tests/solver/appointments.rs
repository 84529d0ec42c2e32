//! Windows, ferries, the strict clocks, the calendar week and the concessions.

use fuelplan::internal::pb;
use fuelplan::{Driver, Economy, HoursRules, InfeasibleReason, Leg, Outcome, PauseKind, PausePlace, Planner};
use fuelplan::{Route, Station, Trip, Vehicle, solve};

use crate::hours::{Lift, check_against_brute_force};
use crate::properties::routes;
use crate::small;

fn legs(route: &mut pb::Route, change: fn(&mut pb::Leg)) {
    route.legs.iter_mut().for_each(change);
}

const RULES: [(&str, Lift); 13] = [
    ("a leg's opening", |route, _| legs(route, |leg| leg.opens_hour = leg.opens_hour.map(|_| 0.0))),
    ("a leg's closing", |route, _| legs(route, |leg| leg.closes_hour = leg.closes_hour.map(|_| 1e6))),
    ("the route's opening", |route, _| route.opens_hour = None),
    ("the route's closing", |route, _| route.closes_hour = None),
    ("ferry", |route, _| legs(route, |leg| leg.ferry_hours = None)),
    ("work_left", |_, driver| (driver.work_limit, driver.work_left) = (None, None)),
    ("week_left", |_, driver| (driver.week_limit, driver.week_left) = (None, None)),
    ("strict_shift", |_, driver| driver.strict_shift = None),
    ("long days", |_, driver| driver.long_days_left = None),
    ("short rests", |_, driver| driver.short_rests_left = None),
    ("the counters", |_, driver| {
        (driver.long_days_left, driver.short_rests_left) =
            (driver.long_days_left.map(|_| 9), driver.short_rests_left.map(|_| 9))
    }),
    ("new_week_hour", |_, driver| driver.new_week_hour = driver.new_week_hour.map(|_| 0.0)),
    ("new_week_cycle", |_, driver| driver.new_week_cycle = driver.new_week_cycle.and(driver.cycle_limit)),
];

#[test]
fn every_window_strict_clock_and_concession_matches_brute_force() {
    let tally = check_against_brute_force(routes(small::with_times, 6000), &RULES);
    let is_tested_apart =
        |rule: &&str| rule.ends_with("closing") || rule.starts_with("new_week") || *rule == "strict_shift";
    tally.assert_common(RULES.map(|(rule, _)| rule).into_iter().filter(|rule| !is_tested_apart(rule)));
    tally.assert_common(["at a gate", "on board", "too late", "too late for a leg", "out of hours"]);
}

#[test]
fn a_restart_that_waits_for_the_new_week_matches_brute_force() {
    check_against_brute_force(routes(small::late_in_the_week, 5000), &RULES).assert_common([
        "new_week_hour",
        "new_week_cycle",
        "on the road",
    ]);
}

#[test]
fn a_strict_shift_with_long_loading_matches_brute_force() {
    check_against_brute_force(routes(small::with_long_loading, 1500), &RULES).assert_common(["strict_shift"]);
}

#[test]
fn a_restart_on_the_road_comes_early_to_keep_the_raise_for_a_later_one() {
    // Restarts must come every 4 hours. Only one within the first hour leaves the cycle at 7, and so does not raise it.
    let driver = Driver::new(1.0).roadside_cost(0.0).drive_limit(4.0).restart_hours(4.0);
    let driver = driver.cycle_limit(20.0).cycle_left(8.0).new_week_hour(0.0).new_week_cycle(7.0);
    let route = Route::builder(600.0, truck()).driver(driver).stations([Station::new(100.0, 1.0).parking(false)]);
    let restarts = pauses(&solve(&route.build().unwrap()).unwrap());
    assert_eq!((restarts.len(), restarts[0].2, restarts[1].2), (3, 50.0, 250.0));
}

#[test]
fn a_restart_at_a_gate_that_opens_in_the_new_week_raises_the_cycle() {
    let driver = Driver::new(3.0).roadside_cost(1.0).shift_limit(6.0).strict_shift(true).restart_hours(4.0);
    let driver = driver.cycle_limit(20.0).cycle_left(8.0).new_week_hour(12.0).new_week_cycle(7.0);
    let legs = [Leg::new(200.0).work_hours(2.0).opens_hour(12.0), Leg::new(300.0).work_hours(3.0)];
    let outcome = solve(&Route::builder(400.0, truck()).driver(driver).legs(legs).build().unwrap()).unwrap();
    assert!(
        !pauses(&outcome).iter().any(|pause| (pause.0, pause.1) == (PauseKind::Restart, PausePlace::Gate(Some(0))))
    );
}

#[test]
fn a_break_at_the_pumps_very_door_may_outlast_a_shift_that_is_not_strict() {
    let driver = Driver::new(1.0).roadside_cost(0.0).fuelling_hours(2.0).work_limit(4.0).break_hours(2.0);
    let route = Route::builder(350.0, truck()).driver(driver.shift_limit(4.0).rest_hours(4.0));
    let route = route.stations([Station::new(150.0, 1.0).required(true)]).build().unwrap();
    assert_eq!(solve(&route).unwrap().plan().unwrap().hours.unwrap().to_f64(), 7.0 + 2.0 + 2.0 + 4.0);
}

fn truck() -> Vehicle {
    Vehicle::new(1e4, 1e4, Economy::DistancePerFuel(5.0)).speed(50.0)
}

fn pauses(outcome: &Outcome) -> Vec<(PauseKind, PausePlace, f64, f64)> {
    let pauses = outcome.plan().unwrap().pauses.iter();
    pauses.map(|pause| (pause.kind, pause.place, pause.position.to_f64(), pause.hours.to_f64())).collect()
}

#[test]
fn of_equally_cheap_schedules_the_one_with_late_pauses_is_given() {
    let (eu, stop) = (Driver::new(60.0).rules(HoursRules::Eu), |at| Station::new(at, 1.0).required(true));
    let route = Route::builder(475.0, truck()).driver(eu).stations([stop(25.0), stop(250.0)]);
    let expected = [
        (PauseKind::Break, PausePlace::Station(0), 25.0, 0.75),
        (PauseKind::Rest, PausePlace::Station(1), 250.0, 11.0),
    ];
    assert_eq!(pauses(&solve(&route.build().unwrap()).unwrap()), expected);

    let route = Route::builder(475.0, truck()).driver(eu.roadside_cost(1.0));
    assert_eq!(
        pauses(&solve(&route.build().unwrap()).unwrap()).iter().map(|it| it.2).collect::<Vec<_>>(),
        [225.0, 450.0]
    );

    let route = Route::builder(100.0, truck()).driver(eu).stations([Station::rest_area(50.0)]).opens_hour(2.5);
    assert_eq!(
        pauses(&solve(&route.build().unwrap()).unwrap()),
        [(PauseKind::Wait, PausePlace::Gate(None), 100.0, 0.5)]
    );
}

#[test]
fn the_eu_week_comes_back_on_monday_and_only_with_a_date() {
    let tired = Driver::new(60.0).rules(HoursRules::Eu).roadside_cost(1.0).cycle_left(2.0);
    let trip = Trip::new().distance(200.0).vehicle(truck()).driver(tired);
    let plan = |trip: Trip| Planner::new().plan(&trip).unwrap().outcome;
    // Thursday 20:00 is 76 hours before Monday.
    let thursday = plan(trip.clone().start_time("2031-03-06T20:00+01:00"));
    assert_eq!(pauses(&thursday), [(PauseKind::Restart, PausePlace::Roadside, 100.0, 74.0)]);
    let Outcome::Infeasible(why) = plan(trip) else { panic!("a plan without a date") };
    assert!(matches!(why.reason, InfeasibleReason::OutOfHours { .. }) && why.message.contains("start_time"), "{why:?}");
}

#[test]
fn an_unset_work_left_has_lost_what_until_break_has() {
    let hours = |driver: Driver| {
        let route =
            Route::builder(100.0, truck()).legs([Leg::new(25.0).work_hours(3.0)]).driver(driver.rules(HoursRules::Eu));
        solve(&route.build().unwrap()).unwrap().plan().unwrap().hours.unwrap().to_f64()
    };
    assert_eq!([4.5, 2.0].map(|left| hours(Driver::new(1.0).until_break(left).drive_left(3.0))), [5.0, 5.75]);
}

#[test]
fn a_bad_window_ferry_or_concession_names_its_field() {
    let eu = Driver::new(1.0).rules(HoursRules::Eu);
    let (alone, ferry) = (Route::builder(100.0, truck()), Leg::new(50.0).ferry_hours(2.0));
    let driven = || alone.clone().driver(eu);
    for (field, route) in [
        ("closes_hour", alone.clone().closes_hour(5.0)),
        ("legs[0].opens_hour", alone.clone().legs([Leg::new(50.0).opens_hour(5.0)])),
        ("closes_hour", driven().opens_hour(6.0).closes_hour(5.0)),
        ("legs[0].closes_hour", driven().legs([Leg::new(50.0).closes_hour(f64::NAN)])),
        ("legs[0].ferry_hours", alone.clone().legs([ferry.ferry_hours(0.0)])),
        ("legs[0].work_hours", alone.clone().legs([ferry.work_hours(1.0)])),
        ("stations[0].required", driven().legs([ferry]).stations([Station::new(50.0, 1.0).required(true)])),
        ("start_position", driven().legs([ferry]).start_position(1.0)),
        ("end_position", driven().legs([ferry]).end_position(49.0)),
        ("driver.work_left", alone.clone().driver(eu.work_left(7.0))),
        ("driver.week_limit", alone.clone().driver(eu.week_limit(0.0))),
        ("driver.new_week_cycle", alone.clone().driver(eu.new_week_cycle(57.0))),
        ("driver.new_week_hour", alone.clone().driver(eu.rules(HoursRules::None).new_week_hour(1.0))),
        ("driver.long_drive_limit", alone.clone().driver(eu.long_days_left(1).drive_limit(10.0))),
        ("driver.short_rest_hours", alone.clone().driver(eu.short_rests_left(1).short_rest_hours(0.5))),
    ] {
        assert_eq!(route.build().unwrap_err().field().to_string(), field);
    }
    assert!(alone.driver(eu.drive_limit(10.0).rest_hours(9.0)).build().is_ok());
}
