//! A night of routes under four made-up contracts.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fuelplan::internal::pb;
use rand::RngExt;

use crate::generate::{interstate, rng};
use crate::measure::{Goal, duration, row, side_by_side};
use crate::night::{Folder, ratio};
use crate::process::run_to_peak;
use crate::week::write_week;

/// The night is one of twenty, and each contract's quantities are shares of what all of them buy.
fn contracts(fuel: usize, [first, second, third]: [&str; 3]) -> String {
    let part = |percent: usize| 20 * fuel * percent / 100;
    format!(
        "contract,brand,id,share,from_quantity,rebate,min_quantity,shortfall_price,max_quantity,excess_price\n\
         A,{first},,0.05,{},0.2,,,,\nA,,,,{},0.3,,,,\nA,,,,{},0.38,,,,\n\
         B,{second},,0.05,{},0.25,,,,\nB,Flying J,,,{},0.35,,,,\n\
         C,{third},,0.05,,0.15,{},0.5,,\nC,Petro,,,,,,,,\n\
         Yard,,yard,0.05,,,,,{},100\n",
        part(5),
        part(15),
        part(30),
        part(10),
        part(25),
        part(8),
        part(4)
    )
}

const CHAINS: [&str; 3] = ["Love's", "Pilot", "TA"];
const FUEL_A_ROUTE: usize = 170;

fn generated() -> String {
    let mut rng = rng(27);
    let route = |_| {
        let mut route = interstate(&mut rng, 100, 3.0);
        route
            .stations
            .iter_mut()
            .for_each(|at| at.name = CHAINS.get(rng.random_range(0..12)).unwrap_or(&"Other").to_string());
        serde_json::to_string(&route).unwrap() + "\n"
    };
    (0..5000).map(route).collect()
}

/// Runs a command that plans under contracts, and gives its summary with what its plans pay at the pumps.
fn settled(folder: &Folder, line: &str) -> (pb::FleetSummary, Vec<Option<f64>>) {
    folder.cpu(&format!("{line} --summary summary.json -o plans.jsonl"));
    let spend = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["plan"]["fuelCost"].as_f64();
    let (summary, plans) = (folder.read("summary.json"), folder.read("plans.jsonl"));
    (serde_json::from_str(&summary).unwrap(), plans.lines().map(spend).collect())
}

fn gap_row(folder: &Folder, line: &str) -> Vec<Option<f64>> {
    let (summary, spends) = settled(folder, line);
    let percent = 100.0 * summary.gap / spends.iter().flatten().sum::<f64>();
    row("its gap, in hundredths of a percent of the fuel bill", 100.0 * percent, Goal::AtMost(1.0), String::new());
    spends
}

pub fn run(night: Option<&Path>, python: Option<&Path>) {
    let (folder, routes) = (Folder::new(), night.map_or_else(generated, |file| std::fs::read_to_string(file).unwrap()));
    let count = routes.lines().count();
    folder.write("routes.jsonl", &routes);
    folder.write("contracts.csv", contracts(FUEL_A_ROUTE * count, CHAINS));
    let line = "plan routes.jsonl --contracts contracts.csv";
    let times = side_by_side(3, [&mut || folder.cpu(line), &mut || folder.cpu("plan routes.jsonl")]);
    ratio(
        &format!("a night of {count} routes under contracts, against planning them alone"),
        times,
        Goal::AtMost(15.0),
    );
    let spends = gap_row(&folder, line);
    let elapsed = |workers| {
        let began = Instant::now();
        folder.cpu(&format!("{line} --workers {workers}"));
        began.elapsed().as_secs_f64()
    };
    ratio(
        "its time on two workers, against one",
        side_by_side(5, [&mut || elapsed(2), &mut || elapsed(1)]),
        Goal::AtMost(0.6),
    );
    row(
        "its peak memory, in MiB",
        run_to_peak(folder.command(line).spawn().unwrap()).1,
        Goal::AtMost(500.0),
        String::new(),
    );

    let tours = write_week(&folder, 1000);
    folder.write("tours.csv", contracts(300 * 1000, ["Chain 0", "Chain 2", "Chain 4"]));
    let together = format!("{tours} --contracts tours.csv");
    let times = side_by_side(3, [&mut || folder.cpu(&together), &mut || folder.cpu(&tours)]);
    ratio(
        "a night of 1,000 tours with drivers under contracts, against planning them alone",
        times,
        Goal::AtMost(15.0),
    );
    gap_row(&folder, &together);

    let Some(python) = python else { return };
    let planned = routes.lines().zip(spends).filter_map(|(route, spend)| spend.map(|_| route));
    folder.write("routes.jsonl", Vec::from_iter(planned.take(10)).join("\n"));
    folder.write("contracts.csv", contracts(FUEL_A_ROUTE * 10, CHAINS));
    let began = Instant::now();
    let (ours, seconds) = (settled(&folder, line).0, began.elapsed().as_secs_f64());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/highs/fleet.py");
    let output = Command::new(python)
        .args([script, "routes.jsonl", "contracts.csv"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let (best, bound, theirs): (Option<f64>, f64, f64) = serde_json::from_slice(&output.stdout).unwrap();
    let best = best.unwrap_or(f64::INFINITY);
    assert!(bound <= ours.total_cost + 0.01 && ours.lower_bound <= best + 0.01, "{best} {bound} {ours:?}");
    let measured = format!(
        "{} for a gap of {:.2}, and {} for one of {:.2}",
        duration(theirs),
        best - bound,
        duration(seconds),
        ours.gap
    );
    row(
        "one MILP in HiGHS for 10 routes under contracts, stopped at a minute, against the command",
        theirs / seconds,
        Goal::None,
        measured,
    );
}
