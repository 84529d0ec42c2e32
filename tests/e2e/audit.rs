//! Card exports, from the file to the summary.

use fuelplan::internal::pb;

use crate::process::Server;
use crate::support::*;

const ROUTES: &str = "id,truck,start_time\nA,7,2031-03-13 06:00\nB,007,2031-03-15 06:00\n";
const STATIONS: &str = "name,position,price\nACME STOP #1,100,3\nZENITH #2,120,3.5\n";
const TRUCK: &str = "--distance 500 --tank-capacity 100 --start-fuel 30 --distance-per-fuel 5";
const CARD: &str = "7083 0500 1234 5678";

fn audit_in(folder: &Folder, routes: &str, export: impl AsRef<[u8]>, more: &str) -> Run {
    folder.write("routes", routes);
    folder.write("stations.csv", STATIONS);
    folder.write("card.csv", export);
    folder.run(&format!("audit routes --stations stations.csv --purchases card.csv {TRUCK} {more}"))
}

fn audit(export: impl AsRef<[u8]>, more: &str) -> Run {
    audit_in(&Folder::new(), ROUTES, export, more)
}

fn excess(run: &Run) -> Vec<f64> {
    let excess = |result: &pb::RouteResult| result.audit.as_ref().unwrap_or_else(|| panic!("{result:?}")).excess_cost();
    run.results().iter().map(excess).collect()
}

/// Route A bought its plan, and B paid 0.50 more for the same 70.
const EXPORTS: [&str; 10] = [
    "Tran Date,Tran Time,Unit,Location Name,Item,Unit Price,Disc PPU,Qty,Amt\n\
     03/13/2031,09:00,7,ACME #1,ULSD,3.4,3,70,210\n03/13/2031,09:00,7,ACME #1,DEFD,4,4,5,20\n\
     03/15/2031,09:00,7,ZENITH 2,ULSD,3.5,0,70,245\n03/15/2031,09:00,7,ZENITH 2,ULSR,3.5,3.5,20,70\n",
    "Transaction Date,Post Date,Vehicle ID,Units,Unit Cost,Product,Product Description,Merchant Name\n\
     15.03.2031 09:00,20.03.2031,7,70,$3.50,19,Diesel,ZENITH #2\n13.03.2031,20.03.2031,7,70,$3.00,19,Diesel,ACME #1\n\
     13.03.2031,20.03.2031,7,5,$3.10,62,Diesel Exhaust Fluid,ACME #1\n",
    "Load #,Truck Stop,Tractor Gallons,Tractor Cost,Reefer Gallons,Reefer Cost\nA,ACME #1,70,210,,\nB,ZENITH #2,70,245,9,30\nB,ZENITH #2,,,9,30\n",
    "Trip;Site;Litres;Retail Price;Net Price\nA;ACME #1;70,0;3,90;3,00\nB;ZENITH #2;70,0;3,90;3,50\nTotal;;140;;\n",
    "Trip,Site,Gallons,Price,Discount,Net Cost\nA,ACME #1,70,3.5,35,210\nB,ZENITH #2,70,3.5,0,245\n",
    "Trip,Site,Qty,Amount\nA,ACME #1,99,300\nA,ACME #1,99,(300.00)\nA,ACME #1,70,210\nB,ZENITH #2,70,245\n",
    "Trip,Site,Qty,Price,Type\nB,ACME #1,9,3,Reversal\nB,ACME #1,9,3,Sale\nA,ACME #1,70,3,Sale\nB,ZENITH #2,70,3.5,Sale\nB,X,5,5,Declined\n",
    "Trip,Site,Qty,Price,Item\nA,ACME #1,70,3,D2\nB,ZENITH #2,70,3.5,D2\nB,ZENITH #2,1,14,Scale\nB,ZENITH #2,-0,0,D2\n",
    "Trip,Site,Brand,Qty,Price\nA,ACME #1,Total,70,3\nB,ZENITH #2,Total,70,3.5\nTotal,,,140,\n",
    "Trip,Site,Qty,UOM,Price\nA,ACME #1,70,GAL,3\nB,ZENITH #2,70,GAL,3.5\n",
];

