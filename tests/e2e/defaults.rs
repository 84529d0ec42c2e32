//! What a route gets when it gives only what is required, here and on a server.

use fuelplan::internal::pb;
use fuelplan::internal::pb::route_result::Outcome;

use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

const TRUCK: &str = "--tank-capacity 100 --distance-per-fuel 1";

/// Plans one route, and checks that a server gives the same.
fn plan(stations: &str, flags: &str) -> pb::RouteResult {
    let (folder, server) = (Folder::with_defaults(), Server::start(&[]));
    folder.write("stations.csv", format!("position,price,max_purchase,required,detour\n{stations}"));
    let line = format!("plan --stations stations.csv {TRUCK} {flags}");
    let run = folder.run(&line);
    assert_eq!(run.stdout, folder.run(&format!("{line} --server {}", server.address)).stdout);
    assert_eq!(run.stderr, "");
    run.results().remove(0)
}

/// The level on arrival and the quantity, at each stop.
fn stops(result: &pb::RouteResult) -> Vec<(f64, f64)> {
    plan_of(result).stops.iter().map(|stop| (stop.arrival_fuel, stop.quantity)).collect()
}

fn why_not(result: &pb::RouteResult) -> &str {
    let Some(Outcome::Infeasible(why)) = &result.outcome else { panic!("a plan or an error: {result:?}") };
    &why.message
}

#[test]
fn the_reserve_is_a_tenth_of_the_tank() {
    let result = plan("0,3\n60,2\n", "--distance 120 --start-fuel 20");
    assert_eq!((stops(&result), plan_of(&result).end_fuel), (vec![(20.0, 50.0), (10.0, 60.0)], 10.0));
    assert_eq!(stops(&plan("0,3\n60,2\n", "--distance 120 --start-fuel 20 --reserve 0")), [(20.0, 40.0), (0.0, 60.0)]);
}

#[test]
fn the_default_reserve_is_named_only_where_it_is_why_there_is_no_plan() {
    let blame = "The reserve of 10 is the default, a tenth of the tank";
    let short = plan("0,3\n", "--distance 95 --start-fuel 20");
    assert_has(why_not(&short), blame);
    assert_has(why_not(&short), "policy.reserve (--reserve)");
    assert_has(why_not(&plan("0,3\n50,3\n", "--distance 95 --start-fuel 20 --max-stops 1")), blame);
    for flags in ["--distance 101", "--distance 95 --reserve 10"] {
        assert!(!why_not(&plan("0,3\n", &format!("--start-fuel 20 {flags}"))).contains("default"));
    }
}

#[test]
fn the_minimum_purchase_is_a_tenth_of_the_tank_within_the_other_rules() {
    let bought = |stations, flags| stops(&plan(stations, &format!("--distance 51 --start-fuel 60 {flags}")))[0].1;
    assert_eq!(bought("20,3\n", ""), 10.0);
    assert_eq!(bought("20,3\n", "--min-purchase 0"), 1.0);
    assert_eq!(bought("20,3\n", "--max-purchase 8"), 4.0);
    assert_eq!(bought("20,3,6\n", "--max-purchase 8"), 3.0);
    assert_eq!(bought("20,3,,yes\n", ""), 1.0);
    assert_eq!(bought("20,3,,yes\n", "--min-purchase 5"), 5.0);
}

#[test]
fn the_default_minimum_gives_way_where_it_alone_leaves_no_plan() {
    let flags = "--distance 94 --start-fuel 100";
    assert_eq!(stops(&plan("5,3\n", flags)), [(95.0, 4.0)]);
    assert_has(why_not(&plan("5,3\n", &format!("{flags} --min-purchase 10"))), "min_purchase");
    assert_eq!(stops(&plan("5,3\n", &format!("{flags} --hourly-cost 1 --speed 50 --rules us"))), [(95.0, 4.0)]);
    let folder = Folder::with_defaults();
    folder.write("stations.csv", "id,position,price\nA,5,3\n");
    let table = folder.run(&format!("plan --stations stations.csv {TRUCK} {flags} --next-stop-id A --format table"));
    assert_has(&table.stdout, "95.0    4  3.000");
    assert_has(&table.stdout, "The last advice holds.");
}

#[test]
fn a_vehicle_that_is_too_low_goes_to_the_pump_that_it_reaches_with_the_most_fuel() {
    // The first pump along the road has a detour, the second cannot sell, and the last is the cheapest.
    let stations = "3,4,,,4\n4,3,0\n5,5\n8,1\n";
    let low = plan(stations, "--distance 80 --start-fuel 9");
    assert_eq!((stops(&low), plan_of(&low).reserve_lowered), (vec![(4.0, 10.0), (11.0, 71.0)], true));
    assert_eq!(stops(&plan(stations, "--distance 80 --start-fuel 9 --first-stop-reserve 0")), [(1.0, 81.0)]);
    let driven = plan(stations, "--distance 80 --start-fuel 9 --hourly-cost 1 --speed 50 --rules eu");
    assert_eq!(stops(&driven), stops(&low));
    assert_has(why_not(&plan(stations, "--distance 80 --start-fuel 3.5")), "0.5 of fuel short for the pump");
    // A vehicle that needs no pump does not dip into its reserve for a bargain.
    assert_eq!(stops(&plan("2,1,,,12\n", "--distance 5 --start-fuel 20 --end-fuel-value 9")), []);
}

