//! JSON input to `fuelplan plan`, and its exit codes.

use fuelplan::internal::pb;
use serde_json::{Value, json};

use crate::support::*;

fn route(id: &str) -> Value {
    json!({
        "id": id, "distance": 600,
        "vehicle": {"tankCapacity": 100, "start_fuel": "30", "economy": {"distancePerFuel": 5}},
        "policy": {"maxStops": 2.0, "reserve": null},
        "stations": [{"position": 100, "price": 3.5, "name": "Café }\""}, {"position": 300, "price": 3, "labels": {"exit": "9"}}],
    })
}

#[test]
fn every_form_gives_the_same_results() {
    let (folder, routes) = (Folder::new(), [route("a"), route("b")]);
    let lines = format!("{}\n{}\n", routes[0], routes[1]);
    let expected = folder.pipe("plan -", &lines).results();
    assert_eq!((&*expected[1].id, plan_of(&expected[1]).total_cost), ("b", SMALL_COST));

    let mut bare = routes.clone();
    let vehicle = bare.each_mut().map(|route| route["vehicle"].take())[0].clone();
    let forms = [
        lines,
        format!("{:#}\n{}\n", json!({"route": routes[0]}), routes[1]),
        format!("{:#}\n{:#}\n", routes[0], routes[1]),
        format!("{}\n", json!(routes)),
        format!("{:#}\n", json!(routes)),
        format!("[\n{},\n{},\n]\n", routes[0], routes[1]),
        format!("{:#}\n", json!({"defaults": {"vehicle": vehicle}, "keepOrder": true, "routes": bare})),
        format!("{{\"routes\": {}, \"catalogs\": null,\n\"defaults\": {{\"vehicle\": {vehicle}}}}}\n", json!(bare)),
    ];
    for saved in forms.iter().flat_map(|form| savings(form)) {
        assert_eq!(folder.pipe("plan", &saved).results(), expected, "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn a_line_that_cannot_be_read_is_its_own_error_wherever_it_stands() {
    let good = route("good");
    for (line, field, message) in [
        (r#"{"id": "x", "stations": ["#, "stations", "EOF"),
        ("garbage", "", "expected"),
        ("// a note", "", "no comments"),
        (r#"{"distance": NaN}"#, "distance", "not JSON"),
        ("[1, 2]", "", "an object of the type Route"),
        (r#"{"id": "x", "policy": {"reserv": 1}}"#, "policy.reserv", "did you mean reserve?"),
        (r#"{"stations": [{}, {"price": "3,5"}]}"#, "stations[1].price", "expected a number"),
        (r#"{"distance": 1, "distance": 2}"#, "distance", "twice"),
        (
            r#"{"vehicle": {"economy": {"distancePerFuel": 1, "fuelPerHundred": 2}}}"#,
            "vehicle.economy.fuel_per_hundred",
            "excludes",
        ),
        (r#"{"policy": {"maxStops": 1.5}}"#, "policy.max_stops", "whole number"),
        (r#"{"corridor": {"distanceUnit": "mi"}}"#, "corridor.distance_unit", "DISTANCE_UNIT_MILES"),
        (r#"{"distance": "NaN", "vehicle": {}}"#, "vehicle", "vehicle.tank_capacity"),
    ] {
        let run = Folder::new().pipe("plan", format!("{line}\n{good}\n\n{line}\n{good}\n"));
        let results = run.results();
        assert_eq!((run.code, results.len()), (3, 4), "{line}");
        for (pair, number) in results.chunks(2).zip([1, 4]) {
            assert_eq!((&*error_of(&pair[0]).field, pair[0].id == "x"), (field, line.contains("\"x\"")));
            assert_has(&error_of(&pair[0]).message, message);
            assert_has(&error_of(&pair[0]).message, &format!("line {number}"));
            assert_eq!(plan_of(&pair[1]).total_cost, SMALL_COST);
        }
    }
}

#[test]
fn a_requests_defaults_count_wherever_they_stand_and_for_it_alone() {
    let (folder, route) = (Folder::new(), route("a"));
    folder.write("terms.csv", "exit,discount\n9,0.5\n");
    let defaults = json!({"terms": [{"where": {"exit": "9"}, "discount": 1}], "policy": {"stopCost": 7}});
    let costs = |text: String| {
        let results = folder.pipe("plan - --terms terms.csv", text).results();
        Vec::from_iter(results.iter().map(|result| plan_of(result).total_cost))
    };
    let (first, last) = (
        format!(r#"{{"defaults": {defaults}, "route": {route}}}"#),
        format!(r#"{{"route": {route}, "defaults": {defaults}}}"#),
    );
    let (with, without) = (costs(first.clone())[0], costs(route.to_string())[0]);
    assert_eq!(with, without + 14.0, "the flag's discount wins, and the two stops cost 7 each");
    assert_eq!(costs(format!("{last}\n{route}\n{first}\n")), [with, without, with]);

    let broken =
        format!("{{\"route\": {route}, \"defaults\": 7}}\n{{\"route\": {route}, \"default\": {{}}}}\n{route}\n");
    let results = folder.pipe("plan", broken).results();
    assert_has(&error_of(&results[0]).message, "defaults, line 1");
    assert_has(&error_of(&results[1]).message, "line 2: unknown field \"default\"");
    assert_eq!(plan_of(&results[2]).total_cost, SMALL_COST);
}

#[test]
fn a_document_that_is_cut_short_or_misspelled_fails_the_run() {
    let run = Folder::new().pipe("plan", format!("[{},\n", route("a")));
    run.assert_fails_with("line 2: the file ends");
    assert_eq!(run.stdout.lines().count(), 1);
    Folder::new().pipe("plan", r#"{"routes": [], "default": {}}"#).assert_fails_with("unknown field \"default\"");
    Folder::new().run("plan missing.json").assert_fails_with("cannot open missing.json");
}

#[test]
fn flags_fill_only_what_a_route_leaves_unset() {
    let mut unset = route("unset");
    unset["vehicle"]["start_fuel"].take();
    // With `--distance` and no FILE, the flags are the route.
    let alone =
        Folder::new().run("plan --distance 50 --tank-capacity 40 --start-fuel 40 --fuel-per-hundred 10").results();
    assert_eq!(plan_of(&alone[0]).end_fuel, 35.0);
    let results =
        Folder::new().pipe("plan - --start-fuel 40 --distance 1", format!("{}\n{unset}", route("set"))).results();
    assert_eq!([0, 1].map(|index| plan_of(&results[index]).total_cost), [SMALL_COST, SMALL_COST - 35.0]);
}

#[test]
fn an_error_outranks_no_plan_in_the_exit_code() {
    let (planned, stranded) = (small_route(""), pb::Route { stations: Vec::new(), ..small_route("") });
    let routes = [planned, stranded, pb::Route::default()];
    assert_eq!([1, 2, 3].map(|count| Folder::new().pipe("plan", jsonl(&routes[..count])).code), [0, 1, 3]);
}

#[test]
fn null_means_unset_and_a_whole_number_may_have_a_point() {
    let mut route = route("r");
    let expected = Folder::new().pipe("plan", route.to_string()).results();
    for field in ["labels", "legs", "truck", "driver", "startPosition", "endPosition"] {
        route[field] = serde_json::Value::Null;
    }
    route["policy"]["maxStops"] = 20.0.into();
    assert_eq!(Folder::new().pipe("plan", route.to_string()).results(), expected);
}
