//! A driver, from tables and flags to the itinerary.

use fuelplan::internal::pb;

use crate::process::Server;
use crate::roads::{ROAD, encoded};
use crate::support::*;

const TRUCK: &str = "--tank-capacity 200 --start-fuel 100 --distance-per-fuel 5";
const STATIONS: &str = "name,position,price,Parking\nPump,300,3,no\nLay-by,350,,yes\n";

fn plan(routes: &str, stations: &str, more: &str) -> Run {
    let folder = Folder::new();
    folder.write("routes.csv", routes);
    folder.write("stations.csv", stations);
    folder.run(&format!("plan routes.csv --stations stations.csv {TRUCK} {more}"))
}

fn pauses(result: &pb::RouteResult) -> Vec<(&str, f64)> {
    plan_of(result).pauses.iter().map(|pause| (pause.station.as_ref().map_or("", |at| &at.name), pause.hours)).collect()
}

#[test]
fn any_of_a_drivers_cells_makes_a_driver() {
    let routes = "distance,speed,hourly_cost,rules,drive_left\n520,50,60,US,10:30\n520,50,,,\n520,50,60,us,7h30\n";
    let run = plan(routes, STATIONS, "");
    let results = run.results();
    assert_eq!(
        results.iter().map(pauses).collect::<Vec<_>>(),
        [&[("Lay-by", 0.5)][..], &[], &[("", 0.5), ("Lay-by", 10.0)]]
    );
    assert_eq!(plan_of(&results[1]).hours, None);
    let without_cost = "distance,speed,rules\n520,50,us\n";
    assert_has(&error_of(&plan(without_cost, STATIONS, "").results()[0]).message, "the column hourly_cost");
    let labelled = plan(without_cost, &STATIONS.replace("no", "lots"), "--column label=rules");
    assert_eq!(plan_of(&labelled.results()[0]).hours, None);
    plan("distance,rule\n520,us\n", STATIONS, "").assert_fails_with("did you mean rules?");
    let unclear = plan(routes, &STATIONS.replace("no", "lots"), "").results();
    assert_has(&error_of(&unclear[0]).message, "stations.csv, line 2");
    assert_has(&error_of(&plan(&routes.replace("10:30", "soon"), STATIONS, "").results()[0]).message, "drive_left");
}

#[test]
fn the_itinerary_has_hours_or_clock_times_and_the_page_its_days() {
    let table = |routes: &str, more: &str| {
        plan(
            routes,
            STATIONS,
            &format!("--hourly-cost 60 --speed 50 --rules us --drive-left 8 --until-break 8 --format table {more}"),
        )
        .stdout
    };
    assert_has(&table("distance\n520\n", ""), "7:00  350.0  Lay-by");
    assert_has(&table("distance\n520\n", "--depart 20:30"), "day 2 03:30  350.0  Lay-by");
    for start in ["2031-03-02 20:30", "2031-03-02T20:30:00-06:00", "3/2/2031 8:30 PM CST"] {
        let day = if start.contains('/') { "day 2" } else { "Mon 3 Mar" };
        assert_has(
            &table(&format!("distance,Start time\n520,{start}\n"), "--depart 1:00"),
            &format!("{day} 03:30  350.0"),
        );
    }
    assert_has(&table("distance\n520\n", "--depart 03/04/2031 --date-order mdy"), "Tue 4 Mar 00:00");
    assert_has(&table("distance\n520\n", "--depart 20:30"), "rest 10:00, from 03:30 until 13:30");
    let folder = Folder::new();
    table("distance\n520\n", &format!("--html {}", folder.path("page.html")));
    assert_has(
        &std::fs::read_to_string(folder.path("page.html")).unwrap(),
        r#"class="rest" style="left:29.17%;width:41.67%""#,
    );
}

#[test]
fn a_catalogs_column_or_a_term_makes_rest_areas_only_for_a_driver() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    folder.write("road", encoded(&ROAD, 5));
    folder.write("areas.csv", "name,lat,lon,parking\nArea,45,10,40\n");
    folder.write("terms.csv", "name,exclude,parking\nDear,yes,yes\n");
    let line = format!("plan --catalog sites.csv --path road --distance 160 --distance-unit km --max-offset 2 {TRUCK}");
    let driver = "--hourly-cost 1 --speed 20 --rules eu";
    for (rows, more, name) in [
        ("Area,45,10,,yes\n", "", "Area"),
        ("Area,45,10,3,yes\n", "--exclude-ids 2", "Area"),
        ("Dear,45,10,3,no\n", "--terms terms.csv", "Dear"),
        ("", "--catalog areas=areas.csv --catalog-name default,areas", "Area"),
    ] {
        folder.write("sites.csv", format!("name,lat,lon,price,parking\nPump,45,10,3,no\n{rows}"));
        for place in [String::new(), format!("--server {}", server.address)] {
            let result = folder.run(&format!("{line} {more} {driver} {place}")).results().remove(0);
            assert_eq!(pauses(&result), [(name, 0.75)]);
            assert_eq!(plan_of(&result).pauses[0].station.as_ref().unwrap().price, None);
            let alone = folder.run(&format!("{line} {more} --report stations {place}")).results().remove(0);
            assert_eq!(alone.stations.iter().map(|station| &*station.name).collect::<Vec<_>>(), ["Pump"]);
        }
    }
    let stuck = folder.run(&format!("{line} {driver} --format table"));
    assert_has(&stuck.stdout, "hours run out between positions 0 and 160");
}

