//! Each limit, and its refusal.

use std::time::Duration;

use fuelplan::internal::pb;
use fuelplan::internal::pb::planner_service_client::PlannerServiceClient;
use tonic::Code;

use crate::generate::{place, station};
use crate::process::Server;
use crate::support::*;

#[tokio::test]
async fn a_route_past_a_limit_gets_its_own_error() {
    let flags = "--max-stations 50 --max-legs 2 --max-path-points 3 --max-text-bytes 40 --max-result-bytes 1KiB --max-work 1000";
    let server = Server::start(&flags.split(' ').collect::<Vec<_>>());
    let (long, base) = ("x".repeat(41), small_route("id"));
    let corridor = pb::Corridor {
        geometry: Some(pb::corridor::Geometry::Path(pb::RoutePath { points: vec![place(0.0, 0.0); 4] })),
        distance_unit: Some(pb::DistanceUnit::Miles.into()),
        max_offset: Some(1.0),
        ..Default::default()
    };
    let only = |station| pb::Route { stations: vec![station], ..base.clone() };
    let listing = Some(pb::Report { stations: Some(true), ..Default::default() });
    let cases = [
        ("stations", pb::Route { stations: vec![station(1.0, 1.0); 51], ..base.clone() }),
        ("legs", pb::Route { legs: vec![pb::Leg::default(); 3], ..base.clone() }),
        ("corridor.path", pb::Route { corridor: Some(corridor), ..base.clone() }),
        ("id", small_route(&long)),
        ("stations[0].name", only(pb::Station { name: long.clone(), ..station(1.0, 1.0) })),
        (
            "stations[0].labels",
            only(pb::Station { labels: [("key".into(), long.clone())].into(), ..station(1.0, 1.0) }),
        ),
        ("", pb::Route { stations: vec![station(1.0, 1.0); 50], report: listing, ..base.clone() }),
    ];
    let routes = cases.iter().map(|case| case.1.clone()).chain([base.clone()]).collect();
    let results = plan_batch(&server, batch(routes)).await.unwrap();
    for ((field, route), result) in cases.iter().zip(&results) {
        assert_eq!(
            (error_of(result).code(), &*error_of(result).field, &result.id),
            (pb::ErrorCode::LimitExceeded, *field, &route.id)
        );
    }
    assert_eq!(plan_of(&results[cases.len()]).total_cost, SMALL_COST);
    assert_eq!(plan_one(server.channel().await, cases[0].1.clone()).await.unwrap_err().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn results_are_split_over_messages_that_clients_accept() {
    let server = Server::start(&["--max-result-bytes", "8KiB"]);
    let mut client = client(&server).await.max_decoding_message_size(8 << 10);
    let (results, end) =
        read_all(client.plan_stream(tokio_stream::iter([message(fleet(500, 30))])).await.unwrap().into_inner()).await;
    assert_eq!((results.len(), end.is_ok()), (500, true));
}

#[tokio::test]
async fn a_message_past_the_limit_or_the_budget_fails_its_call() {
    let server = Server::start(&["--max-request-bytes", "4MiB", "--memory-budget", "4MiB"]);
    let too_large = plan_batch(&server, batch(fleet(5000, 30))).await.unwrap_err();
    assert_eq!(too_large.code(), Code::OutOfRange);
    assert_has(too_large.message(), "4194304");
    assert_eq!(plan_batch(&server, batch(fleet(3000, 30))).await.unwrap_err().code(), Code::ResourceExhausted);
    assert_eq!(
        [server.metric("refusals_total{reason=\"request_size\""), server.metric("refusals_total{reason=\"memory\"")],
        [1.0; 2]
    );
    assert_serves(&server).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_that_does_not_read_slows_the_intake_and_is_then_cancelled() {
    let server = Server::start(&["--stall-timeout", "1"]);
    let requests = std::iter::repeat_n(message(vec![small_route(""); 1000]), 5000);
    let responses = client(&server).await.plan_stream(tokio_stream::iter(requests)).await.unwrap().into_inner();
    assert_has(&server.wait_for_log("stalled=true"), "CANCELLED");
    assert_eq!(server.metric("stalls_total"), 1.0);
    assert!(server.metric("routes_total") < 100_000.0);
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
    assert_has(&format!("{:?}", read_all(responses).await.1), "CANCEL");
}

#[tokio::test(flavor = "multi_thread")]
async fn paused_streams_do_not_block_their_connection() {
    let server = Server::start(&[]);
    let endpoint = tonic::transport::Channel::from_shared(format!("http://{}", server.address)).unwrap();
    let channel = endpoint.initial_stream_window_size(64 << 10).connect().await.unwrap();
    let mut paused = Vec::new();
    for _ in 0..8 {
        let requests = std::iter::repeat_n(message(vec![small_route(""); 1000]), 5000);
        paused
            .push(PlannerServiceClient::new(channel.clone()).plan_stream(tokio_stream::iter(requests)).await.unwrap());
    }
    tokio::time::sleep(Duration::from_millis(500)).await;
    assert_eq!(plan_of(&plan_one(channel, small_route("")).await.unwrap()).total_cost, SMALL_COST);
}

#[tokio::test(flavor = "multi_thread")]
async fn connections_are_limited_and_aged_out_without_ending_a_stream() {
    let server = Server::start(&["--max-connections", "1", "--max-connection-age", "0.2"]);
    let (requests, outgoing) = tokio::sync::mpsc::channel(1);
    let mut client = client(&server).await;
    let responses = client.plan_stream(tokio_stream::wrappers::ReceiverStream::new(outgoing)).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
    // The client has been told to reconnect, and there is no room for that.
    for _ in 0..2 {
        assert!(client.list_catalogs(pb::ListCatalogsRequest {}).await.is_err());
    }
    assert!(server.metric("refusals_total{reason=\"connections\"") >= 1.0);
    requests.send(message(vec![small_route("")])).await.unwrap();
    drop(requests);
    let (results, end) = read_all(responses.into_inner()).await;
    assert_eq!((results.len(), end.is_ok()), (1, true));
}
