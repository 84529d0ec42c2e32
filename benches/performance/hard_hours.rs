//! Trips with a driver that may be hard: the slowest of many ordinary ones, tight cycles, missed deadlines, long tours.

use std::path::Path;
use std::time::Instant;

use fuelplan::internal::pb;
use fuelplan::{InfeasibleReason, Outcome, solve};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::generate::{SPEED, driven, late_in_the_week, rested, rng, to_model};
use crate::measure::{Goal, duration, median, name_of, read_routes, row};

/// Gives a driver any clocks, and some trips a deadline or an appointment halfway.
fn ordinary(rng: &mut ChaCha8Rng, road: &pb::Route) -> pb::Route {
    let mut route = rested(rng, road);
    let [is_tired, has_deadline, has_window] = [0.7, 0.25, 0.4].map(|share| rng.random_bool(share));
    let mut hours = |low: f64, high: f64| (rng.random_range(low..high) * 100.0).round() / 100.0;
    let (driving, driver) = (road.distance() / SPEED, route.driver.as_mut().unwrap());
    if is_tired {
        let left = hours(0.0, 9.0);
        (driver.drive_left, driver.shift_left) = (Some(left), Some(left + hours(0.0, 3.0)));
        (driver.until_break, driver.cycle_left) = (Some(left.min(hours(0.0, 4.5))), Some(hours(5.0, 56.0)));
    }
    driver.max_hours = has_deadline.then(|| hours(2.2 * driving, 4.0 * driving));
    let opens = hours(driving, 1.8 * driving);
    let (end_position, opens_hour) = (Some((road.distance() / 2.0).round()), Some(opens));
    let closes_hour = Some(opens + hours(2.0, 24.0));
    let leg = pb::Leg { end_position, work_hours: 2.0, opens_hour, closes_hour, ..Default::default() };
    route.legs.extend(has_window.then_some(leg));
    route
}

/// Joins roads end to end, for a tour under the US rules with a load every 500 miles.
fn tour(rng: &mut ChaCha8Rng, roads: &[pb::Route], miles: u32) -> pb::Route {
    let (mut stations, mut start, distance) = (Vec::new(), 0.0, f64::from(miles));
    while start < distance {
        let road = roads.choose(rng).unwrap();
        let moved = |it: &pb::Station| pb::Station { position: Some(start + it.position()), ..it.clone() };
        stations.extend(road.stations.iter().map(moved).filter(|station| station.position() <= distance));
        start += road.distance();
    }
    let mut route = rested(rng, &pb::Route { distance: Some(distance), stations, ..Default::default() });
    let driver = route.driver.as_mut().unwrap();
    (driver.rules, driver.new_week_hour, driver.roadside_cost) = (Some(pb::HoursRules::Us.into()), None, Some(40.0));
    let leg = |end: u32| pb::Leg { end_position: Some(end.into()), work_hours: 1.5, ..Default::default() };
    pb::Route { legs: (500..miles).step_by(500).map(leg).collect(), ..route }
}

/// Solves each route once. Gives the seconds in rising order, and the outcomes of those within the work limit.
fn solve_all(routes: impl Iterator<Item = pb::Route>) -> (Vec<f64>, Vec<Outcome>) {
    let (mut times, mut outcomes) = (Vec::new(), Vec::new());
    for route in routes.map(|route| to_model(&route).unwrap()) {
        let began = Instant::now();
        outcomes.extend(solve(&route));
        times.push(began.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    (times, outcomes)
}

pub fn run(file: Option<&Path>) {
    let generated = || (0..31).map(|seed| driven(&mut rng(seed), 200, 2000.0)).collect();
    let mut roads: Vec<pb::Route> = file.map_or_else(generated, read_routes);
    roads.retain(|road| road.stations.len() > 100);
    let (rng, name) = (&mut rng(1), name_of(file));

    let (times, outcomes) = solve_all(roads.iter().cycle().take(2000).map(|road| ordinary(rng, road)));
    let [middle, slow] = [times[1000], times[1980]];
    let measured =
        format!("{} and {}; {} reach the work limit", duration(slow), duration(middle), 2000 - outcomes.len());
    let what = format!("the 99th percentile of 2,000 ordinary trips against their median, roads of {name}");
    row(&what, slow / middle, Goal::AtMost(20.0), measured);

    let (times, outcomes) = solve_all(roads.iter().cycle().take(300).map(|road| late_in_the_week(rng, road)));
    let what = "trips that reach the work limit, of 300 with `cycle_left` swept across the driving time";
    row(what, (300 - outcomes.len()) as f64, Goal::AtMost(0.0), format!("the slowest takes {}", duration(times[299])));

    let (times, outcomes) = solve_all((0..16).map(|_| {
        let road = driven(rng, 3000, 2000.0);
        let mut route = rested(rng, &road);
        route.driver.as_mut().unwrap().max_hours = Some(50.0);
        route
    }));
    let is_late = |outcome: &&Outcome| matches!(outcome, Outcome::Infeasible(why) if matches!(why.reason, InfeasibleReason::TooLate { .. }));
    let what = "trips that get `TOO_LATE`, of 16 with 3,000 stations and a deadline that cannot be met";
    let measured = format!("the slowest takes {}", duration(times[15]));
    row(what, outcomes.iter().filter(is_late).count() as f64, Goal::AtLeast(16.0), measured);

    let [long, short] = [6000, 1500].map(|miles| median(solve_all((0..31).map(|_| tour(rng, &roads, miles))).0));
    let measured = format!("{} and {}; 31 tours each", duration(long), duration(short));
    row("a tour of 6,000 miles against one of 1,500", long / short, Goal::AtMost(8.0), measured);
}
