//! Routes with a driver.

use std::path::Path;

use fuelplan::internal::pb;
use fuelplan::solve;

use crate::generate::{driven, rng, to_model};
use crate::measure::{Goal, duration, median, name_of, read_routes, row, side_by_side, time};

/// The medians of the ratio, and of each side.
fn compare_pairs(pairs: impl Iterator<Item = [pb::Route; 2]>) -> (f64, String) {
    let times = pairs.map(|pair| {
        let [first, second] = pair.map(|route| to_model(&route).unwrap());
        side_by_side(3, [&mut || time(|| solve(&first).unwrap()), &mut || time(|| solve(&second).unwrap())])
    });
    let times: Vec<[f64; 2]> = times.collect();
    let [first, second] = [0, 1].map(|side| duration(median(times.iter().map(|pair| pair[side]).collect())));
    (
        median(times.iter().map(|pair| pair[0] / pair[1]).collect()),
        format!("{first} and {second}; {} routes", times.len()),
    )
}

/// Cuts a trip into four loads, each with a window around the hour at which its best plan without any arrives.
fn with_appointments(mut route: pb::Route) -> pb::Route {
    let leg = |part: u8| pb::Leg {
        end_position: Some(route.distance() * f64::from(part) / 4.0),
        work_hours: 1.0,
        ..Default::default()
    };
    route.legs = (1..=4).map(|part| pb::Leg { opens_hour: Some(0.0), ..leg(part) }).collect();
    let outcome = solve(&to_model(&route).unwrap()).unwrap();
    for ((leg, planned), later) in
        route.legs.iter_mut().zip(&outcome.plan().unwrap().appointments).zip([0.0, 3.0, 2.0, 4.0])
    {
        let hour = planned.start_hour.to_f64() + later;
        (leg.opens_hour, leg.closes_hour) = (Some(hour), Some(hour + 4.0));
    }
    route
}

fn without_windows(mut route: pb::Route) -> pb::Route {
    route.legs.iter_mut().for_each(|leg| (leg.opens_hour, leg.closes_hour) = (None, None));
    route
}

pub fn run(file: Option<&Path>, tours: Option<&Path>) {
    let generated = |seed, stations| driven(&mut rng(seed), stations, 2000.0);
    let routes = file.map_or_else(|| (0..31).map(|seed| generated(seed, 200)).collect(), read_routes);
    let (ratio, measured) =
        compare_pairs(routes.into_iter().map(|route| [route.clone(), pb::Route { driver: None, ..route }]));
    row(
        &format!("a route with a driver against the same without, {}", name_of(file)),
        ratio,
        Goal::AtMost(30.0),
        measured,
    );

    let made_up = || (0..31).map(|seed| with_appointments(generated(seed, 200))).collect();
    let pairs = tours.map_or_else(made_up, read_routes).into_iter().map(|tour| [tour.clone(), without_windows(tour)]);
    let (ratio, measured) = compare_pairs(pairs);
    row(
        &format!("a tour with windows against the same without, {}", name_of(tours)),
        ratio,
        Goal::AtMost(3.0),
        measured,
    );

    let thinned = |route: pb::Route| {
        let stations = route.stations.iter().step_by(10).cloned().collect();
        [route.clone(), pb::Route { stations, ..route }]
    };
    let (ratio, measured) = compare_pairs((0..15).map(|seed| thinned(generated(seed, 2000))));
    row("with a driver, 2000 stations against every tenth of them", ratio, Goal::AtMost(25.0), measured);
}
