//! Every field of a route and of a site, through every way in. A field that the proto gains fails here until it has
//! a case, and then until each way reads it.

use std::collections::{BTreeMap, BTreeSet};

use fuelplan::internal::{DESCRIPTORS, pb};
use prost::Message;
use prost_types::field_descriptor_proto::Type;
use prost_types::{DescriptorProto, FileDescriptorSet};
use serde_json::{Value, json};

use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

const SHORTER: [(f64, f64); 2] = [ROAD[0], (45.0, 10.8)];

/// A field, a value for it, and the total cost that it leads to. A path that begins with `sites` is the catalog's.
fn cases() -> Vec<(&'static str, Value, f64)> {
    let place = |latitude, longitude| json!({"latitude": latitude, "longitude": longitude});
    vec![
        ("id", json!("other"), 480.75),
        ("distance", json!(800), 415.0),
        ("start_position", json!(400), 228.375),
        ("end_position", json!(800), 415.0),
        ("start_location", place(45.001, 9.3), 19.015),
        ("labels", json!({"driver": "D 7"}), 480.75),
        ("vehicle.tank_capacity", json!(150), 470.0),
        ("vehicle.start_fuel", json!(50), 440.75),
        ("vehicle.economy.distance_per_fuel", json!(6.25), 353.0),
        ("vehicle.economy.fuel_per_hundred", json!(18), 417.425),
        ("policy.reserve", json!(5), 464.5),
        ("policy.first_stop_reserve", json!(2), 540.75),
        ("policy.end_fuel", json!(50), 620.75),
        ("policy.end_fuel_value", json!(3.4), 449.325),
        ("policy.min_purchase", json!(45), 507.5),
        ("policy.max_purchase", json!(60), 493.375),
        ("policy.stop_cost", json!(80), 710.0),
        ("policy.detour_cost", json!(0.25), 482.0),
        ("policy.max_stops", json!(2), 550.0),
        ("policy.fill_only", json!(true), 560.0),
        ("policy.switch_cost", json!(100), 360.75),
        ("policy.fuel_tolerance", json!(10), 390.75),
        ("advice.next_stop_id", json!("A"), 480.75),
        ("advice.no_stop", json!(true), 480.75),
        ("report.baseline", json!(true), 480.75),
        ("report.events", json!(true), 480.75),
        ("truck", json!("T7"), 480.75),
        ("start_time", json!("2031-03-02T06:00"), 480.75),
        ("stations.brand", json!("Acme"), 480.75),
        ("actual.purchases.station_id", json!("C"), 480.75),
        ("actual.purchases.name", json!("ACME #1"), 480.75),
        ("actual.purchases.quantity", json!(60), 480.75),
        ("actual.purchases.price", json!(3.5), 480.75),
        ("actual.purchases.recoverable_tax", json!(0.25), 480.75),
        ("actual.purchases.labels", json!({"invoice": "7"}), 480.75),
        ("actual.purchases.listed_price", json!(3.5), 480.75),
        ("actual.purchases.hour", json!(2), 480.75),
        ("actual.purchases.hour_margin", json!(12), 480.75),
        ("actual.purchases.location", place(1.0, 2.0), 480.75),
        ("actual.purchases.odometer", json!(70_000), 480.75),
        ("stations.id", json!("other"), 480.75),
        ("stations.name", json!("Bé"), 480.75),
        ("stations.position", json!(250), 473.375),
        ("stations.price", json!(2.5), 435.75),
        ("stations.discount", json!(0.25), 458.25),
        ("stations.recoverable_tax", json!(0.5), 435.75),
        ("stations.detour", json!(5), 488.0),
        ("stations.min_purchase", json!(95), 543.375),
        ("stations.max_purchase", json!(50), 498.375),
        ("stations.stop_cost", json!(7), 487.75),
        ("stations.required", json!(true), 543.375),
        ("stations.location", place(-1.5, 2.5), 480.75),
        ("stations.labels", json!({"exit": "12"}), 480.75),
        ("legs.end_position", json!(200), 480.75),
        ("legs.economy.distance_per_fuel", json!(4), 562.0),
        ("legs.economy.fuel_per_hundred", json!(10), 333.25),
        ("legs.reserve", json!(20), 490.75),
        ("legs.max_fuel", json!(70), 498.375),
        ("legs.id", json!("L7"), 485.75),
        ("legs.labels", json!({"customer": "C 7"}), 485.75),
        ("legs.polyline", json!(encoded(&SHORTER, 5)), 21.42),
        ("legs.polyline6", json!(encoded(&SHORTER, 6)), 21.42),
        ("legs.path.points", json!(SHORTER.map(|(latitude, longitude)| place(latitude, longitude))), 21.42),
        ("legs.lane", json!("shorter"), 21.42),
        ("legs.reverse", json!(true), 11.092),
        ("report.alternatives", json!(true), 480.75),
        ("report.stations", json!(true), 480.75),
        ("vehicle.speed", json!(60), 506.583),
        ("legs.speed", json!(40), 525.975),
        ("legs.work_hours", json!(1), 515.6),
        ("stations.parking", json!(false), 509.975),
        ("terms.parking", json!(false), 509.975),
        ("sites.parking", json!(false), 37.959),
        ("driver.hourly_cost", json!(2), 539.2),
        ("driver.fuelling_hours", json!(0.25), 510.1),
        ("driver.roadside_cost", json!(0.5), 513.475),
        ("driver.max_hours", json!(29.2), 513.75),
        ("driver.rules", json!("HOURS_RULES_EU"), 522.725),
        ("driver.break_after", json!(5), 510.35),
        ("driver.drive_limit", json!(7), 528.225),
        ("driver.shift_limit", json!(7), 528.225),
        ("driver.cycle_limit", json!(15), 533.975),
        ("driver.break_hours", json!(1), 510.975),
        ("driver.rest_hours", json!(9), 508.975),
        ("driver.restart_hours", json!(30), 529.975),
        ("driver.work_counts_as_break", json!(false), 510.225),
        ("driver.until_break", json!(1), 519.975),
        ("driver.drive_left", json!(3), 519.6),
        ("driver.shift_left", json!(3), 519.6),
        ("driver.cycle_left", json!(12), 533.975),
        ("driver.work_limit", json!(5), 510.35),
        ("driver.work_left", json!(1), 510.475),
        ("driver.week_limit", json!(15), 533.975),
        ("driver.week_left", json!(15), 533.975),
        ("driver.strict_shift", json!(true), 519.975),
        ("driver.long_drive_limit", json!(19), 500.475),
        ("driver.long_days_left", json!(1), 500.475),
        ("driver.short_rest_hours", json!(8), 507.975),
        ("driver.short_rests_left", json!(1), 507.975),
        ("driver.new_week_hour", json!(60), 549.35),
        ("driver.new_week_cycle", json!(30), 533.975),
        ("opens_hour", json!(40), 520.75),
        ("closes_hour", json!(29.2), 513.75),
        ("legs.opens_hour", json!(30), 526.35),
        ("legs.closes_hour", json!(9), 514.6),
        ("legs.ferry_hours", json!(12), 251.1),
        ("terms.where", json!({"id": "D"}), 473.0),
        ("terms.discount", json!(0.25), 458.25),
        ("terms.recoverable_tax", json!(0.5), 435.75),
        ("terms.vat_percent", json!(20), 435.75),
        ("terms.price_factor", json!(0.5), 345.75),
        ("terms.detour", json!(5), 488.0),
        ("terms.min_purchase", json!(95), 543.375),
        ("terms.max_purchase", json!(50), 498.375),
        ("terms.stop_cost", json!(7), 487.75),
        ("terms.exclude", json!(true), 543.375),
        ("terms.required", json!(true), 543.375),
        ("corridor.catalog", json!("cards"), 29.07),
        ("corridor.product", json!("HVO"), 34.789),
        ("corridor.polyline", json!(encoded(&SHORTER, 5)), 21.42),
        ("corridor.polyline6", json!(encoded(&SHORTER, 6)), 21.42),
        ("corridor.path.points", json!(SHORTER.map(|(latitude, longitude)| place(latitude, longitude))), 21.42),
        ("corridor.lane", json!("shorter"), 21.42),
        ("corridor.distance_unit", json!("DISTANCE_UNIT_MILES"), 7.693),
        ("corridor.max_offset", json!(1), 29.07),
        ("corridor.detour_factor", json!(2), 26.854),
        ("corridor.brands", json!(["North", "South"]), 29.07),
        ("corridor.exclude_ids", json!(["a", "b"]), 33.384),
        ("corridor.more_catalogs.catalog", json!("cards"), 29.07),
        ("corridor.more_catalogs.product", json!("diesel"), 26.092),
        ("corridor.reverse", json!(true), 11.092),
        ("corridor.far_side_detour", json!(2), 27.292),
        ("corridor.left_hand_traffic", json!(true), 26.092),
        ("sites.id", json!("other"), 26.092),
        ("sites.name", json!("Bé"), 26.092),
        ("sites.brand", json!("West"), 26.092),
        ("sites.location", place(45.005, 9.7), 24.764),
        ("sites.labels", json!({"exit": "12"}), 26.092),
        ("sites.min_purchase", json!(20), 29.069),
        ("sites.max_purchase", json!(10), 28.223),
        ("sites.stop_cost", json!(1), 27.092),
        ("sites.detour", json!(1), 25.274),
        ("sites.offers.product", json!("E10"), 29.07),
        ("sites.offers.price_time", json!(1_930_176_000), 26.092),
        ("sites.offers.end_time", json!(1_930_176_000), 29.07),
        ("sites.offers.labels", json!({"date": "Sunday"}), 26.092),
        ("sites.offers.price", json!(1.25), 21.743),
        ("sites.offers.discount", json!(0.25), 21.743),
        ("sites.offers.recoverable_tax", json!(0.125), 23.917),
    ]
}

