//! Routes and stations from spreadsheets.

use std::io::{Cursor, Write};

use fuelplan::internal::pb;
use rust_xlsxwriter::Workbook;

use crate::support::*;

const ROUTES: &str = "id,distance,tank_capacity,start_fuel,distance_per_fuel,fill_only\nZürich,1040,200,30.5,5,no\n";
const STATIONS: &str = "route_id,name,position,price,exit\nZürich,\"Café, Nord\",100,3.459,12\n,Süd,300,3.1,\n";

fn plan(routes: impl AsRef<[u8]>, stations: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = Folder::new();
    folder.write("routes.csv", routes);
    folder.write("stations.csv", stations);
    folder.run(&format!("plan routes.csv --stations stations.csv {flags}"))
}

fn clean() -> Vec<pb::RouteResult> {
    plan(ROUTES, STATIONS, "").results()
}

#[test]
fn a_clean_pair_of_tables() {
    let results = clean();
    // 29.5 reaches the second pump, and 148 the end.
    assert_eq!(plan_of(&results[0]).total_cost, 560.8405);
    let first = plan_of(&results[0]).stops[0].station.clone().unwrap();
    assert_eq!((&*first.name, &*first.labels["exit"]), ("Café, Nord", "12"));
}

#[test]
fn a_station_whose_name_is_too_long_fails_only_its_own_route() {
    let routes = format!("{ROUTES}Bern,500,200,100,5,no\n");
    let results = plan(routes, format!("{STATIONS}Bern,{},50,3,\n", "n".repeat(1025)), "").results();
    assert_eq!(results[0], clean()[0]);
    assert_eq!(error_of(&results[1]).field, "stations[1].name");
}

#[test]
fn tables_as_people_save_and_type_them_give_the_same_plan() {
    for (routes, stations) in savings(ROUTES).into_iter().zip(savings(STATIONS)) {
        assert_eq!(plan(routes, stations, "").results(), clean());
    }
    for routes in [
        "sep=;\nFleet, week 3\n\nID;Distance (km);Tank Capacity;startFuel;km/L;Fill only;\nZürich;1.040;200;30,5;5;FALSE;\n;;;;;;\n",
        &format!("```csv\n{ROUTES}```\n"),
        "id\tdistance_km\ttank\tstart fuel\tdistance_per_fuel\n Zürich \t1 040\t200.0\t30.5\t5\n",
        "id | distance | tank_capacity | start_fuel | fuel_per_hundred | reserve\n---|---|---\n# a note\nZürich | 1,040 | 200 | 30.5 | 20\n",
        "\"id\", \"distance\", \"tank_capacity\", \"start_fuel\", \"mpg\", \"note\"\n\"Zürich\", \"1,040\", \"200\", \"30.5\", \"5\", \"two\nlines\"\n",
    ] {
        let mut results = plan(routes, STATIONS, "").results();
        assert_eq!(results[0].labels.remove("note").is_some(), routes.contains("two\nlines"));
        assert_eq!(results, clean(), "{routes}");
    }
    let stations = "Route;Nombre;km;Precio (€/L);exit\nZürich;Café, Nord;100;3,459 €;12\n;Süd;300;€3,10\n";
    assert_eq!(plan(ROUTES, stations, "").results(), clean());
    assert_eq!(plan(ROUTES.replace("distance,", "how far,"), STATIONS, "--column distance=how_far").results(), clean());
}

