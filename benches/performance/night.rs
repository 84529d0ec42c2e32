//! Whole jobs, from files to results: the CPU that the real command and server take.

use std::fmt::Write;
use std::process::{Command, Stdio};

use fuelplan::internal::pb;
use fuelplan::internal::pb::planner_service_client::PlannerServiceClient;
use geo_types::Coord;
use rand::RngExt;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::generate::{rng, vehicle};
use crate::measure::{Goal, cpu_of_children, cpu_seconds, duration, row, seconds, side_by_side};
use crate::process::{BINARY, Server, run_to_peak};
use crate::roads::{price_file, road};

const LANES: usize = 300;
const LOADS: usize = 30_000;
const ROUNDS: usize = 5;
const STATION_FIELDS: [&str; 5] = ["id", "name", "position", "price", "detour"];
const TRUCK: &str = "--tank-capacity 200 --distance-per-fuel 6.5 --reserve 30 --min-purchase 50";
const CORRIDOR: &str = "--distance-unit mi --max-offset 5";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn path(&self) -> &std::path::Path {
        self.0.path()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(line.split_whitespace()).current_dir(&self.0).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    /// A route may have no plan, but none may have an error.
    pub fn cpu(&self, line: &str) -> f64 {
        cpu_of_children(|| assert!(matches!(self.command(line).status().unwrap().code(), Some(0 | 1)), "{line}"))
    }

    fn server(&self) -> Server {
        Server::start(&["--catalog", self.0.path().join("prices.csv").to_str().unwrap()])
    }

    /// With that of a server that has just started.
    fn cpu_with_a_server(&self, line: &str) -> f64 {
        let server = self.server();
        let before = cpu_seconds(server.child.id(), false);
        self.cpu(&format!("{line} --server {}", server.address)) + cpu_seconds(server.child.id(), false) - before
    }
}

pub fn ratio(what: &str, [first, second]: [f64; 2], goal: Goal) {
    row(what, first / second, goal, format!("{} and {}", duration(first), duration(second)));
}

pub fn run() {
    let (folder, line) = (Folder::new(), road(1, 25_000));
    folder.write("prices.csv", price_file(7000, &line));
    // As a routing engine gives them: GeoJSON, of 15,000 to 25,000 points.
    for lane in 0..LANES {
        folder.write(&format!("{lane}.json"), geojson(&line[10 * lane..25_000 - 23 * lane]));
    }
    let listed = with_stations_listed(&folder);
    loads_on_lanes(&folder, &listed);
    stations_in_a_table(&folder, &listed);
    single_calls(&folder, polyline::encode_coordinates(line.iter().copied(), 6).unwrap(), &listed[0]);

    folder.write("large.csv", price_file(500_000, &line));
    folder.write("none.jsonl", "");
    let load = "plan none.jsonl --catalog large.csv";
    let peak = run_to_peak(folder.command(load).spawn().unwrap()).1;
    let file = folder.0.path().join("large.csv").metadata().unwrap().len() as f64 / f64::from(1 << 20);
    let measured = format!("{peak:.0} and {file:.0} MiB");
    row("peak memory for a catalog of 500,000 rows, against its file", peak / file, Goal::AtMost(6.0), measured);
}

