//! A table of loads and a table of trucks, with roads in files.

use fuelplan::internal::pb::route_result::Outcome;
use serde_json::json;

use crate::process::Server;
use crate::roads::encoded;
use crate::support::*;

/// The road runs east along the 40th parallel, where a degree is 85.2 km. The clocks go forward near 102° west.
pub const WEEK: &str = "plan loads.csv --trucks trucks.csv --catalog sites.csv --distance-unit km --max-offset 3 \
    --path-precision 5 --tank-capacity 100 --distance-per-fuel 5";
const DRIVER: &str = "--hourly-cost 10 --speed 85 --rules us";

pub fn week(trucks: &str, loads: &str) -> Folder {
    let folder = Folder::new();
    let sites = (0..20).map(|id| format!("s{id},40,{},{}\n", f64::from(id) / 2.0 - 105.8, [3, 2, 4][id as usize % 3]));
    folder.write("sites.csv", format!("id,lat,lon,price\n{}", sites.collect::<String>()));
    for (name, from, to) in [("a", -106, -105), ("b", -105, -100), ("c", -100, -97)] {
        folder.write(name, road(from, to));
    }
    folder.write("trucks.csv", trucks);
    folder.write("loads.csv", loads);
    folder
}

fn road(from: i32, to: i32) -> String {
    encoded(&Vec::from_iter((10 * from..=10 * to).map(|tenths| (40.0, f64::from(tenths) / 10.0))), 5)
}

#[test]
fn a_tour_costs_what_its_legs_cost_by_hand_and_a_server_gets_each_road_once() {
    let trucks: String = (0..40).map(|truck| format!("T{truck},20\n")).collect();
    let loads: String = (0..40).map(|truck| format!("A{truck},T{truck},b,a,4\nB{truck},T{truck},c,,\n")).collect();
    let (trucks, loads) =
        (format!("Tractor,start_fuel\n{trucks}"), format!("Order #,Unit,path,empty_path,MPG\n{loads}"));
    let folder = week(&trucks, &loads.replace("MPG", "distance_per_fuel"));
    let legs = json!([
        {"polyline": road(-106, -105)},
        {"id": "A0", "polyline": road(-105, -100), "economy": {"distancePerFuel": 4}},
        {"id": "B0", "polyline": road(-100, -97)},
    ]);
    folder.write("hand.json", json!({"vehicle": {"startFuel": 20}, "corridor": {}, "legs": legs}).to_string());
    let by_hand = folder.run(&WEEK.replace("loads.csv --trucks trucks.csv", "hand.json")).results().remove(0);

    let here = folder.run(WEEK);
    let (results, plan) = (here.results(), plan_of(&by_hand));
    assert_eq!((here.code, results.len(), &*results[0].id, plan_of(&results[0])), (0, 40, "T0", plan));
    let burned: f64 = plan.legs.iter().map(|leg| leg.burned_fuel_cost).sum();
    assert!((burned - plan.burned_fuel_cost).abs() < 1e-6 && (plan.legs[1].fuel_burned - 106.5).abs() < 0.1);

    let server = Server::start(&["--catalog", &folder.path("sites.csv")]);
    let there = folder.run(&format!("{} --server {}", WEEK.replace("--catalog sites.csv", ""), server.address));
    assert!(there.results().iter().map(plan_of).eq(results.iter().map(plan_of)), "{}", there.stderr);
    assert!(server.metric("lane_cache_lookups_total{result=\"hit\"") >= 110.0);

    let rows = folder.run(&format!("{WEEK} --format routes")).stdout;
    let rows = Vec::from_iter(rows.lines().map(|row| Vec::from_iter(row.split(','))));
    let cost = |row: &Vec<&str>| [7, 10].map(|column| row[column].parse::<f64>().unwrap()).iter().sum::<f64>();
    assert_eq!(
        (rows.len(), rows[0][7], rows[0][10], rows[2][1]),
        (81, "burned_fuel_cost", "empty_burned_fuel_cost", "B0")
    );
    assert!((cost(&rows[1]) + cost(&rows[2]) - burned).abs() < 1e-6);
}

