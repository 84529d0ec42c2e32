//! CSV, the terminal table, the page, and how output ends.

use std::io::{BufRead, BufReader, Read, Write};

use fuelplan::internal::pb;
use rustix::process::Signal;

use crate::process::{Server, signal};
use crate::support::*;

fn named(name: &str) -> pb::Route {
    let mut route = small_route(name);
    route.stations[0].name = name.into();
    route
}

#[test]
fn csv_has_a_row_a_stop_and_keeps_formulas_as_text() {
    let routes = [
        named("=1+1,\"é\""),
        pb::Route { distance: Some(10.0), stations: Vec::new(), ..named("-near") },
        pb::Route::default(),
    ];
    let expected = "\u{FEFF}route_id,status,stop,station_id,station_name,position,price,quantity,cost,arrival_fuel,departure_fuel,fills_tank,total_cost,message
\"'=1+1,\"\"é\"\"\",plan,1,,\"'=1+1,\"\"é\"\"\",100,3.5,30,105,10,40,false,285,
\"'=1+1,\"\"é\"\"\",plan,2,,,300,3,60,180,0,60,false,285,
'-near,plan,,,,,,,,,,,0,
,error,,,,,,,,,,,,\"standard input, line 3: distance (or corridor.path), vehicle.tank_capacity, vehicle.start_fuel and vehicle.economy.distance_per_fuel (or vehicle.economy.fuel_per_hundred) are required\"
";
    assert_eq!(Folder::new().pipe("plan --format csv", jsonl(&routes)).stdout, expected);
}

#[test]
fn output_can_go_to_a_file() {
    let (folder, routes) = (Folder::new(), jsonl(&fleet(3, 30)));
    assert_eq!(folder.pipe("plan --output plans.csv", &routes).stdout, "");
    assert_eq!(
        std::fs::read_to_string(folder.path("plans.csv")).unwrap(),
        folder.pipe("plan --format csv", &routes).stdout
    );
}

#[test]
fn json_includes_zeros() {
    let line = Folder::new().pipe("plan", jsonl(&[small_route("")])).stdout;
    ["\"index\":\"0\"", "\"stationIndex\":0", "\"taxCredit\":0.0", "\"fillsTank\":false"]
        .iter()
        .for_each(|zero| assert_has(&line, zero));
}

#[test]
fn the_table_passes_no_control_character_on_and_ends_with_a_summary() {
    let table =
        Folder::new().pipe("plan --format table", jsonl(&[named("a\u{1B}[2J\u{9B}\u{202E}\r"), named("b")])).stdout;
    assert!(!table.contains(['\u{1B}', '\u{9B}', '\u{202E}', '\r']));
    assert_has(&table, "2 routes: 2 planned");
}

#[test]
fn the_page_is_escaped_self_contained_and_the_same_from_a_server() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let stranded = pb::Route { stations: Vec::new(), ..named("stranded") };
    let routes = jsonl(&[vec![named("<img src=x onerror=alert(1)>"), stranded], fleet(300, 100)].concat());
    let page = |flags: &str, routes: &str| {
        let run = folder.pipe(&format!("plan --html page.html --report alternatives {flags}"), routes);
        assert_eq!(run.stdout, folder.pipe("plan --report alternatives", routes).stdout);
        std::fs::read_to_string(folder.path("page.html")).unwrap()
    };
    let local = page("", &routes);
    assert!(local == page(&format!("--server {}", server.address), &routes));
    assert!(!local.contains("<img") && !local.contains("http:") && !local.contains("https:"));
    assert!(local.find("stranded").unwrap() < local.find("&lt;img").unwrap());
    assert_eq!(local.matches("class=\"card\"").count(), 302);
    assert_has(&local, "What fewer stops would cost");

    let single = page("", &jsonl(&[small_route("")]));
    assert_eq!((single.matches("class=\"chart\"").count(), single.contains("<nav")), (2, false));
    folder.write("routes.jsonl", &routes);
    folder.run("plan routes.jsonl --html routes.jsonl").assert_fails_with("would overwrite an input");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("routes.jsonl", jsonl(&fleet(2000, 30)));
    let mut child = folder.command("plan routes.jsonl").spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]));
}

#[test]
fn ctrl_c_leaves_only_whole_lines() {
    let folder = Folder::new();
    let mut child = folder.command("plan").spawn().unwrap();
    let (mut stdin, mut stdout, routes) =
        (child.stdin.take().unwrap(), child.stdout.take().unwrap(), jsonl(&fleet(500, 30)));
    std::thread::spawn(move || (0..1000).try_for_each(|_| stdin.write_all(routes.as_bytes())));
    // The pipe is full, so the signal arrives in the middle of a write.
    let mut text = vec![0; 100];
    stdout.read_exact(&mut text).unwrap();
    signal(&child, Signal::INT);
    stdout.read_to_end(&mut text).unwrap();
    assert_eq!((child.wait().unwrap().code(), text.last()), (Some(130), Some(&b'\n')));
    assert!(text.lines().all(|line| serde_json::from_str::<pb::RouteResult>(&line.unwrap()).is_ok()));
}

#[test]
fn the_demo_and_completions_run() {
    let demo = Folder::new().run("demo");
    assert_eq!(demo.code, 0);
    assert_has(&demo.stdout, "5 routes: 4 planned, 1 without a plan, 0 with an error.");
    assert_has(&Folder::new().run("completions bash").stdout, "--tank-capacity");
}