fn geojson(line: &[Coord]) -> String {
    let points: Vec<_> = line.iter().map(|at| format!("[{:.6},{:.6}]", at.x, at.y)).collect();
    format!(r#"{{"type":"LineString","coordinates":[{}]}}"#, points.join(","))
}

fn rows_of_paths(count: usize) -> String {
    (0..count).fold("id,path\n".to_owned(), |rows, lane| rows + &format!("{lane},{lane}.json\n"))
}

/// For each lane, the route that has its stations in place of its path.
fn with_stations_listed(folder: &Folder) -> Vec<Value> {
    folder.write("lanes.csv", rows_of_paths(LANES));
    let line = format!("plan lanes.csv --catalog prices.csv --report stations --start-fuel 140 {TRUCK} {CORRIDOR}");
    let output = folder.command(&line).stdout(Stdio::piped()).output().unwrap().stdout;
    let route = |result: Result<Value, _>| {
        let mut result = result.unwrap();
        for station in result["stations"].as_array_mut().unwrap() {
            station.as_object_mut().unwrap().retain(|name, _| STATION_FIELDS.contains(&&**name));
        }
        json!({"distance": result["plan"]["distance"], "stations": result["stations"]})
    };
    serde_json::Deserializer::from_slice(&output).into_iter().map(route).collect()
}

fn json_line(lane: &Value, load: usize, fuel: u32) -> String {
    let (distance, stations) = (&lane["distance"], &lane["stations"]);
    format!(r#"{{"id":"L{load}","vehicle":{{"startFuel":{fuel}}},"distance":{distance},"stations":{stations}}}"#) + "\n"
}

fn loads_on_lanes(folder: &Folder, listed: &[Value]) {
    let mut rng = rng(3);
    let (mut table, mut json) = ("id,path,start_fuel\n".to_owned(), String::new());
    for load in 0..2 * LOADS {
        if load == LOADS {
            folder.write("loads.csv", &table);
            folder.write("loads.jsonl", &json);
        }
        let (lane, fuel) = (rng.random_range(0..LANES), rng.random_range(120..200));
        writeln!(table, "L{load},{lane}.json,{fuel}").unwrap();
        json.extend((load < LOADS).then(|| json_line(&listed[lane], load, fuel)));
    }
    folder.write("twice.csv", table);
    for (how, catalog) in [("", " --catalog prices.csv"), (", with `--server`", "")] {
        let cpu = |line: &str| if how.is_empty() { folder.cpu(line) } else { folder.cpu_with_a_server(line) };
        let on_lanes = |file| cpu(&format!("plan {file}{catalog} {TRUCK} {CORRIDOR}"));
        let mut as_json = || cpu(&format!("plan loads.jsonl {TRUCK}"));
        let times = side_by_side(ROUNDS, [&mut || on_lanes("loads.csv"), &mut || on_lanes("twice.csv"), &mut as_json]);
        let [once, twice, listed] = times.map(|all| all / LOADS as f64);
        let what = format!("a load of {LOADS} on {LANES} lanes, against JSON with its stations listed{how}");
        ratio(&what, [once, listed], Goal::AtMost(1.0));
        ratio(&format!("each further load{how}"), [twice - once, listed], Goal::AtMost(1.0));
    }
}

fn stations_in_a_table(folder: &Folder, listed: &[Value]) {
    const ROUTES: usize = 6000;
    let (mut routes, mut json) = ("id,distance,start_fuel\n".to_owned(), String::new());
    let mut stations = format!("route_id,{}\n", STATION_FIELDS.join(","));
    for (load, lane) in listed.iter().cycle().take(ROUTES).enumerate() {
        writeln!(routes, "L{load},{},140", lane["distance"]).unwrap();
        json += &json_line(lane, load, 140);
        for station in lane["stations"].as_array().unwrap() {
            let cells = STATION_FIELDS.map(|name| station[name].to_string().replace('"', ""));
            writeln!(stations, "L{load},{}", cells.join(",")).unwrap();
        }
    }
    for (name, content) in [("routes.csv", routes), ("stations.csv", stations), ("routes.jsonl", json)] {
        folder.write(name, content);
    }
    let cpu = |input| folder.cpu(&format!("plan {input} {TRUCK}")) / ROUTES as f64;
    let times = side_by_side(ROUNDS, [&mut || cpu("routes.csv --stations stations.csv"), &mut || cpu("routes.jsonl")]);
    ratio("a route with a `--stations` CSV, against the same as JSON Lines", times, Goal::None);
}

fn single_calls(folder: &Folder, polyline: String, listed: &Value) {
    const CALLS: usize = 1000;
    let (server, vehicle) = (folder.server(), vehicle(200.0, 140.0, 6.5));
    let corridor = json!({"polyline6": polyline, "distanceUnit": "DISTANCE_UNIT_MILES", "maxOffset": 5});
    let call = |route: &Value| {
        let route = Some(pb::Route { vehicle, ..serde_json::from_value(route.clone()).unwrap() });
        let calls = async {
            let mut client = PlannerServiceClient::new(server.channel().await);
            for _ in 0..CALLS {
                client.plan_route(pb::PlanRouteRequest { route: route.clone(), defaults: None }).await.unwrap();
            }
        };
        seconds(calls) / CALLS as f64
    };
    let times = side_by_side(ROUNDS, [&mut || call(&json!({"corridor": corridor})), &mut || call(listed)]);
    ratio("`PlanRoute` with a path that the server has seen, against its stations listed", times, Goal::AtMost(3.0));
}
