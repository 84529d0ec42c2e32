//! A large fleet's year, audited.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::measure::{Goal, row};
use crate::process::BINARY;

const ROUTES: usize = 250_000;
const PURCHASES_A_ROUTE: usize = 4;

/// The seconds that a run takes, and its peak memory in MiB.
fn timed(command: &mut Command) -> [f64; 2] {
    let (began, mut child, mut peak) =
        (Instant::now(), command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), 0.0);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
        peak = kib.map_or(peak, |kib| kib / 1024.0);
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().unwrap().success());
    [began.elapsed().as_secs_f64(), peak]
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let (mut routes, mut card) = (
        "id,truck,start_time\n".to_owned(),
        "Card #,Tran Date,Tran Time,Unit,Location Name,Item,Unit Price,Qty,Amt\n".to_owned(),
    );
    for route in 0..ROUTES {
        let (truck, month, day) = (route % 1000, 1 + route / 25_000, 1 + route / 1000 % 25);
        writeln!(routes, "{route},{truck},2031-{month:02}-{day:02} 01:00").unwrap();
        for stop in 1..=PURCHASES_A_ROUTE {
            writeln!(
                card,
                "90000000{truck:08},{month:02}/{day:02}/2031,{}:15,{truck},ACME #{} PLAZA,ULSD,3.250,80.0,260.00",
                4 * stop,
                4 * stop
            )
            .unwrap();
        }
    }
    let stations: String =
        (1..=20).map(|at| format!("ACME TRAVEL STOP #{at},{},3.{}\n", 120 * at, 10 + at * 7 % 30)).collect();
    for (name, text) in
        [("routes.csv", routes), ("card.csv", card), ("stations.csv", format!("name,position,price\n{stations}"))]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let run = |command: &str| {
        let truck = "--distance 2400 --tank-capacity 200 --start-fuel 100 --distance-per-fuel 6 --stop-cost 10";
        let line = format!("{command} routes.csv --stations stations.csv --format totals {truck}");
        timed(Command::new(BINARY).current_dir(&folder).args(line.split(' ')))
    };
    let ([audit, peak], [plan, _]) = (run("audit --purchases card.csv"), run("plan"));
    let measured = format!("{audit:.1} s and {plan:.1} s; {ROUTES} routes");
    row("auditing a million purchases, against planning their routes", audit / plan, Goal::None, measured);
    row("that audit's peak memory, in MiB", peak, Goal::AtMost(500.0), String::new());
}