#[test]
fn a_workbook_is_read_from_the_sheet_that_holds_the_table() {
    let workbook = |table: &str| {
        let mut workbook = Workbook::new();
        workbook.add_worksheet().write(0, 0, "Read me first").unwrap();
        let sheet = workbook.add_worksheet();
        for (row, record) in
            csv::ReaderBuilder::new().has_headers(false).from_reader(table.as_bytes()).records().enumerate()
        {
            for (column, cell) in record.unwrap().iter().enumerate() {
                let (row, column) = (row as u32 + 2, column as u16 + 1);
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
        sheet.write(1_048_575, 16_383, "a far corner").unwrap();
        workbook.save_to_buffer().unwrap()
    };
    assert_eq!(plan(workbook(ROUTES), workbook(STATIONS), "").results(), clean());
    let folder = Folder::new();
    folder.write("stations.csv", STATIONS);
    assert_eq!(folder.pipe("plan --stations stations.csv", workbook(ROUTES)).results(), clean());
    plan(&workbook(ROUTES)[..500], STATIONS, "").assert_fails_with("as a workbook");
}

#[test]
fn a_row_that_cannot_be_read_is_its_routes_error_with_its_place() {
    for (routes, stations, field, message) in [
        (
            ROUTES.replace("200", "big"),
            STATIONS.into(),
            "vehicle.tank_capacity",
            "routes.csv, line 2, column 3 (tank_capacity)",
        ),
        (ROUTES.replace("no", "maybe"), STATIONS.into(), "policy.fill_only", "neither yes nor no"),
        (ROUTES.replace("1040,200,30.5", "\"1,040\",200,30"), STATIONS.into(), "distance", "could be 1.04 or 1040"),
        (
            ROUTES.replace("30.5,5,no", "30,5,5,no").replace(",fill_only", "").replace(",no", ""),
            STATIONS.into(),
            "",
            "6 cells under 5 headers",
        ),
        (ROUTES.into(), STATIONS.replace("3.459", ""), "stations[0].price", "stations.csv, line 2, column 4 (price)"),
        (ROUTES.into(), STATIONS.replace("3.459", "-3"), "stations[0].price", "must not be negative"),
        (ROUTES.into(), STATIONS.replace(",100,", ",5000,"), "stations[0].position", "stations.csv, line 2"),
    ] {
        let run = plan(format!("{routes}other,400,200,100,5\n"), stations, "");
        let results = run.results();
        assert_eq!((run.code, &*results[0].id, &*error_of(&results[0]).field), (3, "Zürich", field));
        assert_has(&error_of(&results[0]).message, message);
        assert!(plan_of(&results[1]).stops.is_empty());
    }
}

#[test]
fn a_row_of_totals_is_not_planned() {
    let run = plan(format!("{ROUTES}Total:,1040,200,30.5,5,\n"), STATIONS, "");
    assert_eq!(run.results(), clean());
    assert_has(&run.stderr, "line 3: taking this for a row of totals");
}

#[test]
fn a_station_for_no_route_is_reported() {
    let run = plan(ROUTES, format!("{STATIONS}Zurich,Lost,200,1,\n"), "");
    assert_eq!((run.code, run.results()), (3, clean()));
    assert_has(&run.stderr, "stations.csv, line 4: no route has the id \"Zurich\"");
}

#[test]
fn a_unit_that_changes_a_columns_meaning_is_followed_or_refused() {
    let economy = |header: &str, value: &str| ROUTES.replace("distance_per_fuel", header).replace(",5,", value);
    assert_eq!(plan(economy("Fuel economy (mpg)", ",5,"), STATIONS, "").results(), clean());
    assert_eq!(plan(economy("Consumption (L/100km)", ",20,"), STATIONS, "").results(), clean());
    for (routes, stations) in [
        (economy("distance_per_fuel (L/100km)", ",20,"), STATIONS.into()),
        (ROUTES.replace("fill_only", "Reserve (miles)"), STATIONS.into()),
        (ROUTES.into(), STATIONS.replace("exit", "Discount (%)")),
        (ROUTES.into(), STATIONS.replace("exit", "Detour (min)")),
    ] {
        plan(routes, stations, "").assert_fails_with("nothing is converted");
    }
}

#[test]
fn a_workbook_cell_that_is_not_the_number_it_stores_is_refused() {
    let mut workbook = Workbook::new();
    for name in ["Monday", "Tuesday"] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["id", "distance", "tank_capacity", "start_fuel", "mpg", "reserve"]).unwrap();
        sheet.write_row_matrix(1, 1, [[400, 200, 100, 5]; 2]).unwrap();
        sheet.write_with_format(1, 5, 0.1, &rust_xlsxwriter::Format::new().set_num_format("0%")).unwrap();
        sheet.set_formula_result_default("").write_formula(2, 5, "=C3*0.1").unwrap();
    }
    // This writer marks the missing result as empty text. Others, such as openpyxl, leave it unmarked.
    let mut saved = zip::ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let mut unmarked = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..saved.len() {
        let part = saved.by_index(index).unwrap();
        unmarked.start_file(part.enclosed_name().unwrap().display(), zip::write::SimpleFileOptions::default()).unwrap();
        unmarked.write_all(std::io::read_to_string(part).unwrap().replace(" t=\"str\"", "").as_bytes()).unwrap();
    }
    let run = plan(unmarked.finish().unwrap().into_inner(), STATIONS, "");
    assert_has(&error_of(&run.results()[0]).message, "\"10%\" is not a number");
    assert_has(&error_of(&run.results()[1]).message, "never calculated");
    assert_has(&run.stderr, "only the sheet \"Monday\"");
}

