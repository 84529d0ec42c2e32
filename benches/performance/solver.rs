//! The solver alone.

use fuelplan::internal::pb;
use fuelplan::{Outcome, Route, solve};
use rand::RngExt;

use crate::generate::{interstate, rng, station, to_model, vehicle, without_rules};
use crate::measure::{Goal, compare, duration, row};

/// Each set has this many stations in all, so that a branch predictor cannot learn it by heart.
const STATIONS_PER_SET: usize = 100_000;

fn routes(stations: usize, density: f64, change: fn(pb::Route) -> pb::Route) -> Vec<Route> {
    let mut rng = rng(stations as u64);
    (0..STATIONS_PER_SET / stations)
        .map(|_| to_model(&change(interstate(&mut rng, stations, density))).unwrap())
        .collect()
}

/// Fails if the set has grown so hard that what is timed is mostly "no plan".
fn solve_all(routes: &[Route]) -> usize {
    let planned = routes.iter().filter(|route| matches!(solve(route).unwrap(), Outcome::Planned { .. })).count();
    assert!(planned * 10 >= routes.len() * 9);
    planned
}

fn a_station(seconds: f64) -> String {
    duration(seconds / STATIONS_PER_SET as f64)
}

pub fn run() {
    against_a_sort();
    let (ruled, plain) = (routes(30, 1.0, |route| route), routes(30, 1.0, without_rules));
    let [exact, greedy] = compare(|| solve_all(&ruled), || solve_all(&plain));
    let measured = format!("{} and {} a station", a_station(exact), a_station(greedy));
    row("exact engine against the greedy, 30 stations", exact / greedy, Goal::None, measured);

    for (how, denser) in [("longer", false), ("denser", true)] {
        for stations in [200, 2000] {
            let set =
                |stations: usize| routes(stations, if denser { stations as f64 / 200.0 } else { 1.0 }, |route| route);
            let (small, large) = (set(stations), set(10 * stations));
            let [small, large] = compare(|| solve_all(&small), || solve_all(&large));
            let what = format!("{} against {stations} stations, {how}", 10 * stations);
            row(
                &what,
                10.0 * large / small,
                Goal::AtMost(12.0),
                format!("{} and {} a station", a_station(large), a_station(small)),
            );
        }
    }

    let asking =
        |route| pb::Route { report: Some(pb::Report { alternatives: Some(true), ..Default::default() }), ..route };
    let (with, without) = (routes(200, 1.0, asking), routes(200, 1.0, |route| route));
    let [all, one] = compare(|| solve_all(&with), || solve_all(&without));
    let measured = format!("{} and {} a route", duration(all / with.len() as f64), duration(one / with.len() as f64));
    row("alternatives against one plan, 200 stations", all / one, Goal::AtMost(5.0), measured);
}

fn against_a_sort() {
    let mut rng = rng(1);
    let stations: Vec<(i64, i64)> =
        (0..200_000).map(|_| (rng.random_range(0..1_000_000_000), rng.random_range(1..1_000_000))).collect();
    let route = pb::Route {
        distance: Some(1e9),
        vehicle: vehicle(1e6, 1e6, 1.0),
        policy: crate::generate::textbook(),
        stations: stations.iter().map(|&(position, price)| station(position as f64, price as f64)).collect(),
        ..Default::default()
    };
    let route = [to_model(&route).unwrap()];
    let sort = || {
        let mut sorted = stations.clone();
        sorted.sort_unstable_by_key(|station| station.0);
        sorted
    };
    let [greedy, sort] = compare(|| solve_all(&route), sort);
    let measured = format!("{} and {} a station", duration(greedy / 2e5), duration(sort / 2e5));
    row("greedy against a plain sort, 200,000 shuffled stations", greedy / sort, Goal::AtMost(3.0), measured);
}