#[test]
fn every_layout_gives_the_same_audit_here_and_on_a_server() {
    let server = Server::start(&[]);
    for export in EXPORTS {
        let run = audit(export, "");
        assert_eq!((excess(&run), run.code), (vec![0.0, 35.0], 0), "{export}{}", run.stderr);
        assert_has(&run.stderr, "2 of fuel, audited (quantity 140.00, spend 455.00)");
        let counts = run
            .stderr
            .lines()
            .filter_map(|line| line.strip_prefix("fuelplan:   ")?.split(' ').next()?.parse::<usize>().ok());
        assert_eq!(counts.sum::<usize>(), export.lines().count() - 1, "{}", run.stderr);
        assert_eq!(audit(export, &format!("--server {}", server.address)).stdout, run.stdout);
    }
    savings(EXPORTS[0]).into_iter().for_each(|saved| assert_eq!(excess(&audit(saved, "")), [0.0, 35.0]));
    let json = concat!(r#"{"id": "A"}"#, "\n", r#"{"id": "B", "labels": {"truck": "7"}}"#);
    assert_eq!(excess(&audit_in(&Folder::new(), json, EXPORTS[2], "")), [0.0, 35.0]);
}

#[test]
fn what_is_ambiguous_stops_the_run_and_a_flag_settles_it() {
    let rows =
        |header: &str, a: &str, b: &str| format!("Trip,Site,Qty,{header}\nA,ACME #1,70,{a}\nB,ZENITH #2,70,{b}\n");
    for (export, cause, flag) in [
        (rows("Price,Item", "3,X1", "3.5,X2"), "may be the trucks' fuel", "--product purchases=X1,X2"),
        (
            rows("Price,Item", "3,Diesel", "3.5,Unleaded"),
            "may be the trucks' fuel",
            "--product purchases=diesel,unleaded",
        ),
        (rows("Price,Discount", "3.25,0.25", "3.5,"), "may or may not be in the price", "--column discount=Discount"),
        (rows("Price,DiscPPU", "3.25,0.25", "3.5,"), "too low for a price", "--column discount=DiscPPU"),
        (rows("Price,Amount", "300,210", "350,245"), "is not the quantity times the price", "--column amount=Amount"),
        (rows("Price,PPG", "3,4", "3.5,4"), "could both be price", "--column price=Price"),
        (rows("Price,Currency", "3,USD", "3.5,CAD"), "nothing is converted", "--column label=Currency"),
    ] {
        audit(&export, "").assert_fails_with(cause);
        assert_eq!(excess(&audit(&export, flag)), [0.0, 35.0], "{flag}");
    }
    let routes = "id,truck,start_time\nA,7,2031-03-01\nB,7,2031-04-01\n";
    let export = "Date,Truck,Site,Qty,Price\n03/04/2031,7,ACME #1,70,3\n04/03/2031,7,ZENITH #2,70,3.5\n";
    audit_in(&Folder::new(), routes, export, "").assert_fails_with("--date-order");
    assert_eq!(excess(&audit_in(&Folder::new(), routes, export, "--date-order mdy")), [0.0, 35.0]);
}

#[test]
fn no_row_is_dropped_in_silence() {
    let rows = [
        "2031-03-12 09:00,7,70",
        "2031-03-13 09:00,8,70",
        "2031-03-15,7,70",
        "soon,7,70",
        "2031-03-13 09:00,7,lots",
        "2031-03-16,7,-5",
    ];
    let run = audit(format!("Date,Truck,Qty,Price\n{},3\n", rows.join(",3\n")), "");
    assert_eq!(run.code, 3);
    for listed in [
        "line 2: not audited, since none",
        "line 3: not audited, since no route",
        "line 4: not audited, since it has no time",
        "line 5:",
    ] {
        assert_has(&run.stderr, listed);
    }
    let results = run.results();
    assert_has(&error_of(&results[0]).message, "card.csv, line 6: column 3 (Qty) is not a number");
    assert_has(&error_of(&results[1]).message, "card.csv, line 7: it is a reversal");
    let taxed = audit("Trip,Qty,Price,recoverable_tax\nA,70,3,4\n", "").results();
    assert_has(&error_of(&taxed[0]).message, "card.csv, line 2");
}

#[test]
fn a_card_number_reaches_no_output() {
    let folder = Folder::new();
    let export = format!(
        "Card Number,Trip,Site,Qty,Price\n{CARD},A,ACME #1 {CARD},70,3\n{CARD},B,ZENITH #2,x{CARD},3\n{CARD},{CARD},X,1,1\n"
    );
    for format in ["table", "jsonl", "csv", "routes", "totals", "stops"] {
        let run = audit_in(&folder, ROUTES, &export, &format!("--format {format} --html page.html"));
        let all = run.stdout + &run.stderr + &std::fs::read_to_string(folder.path("page.html")).unwrap();
        assert!(all.contains("ACME #1 ****") && !all.contains("1234"), "{all}");
    }
    audit_in(&folder, ROUTES, &export, "--output card.csv").assert_fails_with("would overwrite an input");
}

#[test]
fn the_summary_leads_with_the_excess_and_the_tables_agree_with_it() {
    let table = audit(EXPORTS[0], "--format table").stdout;
    assert!(table.starts_with(
        "2 routes cost 35.00 more than the plans: 0.250 more a unit of fuel.\nPlanned stops made: 1 of 2 (50%)."
    ));
    assert_has(
        &audit(EXPORTS[0], "--format csv").stdout,
        "B,plan,4,2031-03-15 09:00,ZENITH 2,,ZENITH #2,120,6,70,3.5,245,3.5,,UNPLANNED",
    );
    assert_has(&audit(EXPORTS[0], "--format totals --by route").stdout, "B,1,70,245,35,1,0");
    assert_has(&audit(EXPORTS[0], "--format totals --by depot").stderr, "no route has a label \"depot\"");
    audit(EXPORTS[0], "--contracts card.csv").assert_fails_with("unexpected argument '--contracts'");
    assert_has(&audit(EXPORTS[0], "--format routes").stdout, "1,70,245,0,3,245,210,35,0,1");
}

#[test]
fn fuel_that_is_bought_long_after_a_trip_is_not_that_trips() {
    let run =
        audit("Date,Truck,Site,Qty,Price\n2031-03-15 09:00,7,ACME #1,70,3\n2031-04-26 09:00,7,ZENITH #2,50,4\n", "");
    assert_eq!((run.code, excess(&run)[1], run.results()[1].audit.as_ref().unwrap().purchases.len()), (3, 0.0, 1));
    assert_has(&run.stderr, "line 3: not audited, since it was made long after");
    assert_has(&run.stderr, "1 of fuel, audited (quantity 70.00, spend 210.00)");
}

#[test]
fn vat_is_a_share_of_what_was_paid_wherever_that_was() {
    let folder = Folder::new();
    folder.write("terms.csv", "state,vat_percent,recoverable_tax\n,20,\nTX,,0.1\n");
    let export = "Trip,Site,State,Qty,Price\nA,ACME #1,,70,3.6\nB,ELSEWHERE,TX,70,3\n";
    let excess = excess(&audit_in(&folder, ROUTES, export, "--terms terms.csv"));
    assert_eq!(excess, [70.0 * 0.5, 70.0 * -0.1]);
}

#[test]
fn a_dated_list_gives_the_plan_and_each_purchase_the_price_of_its_own_day() {
    let folder = Folder::new();
    let rows = ["2031-03-03,3", "2031-03-04,3.5", "2031-03-05,4"].map(|row| format!("a,45,9.5,{row}\n")).concat();
    folder.write("list.csv", format!("id,lat,lon,date,price\n{rows}b,45,9.6,2031-03-05,1.5\n"));
    folder.write("road", crate::roads::encoded(&crate::roads::ROAD, 5));
    // It is already the next day in UTC.
    folder.write("routes.csv", "id,start_time\nA,3 March 2031 20:00 America/Denver\nB,\n");
    folder.write("card.csv", "Trip,Date,station_id,Qty,Price\nA,2031-03-04 01:00,a,10,3.5\n");
    let line = "audit routes.csv --purchases card.csv --path road --path-precision 5 --distance 150 --distance-unit km \
        --max-offset 1 --tank-capacity 20 --start-fuel 10 --distance-per-fuel 7.5";
    let (empty, holding) = (Server::start(&[]), Server::start(&["--catalog", &folder.path("list.csv")]));
    let sent = format!("--catalog list.csv --server {}", empty.address);
    for flags in ["--catalog list.csv", &sent, &format!("--server {}", holding.address)] {
        let [dated, undated] = &folder.run(&format!("{line} {flags}")).results()[..] else { panic!() };
        let (audit, station) = (dated.audit.as_ref().unwrap(), plan_of(dated).stops[0].station.as_ref().unwrap());
        assert_eq!((station.price(), &*station.labels["date"]), (3.0, "2031-03-03"), "{flags}");
        assert_eq!((audit.excess_cost(), audit.market_change, &audit.purchases[0].findings), (0.0, 5.0, &vec![]));
        assert_has(&dated.warnings[0], "no price yet");
        assert_eq!(plan_of(undated).stops[0].station.as_ref().unwrap().id, "b");
    }
}
