//! SIGTERM.

use std::io::Write;
use std::net::TcpStream;

use rustix::process::Signal;
use tokio_stream::StreamExt;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::process::{Server, signal};
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn it_goes_not_ready_first_and_keeps_serving_meanwhile() {
    let server = Server::start(&["--drain-delay", "100", "--drain-timeout", "200"]);
    let mut health =
        HealthClient::new(server.channel().await).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    signal(&server.child, Signal::TERM);
    assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    assert_eq!([server.get("/readyz").0, server.get("/healthz").0], [503, 200]);
    assert_serves(&server).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn routes_taken_are_answered_and_nothing_idle_holds_the_exit() {
    // Waiting out this timeout would fail the test.
    let mut server = Server::start(&["--drain-timeout", "600"]);
    let mut silent = [(); 2].map(|()| TcpStream::connect(&server.address).unwrap());
    silent[0].write_all(b"PRI").unwrap();
    let watch =
        HealthClient::new(server.channel().await).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    // Too many results for the sockets to hold, so both calls are still under way at the signal.
    let routes = vec![small_route(""); 60_000];
    let mut whole = client(&server).await.plan_batch(batch(routes.clone())).await.unwrap().into_inner();
    let requests = tokio_stream::iter([message(routes)]).chain(tokio_stream::pending());
    let mut open = client(&server).await.plan_stream(requests).await.unwrap().into_inner();
    let mut from_whole = whole.message().await.unwrap().unwrap().results.len();
    let from_open = open.message().await.unwrap().unwrap().results.len();

    signal(&server.child, Signal::TERM);
    server.wait_for_log("draining");
    while let Some(response) = whole.message().await.unwrap() {
        from_whole += response.results.len();
    }
    let (rest, end) = read_all(open).await;
    assert_eq!((from_whole, from_open + rest.len(), end.unwrap_err().code()), (60_000, 60_000, Code::Unavailable));
    assert_eq!(watch.filter_map(Result::err).next().await.unwrap().code(), Code::Unavailable);
    assert!(server.wait_for_exit().success());
    server.wait_for_log("drained");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_that_never_reads_cannot_hold_it_past_the_timeout() {
    let mut server = Server::start(&["--drain-timeout", "1", "--stall-timeout", "600"]);
    let mut unread =
        client(&server).await.plan_batch(batch(vec![small_route(""); 100_000])).await.unwrap().into_inner();
    unread.message().await.unwrap();
    signal(&server.child, Signal::TERM);
    assert!(server.wait_for_exit().success());
    server.wait_for_log("cut calls short");
}
