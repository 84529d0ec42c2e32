//! Clocks, files of routes, and the rows of the table.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use fuelplan::internal::pb;
use tokio::runtime::Builder;

const ROUNDS: usize = 9;
const ROUND_SECONDS: f64 = 0.02;

pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
    None,
}

pub fn row(what: &str, ratio: f64, goal: Goal, measured: String) {
    let (goal, met) = match goal {
        Goal::AtLeast(goal) => (format!("≥ {goal}"), ratio >= goal),
        Goal::AtMost(goal) => (format!("≤ {goal}"), ratio <= goal),
        Goal::None => (String::new(), true),
    };
    let decimals = if ratio < 100.0 { 2 } else { 0 };
    println!("| {what} | {ratio:.decimals$} | {goal}{} | {measured} |", if met { "" } else { ", **missed**" });
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.0} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each contender's median, over rounds that take turns, so that a noisy moment hits all alike.
pub fn side_by_side<const N: usize>(rounds: usize, mut contenders: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let rounds: Vec<[f64; N]> = (0..rounds).map(|_| contenders.each_mut().map(|measure| measure())).collect();
    std::array::from_fn(|contender| median(rounds.iter().map(|round| round[contender]).collect()))
}

/// The seconds that one call takes, over a short round of them.
pub fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let (began, mut calls) = (Instant::now(), 0.0);
    while began.elapsed().as_secs_f64() < ROUND_SECONDS {
        black_box(work());
        calls += 1.0;
    }
    began.elapsed().as_secs_f64() / calls
}

pub fn compare<A, B>(mut first: impl FnMut() -> A, mut second: impl FnMut() -> B) -> [f64; 2] {
    side_by_side(ROUNDS, [&mut || time(&mut first), &mut || time(&mut second)])
}

/// CPU seconds, user and system, of a process; or of the children that it has waited for.
pub fn cpu_seconds(process: u32, of_children: bool) -> f64 {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let fields = stat.rsplit(") ").next().unwrap().split(' ').skip(if of_children { 13 } else { 11 });
    fields.take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
}

/// Those of the children that `work` waits for.
pub fn cpu_of_children(work: impl FnOnce()) -> f64 {
    let before = cpu_seconds(std::process::id(), true);
    work();
    cpu_seconds(std::process::id(), true) - before
}

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

pub fn seconds(work: impl Future) -> f64 {
    let began = Instant::now();
    block_on(work);
    began.elapsed().as_secs_f64()
}

pub fn read_routes(file: &Path) -> Vec<pb::Route> {
    let route = |line| {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        serde_json::from_value(json.get("route").unwrap_or(&json).clone()).unwrap()
    };
    std::fs::read_to_string(file).unwrap().lines().map(route).collect()
}

pub fn name_of(file: Option<&Path>) -> String {
    file.map_or("200 generated stations".into(), |file| file.file_name().unwrap().display().to_string())
}
