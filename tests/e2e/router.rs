//! Roads from a stand-in for a routing server, which also fails, stalls and knows no road.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::roads::encoded;
use crate::support::*;
use crate::week::{WEEK, week};

const TRUCKS: &str = "truck,start_fuel,start_location\nT1,50,\"40,-106\"\nT2,50,\"40,-106\"\n";
const LOADS: &str =
    "Order #,Tractor,Origin Lat,Origin Lon,Dest Lat,Dest Lon\nA,T1,40,-105,40,-104\nB,T2,40,-105,40,-103\n";

enum Reply {
    /// The straight road, this many degrees north of the places.
    Road(f64),
    Status(u16, &'static str),
    Stall,
}

struct Osrm {
    flags: String,
    asked: Arc<Mutex<Vec<String>>>,
}

/// `reply` gets the path of a request, and how often that was asked for before.
fn osrm(reply: fn(&str, usize) -> Reply) -> Osrm {
    let (listener, asked) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
    let flags = format!("--router osrm=http://{} --road-cache roads", listener.local_addr().unwrap());
    let log = asked.clone();
    std::thread::spawn(move || {
        let mut stalled = Vec::<TcpStream>::new();
        for mut socket in listener.incoming().flatten() {
            let head =
                Vec::from_iter(BufReader::new(&socket).lines().map_while(Result::ok).take_while(|it| !it.is_empty()));
            let path = head[0].split([' ', '?']).nth(1).unwrap().to_owned();
            let before = log.lock().unwrap().iter().filter(|other| **other == path).count();
            log.lock().unwrap().push(path.clone());
            let (status, body) = match reply(&path, before) {
                Reply::Road(north) => {
                    let numbers = Vec::from_iter(path.split(['/', ',', ';']).filter_map(|it| it.parse::<f64>().ok()));
                    let shape = encoded(&[0, 2].map(|end| (numbers[end + 1] + north, numbers[end])), 6);
                    let steps = json!([{"mode": "driving", "geometry": shape}]);
                    (200, json!({"code": "Ok", "routes": [{"legs": [{"steps": steps}]}]}).to_string())
                }
                Reply::Status(status, body) => (status, body.to_owned()),
                Reply::Stall => {
                    stalled.push(socket);
                    continue;
                }
            };
            _ = write!(
                socket,
                "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    Osrm { flags, asked }
}

#[test]
fn each_pair_is_asked_for_once_and_kept_for_the_next_night() {
    let (folder, router) = (week(TRUCKS, LOADS), osrm(|_, _| Reply::Road(0.0)));
    let first = folder.run(&format!("{WEEK} {}", router.flags));
    assert_eq!(Vec::from_iter(first.results().iter().map(|result| plan_of(result).distance.round())), [170.0, 256.0]);
    assert_eq!(folder.run(&format!("{WEEK} {}", router.flags)).stdout, first.stdout);
    assert_eq!(router.asked.lock().unwrap().len(), 3);

    // A file that was cut short is asked for again.
    std::fs::write(std::fs::read_dir(folder.path("roads")).unwrap().next().unwrap().unwrap().path(), "{").unwrap();
    assert_eq!(folder.run(&format!("{WEEK} {}", router.flags)).stdout, first.stdout);
    assert_eq!(router.asked.lock().unwrap().len(), 4);

    // A query can choose other roads, so it has its own.
    folder.run(&format!("{WEEK} {}", router.flags.replace(" --road-cache", "?exclude=toll --road-cache")));
    assert_eq!(router.asked.lock().unwrap().len(), 7);
}

#[test]
fn a_request_that_fails_or_stalls_is_repeated() {
    let router = osrm(|path, before| match (before, path.contains("-103")) {
        (0, true) => Reply::Stall,
        (0, false) => Reply::Status(503, "busy"),
        _ => Reply::Road(0.0),
    });
    let run = week(TRUCKS, LOADS).run(&format!("{WEEK} {} --retry-timeout 6", router.flags));
    assert_eq!((run.code, router.asked.lock().unwrap().len()), (0, 6), "{}", run.stderr);
}

#[test]
fn no_road_and_a_place_that_was_moved_are_one_trucks_error() {
    let no_route = |path: &str, _| match path.contains("-103") {
        true => Reply::Status(400, r#"{"code": "NoRoute", "message": "Impossible route"}"#),
        false => Reply::Road(0.0),
    };
    let moved = |path: &str, _| Reply::Road(if path.contains("-103") { 0.1 } else { 0.0 });
    for (router, message) in
        [(osrm(no_route), "load B has no road"), (osrm(moved), "load B has a road that begins 11.1 km")]
    {
        let run = week(TRUCKS, LOADS).run(&format!("{WEEK} {}", router.flags));
        assert_eq!((run.code, plan_of(&run.results()[0]).legs.len()), (3, 2));
        assert_has(&error_of(&run.results()[1]).message, message);
    }
}

#[test]
fn a_router_that_is_down_or_is_none_fails_the_run() {
    let faults = [
        (osrm(|_, _| Reply::Status(502, "")), "it answers 502"),
        (osrm(|_, _| Reply::Status(200, "<html>")), "its reply holds no road"),
        (osrm(|_, _| Reply::Stall), "cannot get roads from osrm"),
    ];
    for (router, message) in faults {
        week(TRUCKS, LOADS).run(&format!("{WEEK} {} --retry-timeout 1", router.flags)).assert_fails_with(message);
    }
}