/// What the field is added to: a route, with the catalog's sites beside its fields.
fn base(field: &str) -> Value {
    let mut route = without_driver(field);
    if !field.starts_with("actual") && ["driver", "speed", "_hour", "parking"].iter().any(|part| field.contains(part)) {
        route["vehicle"]["speed"] = json!(if field.starts_with("sites") { 15 } else { 50 });
        route["driver"] =
            json!({"hourly_cost": 1, "rules": "HOURS_RULES_US", "fuelling_hours": 0.125, "roadside_cost": 9});
    }
    if field.contains("long_d") {
        route["driver"]["shift_limit"] = json!(20);
    }
    match field {
        "driver.restart_hours" => route["driver"]["cycle_left"] = json!(12),
        "driver.work_left" => route["driver"]["work_limit"] = json!(9),
        "driver.week_left" => route["driver"]["week_limit"] = json!(100),
        "driver.long_days_left" => route["driver"]["long_drive_limit"] = json!(19),
        "driver.short_rests_left" => route["driver"]["short_rest_hours"] = json!(8),
        "driver.long_drive_limit" => {
            (route["driver"]["long_days_left"], route["driver"]["long_drive_limit"]) = (json!(1), json!(12))
        }
        "driver.short_rest_hours" => {
            (route["driver"]["short_rests_left"], route["driver"]["short_rest_hours"]) = (json!(1), json!(9))
        }
        "driver.new_week_hour" => route["driver"]["cycle_left"] = json!(12),
        "driver.new_week_cycle" => {
            let week = [("cycle_left", 12), ("new_week_hour", 0), ("new_week_cycle", 1)];
            week.into_iter().for_each(|(field, hours)| route["driver"][field] = json!(hours));
        }
        "driver.strict_shift" => route["legs"] = json!([{"end_position": 900, "work_hours": 13}]),
        "driver.roadside_cost" => route["driver"]["break_after"] = json!(3),
        // A clock that is left out follows from the others, so these are given in full.
        "driver.drive_left" | "driver.shift_left" => {
            let full = [("until_break", 8), ("drive_left", 11), ("shift_left", 14)];
            full.into_iter().for_each(|(clock, hours)| route["driver"][clock] = json!(hours));
        }
        _ => {}
    }
    route
}

