//! The largest and smallest values, the densest routes, and the ones that are too hard.

use fuelplan::internal::{Budget, DEFAULT_WORK, pb, solve_within};
use fuelplan::{ErrorKind, Outcome, solve};
use rand::RngExt;

use crate::generate::{economy, interstate, np_hard, rng, station, to_model, vehicle};
use crate::trip::Trip;

/// Tests are built with overflow checks, so an overflow would be a panic here.
#[test]
fn values_at_the_limits_neither_overflow_nor_panic() {
    let (mut rng, mut planned) = (rng(3), 0);
    let mut pick = || [0.0_f64, 0.0, 1e-6, 2e-6, 1.0, 5e8, 1e9 - 1e-6, 1e9, 1e9][rng.random_range(0..9)];
    for round in 0..60_000 {
        let (distance, tank) = (pick(), pick().max(pick()));
        let stations = (0..6).map(|_| pb::Station {
            detour: pick().min(pick()),
            min_purchase: Some(pick().min(pick())),
            max_purchase: Some(pick().max(pick())),
            stop_cost: Some(pick()),
            required: pick() == 1.0,
            ..station(pick().min(distance), pick())
        });
        let route = pb::Route {
            distance: Some(distance),
            stations: stations.collect(),
            vehicle: vehicle(tank, pick().min(tank), pick().max(1e-6)),
            legs: vec![pb::Leg {
                end_position: Some(pick().min(distance)),
                economy: economy(pick().max(1e-6)),
                ..Default::default()
            }],
            policy: Some(pb::Policy {
                reserve: Some(pick().min(pick()).min(tank)),
                first_stop_reserve: Some(pick()),
                end_fuel_value: Some(pick()),
                detour_cost: Some(pick()),
                fill_only: Some(round % 3 == 0),
                ..Default::default()
            }),
            report: Some(pb::Report { alternatives: Some(round % 2 == 0), ..Default::default() }),
            ..Default::default()
        };
        if let Ok(route) = to_model(&route) {
            planned +=
                usize::from(matches!(solve(&route).unwrap(), Outcome::Planned { plan, .. } if !plan.stops.is_empty()));
        }
    }
    assert!(planned > 3000, "only {planned} plans with a stop");
}

#[test]
fn ordinary_dense_routes_come_nowhere_near_the_budget() {
    type Rule = fn(&mut pb::Route, &mut pb::Policy);
    let rules: [(&str, Rule); 11] = [
        ("detours alone", |_, _| {}),
        ("min_purchase", |_, policy| policy.min_purchase = Some(50.0)),
        ("max_purchase", |_, policy| policy.max_purchase = Some(60.0)),
        ("both limits", |_, policy| (policy.min_purchase, policy.max_purchase) = (Some(50.0), Some(120.0))),
        ("stop_cost", |_, policy| (policy.stop_cost, policy.detour_cost) = (Some(35.0), Some(0.9))),
        ("fill_only", |_, policy| (policy.fill_only, policy.end_fuel_value) = (Some(true), Some(2.4))),
        ("max_stops", |_, policy| policy.max_stops = Some(4)),
        ("alternatives", |route, _| route.report = Some(pb::Report { alternatives: Some(true), ..Default::default() })),
        ("required", |route, _| route.stations.iter_mut().step_by(400).for_each(|station| station.required = true)),
        ("max_fuel", |route, _| {
            let leg = |end, max_fuel| pb::Leg { end_position: Some(end), max_fuel, ..Default::default() };
            route.legs = vec![leg(900.0, None), leg(1800.0, Some(110.0))];
        }),
        ("first_stop_reserve", |route, policy| {
            (route.vehicle, policy.first_stop_reserve) = (vehicle(200.0, 30.0, 6.15), Some(5.0));
        }),
    ];
    for (rule, apply) in rules {
        for pricing in ["varied", "regional", "regional, no detours"] {
            let mut route = interstate(&mut rng(4), 2000, 28.0);
            for station in route.stations.iter_mut().filter(|_| pricing != "varied") {
                station.price = Some([2.9, 2.4, 2.6][(station.position() / 700.0) as usize % 3]);
                station.detour *= f64::from(pricing == "regional");
            }
            let mut policy = pb::Policy { reserve: Some(40.0), ..Default::default() };
            apply(&mut route, &mut policy);
            route.policy = Some(policy);
            match solve_within(&to_model(&route).unwrap(), &mut Budget::exactly(DEFAULT_WORK / 10)) {
                Ok((Outcome::Planned { plan, .. }, _)) => Trip::new(&route).replay(&plan).unwrap(),
                other => panic!("{rule}, {pricing}: {other:?}"),
            }
        }
    }
}

fn in_a_narrow_window(count: usize, alternatives: bool, pricing: impl Fn(usize, f64) -> f64) -> pb::Route {
    let mut route = interstate(&mut rng(5), count, count as f64 / 75.0);
    for (index, station) in route.stations.iter_mut().enumerate() {
        (station.price, station.detour) = (Some(pricing(index, station.position())), 5.0 * station.detour);
    }
    route.vehicle = vehicle(600.0, 300.0, 3.0);
    route.policy = Some(pb::Policy { min_purchase: Some(50.0), max_purchase: Some(60.0), ..Default::default() });
    route.report = Some(pb::Report { alternatives: Some(alternatives), ..Default::default() });
    route
}

fn assert_planned(route: &pb::Route, mut budget: Budget) {
    match solve_within(&to_model(route).unwrap(), &mut budget) {
        Ok((Outcome::Planned { plan, .. }, _)) => Trip::new(route).replay(&plan).unwrap(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_narrow_purchase_window_with_alternatives_fits_the_budget_on_thousands_of_stations() {
    assert_planned(&in_a_narrow_window(4600, true, |index, _| [3.41, 3.25, 3.6][index % 3]), Budget::default());
    assert_planned(&in_a_narrow_window(2000, true, |_, position| 5.0 - position / 1500.0), Budget::default());
}

#[test]
fn a_route_of_many_stations_that_uses_up_its_budget_gets_a_second_try() {
    let mut route = in_a_narrow_window(3000, false, |_, position| 5.0 - position / 1500.0);
    route.vehicle = vehicle(300.0, 150.0, 6.0);
    route.stations.iter_mut().for_each(|station| station.detour = 0.0);
    let steps = DEFAULT_WORK / 10;
    assert!(solve_within(&to_model(&route).unwrap(), &mut Budget::exactly(2 * steps)).is_err());
    assert_planned(&route, Budget::new(steps));
}

#[test]
fn a_route_that_is_too_hard_names_the_rule() {
    let error = solve(&to_model(&np_hard(1)).unwrap()).unwrap_err();
    assert_eq!((error.kind(), error.field().to_string()), (ErrorKind::WorkLimitExceeded, "policy.min_purchase".into()));
}

#[test]
fn a_hard_route_that_is_also_out_of_range_says_so() {
    let mut route = np_hard(1);
    route.stations.retain(|station| station.position() > 60.0);
    assert!(
        matches!(solve(&to_model(&route).unwrap()), Ok(Outcome::Infeasible(why)) if why.message.contains("start_fuel"))
    );
}
