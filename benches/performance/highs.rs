//! The same routes through HiGHS, which must reach the same costs.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use fuelplan::internal::pb;
use fuelplan::{Outcome, solve};
use tempfile::NamedTempFile;

use crate::generate::{interstate, rng, to_model, without_rules};
use crate::measure::{Goal, cpu_seconds, duration, median, name_of, read_routes, row, time};
use crate::process::BINARY;

/// A route that has a plan, and the seconds that each solver took for it.
struct Timed {
    route: pb::Route,
    ours: f64,
    highs: f64,
}

pub fn run(python: &Path, routes: Option<&Path>, plain_routes: Option<&Path>) {
    let mut rng = rng(7);
    let mut generated = |count, stations| {
        (0..count).map(|_| interstate(&mut rng, stations, stations as f64 / 100.0)).collect::<Vec<_>>()
    };

    report("exact engine against HiGHS, 100 generated stations", &race(python, generated(31, 100)), 2000.0);
    let ruled = race(python, routes.map_or_else(|| generated(15, 200), read_routes));
    report(&format!("exact engine against HiGHS, {}", name_of(routes)), &ruled, 10_000.0);
    let plain = plain_routes.map_or_else(|| generated(31, 200).into_iter().map(without_rules).collect(), read_routes);
    report(&format!("greedy against HiGHS's LP, {}", name_of(plain_routes)), &race(python, plain), 1000.0);

    let (ours, highs) = (command_line_cpu(&ruled), median(ruled.iter().map(|timed| timed.highs).collect()));
    let what = format!("all of `fuelplan plan`, mean CPU a route, against HiGHS's median solve, {}", name_of(routes));
    row(&what, highs / ours, Goal::AtLeast(3000.0), format!("{} and {}", duration(ours), duration(highs)));
}

/// Without the fields that are zero or empty, as a caller would write it.
fn json_line(route: &pb::Route) -> String {
    let may_be_left_out = ["id", "name", "discount", "recoverableTax", "detour", "required", "labels"];
    let is_default = |value: &serde_json::Value| ["0.0", "\"\"", "false", "{}"].contains(&&*value.to_string());
    let mut json = serde_json::to_value(route).unwrap();
    for station in json["stations"].as_array_mut().unwrap() {
        station.as_object_mut().unwrap().retain(|key, value| !(may_be_left_out.contains(&&**key) && is_default(value)));
    }
    format!("{json}\n")
}

fn race(python: &Path, routes: Vec<pb::Route>) -> Vec<Timed> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/highs/milp.py");
    let mut peer = Command::new(python).arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut questions, mut answers) =
        (peer.stdin.take().unwrap(), BufReader::new(peer.stdout.take().unwrap()).lines());
    // Route by route, so that both solvers meet the same noise.
    let timed = move |route: pb::Route| {
        questions.write_all(json_line(&route).as_bytes()).unwrap();
        let (their_cost, highs): (Option<f64>, f64) = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        let model = to_model(&route).unwrap();
        match (solve(&model).unwrap(), their_cost) {
            (Outcome::Infeasible(_), None) => None,
            (Outcome::Planned { plan, .. }, Some(cost)) if (plan.total_cost.to_f64() - cost).abs() < 2e-3 => {
                // Ten at a time, so that reading the clock does not count.
                let ours = median((0..5).map(|_| time(|| [(); 10].map(|()| solve(&model).is_ok())) / 10.0).collect());
                Some(Timed { route, ours, highs })
            }
            (ours, _) => panic!("HiGHS finds {their_cost:?}, and we find {ours:?}"),
        }
    };
    let timed = routes.into_iter().filter_map(timed).collect();
    assert!(peer.wait().unwrap().success());
    timed
}

fn report(what: &str, timed: &[Timed], goal: f64) {
    let middle = |value: fn(&Timed) -> f64| median(timed.iter().map(value).collect());
    let measured = format!(
        "{} and {}; {} routes",
        duration(middle(|timed| timed.ours)),
        duration(middle(|timed| timed.highs)),
        timed.len()
    );
    row(what, middle(|timed| timed.highs / timed.ours), Goal::AtLeast(goal), measured);
}

fn command_line_cpu(timed: &[Timed]) -> f64 {
    let copies = 20_000 / timed.len() + 1;
    let (mut file, text) =
        (NamedTempFile::new().unwrap(), timed.iter().map(|timed| json_line(&timed.route)).collect::<String>());
    (0..copies).for_each(|_| file.write_all(text.as_bytes()).unwrap());
    let before = cpu_seconds(std::process::id(), true);
    assert!(Command::new(BINARY).arg("plan").arg(file.path()).stdout(Stdio::null()).status().unwrap().success());
    (cpu_seconds(std::process::id(), true) - before) / (copies * timed.len()) as f64
}
