//! Output that is sent on: to accounts, and to drivers.

use std::collections::HashMap;

use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

const ROUTES: &str = "id,truck,distance,tank_capacity,start_fuel,distance_per_fuel,stop_cost,detour_cost
a,../T 1,600,100,30,5,10,1\nb,../T 1,780,100,30,5,10,1\nc,=T2,300,100,30,5,10,1\nfar,=T2,9000,100,30,5,10,1\n";
const STATIONS: &str = "name,position,price,discount,recoverable_tax,detour,state
ACME #1,100,3.5,0.25,0.1,0.5,TX\nZENITH 2,290,3,,0.2,,NM\n";

fn plan(folder: &Folder, flags: &str) -> Run {
    folder.write("routes.csv", ROUTES);
    folder.write("stations.csv", format!("{STATIONS}ACME #3,295,3.4,,,,NM\n"));
    folder.run(&format!("plan routes.csv --stations stations.csv {flags}"))
}

fn rows(run: Run) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(run.stdout.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn sum(rows: &[HashMap<String, String>], column: &str) -> f64 {
    (rows.iter().filter_map(|row| row[column].parse::<f64>().ok()).sum::<f64>() * 1e6).round() / 1e6
}

#[test]
fn stops_routes_and_totals_add_up_to_each_other() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    for place in [String::new(), format!("--server {}", server.address)] {
        let [stops, routes, totals, chains] = ["stops", "routes", "totals --by state,Truck", "totals"]
            .map(|format| rows(plan(&folder, &format!("--format {format} {place}"))));
        for stop in &stops {
            let number = |column: &str| stop[column].parse::<f64>().unwrap();
            assert!((number("quantity") * (number("price") - number("discount")) - number("fuel_cost")).abs() < 1e-9);
        }
        assert_eq!(
            [&stops[0]["route.truck"], &stops[0]["station.state"], &routes[2]["route.truck"]],
            ["../T 1", "TX", "'=T2"]
        );
        assert_eq!((routes.len(), &*routes[3]["status"]), (4, "infeasible"));
        assert_eq!(sum(&stops, "net_cost"), sum(&routes, "total_cost"));
        for column in ["fuel_cost", "tax_credit"] {
            assert!(sum(&stops, column) > 0.0);
            assert_eq!([&routes, &totals, &chains].map(|rows| sum(rows, column)), [sum(&stops, column); 3]);
        }
        assert_eq!(
            totals.iter().map(|row| format!("{} {}", row["state"], row["Truck"])).collect::<Vec<_>>(),
            ["NM ../T 1", "TX ../T 1", "TX '=T2"]
        );
        assert_eq!(chains.iter().map(|row| &row["brand"]).collect::<Vec<_>>(), ["ACME", "ZENITH"]);
    }
    assert_has(&plan(&folder, "--format totals --by province").stderr, "no stop has a label \"province\"");
}

#[test]
fn each_truck_gets_one_sheet_inside_the_folder() {
    let folder = Folder::new();
    for _ in 0..2 {
        plan(&folder, "--sheets out --fuel-unit gal --currency USD --distance-unit mi");
    }
    let sheet = std::fs::read_to_string(folder.path("out/___T_1.txt")).unwrap();
    assert_eq!((sheet.matches("Arrive at").count(), std::fs::read_dir(folder.path("out")).unwrap().count()), (2, 2));
    assert!(sheet.contains("0.5 mi off") && !sheet.contains("USD"), "{sheet}");
    plan(&folder, "--sheets out --fuel-unit gal --currency USD --sheet-prices");
    assert_has(&std::fs::read_to_string(folder.path("out/___T_1.txt")).unwrap(), " USD. You arrive with");
    plan(&folder, "--sheets . --by id --output a.txt").assert_fails_with("would overwrite");
}

fn bought(route: &str, flags: &str) -> Vec<String> {
    let vehicle = "--tank-capacity 100 --start-fuel 0 --distance-per-fuel 1";
    let table = Folder::new().pipe(&format!("plan --format table {vehicle} {flags}"), route).stdout;
    let cells = |line: &str| line.split("  ").filter(|cell| !cell.is_empty()).nth(3).map(|cell| cell.trim().to_owned());
    table.lines().filter(|line| line.contains("station ")).filter_map(cells).collect()
}

