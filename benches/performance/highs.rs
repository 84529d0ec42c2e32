//! The same routes through HiGHS, which must reach the same costs.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use fuelplan::internal::pb;
use fuelplan::{Outcome, solve};
use tempfile::NamedTempFile;

use crate::generate::{interstate, rng, to_model, without_rules};
use crate::measure::{Goal, cpu_of_children, duration, median, name_of, read_routes, row, side_by_side, time};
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
        (0..count).map(|_| interstate(&mut rng, stations, (stations as f64 / 100.0).max(0.5))).collect::<Vec<_>>()
    };

    for stations in [10, 30] {
        let timed = race(python, generated(15, stations));
        report(&format!("exact engine against HiGHS, {stations} generated stations"), &timed, Goal::None);
    }
    report(
        "exact engine against HiGHS, 100 generated stations",
        &race(python, generated(31, 100)),
        Goal::AtLeast(2000.0),
    );
    let ruled = race(python, routes.map_or_else(|| generated(15, 200), read_routes));
    report(&format!("exact engine against HiGHS, {}", name_of(routes)), &ruled, Goal::AtLeast(10_000.0));
    let plain = plain_routes.map_or_else(|| generated(31, 200).into_iter().map(without_rules).collect(), read_routes);
    report(
        &format!("greedy against HiGHS's LP, {}", name_of(plain_routes)),
        &race(python, plain),
        Goal::AtLeast(1000.0),
    );

    let (commands, name): (Vec<[f64; 2]>, _) = (ruled.iter().map(command_and_solver).collect(), name_of(routes));
    let ratios: Vec<f64> = ruled.iter().zip(&commands).map(|(timed, [ours, _])| timed.highs / ours).collect();
    let highs = spread(ruled.iter().map(|timed| timed.highs), duration);
    let measured = format!("{}; HiGHS takes {highs}", spread(ratios.iter().copied(), |ratio| format!("{ratio:.0}")));
    row(
        &format!("all of `fuelplan plan` against HiGHS's solve, {name}"),
        median(ratios),
        Goal::AtLeast(3000.0),
        measured,
    );
    let [ours, solver] = [0, 1].map(|side| commands.iter().map(|both| both[side]).sum::<f64>() / ruled.len() as f64);
    let measured = format!("{} and {} a route", duration(ours), duration(solver));
    row(&format!("all of `fuelplan plan` against the solver alone, {name}"), ours / solver, Goal::None, measured);
}

fn spread(values: impl Iterator<Item = f64>, show: fn(f64) -> String) -> String {
    let (least, most) = values.fold((f64::MAX, 0.0_f64), |(least, most), value| (least.min(value), most.max(value)));
    format!("{} to {}", show(least), show(most))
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

fn report(what: &str, timed: &[Timed], goal: Goal) {
    let middle = |value: fn(&Timed) -> f64| median(timed.iter().map(value).collect());
    let measured = format!(
        "{} over {} routes; medians {} and {}",
        spread(timed.iter().map(|timed| timed.highs / timed.ours), |ratio| format!("{ratio:.0}")),
        timed.len(),
        duration(middle(|timed| timed.ours)),
        duration(middle(|timed| timed.highs)),
    );
    row(what, middle(|timed| timed.highs / timed.ours), goal, measured);
}

fn command_and_solver(timed: &Timed) -> [f64; 2] {
    const COPIES: usize = 3000;
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(json_line(&timed.route).repeat(COPIES).as_bytes()).unwrap();
    let plan = || Command::new(BINARY).arg("plan").arg(file.path()).stdout(Stdio::null()).status().unwrap();
    let (mut command, model) =
        (|| cpu_of_children(|| assert!(plan().success())) / COPIES as f64, to_model(&timed.route).unwrap());
    side_by_side(3, [&mut command, &mut || time(|| solve(&model).is_ok())])
}
