//! A terms table, several catalogs, gauge readings and a route's labels, on the command line.

use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

const SITES: &str = "id,name,lat,lon,price,State,detour\na,LOVES #1,45,9.2,4,TX,0\nb,Pilot 2,45,9.3,3.75,NM,0\n";
const TERMS: &str = "brand,state,discount,exclude,note\n,,,yes,only ours\nLove's,,0.5,no,résumé\nPilot,NM,,no,\n";
const PLAN: &str = "plan --catalog sites.csv --path road --distance 160 --distance-unit km --max-offset 1 \
    --tank-capacity 40 --start-fuel 6 --distance-per-fuel 10";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", SITES);
    folder.write("road", encoded(&ROAD, 5));
    folder
}

fn with_terms(terms: impl AsRef<[u8]>, more: &str) -> Run {
    let folder = folder();
    folder.write("terms.csv", terms);
    folder.run(&format!("{PLAN} --terms terms.csv {more}"))
}

fn cost(run: Run) -> f64 {
    plan_of(&run.results()[0]).total_cost
}

#[test]
fn a_terms_table_reads_the_same_however_it_was_saved() {
    let european = TERMS.replace(',', ";").replace("0.5", "0,5");
    for terms in savings(TERMS).into_iter().chain([european.into()]) {
        assert_eq!(cost(with_terms(terms, "")), 35.0);
    }
    assert_eq!(cost(with_terms("state,VAT\nTX,25%\n", "")), 32.0);
    assert_eq!(cost(folder().run(&format!("{PLAN} --brands loves"))), 40.0);
}

#[test]
fn a_bad_term_names_its_line_here_and_on_a_server() {
    with_terms("brand,discount\nPilot,0.1\nLoves,-1\n", "").assert_fails_with("terms.csv, line 3");
    with_terms("brand,discount\nPilot,10%\n", "").assert_fails_with("terms.csv, line 2");
    with_terms("brand,discount\nPilot,0,1\n", "").assert_fails_with("line 2");
    with_terms("brand,discont\nPilot,0.1\n", "").assert_fails_with("did you mean discount?");
    let server = Server::start(&[]);
    for more in [String::new(), format!("--server {}", server.address)] {
        let message = |terms| error_of(&with_terms(terms, &more).results()[0]).message.clone();
        let negative = message("brand,discount\nPilot,0.1\nLoves,35\n");
        assert_has(&negative, "terms.csv, line 3");
        assert_has(&negative, "LOVES #1");
        assert_has(&message("province,discount\nTX,0.1\n"), "State");
        assert_has(&with_terms("state,discount\nTexas,0.1\n", &more).stderr, "\"Texas\"");
    }
}

#[test]
fn a_label_that_no_listed_station_has_is_a_warning() {
    let folder = Folder::new();
    folder.write("terms.csv", "province,discount\nTX,0.1\n");
    let run = folder.pipe("plan --terms terms.csv", jsonl(&[small_route("")]));
    assert_has(&run.stderr, "\"province\"");
    assert_eq!(cost(run), SMALL_COST);
}

#[test]
fn two_feeds_make_one_plan() {
    let folder = Folder::new();
    folder.write("west.csv", "lat,lon,Precio gasóleo\n0,0.5,2.5\n");
    folder.write("east.csv", "lat,lon,product,price\n0,4.5,Gasolio,150\n0,4.5,GPL,70\n");
    folder.write("terms.csv", "catalog,price_factor,vat_percent\nwest,,25\neast,0.01,\n");
    folder.write("road", encoded(&[(0.0, 0.0), (0.0, 6.0)], 5));
    let line = "plan --catalog west=west.csv --catalog east=east.csv --product west=gasoleo --path road --distance 660 \
        --distance-unit km --max-offset 1 --tank-capacity 100 --start-fuel 10 --distance-per-fuel 10 --terms terms.csv";
    let both = folder.run(&format!("{line} --catalog-name west,east --product east=Gasolio"));
    let west = folder.run(&format!("{line} --catalog-name west"));
    assert_ne!(both.results()[0].catalog_digest, west.results()[0].catalog_digest);
    assert_eq!([cost(both), cost(west)], [39.5 * 2.0 + 16.5 * 1.5, 56.0 * 2.0]);
}

#[test]
fn start_fuel_may_be_a_share_of_the_tank() {
    let folder = Folder::new();
    let left = |header: &str, reading: &str| {
        let table = format!("distance,distance_per_fuel,{header}\n0,5,{reading}\n");
        let result = folder.pipe("plan --tank-capacity 200", table).results().remove(0);
        serde_json::to_value(result).unwrap()["plan"]["endFuel"].as_f64()
    };
    for (reading, level) in [("45%", 90.0), ("3/8", 75.0), ("Full", 200.0), ("¼", 50.0), ("45", 45.0)] {
        assert_eq!(left("start_fuel", reading), Some(level), "{reading}");
        let run =
            folder.run(&format!("plan --distance 0 --distance-per-fuel 5 --tank-capacity 200 --start-fuel {reading}"));
        assert_eq!(plan_of(&run.results()[0]).end_fuel, level);
    }
    assert_eq!(left("Start fuel (%)", "45"), Some(90.0));
    for (header, reading) in
        [("start_fuel", "120%"), ("start_fuel", "1/0"), ("Start fuel (%)", "0.45"), ("Start fuel (1/8)", "3")]
    {
        assert_eq!(left(header, reading), None, "{header}: {reading}");
    }
}

#[test]
fn a_column_with_a_fields_name_is_that_field_and_any_other_is_a_label() {
    let routes = "distance,tank_capacity,start_fuel,distance_per_fuel,Truck,origin\n10,50,50,5,T7,Dallas\n";
    let result = Folder::new().pipe("plan", routes).results().remove(0);
    assert_eq!((&*result.truck, &*result.labels["origin"], result.labels.len()), ("T7", "Dallas", 1));
    let result = Folder::new().pipe("plan --column label=Truck", routes).results().remove(0);
    assert_eq!((&*result.truck, &*result.labels["Truck"]), ("", "T7"));
}
