//! Spans, as a collector on loopback gets them by OpenTelemetry's own messages.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use fuelplan::internal::pb;
use http_body_util::{BodyExt, Empty};
use hyper_util::rt::{TokioExecutor, TokioIo};
use opentelemetry_proto::tonic::collector::trace::v1::ExportTraceServiceRequest;
use opentelemetry_proto::tonic::common::v1::any_value::Value;
use opentelemetry_proto::tonic::trace::v1::Span;
use prost::Message;

use crate::process::{Server, eventually};
use crate::support::*;

const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
const PARENT: &str = "00f067aa0ba902b7";

/// Starts a collector for OTLP over HTTP and over gRPC, and gives its URL and what it has received.
async fn collector() -> (String, Arc<Mutex<Vec<ExportTraceServiceRequest>>>) {
    let (listener, received) =
        (tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (url, kept) = (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&received));
    let service = hyper::service::service_fn(move |request: http::Request<hyper::body::Incoming>| {
        let kept = Arc::clone(&kept);
        async move {
            let prefix = match request.uri().path() {
                "/v1/traces" => 0,
                "/opentelemetry.proto.collector.trace.v1.TraceService/Export" => 5,
                other => panic!("{other}"),
            };
            let body = request.into_body().collect().await.unwrap().to_bytes();
            kept.lock().unwrap().push(ExportTraceServiceRequest::decode(&body[prefix..]).unwrap());
            Ok::<_, Infallible>(
                http::Response::builder().header("grpc-status", "0").body(Empty::<bytes::Bytes>::new()).unwrap(),
            )
        }
    });
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            let (builder, service) =
                (hyper_util::server::conn::auto::Builder::new(TokioExecutor::new()), service.clone());
            tokio::spawn(async move { builder.serve_connection(TokioIo::new(socket), service).await });
        }
    });
    (url, received)
}

fn attribute(span: &Span, name: &str) -> String {
    match span.attributes.iter().find(|found| found.key == name).and_then(|found| found.value.clone()?.value) {
        Some(Value::StringValue(text)) => text,
        Some(Value::IntValue(number)) => number.to_string(),
        other => panic!("{name} is {other:?}"),
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_is_a_span_under_its_callers_with_counts_and_no_secret() {
    for protocol in ["http/protobuf", "grpc"] {
        let ((url, received), folder) = (collector().await, Folder::new());
        let variables = [
            ("OTEL_EXPORTER_OTLP_ENDPOINT", &*url),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", protocol),
            ("OTEL_BSP_SCHEDULE_DELAY", "10"),
        ];
        let server = Server::with_environment(&["--token-file", &folder.write("tokens", "hush-hush")], &variables);
        let stranded = pb::Route { stations: Vec::new(), ..small_route("") };
        let mut request = tonic::Request::new(batch(vec![small_route("a"), small_route("b"), stranded]));
        request.metadata_mut().insert("traceparent", format!("00-{TRACE}-{PARENT}-01").parse().unwrap());
        request.metadata_mut().insert("authorization", "Bearer hush-hush".parse().unwrap());
        let mut responses = client(&server).await.plan_batch(request).await.unwrap().into_inner();
        while responses.message().await.unwrap().is_some() {}

        let export = tokio::task::block_in_place(|| eventually("a span has come", || received.lock().unwrap().pop()));
        let span = &export.resource_spans[0].scope_spans[0].spans[0];
        assert_eq!((hex::encode(&span.trace_id), hex::encode(&span.parent_span_id)), (TRACE.into(), PARENT.into()));
        assert_eq!((&*span.name, span.kind), ("fuelplan.v1.PlannerService/PlanBatch", 2));
        let names = "rpc.system rpc.method rpc.grpc.status_code fuelplan.routes fuelplan.routes.plan fuelplan.routes.infeasible";
        let values: Vec<_> = names.split(' ').map(|name| attribute(span, name)).collect();
        assert_eq!(values, ["grpc", "PlanBatch", "0", "3", "2", "1"]);
        let all = format!("{export:?}");
        assert!(
            all.contains("StringValue(\"fuelplan\")") && !all.contains("hush") && !all.contains("DoubleValue"),
            "{all}"
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_collector_that_never_answers_stops_neither_calls_nor_the_exit() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", silent.local_addr().unwrap());
    let variables =
        [("OTEL_EXPORTER_OTLP_ENDPOINT", &*url), ("OTEL_BSP_SCHEDULE_DELAY", "1"), ("OTEL_BSP_MAX_QUEUE_SIZE", "4")];
    let mut server = Server::with_environment(&[], &variables);
    for _ in 0..50 {
        assert_serves(&server).await;
    }
    crate::process::signal(&server.child, rustix::process::Signal::TERM);
    assert!(tokio::task::block_in_place(|| server.wait_for_exit()).success());
}
