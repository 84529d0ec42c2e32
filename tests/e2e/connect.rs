//! Plain JSON over HTTP/1.1, written by hand. `.ci/check_clients.py` adds curl, `buf curl`, HTTP/2 and TLS.

use std::io::{Read, Write};
use std::net::TcpStream;

use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::generate::np_hard;
use crate::process::{Server, signal};
use crate::support::*;

fn post(server: &Server, method: &str, headers: &str, body: impl AsRef<[u8]>) -> (u16, Value) {
    let (mut socket, mut response, body) = (TcpStream::connect(&server.address).unwrap(), String::new(), body.as_ref());
    let length =
        if headers.contains("chunked") { String::new() } else { format!("content-length: {}\r\n", body.len()) };
    let head =
        format!("POST /fuelplan.v1.PlannerService/{method} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n{length}");
    socket
        .write_all(
            &[head.as_bytes(), b"content-type: application/json; charset=utf-8\r\n", headers.as_bytes(), b"\r\n", body]
                .concat(),
        )
        .unwrap();
    socket.read_to_string(&mut response).unwrap();
    assert_has(&response, "fuelplan-revision: ");
    (response[9..12].parse().unwrap(), serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap())
}

fn request() -> String {
    json!({"route": small_route("a")}).to_string()
}

#[test]
fn a_route_is_planned_however_its_body_comes() {
    let (server, request) = (Server::start(&[]), request());
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(request.as_bytes()).unwrap();
    let chunks = format!("1\r\n{{\r\n{:x}\r\n{}\r\n0\r\n\r\n", request.len() - 1, &request[1..]);
    let padded = request.clone() + &" ".repeat(2 << 20);
    for (headers, body) in [
        ("", request.into_bytes()),
        ("", padded.into()),
        ("transfer-encoding: chunked\r\n", chunks.into()),
        ("content-encoding: gzip\r\n", gzip.finish().unwrap()),
    ] {
        let (status, response) = post(&server, "PlanRoute", headers, body);
        assert_eq!((status, &response["result"]["plan"]["totalCost"]), (200, &json!(SMALL_COST)));
    }
    assert_eq!(post(&server, "ListCatalogs", "", "{}"), (200, json!({"catalogs": []})));
    server.wait_for_metric("calls_total{code=\"OK\",method=\"PlanRoute\"", |calls| calls == 4.0);
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
    assert_has(&server.wait_for_log("PlanRoute"), "routes=1");
}

#[test]
fn errors_have_connects_codes_and_statuses() {
    let tokens = Folder::new();
    let server = Server::start(&["--token-file", &tokens.write("tokens", "secret"), "--max-request-bytes", "64KiB"]);
    let corridor = json!({"polyline": "????", "distanceUnit": "DISTANCE_UNIT_MILES", "maxOffset": 1});
    let no_catalog = json!({"route": {"vehicle": small_route("").vehicle, "corridor": corridor}});
    for (headers, body, status, code, cause) in [
        ("", request().replace("3.5", "-1"), 400, "invalid_argument", "stations[0].price"),
        ("", request().replace("startFuel", "startFeul"), 400, "invalid_argument", "did you mean start_fuel"),
        ("", "{".into(), 400, "invalid_argument", "line 1"),
        ("", no_catalog.to_string(), 404, "not_found", "corridor.catalog"),
        ("", " ".repeat(70_000), 400, "out_of_range", "65536"),
        ("content-encoding: br\r\n", request(), 501, "unimplemented", "gzip"),
        ("content-encoding: gzip\r\n", request(), 400, "invalid_argument", "gzip"),
        ("connect-timeout-ms: 1\r\n", json!({"route": np_hard(1)}).to_string(), 504, "deadline_exceeded", "deadline"),
    ] {
        let (got, error) = post(&server, "PlanRoute", &format!("authorization: Bearer secret\r\n{headers}"), body);
        assert_eq!((got, error["code"].as_str()), (status, Some(code)), "{error}");
        assert_has(error["message"].as_str().unwrap(), cause);
    }
    let (status, error) = post(&server, "PlanRoute", "authorization: Bearer secret\r\n", "{}");
    assert!(
        status == 400
            && error["details"].as_array().unwrap().iter().any(|detail| detail["type"] == "google.rpc.BadRequest")
    );
    assert_eq!(post(&server, "ListCatalogs", "", "{}").0, 401);
}

#[test]
fn a_call_under_way_is_answered_while_the_server_drains() {
    let mut server = Server::start(&[]);
    let _idle = TcpStream::connect(&server.address).unwrap();
    let (status, error) = std::thread::scope(|scope| {
        let call = scope.spawn(|| post(&server, "PlanRoute", "", json!({"route": np_hard(1)}).to_string()));
        server.wait_for_metric("calls_in_flight", |calls| calls == 1.0);
        signal(&server.child, rustix::process::Signal::TERM);
        call.join().unwrap()
    });
    assert!(status == 400 && error["message"].as_str().unwrap().contains("more work"), "{error}");
    assert!(server.wait_for_exit().success());
}

fn http_client() -> reqwest::blocking::Client {
    #[expect(deprecated, reason = "it is the provider that the product is built with")]
    let _ = tokio_rustls::rustls::crypto::ring::default_provider().install_default();
    reqwest::blocking::Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}

fn url(server: &Server, method: &str) -> String {
    format!("http://{}/fuelplan.v1.PlannerService/{method}", server.address)
}

