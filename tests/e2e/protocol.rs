//! What gRPC asks of a server beyond its own methods.

use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use prost::Message;
use rustix::process::Signal;
use tonic::codegen::Service;
use tonic::{Code, Status};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::process::{Server, signal};
use crate::support::*;

async fn post(server: &Server, method: &str, headers: &[(&str, &str)], body: Vec<u8>) -> (u16, Option<Code>) {
    let request = headers
        .iter()
        .fold(http::Request::post(format!("/fuelplan.v1.PlannerService/{method}")), |request, (name, value)| {
            request.header(*name, *value)
        });
    let mut channel = server.channel().await;
    std::future::poll_fn(|cx| channel.poll_ready(cx)).await.unwrap();
    let (head, body) = channel
        .call(request.body(tonic::body::Body::new(Full::new(Bytes::from(body)))).unwrap())
        .await
        .unwrap()
        .into_parts();
    let body = body.collect().await.unwrap();
    (
        head.status.as_u16(),
        Status::from_header_map(body.trailers().unwrap_or(&head.headers)).map(|status| status.code()),
    )
}

const GRPC: (&str, &str) = ("content-type", "application/grpc");

#[tokio::test]
async fn a_call_of_one_message_takes_neither_two_nor_none() {
    let server = Server::start(&[]);
    let message = field(1, &small_route("").encode_to_vec());
    let framed = [&[0][..], &(message.len() as u32).to_be_bytes(), &message].concat();
    for method in ["PlanRoute", "PlanBatch", "ListCatalogs"] {
        for (count, code) in [(0, Code::Unimplemented), (1, Code::Ok), (2, Code::Unimplemented)] {
            assert_eq!(post(&server, method, &[GRPC], framed.repeat(count)).await, (200, Some(code)), "{method}");
        }
    }
    assert_eq!(server.metric("routes_total"), 2.0);
}

#[tokio::test]
async fn what_is_not_grpc_gets_an_http_status_and_a_clients_fault_is_not_counted_as_the_servers() {
    let server = Server::start(&[]);
    assert_has(&server.get("/metrics").1, "calls_total{code=\"INTERNAL\",method=\"PlanStream\"} 0");
    for (method, content_type, status) in [
        ("PlanRoute", "text/plain", 415),
        ("PlanBatch", "application/json", 415),
        ("PlanRoute", "application/grpc-web", 415),
        ("Other", "application/json", 404),
    ] {
        assert_eq!(post(&server, method, &[("content-type", content_type)], b"{}".into()).await, (status, None));
    }
    let not_gzip = post(&server, "PlanRoute", &[GRPC, ("grpc-encoding", "gzip")], vec![1, 0, 0, 0, 2, 7, 7]).await;
    assert_eq!(not_gzip, (200, Some(Code::Internal)));
    server.wait_for_metric("calls_total{code=\"INVALID_ARGUMENT\"", |calls| calls == 1.0);
    assert_eq!(
        [server.metric("calls_total{code=\"INTERNAL\""), server.metric("refusals_total{reason=\"malformed\"")],
        [0.0, 1.0]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn calls_that_expire_during_a_pause_do_not_end_their_neighbours() {
    let server = Server::start(&[]);
    let (channel, (requests, outgoing)) = (server.channel().await, tokio::sync::mpsc::channel(1));
    let mut client = fuelplan::internal::pb::planner_service_client::PlannerServiceClient::new(channel.clone());
    let stream = client.plan_stream(tokio_stream::wrappers::ReceiverStream::new(outgoing)).await.unwrap();
    signal(&server.child, Signal::STOP);
    let expiring =
        (0..200).map(|_| tokio::time::timeout(Duration::from_millis(200), plan_one(channel.clone(), small_route(""))));
    assert!(futures_util::future::join_all(expiring).await.iter().filter(|call| call.is_err()).count() > 100);
    tokio::time::sleep(Duration::from_millis(100)).await;
    signal(&server.child, Signal::CONT);
    requests.send(message(vec![small_route("")])).await.unwrap();
    drop(requests);
    let (results, end) = read_all(stream.into_inner()).await;
    assert_eq!((results.len(), end.is_ok()), (1, true));
}

#[tokio::test]
async fn watching_an_unknown_service_says_so_and_stays_open() {
    let server = Server::start(&[]);
    let (mut health, request) =
        (HealthClient::new(server.channel().await), HealthCheckRequest { service: "other".into() });
    assert_eq!(health.check(request.clone()).await.unwrap_err().code(), Code::NotFound);
    let mut watch = health.watch(request).await.unwrap().into_inner();
    assert_eq!(watch.message().await.unwrap().unwrap().status(), ServingStatus::ServiceUnknown);
    signal(&server.child, Signal::TERM);
    assert_eq!(watch.message().await.unwrap_err().code(), Code::Unavailable);
}