#[test]
fn a_driver_needs_rules_and_none_is_one_of_them() {
    let flags = "--distance 90 --start-fuel 100 --hourly-cost 60 --speed 2.5";
    let refused = plan("1,3\n", flags);
    assert_eq!(error_of(&refused).field, "driver.rules");
    assert_has(&error_of(&refused).message, "--rules (us, eu, or none");
    assert_eq!(plan_of(&plan("1,3\n", &format!("{flags} --rules none"))).hours, Some(36.0));
    assert_eq!(plan_of(&plan("1,3\n", &format!("{flags} --drive-limit 40"))).hours, Some(36.0));
}

#[test]
fn a_missing_clock_has_lost_what_the_given_ones_have() {
    let flags = "--distance 90 --start-fuel 100 --hourly-cost 60 --speed 1.3 --rules us --roadside-cost 1";
    let pauses = |clocks: &str| plan_of(&plan("1,3\n", &format!("{flags} {clocks}"))).pauses.clone();
    for (given, meant) in [
        ("--until-break 1", "--until-break 1 --drive-left 4 --shift-left 7 --cycle-left 63"),
        ("--drive-left 2", "--until-break 0 --drive-left 2 --shift-left 5 --cycle-left 61"),
        ("--until-break 7 --shift-left 2", "--until-break 7 --drive-left 0 --shift-left 2 --cycle-left 58"),
        ("--cycle-left 20", "--until-break 8 --drive-left 11 --shift-left 14 --cycle-left 20"),
    ] {
        assert_eq!(pauses(given), pauses(meant), "{given}");
        assert_ne!(pauses(given), pauses(""), "{given}");
    }
}

#[test]
fn there_is_one_saving_and_a_loss_is_not_worded_as_one() {
    let (stations, trip) = ("0,3\n10,4\n20,9\n", "--distance 70 --start-fuel 20");
    assert_eq!(plan_of(&plan(stations, trip)).saving, None);
    let plan = plan_of(&plan(stations, &format!("{trip} --report baseline"))).clone();
    assert_eq!((plan.baseline_cost, plan.total_cost, plan.saving), (Some(240.0), 180.0, Some(60.0)));

    let folder = Folder::with_defaults();
    folder.write("stations.csv", "position,price\n0,3\n69,1\n69.5,1\n");
    let line = format!("plan --stations stations.csv {TRUCK} --start-fuel 20 --format table --html page.html");
    assert_has(&folder.pipe(&line, "distance\n70\n70\n").stdout, "and cost 240.00 more against");
    assert_has(&std::fs::read_to_string(folder.path("page.html")).unwrap(), "above the baseline</dt><dd>240.00");
}

#[test]
fn one_message_names_all_that_is_missing_as_the_user_would_type_it() {
    let (folder, server) = (Folder::with_defaults(), Server::start(&[]));
    folder.write("road", encoded(&ROAD, 5));
    folder.write("sites.csv", "lat,lon,diesel\n45,10,3\n");
    for (flags, input, message) in [
        (
            "--distance 9 --tank-capacity 9 --rules us",
            "",
            "--start-fuel, --distance-per-fuel (or --fuel-per-hundred), --hourly-cost and --speed (for the driver's \
             hours) are required",
        ),
        (
            "--catalog sites.csv --path road --tank-capacity 9 --start-fuel 9 --fuel-per-hundred 9",
            "",
            "--distance-unit (km or miles), --max-offset (how far a site may lie from the path) and --product are \
             required",
        ),
        (
            "--distance-per-fuel 5",
            "id,Tank size,hourly_cost,speed\na,,60,50\n",
            "standard input, line 2: the column distance (or the column path), the column \"Tank size\", the column \
             start_fuel and the column rules (us, eu, or none to drive without any limit) are required",
        ),
        (
            "",
            r#"{"distance": 9, "vehicle": {"economy": {"distancePerFuel": 5}}}"#,
            "standard input, line 1: vehicle.tank_capacity and vehicle.start_fuel are required",
        ),
    ] {
        for place in [String::new(), format!("--server {}", server.address)] {
            assert_eq!(error_of(&folder.pipe(&format!("plan {flags} {place}"), input).results()[0]).message, message);
        }
    }
}

const CAR: &str = "--path road --distance-unit km --max-offset 2 --tank-capacity 50 --start-fuel 15 \
                   --distance-per-fuel 10";

fn first_stop(run: &Run) -> String {
    plan_of(&run.results()[0]).stops[0].station.clone().unwrap().name
}