fn without_driver(field: &str) -> Value {
    let vehicle =
        |tank, start| json!({"tank_capacity": tank, "start_fuel": start, "economy": {"distance_per_fuel": 5}});
    let has_roads =
        ["legs.poly", "legs.path", "legs.lane", "legs.reverse"].iter().any(|start| field.starts_with(start));
    if has_roads || ["corridor", "sites", "start_location"].iter().any(|start| field.starts_with(start)) {
        let site = |id, brand, latitude, longitude, price: f64| {
            let offers = json!([{"product": "diesel", "price": price}, {"product": "HVO", "price": price + 0.5}]);
            let location = json!({"latitude": latitude, "longitude": longitude});
            json!({"id": id, "name": id, "brand": brand, "location": location, "offers": offers})
        };
        let mut route = json!({
            "id": "r", "vehicle": vehicle(40, 15), "policy": {"reserve": 0, "min_purchase": 0},
            "corridor": {
                "product": "diesel", "polyline": encoded(&ROAD, 5), "distance_unit": "DISTANCE_UNIT_KILOMETERS",
                "max_offset": 5,
            },
            "sites": [site("b", "East", 45.02, 9.6, 1.5), site("a", "North", 45.0, 9.4, 1.75), site("c", "South", 45.0, 9.8, 2.0)],
        });
        match field {
            "corridor.left_hand_traffic" => route["corridor"]["far_side_detour"] = json!(2),
            "corridor.reverse" | "legs.reverse" => route["vehicle"]["start_fuel"] = json!(25),
            "sites.offers.labels" => {
                route["start_time"] = json!("2031-03-01T06:00");
                route["sites"][0]["offers"][0]["end_time"] = json!(1_930_176_000);
                route["sites"][0]["offers"][0]["price_time"] = json!(1_930_000_000);
            }
            _ if field.contains("more_catalogs") => {
                let corridor = &mut route["corridor"];
                (corridor["catalog"], corridor["product"]) = (json!("cards"), json!("HVO"));
                let product = if field.ends_with("product") { "HVO" } else { "diesel" };
                corridor["more_catalogs"] = json!([{"catalog": "default", "product": product}]);
            }
            _ => {}
        }
        if has_roads {
            route["legs"] = json!([{"polyline": take(&mut route["corridor"], "polyline")}]);
        }
        return route;
    }
    let mut route = json!({
        "id": "r", "distance": 900, "vehicle": vehicle(100, 40),
        "policy": {"reserve": 10, "min_purchase": 0, "end_fuel_value": 1},
        "stations": [
            {"id": "B", "position": 300, "price": 3.0},
            {"id": "A", "position": 100, "price": 4.0},
            {"id": "C", "position": 500, "price": 3.5},
            {"id": "D", "position": 700, "price": 3.25, "detour": 2.5},
        ],
    });
    match field {
        "policy.first_stop_reserve" => {
            route["vehicle"]["start_fuel"] = json!(25);
            route["stations"][2] = json!({"id": "E", "position": 90, "price": 9.0});
        }
        "stations.required" | "terms.required" => route["stations"][0]["price"] = json!(9),
        "policy.switch_cost" => {
            (route["vehicle"]["start_fuel"], route["advice"]) = (json!(70), json!({"next_stop_id": "A"}))
        }
        "policy.fuel_tolerance" => {
            (route["vehicle"]["start_fuel"], route["advice"]) = (json!(60), json!({"next_stop_id": "B"}))
        }
        _ if field.starts_with("actual") => route["actual"] = json!({"purchases": [{"quantity": 50, "price": 3}]}),
        "terms.where" => route["terms"] = json!([{"where": {"id": "B"}, "discount": 0.25}]),
        _ if field.starts_with("legs") => route["legs"] = json!([{"end_position": 400, "reserve": 15}]),
        _ => {}
    }
    if field.starts_with("terms") && route.get("terms").is_none() {
        route["terms"] = json!([{"where": {"id": "B"}}]);
    }
    route
}

