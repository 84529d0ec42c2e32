//! Paths that are sent once, and what a server remembers of them.

use fuelplan::internal::pb;
use fuelplan::internal::pb::corridor::Geometry;
use sha2::{Digest, Sha256};
use tonic::Code;

use crate::generate::site;
use crate::process::Server;
use crate::roads::{ROAD, along, encoded};
use crate::support::*;

fn on(lane: &str) -> pb::Route {
    along(Geometry::Lane(lane.into()))
}

fn lane(name: &str, places: &[(f64, f64)]) -> pb::Lane {
    pb::Lane { name: name.into(), geometry: Some(pb::lane::Geometry::Polyline(encoded(places, 5))) }
}

fn catalogs(longitude: f64, price: f64) -> Vec<pb::Catalog> {
    vec![pb::Catalog { sites: vec![site("a", 45.0, longitude, price)], ..Default::default() }]
}

#[tokio::test]
async fn a_lane_holds_for_the_rest_of_its_stream_and_for_no_other_call() {
    let server = Server::start(&[]);
    let (long, short) = (lane("east", &ROAD), lane("east", &[ROAD[0], (45.0, 10.0)]));
    let (empty, broken) = (pb::Lane { name: "empty".into(), geometry: None }, lane("broken", &ROAD[..1]));
    let defaults = Some(pb::Defaults::default());
    let messages = [
        pb::PlanStreamRequest {
            lanes: vec![long, empty, broken],
            catalogs: catalogs(9.5, 1.5),
            keep_order: true,
            ..message(vec![on("east")])
        },
        pb::PlanStreamRequest { defaults, ..message(vec![on("east")]) },
        pb::PlanStreamRequest { lanes: vec![short], ..message(["east", "west", "empty", "broken"].map(on).into()) },
    ];
    let responses = client(&server).await.plan_stream(tokio_stream::iter(messages)).await.unwrap().into_inner();
    let (results, end) = read_all(responses).await;
    end.unwrap();
    assert_eq!([0, 1, 2].map(|index| plan_of(&results[index]).distance.round()), [157.0, 157.0, 79.0]);
    assert_eq!(error_of(&results[3]).code(), pb::ErrorCode::LaneNotFound);
    assert_eq!(error_of(&results[4]).field, "lanes[1].geometry");
    assert_has(&error_of(&results[5]).message, "at least two points");

    assert_eq!(plan_one(server.channel().await, on("east")).await.unwrap_err().code(), Code::NotFound);
    let nameless = pb::PlanBatchRequest { lanes: vec![lane("", &ROAD)], ..batch(Vec::new()) };
    assert_has(plan_batch(&server, nameless).await.unwrap_err().message(), "lanes[0].name");
    let lanes = (0..10_001).map(|index| lane(&index.to_string(), &ROAD)).collect();
    let too_many = pb::PlanBatchRequest { lanes, ..batch(Vec::new()) };
    assert_has(plan_batch(&server, too_many).await.unwrap_err().message(), "at most 10000 lanes");
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
}

