//! Prints the table in docs/performance.md. Every ratio compares two things measured in this run. Linux only.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a benchmark fails by panicking")]

mod advice;
mod audit;
mod contracts;
mod corridor;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/common/generate.rs"]
mod generate;
mod hard_hours;
mod highs;
mod hours;
mod measure;
mod night;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/common/process.rs"]
mod process;
mod roads;
mod server;
mod solver;
mod week;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Options {
    /// Only these parts
    parts: Vec<Part>,
    /// A Python that has highspy. Without it, the comparison with HiGHS is left out
    #[arg(long)]
    python: Option<PathBuf>,
    /// JSON Lines of routes with fleet rules, bare or under "route", to use in place of generated ones
    #[arg(long)]
    routes: Option<PathBuf>,
    /// The same, for routes that the greedy solves
    #[arg(long)]
    plain_routes: Option<PathBuf>,
    /// The same, for routes with a driver
    #[arg(long)]
    driven_routes: Option<PathBuf>,
    /// The same, for tours with appointments
    #[arg(long)]
    tours: Option<PathBuf>,
    /// JSON Lines of bare routes whose stations are named by their chains, to plan under contracts
    #[arg(long)]
    night: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Highs,
    Solver,
    Hours,
    HardHours,
    Advice,
    Audit,
    Corridor,
    Night,
    Week,
    Contracts,
    Streams,
    Calls,
    Memory,
}

fn main() {
    let options = Options::parse();
    let wanted = |part| options.parts.is_empty() || options.parts.contains(&part);
    println!("| what | ratio | goal | measured |\n| --- | --- | --- | --- |");
    match options.python.as_deref().filter(|_| wanted(Part::Highs)) {
        Some(python) => highs::run(python, options.routes.as_deref(), options.plain_routes.as_deref()),
        None => eprintln!("(without HiGHS; benches/run adds it)"),
    }
    let parts: [(Part, &dyn Fn()); _] = [
        (Part::Solver, &solver::run),
        (Part::Hours, &|| hours::run(options.driven_routes.as_deref(), options.tours.as_deref())),
        (Part::HardHours, &|| hard_hours::run(options.driven_routes.as_deref())),
        (Part::Advice, &|| advice::run(options.routes.as_deref())),
        (Part::Audit, &audit::run),
        (Part::Corridor, &corridor::run),
        (Part::Night, &night::run),
        (Part::Week, &week::run),
        (Part::Contracts, &|| contracts::run(options.night.as_deref(), options.python.as_deref())),
        (Part::Streams, &server::streams),
        (Part::Calls, &server::calls),
        (Part::Memory, &server::memory),
    ];
    parts.into_iter().filter(|(part, _)| wanted(*part)).for_each(|(_, run)| run());
}
