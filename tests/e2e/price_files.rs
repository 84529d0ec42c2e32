//! Price files whose cheapest row is not the price: dated, closed, mixed or negotiated.

use crate::catalog_files::read;
use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

fn sites(file: &str, flags: &str) -> Vec<String> {
    let (sites, run) = read(&[file.as_bytes()], flags);
    assert_eq!(run.code, 0, "{}", run.stderr);
    sites
}

fn said(file: &str, flags: &str) -> Run {
    read(&[file.as_bytes()], flags).1
}

fn plan(file: &str, flags: &str) -> Run {
    let folder = Folder::new();
    folder.write("sites.csv", file);
    folder.write("road", encoded(&ROAD, 5));
    let car = "--distance-unit km --max-offset 2 --tank-capacity 20 --start-fuel 10 --distance-per-fuel 10";
    folder.run(&format!("plan --catalog sites.csv --path road {car} {flags}"))
}

#[test]
fn the_newest_price_counts_and_the_cheapest_among_equally_new_ones() {
    let file = "id,lat,lon,price,Date,Time\n\
                raised,45,9,1.5,2031-03-02,06:00\nraised,45.0001,9,1.7,2031-03-02,12:00\n\
                pair,45,9,1.8,2031-03-02,\npair,45,9,1.6,2031-03-02,\npair,45,9,1.4,,\n\
                typo,45,9,1.6,2031-03-01,\ntypo,45,9,0.16,2031-03-02,\n\
                gone,45,9,1.6,2031-03-01,\ngone,45,9,0,2031-03-02,\n\
                old,45,9,1.3,2030-11-01,\n";
    assert_eq!(sites(file, ""), ["raised : =1.7", "pair : =1.8 =1.6"]);
    assert_has(&said(file, "").stderr, "line 11: stale: the price is of 2030-11-01, over 90 days");
    for flags in ["--max-price-age off", "--max-price-age 200"] {
        assert_eq!(sites(file, flags)[2], "old : =1.3");
    }
    let without_ids =
        "name,lat,lon,diesel,updated\nA,45,9,1.5,1 Mar 2031\nA,45,9,1.7,2 Mar 2031\nB,45,9,1.6,1 Mar 2031\n";
    assert_eq!(sites(without_ids, ""), ["1 A: diesel=1.7", "3 B: diesel=1.6"]);
    // Without ids, a few metres may be the other side of the road.
    let moved = |latitude| sites(&without_ids.replace("A,45,9,1.7", &format!("A,{latitude},9,1.7")), "");
    assert_eq!(moved(45.00003), ["1 A: diesel=1.5", "2 A: diesel=1.7", "3 B: diesel=1.6"]);
    assert_eq!(moved(45.00045), ["1 A: diesel=1.5", "2 A: diesel=1.7", "3 B: diesel=1.6"]);
}

#[test]
fn only_a_prices_own_date_makes_it_stale() {
    let file = |header: &str| format!("id,lat,lon,price,{header}\n1,45,9,1.5,1999-01-01\n2,45,9,1.6,2031-01-01\n");
    for header in ["Opening date", "first_active", "created_at", "valid_until"] {
        assert_eq!(sites(&file(header), "").len(), 2, "{header}");
    }
    for header in ["last_updated", "Effective Date", "dtComu", "Toma de datos", "prix_maj", "site.price_timestamp"] {
        assert_eq!(sites(&file(header), "").len(), 1, "{header}");
    }
    let history = "id,lat,lon,price,seen\n1,45,9,1.5,2031-01-01\n1,45,9,1.6,2031-01-02\n";
    said(history, "").assert_fails_with("--column \"date=seen\"");
    assert_eq!(sites(history, "--column date=seen"), ["1 : =1.6"]);
}

#[test]
fn day_and_month_are_asked_about_only_when_they_change_a_price() {
    let file = "id,lat,lon,price,date\n1,45,9,1.5,02/03/2031\n1,45,9,1.6,03/02/2031\n";
    said(file, "").assert_fails_with("--date-order");
    assert_eq!([sites(file, "--date-order dmy"), sites(file, "--date-order mdy")], [["1 : =1.5"], ["1 : =1.6"]]);
    assert_eq!(sites(&format!("{file}2,45,9,1.7,02/13/2031\n"), ""), ["1 : =1.6", "2 : =1.7"]);
    assert_eq!(sites(&file.replace("03/02", "03/03"), ""), ["1 : =1.6"]);
}