#[test]
fn quantities_are_rounded_up_but_never_past_a_limit() {
    let route = |distance: f64, more: &str| {
        format!(
            r#"{{"distance": {distance}, "stations": [{{"position": 0, "price": 2}}, {{"position": 41.2, "price": 1}}]{more}}}"#
        )
    };
    assert_eq!(bought(&route(90.0, ""), ""), ["42", "49"]);
    assert_eq!(bought(&route(90.0, ""), "--round-up-to 10"), ["50", "50"]);
    assert_eq!(bought(&route(90.0, ""), "--round-up-to 10 --max-purchase 48.9"), ["48.9", "48.9"]);
    assert_eq!(bought(&route(140.7, ""), ""), ["42", "fill (99)"]);
    assert_eq!(
        bought(&route(90.0, r#", "legs": [{"end_position": 40}, {"end_position": 41, "max_fuel": 1.5}]"#), ""),
        ["41.5", "49"]
    );
}

#[test]
fn the_saving_ignores_a_dear_station_that_nobody_would_use() {
    let table = |stations: &str| {
        let folder = Folder::new();
        folder.write("stations.csv", format!("position,price\n100,3\n{stations}"));
        let truck = "--distance 500 --tank-capacity 100 --start-fuel 30 --distance-per-fuel 5";
        folder.run(&format!("plan --stations stations.csv {truck} --format table --report alternatives")).stdout
    };
    assert_has(&table("120,6\n"), "Saves 0.00 against the same trip at the route's typical price");
    assert_has(&table("120,4\n130,6\n"), "Saves 70.00");
    assert_has(&table("490,1\n495,1\n"), "No saving: the trip needs stations that are dearer");
    assert_has(&table(""), "No plan has fewer stops.");
}

#[test]
fn a_name_that_is_only_a_number_gets_its_brand_and_json_stays_as_it_was() {
    let folder = Folder::new();
    folder.write("sites.csv", "name,brand,lat,lon,price\nPV 4021,Northstar,45,9.2,2\n");
    folder.write("road", encoded(&ROAD, 5));
    let line = "plan --catalog sites.csv --path road --distance-unit km --max-offset 1 --tank-capacity 50 --start-fuel 9 --distance-per-fuel 9";
    assert_has(&folder.run(&format!("{line} --format table")).stdout, "Northstar PV 4021");
    assert_eq!(folder.run(&format!("{line} --html page.html --sheets out")).stdout, folder.run(line).stdout);
}

#[test]
fn a_sheet_fits_a_cab_and_has_only_what_is_for_the_driver() {
    let folder = Folder::new();
    folder.write("routes.csv", "id,truck,Origin City,Load Rate,distance\nA,7,Alder,2750,500\n");
    folder.write(
        "stations.csv",
        format!("name,position,price,address\n{},100,3.177,{}\n", "加油站 ".repeat(30), "x".repeat(200)),
    );
    folder.run("plan routes.csv --stations stations.csv --tank-capacity 100 --start-fuel 30 --distance-per-fuel 5 --sheets out");
    let sheet = std::fs::read_to_string(folder.path("out/7.txt")).unwrap();
    let width = |line: &str| line.chars().map(|c| if c.is_ascii() { 1 } else { 2 }).sum::<usize>();
    assert!(
        sheet.lines().all(|line| width(line) <= 80) && !sheet.contains("2750") && !sheet.contains("3.177"),
        "{sheet}"
    );
    assert_has(&sheet, "Route A, truck 7, Origin City Alder.");
}

#[test]
fn a_row_costs_what_it_shows_and_totals_go_by_catalog() {
    let folder = Folder::new();
    let stations = r#"{"distance": 100.4, "stations": [{"position": 0.4, "price": 3.45949}]}"#;
    let table =
        folder.pipe("plan --tank-capacity 100 --start-fuel 100 --distance-per-fuel 1 --format table", stations).stdout;
    assert_has(&table, "fill (0.4)  3.459  1.38");

    folder.write("west.csv", "lat,lon,price\n45,9.2,2\n");
    folder.write("east.csv", "lat,lon,price\n45,10,1.5\n");
    folder.write("road", encoded(&ROAD, 5));
    let line = "plan --catalog west.csv --catalog east=east.csv --path road --distance-unit km --max-offset 1 \
        --tank-capacity 50 --start-fuel 3 --distance-per-fuel 9 --format totals --by catalog";
    let totals = folder.run(line).stdout;
    assert_eq!(Vec::from_iter(totals.lines().skip(1).map(|row| row.split(',').next().unwrap())), ["default", "east"]);
}