#[test]
fn every_catalog_that_is_given_is_used_unless_one_is_named() {
    let (folder, server) = (Folder::with_defaults(), Server::start(&[]));
    folder.write("road", encoded(&ROAD, 5));
    folder.write("public.csv", "name,lat,lon,diesel\nPublic,45,10,3\n");
    folder.write("yard.csv", "name,lat,lon,price\nYard,45,10.1,2\n");
    for place in [String::new(), format!("--server {}", server.address)] {
        let line = format!("plan --catalog public.csv --catalog yard=yard.csv --product diesel {CAR} {place}");
        assert_eq!(first_stop(&folder.run(&format!("{line} --product yard="))), "Yard");
        assert_eq!(first_stop(&folder.run(&format!("{line} --catalog-name default"))), "Public");
        assert_eq!(first_stop(&folder.pipe(&format!("{line} -"), r#"{"corridor": {"catalog": "default"}}"#)), "Public");
        assert_eq!(first_stop(&folder.run(&format!("plan --catalog yard=yard.csv {CAR} {place}"))), "Yard");
    }
}

#[test]
fn the_age_of_a_price_counts_from_the_newest_of_a_routes_catalogs() {
    let folder = Folder::with_defaults();
    folder.write("road", encoded(&ROAD, 5));
    let old = format!("old={}", folder.write("old.csv", "name,lat,lon,price,date\nOld,45,10,1,2030-03-02\n"));
    let new = format!("new={}", folder.write("new.csv", "name,lat,lon,price,date\nNew,45,10.1,2,2031-03-02\n"));
    folder.write("yard.csv", "name,lat,lon,price\nYard,45,10.2,1.5\n");
    let server = Server::start(&["--catalog", &old, "--catalog", &new]);
    let (files, remote) = (format!("--catalog {old} --catalog {new}"), format!("--server {}", server.address));
    for catalogs in [files.clone(), format!("{files} {remote}"), format!("--catalog-name old,new {remote}")] {
        let run = folder.run(&format!("plan {CAR} {catalogs}"));
        assert_eq!(first_stop(&run), "New");
        assert_has(&run.stderr, "the prices of the catalog \"old\" do not count");
    }
    for place in ["", &remote] {
        let with = |flags: &str| first_stop(&folder.run(&format!("plan {CAR} {files} {flags} {place}")));
        assert_eq!([with("--max-price-age off"), with("--catalog-name old")], ["Old"; 2]);
        assert_eq!(with("--catalog yard=yard.csv"), "Yard");
    }
}

#[test]
fn an_ordinary_run_prints_no_warning() {
    let folder = Folder::with_defaults();
    // The road has 700 km without a site, and the list has a site that sells nothing and one without a place.
    folder.write("road", encoded(&[(45.0, 9.0), (45.0, 19.0)], 6));
    let sites: String = (0..20).map(|site| format!("S{site},45,9.{site:02},3,2.9,Main Street\n")).collect();
    folder.write(
        "sites.csv",
        format!("name,lat,lon,Retail Price,Your Price,address\n{sites}Dry,45,10,,,\nLost,,,3,3,\n"),
    );
    folder.write("stations.csv", "position,price,exit\n100,3,12b\n");
    let line = "plan --catalog sites.csv --stations stations.csv --distance-unit km --max-offset 2 --tank-capacity 200 \
                --start-fuel 25 --distance-per-fuel 10";
    let run = folder.pipe(line, "id,path,customer\na,road,Acme\n");
    assert_eq!((run.code, &*run.stderr), (0, ""));
}

#[test]
fn what_would_give_a_wrong_plan_stops_the_run() {
    let folder = Folder::with_defaults();
    folder.write("road", encoded(&ROAD, 5));
    for (sites, cause, remedy) in [
        ("lat,lon,price\n45,10,€1.50\n45,10.1,£1.20\n", "mixes currencies", None),
        ("lat,lon,price,Card rebate\n45,10,3,0.2\n", "may lower every price", Some("discount=cardrebate")),
        ("lat,lon,price,sells\n45,10,3,7\n45,10,2,8\n", "only \"sells\" tells them apart", Some("label=sells")),
    ] {
        folder.write("sites.csv", sites);
        let line = format!("plan --catalog sites.csv {CAR}");
        folder.run(&line).assert_fails_with(cause);
        assert!(remedy.is_none_or(|column| folder.run(&format!("{line} --column {column}")).code == 0));
    }
    folder.write("sites.csv", "lat,lon,price\n45,10,$3\n45,10.1,USD 3\n");
    assert_eq!(folder.run(&format!("plan --catalog sites.csv {CAR}")).code, 0);
    folder.write("terms.csv", "brand,vat_percent\n,0.21\n");
    folder.run(&format!("plan --catalog sites.csv {CAR} --terms terms.csv")).assert_fails_with("write 21");
    assert_eq!(stops(&plan("0,3\n10,0\n", "--distance 70 --start-fuel 20")), [(20.0, 60.0)]);
}

#[test]
fn stations_that_name_their_routes_in_an_unknown_column_are_warned_of() {
    let folder = Folder::with_defaults();
    folder.write("stations.csv", "job,position,price\na,0,3\nb,0,1\n");
    let run = folder.pipe(&format!("plan --stations stations.csv {TRUCK} --start-fuel 20"), "id,distance\na,70\n");
    assert_has(&run.stderr, "--column \"route_id=job\"");
}
