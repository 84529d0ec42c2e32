//! With default settings, no request takes the server past 300 MiB or keeps it from serving others.

use std::io::Write;
use std::time::Duration;

use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use fuelplan::internal::service::planner_service_client::PlannerServiceClient as RawClient;
use fuelplan::internal::{Encoded, pb};
use futures_util::future::join_all;
use http_body_util::{BodyExt, Full};
use prost::Message;
use tonic::codegen::Service;
use tonic::{Code, Status};

use crate::generate::{np_hard, station};
use crate::process::{Server, peak_mib, run_to_peak};
use crate::roads::{ROAD, encoded};
use crate::support::*;

/// 30 MB of empty messages in field `number`.
fn empties(number: u8) -> Vec<u8> {
    field(number, &[]).repeat(15_000_000)
}

async fn first_result(server: &Server, request: Bytes) -> Result<pb::RouteResult, Status> {
    let mut responses = RawClient::new(server.channel().await).plan_batch(Encoded(request)).await?.into_inner();
    Ok(pb::PlanBatchResponse::decode(responses.message().await?.unwrap().0).unwrap().results.remove(0))
}

/// 64 MiB of zeros, in 64 KiB.
fn bomb() -> Bytes {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    gzip.write_all(&vec![0; 1 << 20]).unwrap();
    let gzip = gzip.finish().unwrap().repeat(64);
    [&[1][..], &(gzip.len() as u32).to_be_bytes(), &gzip].concat().into()
}

async fn send_gzip(server: &Server, framed: Bytes) -> Code {
    let request =
        http::Request::post("/fuelplan.v1.PlannerService/PlanBatch").header("content-type", "application/grpc");
    let request = request.header("grpc-encoding", "gzip").body(tonic::body::Body::new(Full::new(framed))).unwrap();
    let mut channel = server.channel().await;
    std::future::poll_fn(|cx| channel.poll_ready(cx)).await.unwrap();
    let (head, body) = channel.call(request).await.unwrap().into_parts();
    Status::from_header_map(body.collect().await.unwrap().trailers().unwrap_or(&head.headers)).unwrap().code()
}

#[tokio::test(flavor = "multi_thread")]
async fn millions_of_empty_messages_are_counted_before_they_are_built() {
    let server = Server::start(&[]);
    let corridor = |content: &[u8]| {
        let corridor = pb::Corridor { distance_unit: Some(1), max_offset: Some(1.0), ..Default::default() };
        [small_route("").encode_to_vec(), field(8, &[&corridor.encode_to_vec(), content].concat())].concat()
    };
    for (path, route) in [
        ("stations", empties(6)),
        ("legs", empties(7)),
        ("corridor.path", corridor(&field(5, &empties(1)))),
        ("corridor.brands", corridor(&empties(9))),
    ] {
        let result = first_result(&server, field(1, &route).into()).await.unwrap();
        assert_eq!((error_of(&result).code(), &*error_of(&result).field), (pb::ErrorCode::LimitExceeded, path));
    }
    assert_eq!(error_of(&first_result(&server, empties(1).into()).await.unwrap()).field, "distance");
    assert_eq!(first_result(&server, field(4, &empties(2)).into()).await.unwrap_err().code(), Code::ResourceExhausted);
    assert_eq!(send_gzip(&server, bomb()).await, Code::ResourceExhausted);
    assert_serves(&server).await;
    assert_peak_under(&server.child, 300.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_budget_holds_against_many_such_clients_at_once() {
    let server = Server::start(&[]);
    let (routes, stations, bomb) = (Bytes::from(empties(1)), Bytes::from(field(1, &empties(6))), bomb());
    let largest = pb::Route { stations: vec![station(100.0, 3.0); 500_000], ..small_route("") };
    let (largest, small) =
        (Bytes::from(batch(vec![largest]).encode_to_vec()), Bytes::from(field(1, &[]).repeat(50_000)));
    for _ in 0..2 {
        join_all((0..12).map(|_| first_result(&server, stations.clone()))).await;
        join_all((0..12).map(|_| first_result(&server, largest.clone()))).await;
        assert_eq!(join_all((0..12).map(|_| send_gzip(&server, bomb.clone()))).await, [Code::ResourceExhausted; 12]);
    }
    let never_reading = (0..160).map(async |index| {
        let endpoint = tonic::transport::Channel::from_shared(format!("http://{}", server.address)).unwrap();
        let channel = endpoint.initial_stream_window_size(64 << 10).connect().await.unwrap();
        let requests = std::iter::repeat_n(Encoded(if index < 10 { routes.clone() } else { small.clone() }), 100);
        RawClient::new(channel).plan_stream(tokio_stream::iter(requests)).await
    });
    let _held = join_all(never_reading).await;
    tokio::time::sleep(Duration::from_secs(3)).await;
    assert!(server.metric("refusals_total{reason=\"memory\"") > 0.0);
    assert_serves(&server).await;
    assert_peak_under(&server.child, 300.0);
}

#[tokio::test]
async fn a_route_that_is_too_hard_stays_within_200_mib() {
    let alternatives =
        pb::Route { report: Some(pb::Report { alternatives: Some(true), ..Default::default() }), ..np_hard(2) };
    let both = Server::start(&[]);
    for route in [np_hard(1), alternatives] {
        let alone = Server::start(&[]);
        for server in [&alone, &both] {
            assert_has(plan_one(server.channel().await, route.clone()).await.unwrap_err().message(), "min_purchase");
        }
        assert_peak_under(&alone.child, 200.0);
    }
    // The allocator keeps some of the first route's memory for its thread, and the second may run on another.
    assert_peak_under(&both.child, 300.0);
}

#[test]
fn the_plan_command_does_not_keep_what_it_has_read() {
    let mut child = Folder::new().command("plan").current_dir("/").stdout(std::process::Stdio::null()).spawn().unwrap();
    let (mut stdin, routes) = (child.stdin.take().unwrap(), jsonl(&fleet(300, 30)));
    (0..(120 << 20) / routes.len()).for_each(|_| stdin.write_all(routes.as_bytes()).unwrap());
    assert_peak_under(&child, 60.0);
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_bulk_client_bounds_what_is_in_flight_both_ways() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let stations = (0..3000).map(|index| format!("station number {index},{},3.{}\n", index / 3, index % 97));
    folder.write("stations.csv", format!("name,position,price\n{}", stations.collect::<String>()));
    let sites = (0..1000)
        .map(|index| format!("45.004,{},3.{},{}\n", 9.0 + f64::from(index) / 500.0, index % 97, "a".repeat(300)));
    folder.write("sites.csv", format!("lat,lon,price,note\n{}", sites.collect::<String>()));
    folder.write("road", encoded(&ROAD, 5));
    let corridor = "--catalog sites.csv --path road --distance-unit km --max-offset 2 --html page.html";
    for (routes, flags) in [(2000, "--stations stations.csv --distance 1000"), (600, corridor)] {
        folder.write("routes.csv", format!("id,start_fuel\n{}", "a,10\n".repeat(routes)));
        let line = format!(
            "plan routes.csv {flags} --tank-capacity 50 --distance-per-fuel 9 -o plans --server {}",
            server.address
        );
        let (output, peak) = run_to_peak(folder.command(&line).spawn().unwrap());
        assert!(output.status.success() && peak < 150.0, "{peak} MiB: {output:?}");
    }
}

#[track_caller]
fn assert_peak_under(process: &std::process::Child, limit: f64) {
    let peak = peak_mib(process);
    println!("peak resident: {peak:.0} MiB");
    assert!(peak < limit);
}
