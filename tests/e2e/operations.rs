//! What an operator sees: probes, metrics, logs, reflection and settings.

use fuelplan::internal::pb;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

use crate::process::Server;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn metrics_count_routes_by_outcome_and_engine() {
    let server = Server::start(&[]);
    assert_eq!(["/healthz", "/readyz", "/other"].map(|path| server.get(path).0), [200, 200, 404]);
    let stranded = pb::Route { stations: Vec::new(), ..small_route("") };
    let routes = [vec![small_route(""); 4], fleet(3, 30), vec![stranded; 2], vec![pb::Route::default()]].concat();
    plan_batch(&server, batch(routes)).await.unwrap();
    let routes = |engine, outcome| server.metric(&format!("routes_total{{engine=\"{engine}\",outcome=\"{outcome}\""));
    let counts =
        [routes("greedy", "plan"), routes("exact", "plan"), routes("greedy", "infeasible"), routes("none", "error")];
    assert_eq!((counts, server.metric("solve_duration_seconds_count")), ([4.0, 3.0, 2.0, 1.0], 10.0));
    server.wait_for_metric("calls_total{code=\"OK\",method=\"PlanBatch\"", |calls| calls == 1.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_leaves_one_json_line_with_its_traceparent_and_no_other_text_of_the_callers() {
    const TRACEPARENT: &str = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";
    let server = Server::with_environment(&[], &[("FUELPLAN_LOG_FORMAT", "json")]);
    let invalid = [
        TRACEPARENT.to_uppercase(),
        TRACEPARENT.replacen("00", "ff", 1),
        TRACEPARENT.replace("00f067aa0ba902b7", &"0".repeat(16)),
    ];
    for traceparent in invalid.iter().map(String::as_str).chain(["forged\" level=ERROR", TRACEPARENT]) {
        let mut request = tonic::Request::new(tokio_stream::iter([message(vec![small_route("forged"); 50])]));
        request.metadata_mut().insert("traceparent", traceparent.parse().unwrap());
        read_all(client(&server).await.plan_stream(request).await.unwrap().into_inner()).await.1.unwrap();
    }
    let line: serde_json::Value = serde_json::from_str(&server.wait_for_log(TRACEPARENT)).unwrap();
    assert_eq!(
        [&line["method"], &line["code"], &line["routes"]].map(ToString::to_string),
        ["\"PlanStream\"", "\"OK\"", "50"]
    );
    crate::process::eventually("every call is logged", || (server.log().lines().count() == 6).then_some(()));
    assert!(!server.log().contains("forged") && server.log().matches("traceparent").count() == 1);
}

#[tokio::test]
async fn reflection_lists_the_service_and_knows_the_details_of_its_errors() {
    let server = Server::start(&[]);
    let symbol = |name: &str| MessageRequest::FileContainingSymbol(name.into());
    for (request, wanted) in [
        (MessageRequest::ListServices(String::new()), "fuelplan.v1.PlannerService"),
        (symbol("google.rpc.BadRequest"), "FileDescriptorResponse"),
        (symbol("google.rpc.ErrorInfo"), "FileDescriptorResponse"),
    ] {
        let request = ServerReflectionRequest { host: String::new(), message_request: Some(request) };
        let mut client = ServerReflectionClient::new(server.channel().await);
        let response =
            client.server_reflection_info(tokio_stream::iter([request])).await.unwrap().into_inner().message().await;
        assert_has(&format!("{:?}", response.unwrap().unwrap().message_response), wanted);
    }
}

#[test]
fn a_catalogs_age_follows_its_file_and_its_date_follows_its_prices() {
    let (folder, prices) = (Folder::new(), "lat,lon,price,date\n45,9,1.5,2001-09-09T01:46:40Z\n");
    let file = folder.write("prices.csv", prices);
    std::fs::File::options().write(true).open(&file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let server = Server::start(&["--catalog", &file]);
    assert!(server.metric("catalog_age_seconds") > 1e9);
    folder.write("prices.csv", prices);
    server.wait_for_metric("catalog_age_seconds", |age| age < 1e3);
    assert_eq!(server.metric("catalog_newest_price_timestamp_seconds"), 1e9);
}

#[test]
fn every_flag_of_serve_has_its_variable() {
    let help = Folder::new().run("serve --help").stdout;
    let flags: Vec<&str> =
        help.lines().filter_map(|line| line.strip_prefix("      --")?.split([' ', '[']).next()).collect();
    assert!(flags.len() > 20);
    for flag in flags {
        assert_has(&help, &format!("FUELPLAN_{}", flag.to_uppercase().replace('-', "_")));
    }
}
