//! A server that holds the fleet's rules and terms.

use fuelplan::internal::pb;

use crate::generate::{np_hard, station};
use crate::process::Server;
use crate::roads::{ROAD, points};
use crate::support::*;

const SETTINGS: &str =
    "tank-capacity = 100\ndistance-per-fuel = 5\nreserve = 0\nmin-purchase = 0\nterms = \"terms.csv\"\n";

fn serving(folder: &Folder, more: &str) -> Server {
    folder.write("terms.csv", "brand,discount\nAcme,0.5\n");
    Server::start(&["--settings", &folder.write("fuelplan.toml", format!("{SETTINGS}{more}"))])
}

/// It has only its own facts. Its second pump, where it buys 60, is Acme's.
fn bare_route() -> pb::Route {
    let stations = vec![station(100.0, 3.5), pb::Station { brand: "Acme".into(), ..station(300.0, 3.0) }];
    let vehicle = Some(pb::Vehicle { start_fuel: Some(30.0), ..Default::default() });
    pb::Route { distance: Some(600.0), vehicle, stations, ..Default::default() }
}

async fn planned(server: &Server, defaults: pb::Defaults) -> pb::RouteResult {
    let request = pb::PlanRouteRequest { route: Some(bare_route()), defaults: Some(defaults) };
    client(server).await.plan_route(request).await.unwrap().into_inner().result.unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_route_comes_before_its_defaults_and_those_before_the_servers_rules() {
    let folder = Folder::new();
    let server = serving(&folder, "stop-cost = 1\nstart-fuel = 99\n");
    let held = planned(&server, pb::Defaults::default()).await;
    assert_eq!((plan_of(&held).total_cost, held.warnings.len()), (SMALL_COST - 30.0 + 2.0, 0));
    assert_eq!(plan_batch(&server, batch(vec![bare_route()])).await.unwrap(), [held]);

    let policy = Some(pb::Policy { stop_cost: Some(2.0), ..Default::default() });
    let terms =
        vec![pb::Term { r#where: [("brand".into(), "Acme".into())].into(), discount: Some(1.0), ..Default::default() }];
    let own = planned(&server, pb::Defaults { policy, terms, ..Default::default() }).await;
    assert_eq!(plan_of(&own).total_cost, SMALL_COST - 60.0 + 4.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn rules_reload_and_a_bad_version_leaves_the_last_good_one() {
    let folder = Folder::new();
    let server = serving(&folder, "");
    let state = async || {
        let result = planned(&server, pb::Defaults::default()).await;
        (plan_of(&result).total_cost, result.catalog_digest)
    };
    let reloads = |result| format!("reloads_total{{result=\"{result}\",source=\"settings\"");
    let mut digests = vec![state().await.1];
    let good = [
        ("terms.csv", "brand,discount\nAcme,1\n".into(), 225.0),
        ("fuelplan.toml", format!("{SETTINGS}stop-cost = 1\n"), 227.0),
    ];
    for (count, (file, content, cost)) in (1..).zip(good) {
        folder.write(file, content);
        server.wait_for_metric(&reloads("ok"), |done| done == f64::from(count));
        let (total, digest) = state().await;
        assert!(total == cost && !digests.contains(&digest) && digest.len() == 32);
        digests.push(digest);
    }
    let bad = ["reserv = 1\n", "stop-cost = -1\n", "stop-cost = 1"].map(|line| format!("{SETTINGS}{line}"));
    for (count, content) in (1..).zip(bad.into_iter().chain([String::new()])) {
        folder.write("fuelplan.toml", content);
        server.wait_for_metric(&reloads("failed"), |done| done == f64::from(count));
        assert_eq!(state().await, (227.0, digests[2].clone()));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_corridor_needs_only_its_path_and_gets_every_catalog_of_the_settings() {
    let folder = Folder::new();
    folder.write("a.csv", "id,latitude,longitude,price\na,45,9.5,3\n");
    folder.write("b.csv", "id,brand,latitude,longitude,price\nb,Acme,45,10,3\n");
    let server = serving(&folder, "catalog = [\"a=a.csv\", \"b=b.csv\"]\ndistance-unit = \"km\"\nmax-offset = 5\n");
    let corridor = Some(pb::Corridor { geometry: Some(points(&ROAD)), ..Default::default() });
    let report = Some(pb::Report { stations: Some(true), ..Default::default() });
    let route = pb::Route { corridor, report, vehicle: bare_route().vehicle, ..Default::default() };
    let result = plan_one(server.channel().await, route).await.unwrap();
    let stations: Vec<_> = result.stations.iter().map(|station| (&*station.id, station.discount)).collect();
    assert_eq!(stations, [("a", 0.0), ("b", 0.5)]);
}

#[test]
fn terms_are_not_offered_to_a_network_that_nobody_checks() {
    let folder = Folder::new();
    folder.write("terms.csv", "brand,discount\nAcme,0.5\n");
    folder.run("serve --terms terms.csv --listen 0.0.0.0:0").assert_fails_with("prices and terms: give --token-file");
}

#[test]
fn the_command_refuses_what_only_a_servers_rules_would_make_sense_of() {
    let folder = Folder::new();
    let server = serving(&folder, "start-fuel = 99\nrules = \"us\"\nhourly-cost = 60\nspeed = 50\n");
    let plan = |table: &str, flags: &str| folder.pipe(&format!("plan --server {} {flags}", server.address), table);
    assert_has(&plan("distance\n100\n", "--format table").stdout, "after 2:00 hours");
    assert_has(&plan("distance,start_fuel\n100,10%\n", "").stdout, "since start_fuel is a share");
    assert_has(&plan("distance,Del Appt\n100,2031-03-04 08:00\n", "").stdout, "is kept as an appointment only");
}

#[test]
fn a_hundred_thousand_terms_of_three_conditions_go_to_a_server() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let rows: String = (0..100_000).map(|row| format!("site-{row},Chain {row},Town {row},0.5\n")).collect();
    folder.write("terms.csv", format!("id,brand,city,discount\n{rows}"));
    folder.write("stations.csv", "id,brand,city,position,price\nsite-7,Chain 7,Town 7,0,3\n");
    let flags = "--stations stations.csv --terms terms.csv --distance 50 --tank-capacity 10 --start-fuel 0 --distance-per-fuel 5";
    let run = folder.run(&format!("plan {flags} --server {}", server.address));
    assert_eq!(plan_of(&run.results()[0]).total_cost, 25.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn routes_that_never_end_hold_up_no_easy_one() {
    let folder = Folder::new();
    let prices = folder.write("prices.csv", "latitude,longitude,price\n45,9.5,3\n");
    let server = Server::start(&["--catalog", &prices, "--max-work", "1000000000000"]);
    let mut stream = client(&server).await.plan_batch(batch((0..4).map(np_hard).collect())).await.unwrap().into_inner();
    let mut hard = tokio::task::JoinSet::new();
    hard.spawn(async move { drop(stream.message().await) });
    for seed in 0..4 {
        let call = plan_one(server.channel().await, np_hard(seed));
        hard.spawn(async move { drop(call.await) });
    }
    server.wait_for_metric("calls_in_flight", |calls| calls == 5.0);
    let easy = crate::roads::along(points(&ROAD));
    assert_eq!(plan_one(server.channel().await, easy.clone()).await.unwrap().stations.len(), 1);
    assert_eq!(plan_batch(&server, batch(vec![easy])).await.unwrap().len(), 1);
    assert!(hard.try_join_next().is_none());
}