#[test]
fn loads_are_driven_in_the_order_of_their_times_which_are_local_to_their_places() {
    let trucks = "truck,start_fuel,start_time\nT1,100,2031-03-03 06:00\n";
    let loads = "id,truck,path,PU Appt,Del Appt\nB,T1,c,2031-03-04 09:00,2031-03-04 15:00\nA,T1,b,2031-03-03 06:00,2031-03-03 14:00\n";
    let folder = week(trucks, loads);
    let result = folder.run(&format!("{WEEK} {DRIVER}")).results().remove(0);
    // The delivery at 14:00 on Central time is 7 hours after 06:00 on Mountain time.
    assert_eq!(Vec::from_iter(plan_of(&result).appointments.iter().map(|it| it.start_hour)), [0.0, 7.0, 26.0, 32.0]);
    let table = folder.run(&format!("{WEEK} {DRIVER} --format table")).stdout;
    for time in ["Mon 3 Mar 06:00 MST", "Mon 3 Mar 14:00 CST", "deliver load A"] {
        assert_has(&table, time);
    }
    folder.run(WEEK).assert_fails_with("driver");

    folder.write("loads.csv", loads.replace("03 14:00", "03 09:00"));
    let late = folder.run(&format!("{WEEK} {DRIVER}")).results().remove(0);
    let Some(Outcome::Infeasible(why)) = late.outcome else { panic!("{late:?}") };
    assert_has(&why.message, "delivery of load A");
}

#[test]
fn a_load_that_cannot_be_planned_costs_only_its_own_truck() {
    let loads =
        "id,truck,path,origin,destination\nA,T1,b,,\nB,T9,b,,\nC,,b,,\nD,T2,,Nowhere,Elsewhere\nE,T3,a,,\nF,T3,c,,\n";
    let run = week("truck,start_fuel\nT1,50\nT2,50\nT3,50\nidle,50\n", loads).run(WEEK);
    let [planned, unplaced, apart] = &run.results()[..] else { panic!("{}", run.stdout) };
    assert!(run.code == 3 && plan_of(planned).stops.len() == 1, "{}", run.stderr);
    assert_has(&error_of(unplaced).message, "\"Nowhere\" is no known place");
    assert_has(&error_of(apart).message, "the empty way to load F has no road");
    assert_has(&run.stderr, "line 3: not planned, since --trucks does not list \"T9\"");
    assert_has(&run.stderr, "line 4: not planned, since the load has no truck");
}

#[test]
fn weight_limits_the_tank_but_nobody_drains_the_starting_fuel() {
    let folder =
        week("truck,start_fuel\nlight,10\nfull,100\n", "id,truck,path,weight\nA,light,b,44000\nB,full,b,44000\n");
    folder.write("fleet.csv", "Unit,max_payload\nLIGHT,44400\nfull,44400\n");
    let line = format!("{WEEK} --trucks fleet.csv --fuel-weight 8");
    let results = folder.run(&line).results();
    assert_eq!(plan_of(&results[0]).stops.iter().map(|stop| stop.departure_fuel).fold(0.0, f64::max), 50.0);
    assert_eq!(plan_of(&results[1]).stops, []);
    let table = folder.run(&format!("{line} --format table")).stdout;
    assert_has(&table, "With load B the truck is over its weight limit by 400");
    assert_has(&error_of(&folder.run(&format!("{WEEK} --trucks fleet.csv")).results()[0]).message, "fuel_weight");
    let run = folder.run(&format!("{WEEK} --max-payload NaN --fuel-weight 8"));
    assert!(run.code > 1 && (run.stdout + &run.stderr).replace('-', "_").contains("max_payload"));
}

#[test]
fn the_tables_read_the_same_however_they_were_saved() {
    let (trucks, loads) = ("Tractor,start_fuel\nTü,30\n", "Order #,Tractor,path\nA,Tü,b\nB,Tü,c\n");
    let folder = week(trucks, loads);
    let clean = folder.run(WEEK).results();
    for (trucks, loads) in savings(trucks).into_iter().zip(savings(loads)) {
        folder.write("trucks.csv", trucks);
        folder.write("loads.csv", loads);
        assert_eq!(folder.run(WEEK).results(), clean);
    }
    assert_has(&folder.run("inspect loads.csv --as loads").stdout, "Order #");
}