/// In a list, the first element gets the value.
fn with(mut route: Value, field: &str, value: &Value) -> Value {
    let (parents, name) = field.rsplit_once('.').unwrap_or(("", field));
    if ["corridor.polyline6", "corridor.path.points", "corridor.lane"].contains(&field) {
        route["corridor"].as_object_mut().unwrap().remove("polyline");
    }
    if ["legs.polyline6", "legs.path.points", "legs.lane"].contains(&field) {
        take(&mut route["legs"][0], "polyline");
    }
    let parent = parents.split_terminator('.').fold(&mut route, |json, key| match &mut json[key] {
        Value::Array(list) => &mut list[0],
        other => other,
    });
    if parents.ends_with("economy") {
        *parent = json!({});
    }
    parent[name] = value.clone();
    route
}

fn fields_of(messages: &[DescriptorProto], name: &str, prefix: &str) -> Vec<String> {
    let message = messages.iter().find(|message| message.name() == name).unwrap();
    let fields = message.field.iter().flat_map(|field| {
        let (path, inner) = (format!("{prefix}{}", field.name()), field.type_name().rsplit('.').next().unwrap());
        match field.r#type() == Type::Message && inner != "LatLng" && !inner.ends_with("Entry") {
            true => fields_of(messages, inner, &format!("{path}.")),
            false => vec![path],
        }
    });
    fields.collect()
}

