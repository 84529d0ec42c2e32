//! Seeing how a table is read, keeping that, and holding tomorrow's file to it.

use crate::process::Server;
use crate::support::*;

const PRICES: &str = "id;lat;lon;Tarif;Art\n1;45,1;9,1;1,709;A\n2;45,2;9,1;1,809;B\n";

#[test]
fn inspect_tells_each_kind_of_table_by_its_headers() {
    for (kind, file) in [
        ("prices", "prices.csv"),
        ("stations", "stations.csv"),
        ("routes", "routes.csv"),
        ("routes", "driver.csv"),
        ("terms", "terms.csv"),
        ("purchases", "week/card.csv"),
    ] {
        let folder = Folder::new();
        folder.write("table.csv", std::fs::read(format!("{}/examples/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap());
        let run = folder.run("inspect table.csv --save saved.toml");
        assert_has(&run.stdout, &format!("is a table of {kind}"));
        assert_has(&folder.run("inspect table.csv --layout saved.toml").stdout, "saved.toml says so");
        folder.run("inspect table.csv --save table.csv").assert_fails_with("not a layout");
    }
}

#[test]
fn a_saved_layout_reads_tomorrows_file_as_todays_or_stops_the_run() {
    let folder = Folder::new();
    folder.write("prices.csv", PRICES);
    assert_eq!(folder.run("inspect prices.csv --column price=Tarif --save saved.toml").code, 0);
    let read = |content: &str| {
        folder.write("prices.csv", content);
        folder.run("catalog prices.csv --layout saved.toml --format jsonl")
    };
    // Without the layout, this file has no price, and no number that shows its decimal mark.
    assert_has(&read("Today's list\nTarif,lon,lat,id\n\"1,709\",9,45,1\n").stdout, "\"price\":1.709");
    read(&PRICES.replace("Tarif", "Preis")).assert_fails_with("lacks the column \"Tarif\"");
    read(&PRICES.replace("Art", "Art;Self")).assert_fails_with("a new column, \"Self\"");
    read(&PRICES.replace("1,709", "1.709").replace("1,809", "1.809")).assert_fails_with("another decimal mark");
    read("site,latitude,longitude,price\n1,45,9,1.7\n").assert_fails_with("no table of prices here fits it");
}

#[test]
fn a_server_keeps_its_catalog_when_the_new_file_no_longer_fits() {
    let folder = Folder::new();
    let (prices, layout) = (folder.write("prices.csv", PRICES), folder.path("saved.toml"));
    assert_eq!(folder.run("inspect prices.csv --column price=Tarif --save saved.toml").code, 0);
    let server = Server::start(&["--catalog", &prices, "--layout", &layout]);
    std::fs::rename(folder.write("new.csv", "site,latitude,longitude,price\n1,45,9,1.7\n"), &prices).unwrap();
    server.wait_for_log("no longer fits the layout");
}

#[test]
fn currencies_never_mix_unless_a_term_converts_them() {
    let folder = Folder::new();
    folder.write("stations.csv", "id,position,price,Moneda\n111,10,1.7,EUR\n112,20,1.5,GBP\n");
    let line = "plan --distance 300 --stations stations.csv --tank-capacity 50 --start-fuel 10 --distance-per-fuel 10";
    assert_has(&error_of(&folder.run(line).results()[0]).message, "\"GBP\"");
    folder.write("terms.csv", "id,price_factor,Remarks\n112.0,1.2,in euros\n");
    let results = folder.run(&format!("{line} --terms terms.csv")).results();
    assert_eq!(plan_of(&results[0]).stops[0].station.as_ref().unwrap().id, "111");
}

#[test]
fn an_id_is_excluded_with_a_point_and_a_zero_or_without() {
    let folder = Folder::new();
    folder.write("road.json", r#"{"type": "LineString", "coordinates": [[9, 45], [9, 46]]}"#);
    folder.write("sites.csv", "id,lat,lon,price\n111.0,45.1,9,1.5\n112.0,45.1,9,1.6\n113,45.1,9,1.7\n114,45.1,9,1.8\n");
    let line = "plan --path road.json --catalog sites.csv --distance-unit km --max-offset 1 --tank-capacity 50 \
                --start-fuel 10 --distance-per-fuel 10 --exclude-ids 111.0,112,113.0";
    assert_eq!(plan_of(&folder.run(line).results()[0]).stops[0].station.as_ref().unwrap().id, "114");
}
