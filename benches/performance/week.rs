//! A fleet's week from its load table, with its roads in the cache.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use geo_types::Coord;
use rand::RngExt;
use serde_json::json;

use crate::generate::rng;
use crate::measure::{Goal, row, side_by_side};
use crate::night::{Folder, ratio};
use crate::process::run_to_peak;
use crate::roads::{price_file, road};

pub const FLEET: &str = "--catalog prices.csv --distance-unit mi --max-offset 5 --tank-capacity 200 --start-fuel 120 \
    --distance-per-fuel 6.5 --reserve 20 --min-purchase 40 --stop-cost 15 --hourly-cost 40 --speed 55 --rules us \
    --fuelling-hours 0.25 --roadside-cost 100";

fn place(at: Coord) -> String {
    format!("{:.6},{:.6}", at.y, at.x)
}

fn encoded(line: &[Coord]) -> String {
    polyline::encode_coordinates(line.iter().copied(), 6).unwrap()
}

/// Answers as OSRM does, with the piece of `line` between two of its points. Returns the flag that names it.
fn router(line: Vec<Coord>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let flag = format!("--road-cache roads --router osrm=http://{}", listener.local_addr().unwrap());
    let index =
        std::collections::HashMap::<_, _>::from_iter(line.iter().map(|at| format!("{:.6},{:.6}", at.x, at.y)).zip(0..));
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let head =
                Vec::from_iter(BufReader::new(&socket).lines().map_while(Result::ok).take_while(|it| !it.is_empty()));
            let ends = Vec::from_iter(head[0].split(['/', ';', '?']).filter_map(|place| index.get(place).copied()));
            let body = json!({"routes": [{"legs": [{"steps": [{"geometry": encoded(&line[ends[0]..=ends[1]])}]}]}]})
                .to_string();
            write!(socket, "HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len())
                .unwrap();
        }
    });
    flag
}

/// Writes a week in which each truck drives four loads, and returns the arguments that plan it.
pub fn write_week(folder: &Folder, trucks: usize) -> String {
    let (line, mut rng) = (road(1, 25_000), rng(5));
    folder.write("prices.csv", price_file(7000, &line));
    let (mut fleet, mut joined) = ("truck,start_location\n".to_owned(), String::new());
    let mut loads = "id,truck,origin,destination,load_hours,unload_hours\n".to_owned();
    for truck in 0..trucks {
        let mut cuts = vec![rng.random_range(0..1000)];
        (0..8).for_each(|leg| cuts.push(cuts[leg] + rng.random_range([200..1000, 3000..5000][leg % 2].clone())));
        writeln!(fleet, "T{truck},\"{}\"", place(line[cuts[0]])).unwrap();
        for load in 0..4 {
            let [from, to] = [1, 2].map(|end| place(line[cuts[2 * load + end]]));
            writeln!(loads, "L{truck}-{load},T{truck},\"{from}\",\"{to}\",1,1").unwrap();
        }
        // The line has a point every twelfth of a mile, which is near enough for the ends of the legs.
        let legs = cuts[1..8].iter().map(|cut| json!({"endPosition": (cut - cuts[0]) as f64 / 12.0, "workHours": 1}));
        let corridor = json!({"polyline6": encoded(&line[cuts[0]..=cuts[8]])});
        writeln!(joined, "{}", json!({"corridor": corridor, "legs": Vec::from_iter(legs)})).unwrap();
    }
    for (name, text) in [("trucks", fleet), ("loads", loads), ("joined", joined)] {
        folder.write(&format!("{name}{trucks}.{}", if name == "joined" { "jsonl" } else { "csv" }), text);
    }
    let arguments = format!("plan loads{trucks}.csv --trucks trucks{trucks}.csv {FLEET} {}", router(line));
    folder.cpu(&arguments);
    arguments
}

pub fn run() {
    let folder = Folder::new();
    let [small, large] = [100, 1000].map(|trucks| write_week(&folder, trucks));
    let by_hand = format!("plan joined1000.jsonl {FLEET}");
    let [small, week, by_hand] =
        side_by_side(3, [&mut || folder.cpu(&small), &mut || folder.cpu(&large), &mut || folder.cpu(&by_hand)]);
    ratio(
        "a week of 1,000 trucks from a load table, against the same tours joined by hand",
        [week, by_hand],
        Goal::AtMost(1.5),
    );
    ratio("that week, against one of 100 trucks", [week, small], Goal::AtMost(12.0));
    let peak = run_to_peak(folder.command(&large).spawn().unwrap()).1;
    row("that week's peak memory, in MiB", peak, Goal::AtMost(300.0), String::new());
}
