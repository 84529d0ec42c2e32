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

pub fn run(file: Option<&Path>) {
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

    let thinned = |route: pb::Route| {
        let stations = route.stations.iter().step_by(10).cloned().collect();
        [route.clone(), pb::Route { stations, ..route }]
    };
    let (ratio, measured) = compare_pairs((0..15).map(|seed| thinned(generated(seed, 2000))));
    row("with a driver, 2000 stations against every tenth of them", ratio, Goal::AtMost(25.0), measured);
}