#[test]
fn a_stop_has_the_date_of_its_own_products_price_here_and_on_a_server() {
    let file = "id,lat,lon,product,price,Updated\n1,45.004,10,E10,1.7,2031-03-09\n1,45.004,10,Diesel,1.5,2031-03-02\n";
    let server = Server::start(&[]);
    for flags in [String::new(), format!("--server {}", server.address)] {
        let results = plan(file, &format!("--product diesel {flags}")).results();
        let labels = &plan_of(&results[0]).stops[0].station.as_ref().unwrap().labels;
        assert_eq!(Vec::from_iter(labels), [(&"Updated".into(), &"2031-03-02".into())]);
    }
    assert_has(&plan(file, "--product e10 --format table").stdout, "price of 2031-03-09");
}

#[test]
fn a_closed_site_is_skipped_but_one_that_is_shut_for_the_night_is_not() {
    let file = |header: &str, first: &str, second: &str| {
        format!("id,lat,lon,price,{header}\n1,45,9,1.5,{first}\n2,45,9,1.6,{second}\n")
    };
    for (header, closed, open) in [
        ("temporarily_closed", "TRUE", "false"),
        ("site.permanent_closure", "1", ""),
        ("Store Status", "Temporarily Closed", "Open"),
        ("active", "no", "yes"),
        ("closure_date", "2020-01-31", ""),
    ] {
        assert_eq!(sites(&file(header, closed, open), ""), ["2 : =1.6"], "{header}");
        assert_has(&said(&file(header, closed, open), "").stderr, "line 2: the site is closed");
    }
    for (header, value) in [("isOpen", "false"), ("closed_now", "true"), ("closed", "Sundays"), ("close_time", "22:00")]
    {
        assert_eq!(sites(&file(header, value, ""), "").len(), 2, "{header}");
    }
    let reopened = "id,lat,lon,price,date,closed\n1,45,9,1.5,2031-01-01,yes\n1,45,9,1.6,2031-01-02,no\n";
    assert_eq!(sites(reopened, ""), ["1 : =1.6"]);
}

#[test]
fn fuels_never_mix() {
    let file = |cheap: &str, dear: &str, price: f64| {
        let rows = (1..5).map(|id| format!("{id},45,9,{id}a,{cheap},{price}\n{id},45,9,{id}b,{dear},1.8\n"));
        format!("id,lat,lon,ref,art,price\n{}", rows.collect::<String>())
    };
    said(&file("7", "1", 0.8), "").assert_fails_with("--column \"product=art\"");
    assert_eq!(sites(&file("E10", "Diesel", 1.7), "")[0], "1 : E10=1.7 Diesel=1.8");
    assert_eq!(sites(&file("7", "1", 0.8), "--column product=art")[0], "1 : 7=0.8 1=1.8");
    assert_eq!(sites(&file("self", "attended", 1.6), "")[0], "1 : =1.6");
    assert_eq!(sites("id,lat,lon,price\n1,45,9,0.8\n2,45,9,1.8\n3,46,9,0.8\n4,46,9,1.8\n", "").len(), 4);
}

#[test]
fn the_buyers_own_price_is_used_and_statistics_are_not() {
    let file = "id,lat,lon,Retail Price,Your Price,Min Price\n1,45,9,4.9,4.3,1\n2,45,9,4.8,,1\n";
    assert_eq!(sites(file, ""), ["1 : =4.3", "2 : =4.8"]);
    assert_eq!(sites(file, "--column price=retail_price")[0], "1 : =4.9");
    said(&file.replace("Min Price", "Net Price"), "").assert_fails_with("may be your own price");
    // The discount must not be taken twice.
    let explained = "id,lat,lon,price,discount,net_price\n1,45,9,4.9,0.6,4.3\n";
    assert_eq!(sites(explained, ""), ["1 : =4.9"]);
    said(&explained.replace("4.3", "4.1"), "").assert_fails_with("net_price");
}