#[test]
fn every_field_of_the_proto_has_a_case() {
    let messages = FileDescriptorSet::decode(DESCRIPTORS).unwrap().file.pop().unwrap().message_type;
    let fields = [fields_of(&messages, "Route", ""), fields_of(&messages, "Site", "sites.")].concat();
    // `report.brands` has no effect, since every station has its brand.
    let covered: BTreeSet<String> =
        cases().iter().map(|case| case.0).chain(["report.brands"]).map(str::to_owned).collect();
    assert_eq!(fields.into_iter().collect::<BTreeSet<_>>(), covered);
}

/// The values in an object and in those inside it, each under its own name: what a row or a command line holds.
fn flat(json: &Value) -> BTreeMap<String, String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let mut values = BTreeMap::new();
    for (name, value) in json.as_object().into_iter().flatten() {
        match value {
            Value::Object(_) => values.extend(flat(value)),
            Value::Array(list) => {
                drop(values.insert(name.clone(), list.iter().map(text).collect::<Vec<_>>().join(",")))
            }
            _ => drop(values.insert(name.clone(), text(value))),
        }
    }
    values
}

fn table(rows: &[BTreeMap<String, String>]) -> Vec<u8> {
    let headers: BTreeSet<&String> = rows.iter().flat_map(BTreeMap::keys).collect();
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(&headers).unwrap();
    for row in rows {
        table.write_record(headers.iter().map(|&header| row.get(header).map_or("", String::as_str))).unwrap();
    }
    table.into_inner().unwrap()
}

fn flags(values: BTreeMap<String, String>) -> String {
    values.iter().map(|(name, value)| format!(" --{}={value}", name.replace('_', "-"))).collect()
}

fn take(route: &mut Value, field: &str) -> Value {
    route.as_object_mut().unwrap().remove(field).unwrap_or_default()
}

/// The same route and sites as requests: with its own fields, and with those that `Defaults` has moved there.
fn requests(mut route: Value) -> [Value; 2] {
    let sites = take(&mut route, "sites");
    let catalogs = if sites.is_null() {
        json!([])
    } else {
        json!([{"sites": sites}, {"name": "cards", "sites": sites.as_array().unwrap()[1..]}])
    };
    let lanes = json!([{"name": "shorter", "polyline": encoded(&SHORTER, 5)}]);
    let own = json!({"routes": [route], "catalogs": catalogs, "lanes": lanes});
    let mut defaults = json!({});
    for field in ["vehicle", "policy", "corridor", "report", "driver"] {
        if let Some(value) = route.get_mut(field) {
            defaults[field] = std::mem::replace(value, json!({}));
        }
    }
    if route.get("terms").is_some() {
        defaults["terms"] = take(&mut route, "terms");
    }
    [own, json!({"routes": [route], "catalogs": catalogs, "lanes": lanes, "defaults": defaults})]
}