#[test]
fn the_events_are_the_whole_trip_and_agree_with_its_plan() {
    use pb::EventKind::{Destination, Parking, Start, Stop};
    let routes = "distance,speed,hourly_cost,rules,drive_left\n520,50,60,us,7h30\n";
    let result = plan(routes, STATIONS, "--report events").results().remove(0);
    let (plan, events) = (plan_of(&result), &result.events);
    let of_kind = |kind| events.iter().filter(move |event| event.kind() == kind);
    let (first, last) = (&events[0], &events[events.len() - 1]);
    assert_eq!((first.kind(), first.pause_hours, last.kind()), (Start, 0.5, Destination));
    assert_eq!((last.arrival_fuel, last.arrival_hour), (plan.end_fuel, plan.hours));
    assert_eq!(of_kind(Parking).map(|event| event.pause_hours).collect::<Vec<_>>(), [10.0]);
    assert!(of_kind(Stop).map(|event| event.quantity).eq(plan.stops.iter().map(|stop| stop.quantity)));
    assert!(events.is_sorted_by_key(|event| event.position) && events.is_sorted_by_key(|event| event.arrival_hour));
}

#[test]
fn a_dispatch_systems_appointments_are_kept_and_shown_by_the_clock() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let loads = "Trip,Miles,PU Appt,Del Appt Start,Del Appt End\n\
                 early,300,3/14/2031 06:00,3/14/2031 14:00,3/14/2031 15:00\n\
                 late,300,3/14/2031 06:00,3/14/2031 07:00,3/14/2031 07:15\n";
    folder.write("loads.csv", loads);
    let truck = "plan loads.csv --tank-capacity 100 --start-fuel 100 --distance-per-fuel 6";
    let line = format!("{truck} --hourly-cost 60 --speed 50 --rules us");
    for line in [line.clone(), format!("{line} --server {}", server.address)] {
        let results = folder.run(&line).results();
        let delivery = plan_of(&results[0]).appointments.last().copied().unwrap();
        assert_eq!((delivery.arrival_hour, delivery.start_hour), (6.0, 8.0));
        let Some(pb::route_result::Outcome::Infeasible(why)) = &results[1].outcome else { panic!("{results:?}") };
        assert_eq!((why.reason(), why.late_hours), (pb::InfeasibleReason::TooLate, Some(4.75)));
        let table = folder.run(&format!("{line} --format table")).stdout;
        assert_has(&table, "the destination, due Fri 14 Mar 14:00 to 15:00");
        assert_has(&table, "Fri 14 Mar 12:00 (after 6:00 hours). The work there begins at Fri 14 Mar 14:00.");
    }
    // Without a driver a plan has no times, and such columns stay the labels that they were.
    assert_eq!(folder.run(truck).results()[0].labels["PU Appt"], "3/14/2031 06:00");
    assert_has(&error_of(&folder.run(&format!("{truck} --delivery-by 9")).results()[0]).message, "--hourly-cost");
}

#[test]
fn times_follow_a_named_zone_through_daylight_saving() {
    let folder = Folder::new();
    let line = "plan --distance 420 --tank-capacity 120 --start-fuel 120 --distance-per-fuel 6.5 --hourly-cost 60 \
                --speed 60 --rules us --format table --start-time";
    for (start, arrival) in [
        ("2031-03-08T20:00:00-06:00[America/Chicago]", "Sun 9 Mar 04:00"),
        ("2031-03-08T20:00[America/Chicago]", "Sun 9 Mar 04:00"),
        ("2031-03-08T20:00:00-06:00", "Sun 9 Mar 03:00"),
    ] {
        assert_has(&folder.run(&format!("{line} {start}")).stdout, arrival);
    }
    let late = folder.run(&format!("{line} 2031-03-08T20:00[America/Chicago] --delivery-by 2031-03-09T03:30"));
    assert_has(&late.stdout, "missed by 0.5 hours");
}