#[test]
fn a_store_number_is_the_id_and_a_doubtful_exclusion_is_warned_of() {
    assert_eq!(sites("Rack ID,Store #,lat,lon,price\n70,312,45,9,1.5\n", ""), ["312 : =1.5"]);
    let joined = read(&[b"StoreNumber,lat,lon\n312,45,9\n", b"Site,Rack ID,price\n312,70,1.5\n"], "");
    assert_eq!(joined.0, ["312 : =1.5"]);

    let (file, server) = ("name,lat,lon,price\nA,45.004,10,1.5\nB,45.004,9.9,1.6\n", Server::start(&[]));
    for flags in [String::new(), format!("--server {}", server.address)] {
        let run = plan(file, &format!("--exclude-ids 1,99 {flags}"));
        assert_has(&run.stderr, "Route 1: corridor.exclude_ids has \"99\", which the catalog lacks");
        assert_has(&run.stderr, "only row numbers");
        assert_eq!(run.results()[0].warnings.len(), 2);
    }
}

#[test]
fn a_column_with_a_rules_name_is_that_rule_unless_it_is_called_a_label() {
    let file = |header: &str, cell: &str| {
        format!("id,lat,lon,price,date,location,{header}\n1,45.004,10,1.5,soon,I-80,{cell}\n")
    };
    for (header, cell, cause) in [
        ("detour", "via Main St", "label=detour"),
        ("max_purchases", "3", "did you mean max_purchase?"),
        ("stop_cost(%)", "5", "has a unit"),
    ] {
        plan(&file(header, cell), "").assert_fails_with(cause);
        let run = plan(&file(header, cell), &format!("--column label={header}"));
        assert_eq!(plan_of(&run.results()[0]).stops[0].station.as_ref().unwrap().labels.len(), 3);
    }
}

#[test]
fn nested_names_one_cell_for_both_coordinates_and_json_give_the_same_sites() {
    let feature = r#"{"type":"Feature","id":7,"geometry":{"type":"Point","coordinates":[9,45]},"properties":{"name":"A","diesel":1.5}}"#;
    for file in [
        "site.node_id,owner.name,site.trading_name,site.location.latitude,site.location.longitude,site.fuel_price.diesel\n7,X,A,45,9,1.5\n",
        "id;name;geom;prix_nom;prix_valeur\n7;A;45, 9;diesel;1.5\n8;B;45, 9;E10;\n",
        "id,name,latitude,longitude,WKT,Prix,Prix diesel\n7,A,4500000,900000,POINT (9 45),[],1.5\n",
        r#"{"ok": true, "data": {"stations": [{"id": 7, "name": "A", "location": {"lat": 45, "lng": 9}, "prices": {"diesel": "1,50"}}]}}"#,
        r#"[{"id": "7", "name": "A", "lat": 45, "lon": 9, "prices": [{"fuel": "diesel", "price": 1.5}]}]"#,
        &format!(r#"{{"type": "FeatureCollection", "features": [{feature}]}}"#),
        &format!("{feature}\n{{}}\n"),
    ] {
        assert_eq!(sites(file, ""), ["7 A: diesel=1.5"], "{file}");
    }
    assert_has(&said(r#"[{"lat": 45, "lon": 9, "price": 1}, {"price": 1}]"#, "").stderr, "entry 2: no coordinates");
    said("<?xml version=\"1.0\"?>\n<list/>", "").assert_fails_with("is XML");
    said(r#"{"stations": [{"id": 1"#, "").assert_fails_with("as JSON");
}

#[test]
fn the_account_of_a_file_is_short_and_its_hint_can_be_pasted() {
    let file = format!("id,lat,lon,what it's\n1,45.004,10,1.5\n{}", "2,,,1.5\n".repeat(500));
    let hint = plan(&file, "--column price=what_it's").stderr;
    assert_has(&hint, r"`fuelplan catalog sites.csv --column 'price=what_it'\''s'`");
    let folder = Folder::new();
    folder.write("sites.csv", file);
    let account = folder.run("catalog sites.csv --column price=what_it's").stdout;
    assert!(account.starts_with("1 site, 500 rows skipped") && account.lines().count() < 25, "{account}");
    assert_has(&account, "500 rows skipped for no usable coordinates");
}