/// The same as command lines: with the route as a row of a table, and as flags. Legs and lanes have neither
/// form, labels no flag, and purchases a command of their own.
fn command_lines(folder: &Folder, mut route: Value) -> Vec<String> {
    // A file's dates are labels too, so its digest differs. The tests of the age limit read them.
    let is_dated = route.pointer("/sites/0/offers/0/price_time").or(route.pointer("/sites/0/offers/0/end_time"));
    if route.get("legs").or(is_dated).or(route.get("actual")).or(route.pointer("/corridor/lane")).is_some() {
        return Vec::new();
    }
    let mut shared = String::new();
    if let Some(stations) = take(&mut route, "stations").as_array() {
        folder.write("stations.csv", table(&stations.iter().map(flat).collect::<Vec<_>>()));
        shared += " --stations stations.csv";
    }
    if let Some(terms) = take(&mut route, "terms").as_array() {
        folder.write("terms.csv", table(&terms.iter().map(flat).collect::<Vec<_>>()));
        shared += " --terms terms.csv";
    }
    if let Some(place) = route.get_mut("start_location") {
        *place = json!(format!("{},{}", place["latitude"], place["longitude"]));
    }
    if let Value::Array(mut sites) = take(&mut route, "sites") {
        let offers = |site: &mut Value| {
            let offers = take(site, "offers");
            let row = |offer| flat(site).into_iter().chain(flat(offer)).collect();
            offers.as_array().unwrap().iter().map(row).collect::<Vec<_>>()
        };
        let rows: Vec<Vec<_>> = sites.iter_mut().map(offers).collect();
        folder.write("sites.csv", table(&rows.concat()));
        folder.write("cards.csv", table(&rows[1..].concat()));
        shared += " --catalog sites.csv --catalog cards=cards.csv";
        shared += if route["corridor"].get("catalog").is_some() { "" } else { " --catalog-name default" };
    }
    shared.extend(flat(&take(&mut route, "report")).keys().map(|extra| format!(" --report {extra}")));
    let mut corridor = take(&mut route, "corridor");
    if !corridor.is_null() {
        let points = |path: &Value| {
            let points = path["points"].as_array()?.iter().map(|at| json!([at["longitude"], at["latitude"]]));
            Some(json!({"type": "LineString", "coordinates": points.collect::<Value>()}))
        };
        let [five, six, path] = ["polyline", "polyline6", "path"].map(|field| take(&mut corridor, field));
        shared += if six.is_null() { "" } else { " --path-precision 6" };
        folder.write("road", points(&path).unwrap_or(if six.is_null() { five } else { six }).to_string());
        route["path"] = json!("road");
        if let Some([more]) = take(&mut corridor, "more_catalogs").as_array().map(Vec::as_slice) {
            let first = json!({"catalog": take(&mut corridor, "catalog"), "product": take(&mut corridor, "product")});
            let [first, more] = [&first, more].map(flat);
            shared += &format!(" --catalog-name {},{}", first["catalog"], more["catalog"]);
            shared
                .extend([first, more].map(|source| format!(" --product {}={}", source["catalog"], source["product"])));
        }
        shared += &flags(flat(&corridor))
            .replace("--catalog=", "--catalog-name=")
            .replace("DISTANCE_UNIT_KILOMETERS", "km")
            .replace("DISTANCE_UNIT_MILES", "mi");
    }
    folder.write("routes.csv", table(&[flat(&route)]));
    if route.get("labels").is_some() {
        return vec![format!("plan routes.csv{shared}")];
    }
    vec![format!("plan routes.csv{shared}"), format!("plan{}{shared}", flags(flat(&route)))]
}

#[tokio::test(flavor = "multi_thread")]
async fn every_field_changes_the_answer_and_means_the_same_through_every_way_in() {
    let (folder, server) = (Folder::with_defaults(), Server::start(&[]));
    let over_grpc = async |request: &Value| {
        plan_batch(&server, serde_json::from_value(request.clone()).unwrap()).await.unwrap().remove(0)
    };
    for (field, value, cost) in cases() {
        let route = with(base(field), field, &value);
        let expected: pb::RouteResult = over_grpc(&requests(route.clone())[0]).await;
        assert_ne!(expected, over_grpc(&requests(base(field))[0]).await, "{field} changes nothing");

        assert!((plan_of(&expected).total_cost - cost).abs() < 1e-3, "{field}: {expected:?}");

        let mut lines = command_lines(&folder, route.clone());
        for (request, file) in requests(route).iter().zip(["own.json", "defaults.json"]) {
            assert_eq!(over_grpc(request).await, expected, "{field}, as in {file}");
            folder.write(file, request.to_string());
            lines.push(format!("plan {file}"));
        }
        for line in lines.iter().flat_map(|line| [line.clone(), format!("{line} --server {}", server.address)]) {
            assert_eq!(folder.run(&line).results(), std::slice::from_ref(&expected), "{field}: {line}");
        }
    }
}