fn digest_of(polyline: &str) -> String {
    Sha256::digest(format!("polyline:{polyline}")).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[tokio::test]
async fn a_remembered_path_meets_each_callers_own_sites_and_prices() {
    let (server, road) = (Server::start(&[]), encoded(&ROAD, 5));
    let digest = digest_of(&road);
    let (whole, by_digest) = (along(Geometry::Polyline(road)), on(&digest));
    let ask = async |server: &Server, route: &pb::Route, longitude, price| {
        let request = pb::PlanBatchRequest { catalogs: catalogs(longitude, price), ..batch(vec![route.clone()]) };
        plan_batch(server, request).await.unwrap().remove(0)
    };
    assert_eq!(error_of(&ask(&server, &by_digest, 9.5, 1.5).await).code(), pb::ErrorCode::LaneNotFound);
    for (longitude, price) in [(9.5, 1.5), (9.5, 1.25), (10.5, 1.25)] {
        let fresh = ask(&Server::start(&[]), &whole, longitude, price).await;
        assert_eq!(fresh.stations[0].price(), price);
        assert_eq!(ask(&server, &whole, longitude, price).await, fresh);
        assert_eq!(ask(&server, &by_digest, longitude, price).await, fresh);
    }
    // New prices at the same places needed no search.
    let lookups = |result| server.metric(&format!("lane_cache_lookups_total{{result=\"{result}\""));
    assert_eq!([lookups("hit"), lookups("miss")], [4.0, 2.0]);
}

#[test]
fn only_a_server_takes_a_digest() {
    let (folder, road) = (Folder::new(), encoded(&ROAD, 5));
    let routes = [along(Geometry::Polyline(road.clone())), on(&digest_of(&road))];
    folder.write("routes.jsonl", routes.map(|route| serde_json::to_string(&route).unwrap()).join("\n"));
    folder.write("sites.csv", "id,lat,lon,price\n1,45,9.5,1.5\n");
    let results = folder.run("plan routes.jsonl --catalog sites.csv").results();
    assert_eq!(results[0].stations.len(), 1);
    assert_eq!(error_of(&results[1]).code(), pb::ErrorCode::LaneNotFound);
}

/// Loads in turn on lanes of 2,000 points, some backwards and some from a GPS position.
fn night(folder: &Folder, lanes: usize, loads: usize) -> &'static str {
    let sites: String =
        (0..400).map(|id| format!("{id},45.01,{},1.{}\n", 9.0 + f64::from(id) / 200.0, id % 7)).collect();
    folder.write("sites.csv", format!("id,lat,lon,price\n{sites}"));
    for lane in 0..lanes {
        let road: Vec<_> = (0..2000).map(|at| (45.0 + lane as f64 * 1e-5, 9.0 + f64::from(at) / 1000.0)).collect();
        folder.write(&lane.to_string(), encoded(&road, 5));
    }
    let row = |load: usize| {
        let start = if load % 50 == 49 { "45,10" } else { "," };
        format!("L{load},{},{},{start}\n", load % lanes, load.is_multiple_of(7))
    };
    let rows: String = (0..loads).map(row).collect();
    folder.write("routes.csv", format!("id,path,reverse,start_latitude,start_longitude\n{rows}"));
    "plan routes.csv --catalog sites.csv --path-precision 5 --distance-unit km --max-offset 3 --tank-capacity 10 \
     --start-fuel 4 --distance-per-fuel 10"
}

#[tokio::test(flavor = "multi_thread")]
async fn the_bulk_client_gets_the_same_plans_whatever_a_server_remembers() {
    let folder = Folder::new();
    let line = night(&folder, 100, 1500);
    let here = folder.run(line);
    assert_eq!((here.code, here.results().len()), (0, 1500), "{}", here.stderr);
    let (roomy, cramped) = (Server::start(&[]), Server::start(&["--memory-budget", "16MiB"]));
    for servers in [&roomy.address, &cramped.address, &format!("{},{}", roomy.address, cramped.address)] {
        let there = folder.run(&format!("{line} --server {servers}"));
        assert!(there.stdout == here.stdout, "{servers}: {}", there.stderr);
    }
    assert!(roomy.metric("lane_cache_lookups_total{result=\"hit\"") > 1000.0);
    // It forgot paths, and was sent them again.
    let unplanned = |outcome| cramped.metric(&format!("routes_total{{engine=\"none\",outcome=\"{outcome}\""));
    assert!(unplanned("lane_not_found") > 0.0 && unplanned("error") == 0.0);
    let (held, limit) = (cramped.metric("lane_cache_bytes"), cramped.metric("lane_cache_limit_bytes"));
    assert!(limit / 2.0 < held && held <= limit && limit < 1e6, "{held} of {limit}");
}