#[test]
fn what_is_allowed_but_probably_a_slip_is_warned_of() {
    for (stations, warning) in [
        (STATIONS.replace("route_id", "lorry"), "every route got every station"),
        (STATIONS.into(), "line 3 has no route_id"),
        ("position,price\n".into(), "holds no station"),
    ] {
        assert_has(&plan(ROUTES, stations, "").stderr, warning);
    }
}

#[test]
fn a_doubtful_header_stops_the_run() {
    plan(ROUTES.replace("fill_only", "reserv"), STATIONS, "").assert_fails_with("did you mean reserve?");
    plan(ROUTES, STATIONS.replace("exit", "detuor"), "").assert_fails_with("did you mean detour?");
    assert_eq!(plan(ROUTES, STATIONS.replace("exit", "detuor"), "--column label=detuor").code, 0);
    plan(ROUTES, STATIONS.replace("exit", "Price"), "").assert_fails_with("could both be price");
    plan(ROUTES, STATIONS, "--column price=cost").assert_fails_with("--column price=cost");
    plan("1,2,3\n", STATIONS, "").assert_fails_with("no header row");
}

#[test]
fn a_quoted_cell_may_span_lines_that_look_like_rows() {
    let stations =
        "route_id,name,position,price,exit\nZürich,A,100,3.459,\"12\nMain St, Suite 2, Moab, UT, USA\"\n,B,300,3.1,\n";
    let results = plan(ROUTES, stations, "").results();
    assert_eq!(plan_of(&results[0]).total_cost, 560.8405);
    assert_has(&plan_of(&results[0]).stops[0].station.as_ref().unwrap().labels["exit"], "12\nMain St");
}

#[test]
fn units_that_contradict_each_other_or_change_the_scale_stop_the_run() {
    let stations = |headers: &str, price| format!("{headers}\n100,{price},2\n300,{price},2\n");
    for (routes, stations, cause) in [
        (
            ROUTES.replace("distance,", "Distance (km),").replace("distance_per_fuel", "mpg"),
            STATIONS.into(),
            "is in miles",
        ),
        (ROUTES.replace("tank_capacity", "Tank (L)"), stations("position,Price ($/gal),detour", 3.5), "is in gallons"),
        (ROUTES.replace("distance,", "miles,"), stations("km,price,detour", 3.5), "is in kilometres"),
        (ROUTES.into(), stations("position,price,Discount (¢/gal)", 3.5), "is in cents"),
        (ROUTES.into(), stations("position,price,Detour (m)", 3.5), "is in metres"),
    ] {
        plan(routes, stations, "").assert_fails_with(cause);
    }
    for headers in ["position,Price (cents),Discount (cents)", "position,price,Discount (p)"] {
        assert_eq!(plan_of(&plan(ROUTES, stations(headers, 152.0), "").results()[0]).total_cost, 177.5 * 150.0);
    }
}
