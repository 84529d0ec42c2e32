//! The audit's formula, against plans and against any purchases that keep the rules.

use fuelplan::internal::pb;
use fuelplan::{Audit, Finding, Money, Plan};
use rand::RngExt;

use crate::advice::answer;
use crate::generate::{rng, station, vehicle};
use crate::properties::routes;
use crate::small;

fn with_ids(mut route: pb::Route) -> pb::Route {
    (0..).zip(&mut route.stations).for_each(|(index, station)| station.id = format!("{index}"));
    route
}

fn audit(route: &pb::Route, purchases: Vec<pb::Purchase>) -> Audit {
    answer(&pb::Route { actual: Some(pb::Actual { purchases }), ..route.clone() }).audit.unwrap()
}

fn purchase(id: impl ToString, quantity: f64, price: f64) -> pb::Purchase {
    pb::Purchase { station_id: id.to_string(), quantity: Some(quantity), price: Some(price), ..Default::default() }
}

/// Its stops, at the prices that `route` lists.
fn as_bought(route: &pb::Route, plan: &Plan) -> Vec<pb::Purchase> {
    let price = |index: usize| route.stations[index].price() - route.stations[index].discount;
    plan.stops
        .iter()
        .map(|stop| purchase(stop.station_index, stop.quantity.to_f64(), price(stop.station_index)))
        .collect()
}

#[test]
fn buying_exactly_the_plan_has_no_excess_and_no_finding() {
    let mut stops = 0;
    for route in routes(small::with_every_rule, 8000).chain(routes(small::with_a_driver, 1000)).map(with_ids) {
        let Some(plan) = answer(&route).plan().cloned() else { continue };
        let audit = audit(&route, as_bought(&route, &plan));
        assert_eq!((audit.excess_cost, audit.followed_stops), (Some(Money::ZERO), plan.stops.len()));
        // The audit knows nothing of a pause's detour, which may make room in the tank.
        let burns_more = plan.pauses.iter().any(|pause| pause.station_index().is_some());
        assert!(burns_more || audit.purchases.iter().all(|purchase| purchase.findings.is_empty()), "{route:?}");
        assert!(burns_more || audit.end_fuel == plan.end_fuel);
        stops += plan.stops.len();
    }
    assert!(stops > 3000);
}

/// The best plan at other prices keeps the same rules, and is seldom the best at these.
#[test]
fn no_purchases_that_keep_the_rules_beat_a_plan_with_an_end_fuel_value() {
    let (mut rng, mut worse) = (rng(4), 0);
    for mut route in routes(small::with_every_rule, 10_000).map(with_ids) {
        route.policy.as_mut().unwrap().end_fuel_value.get_or_insert(3.0);
        let mut other = route.clone();
        other
            .stations
            .iter_mut()
            .for_each(|at| at.price = Some(at.discount + at.recoverable_tax + f64::from(rng.random_range(0..8))));
        let Some(plan) = answer(&other).plan().cloned() else { continue };
        let audit = audit(&route, as_bought(&route, &plan));
        assert_eq!(audit.planned_cost, answer(&route).plan().map(|plan| plan.total_cost));
        assert!(audit.excess_cost.unwrap() >= Money::ZERO, "{route:?}");
        worse += u32::from(audit.excess_cost > Some(Money::ZERO));
    }
    assert!(worse > 1000);
}

#[test]
fn each_finding_begins_at_its_limit() {
    use Finding::*;
    let policy = Some(pb::Policy { fuel_tolerance: Some(2.0), stop_cost: Some(10.0), ..Default::default() });
    let stations = vec![station(100.0, 2.0), station(400.0, 3.0)];
    let route = with_ids(pb::Route {
        distance: Some(500.0),
        vehicle: vehicle(100.0, 30.0, 5.0),
        stations,
        policy,
        ..Default::default()
    });
    let last = |purchases| audit(&route, purchases).purchases.pop().unwrap().findings;
    assert_eq!([2.01, 2.011].map(|price| last(vec![purchase(0, 70.0, price)])), [vec![], vec![Overcharged]]);
    // 10 on arrival, and a slack of 2 + 20 / 10.
    assert_eq!([94.0, 94.1].map(|more| last(vec![purchase(0, more, 2.0)])), [vec![], vec![OverCapacity]]);
    let late = |first| last(vec![purchase(0, first, 2.0), purchase(1, 30.0, 3.0)]);
    assert_eq!([40.0, 39.9].map(late), [vec![Unplanned], vec![Unplanned, FuelMissing]]);
    assert_eq!(last(vec![purchase(1, 9.0, 3.0), purchase(0, 9.0, 2.0)]), [UnknownSite]);
    let in_two = audit(&route, vec![purchase(0, 30.0, 2.0), purchase(0, 40.0, 2.0)]);
    assert_eq!(in_two.excess_cost, Some(Money::ZERO));
    let stranded = audit(&pb::Route { distance: Some(5000.0), ..route }, vec![purchase("x", 970.0, 1.0)]);
    assert_eq!(
        (stranded.actual_cost.to_f64(), stranded.planned_cost, stranded.fuel_value.to_f64()),
        (980.0, None, 2.0)
    );
}