/// Gives the results of a Connect stream, and its last message.
fn post_batch(server: &Server, request: &str) -> (Vec<Value>, Value) {
    let body = [&[0][..], &(request.len() as u32).to_be_bytes(), request.as_bytes()].concat();
    let call = http_client().post(url(server, "PlanBatch")).header("content-type", "application/connect+json");
    let (body, mut results) =
        (call.body(body).send().unwrap().error_for_status().unwrap().bytes().unwrap(), Vec::new());
    let mut rest = &body[..];
    loop {
        let (flags, length) = (rest[0], u32::from_be_bytes(rest[1..5].try_into().unwrap()) as usize);
        let message: Value = serde_json::from_slice(&rest[5..5 + length]).unwrap();
        rest = &rest[5 + length..];
        if flags == 2 {
            assert!(rest.is_empty());
            return (results, message);
        }
        results.extend(message["results"].as_array().unwrap().clone());
    }
}

#[test]
fn a_batch_is_a_stream_in_which_a_bad_route_costs_only_itself() {
    let server = Server::start(&[]);
    let bare = fuelplan::internal::pb::Route { vehicle: None, ..small_route("a") };
    let mut routes = vec![json!(bare); 500];
    (routes[1], routes[2]) = (json!({"id": "b", "distanse": 5}), json!(7));
    let request = json!({"routes": routes, "keepOrder": true, "defaults": {"vehicle": small_route("").vehicle}});
    let (results, end) = post_batch(&server, &serde_json::to_string_pretty(&request).unwrap());
    assert_eq!((results.len(), end, &results[1]["id"]), (500, json!({}), &json!("b")));
    assert_has(&results[1]["error"]["message"].to_string(), "did you mean distance");
    assert_eq!(results.iter().filter(|result| result["plan"]["totalCost"] == SMALL_COST).count(), 498);

    assert_eq!(post_batch(&server, r#"{"routes": [ ]}"#), (Vec::new(), json!({})));
    for broken in [r#"{"routes": [{}], "default": {}}"#, r#"{"routes": [{}"#, r#"{"routes": 1}"#] {
        assert_eq!(post_batch(&server, broken).1["error"]["code"], "invalid_argument");
    }
    server.wait_for_metric("calls_total{code=\"OK\",method=\"PlanBatch\"", |calls| calls == 2.0);
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
}

/// Connect's client for Go stops sending its request once a response has begun.
#[test]
fn a_response_does_not_begin_before_its_one_request_has_ended() {
    let server = Server::start(&[]);
    for (calls, method) in [(1.0, "PlanBatch"), (2.0, "PlanFleet")] {
        let mut socket = TcpStream::connect(&server.address).unwrap();
        let head = format!("POST /fuelplan.v1.PlannerService/{method} HTTP/1.1\r\nhost: test\r\nconnection: close");
        write!(socket, "{head}\r\ncontent-type: application/connect+json\r\ncontent-length: 7\r\n\r\n\0\0\0\0\x02{{")
            .unwrap();
        server.wait_for_metric("calls_in_flight", |in_flight| in_flight == 1.0);
        socket.set_read_timeout(Some(std::time::Duration::from_millis(200))).unwrap();
        assert!(socket.peek(&mut [0]).is_err(), "{method} answered early");

        socket.set_read_timeout(None).unwrap();
        socket.write_all(b"}").unwrap();
        let mut response = Vec::new();
        socket.read_to_end(&mut response).unwrap();
        assert!(response.starts_with(b"HTTP/1.1 200"));
        server.wait_for_metric("calls_total{code=\"OK\"", |ended| ended == calls);
    }
}

#[test]
fn an_empty_body_is_never_inflated_and_a_get_is_not_allowed() {
    let server = Server::start(&[]);
    assert_eq!(post(&server, "ListCatalogs", "content-encoding: gzip\r\n", "").0, 200);
    assert_eq!(http_client().get(url(&server, "ListCatalogs")).send().unwrap().status(), 405);
}

#[test]
fn only_a_named_origin_may_call_from_a_browser() {
    let server = Server::start(&["--allow-origin", "https://Dispatch.example.com/"]);
    let headers_for = |method, origin| {
        let call = http_client().request(method, url(&server, "ListCatalogs")).header("origin", origin);
        let response = call.header("content-type", "application/json").send().unwrap();
        let header = |name| response.headers().get(name).map(|value| value.to_str().unwrap().to_owned());
        (response.status().as_u16(), header("access-control-allow-origin"), header("access-control-expose-headers"))
    };
    let named = "https://dispatch.example.com";
    let shown = |status| (status, Some(named.into()), Some("fuelplan-revision".into()));
    assert_eq!(
        [http::Method::OPTIONS, http::Method::POST].map(|method| headers_for(method, named)),
        [204, 200].map(shown)
    );
    assert_eq!(headers_for(http::Method::OPTIONS, "https://example.com"), (405, None, None));
}

#[test]
fn a_body_that_drips_is_cut_off() {
    let server = Server::start(&["--stall-timeout", "0.5"]);
    let mut socket = TcpStream::connect(&server.address).unwrap();
    let head = "POST /fuelplan.v1.PlannerService/PlanRoute HTTP/1.1\r\nhost: test\r\ncontent-type: application/json";
    write!(socket, "{head}\r\ncontent-length: 100000\r\n\r\n").unwrap();
    crate::process::eventually("the call has stalled", || {
        let _ = socket.write_all(b" ");
        (server.metric("stalls_total") == 1.0).then_some(())
    });
}
