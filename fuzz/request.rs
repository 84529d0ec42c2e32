//! Feeds any bytes to what splits and scans requests by hand, and holds it to what prost makes of them.
#![no_main]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fuelplan::internal::{Limits, Planner, Request, Shape, json_to_protobuf, pb};
use prost::Message;

const SEED: &str = include_str!("seed.json");
/// Small, so that inputs of this size reach them.
const LIMITS: Limits = Limits { stations: 12, path_points: 6, legs: 3, work: 20_000, ..Limits::DEFAULT };

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| check(bytes));

fn write_seeds() {
    let request: pb::PlanBatchRequest = serde_json::from_str(SEED).unwrap();
    std::fs::write("corpus/request", request.encode_to_vec()).unwrap();
    std::fs::write("corpus/route.json", serde_json::to_string(&request.routes[0]).unwrap()).unwrap();
}

fn check(bytes: &[u8]) {
    let mut encoded = Vec::new();
    if str::from_utf8(bytes).is_ok_and(|json| json_to_protobuf(json, Shape::Route, &mut encoded).is_ok()) {
        pb::Route::decode(&*encoded).expect("JSON that was accepted is a valid route");
    }

    let results = plan(bytes.to_vec());
    if let Ok(request) = pb::PlanBatchRequest::decode(bytes) {
        let results = results.expect("a valid request is split");
        assert_eq!(results.len(), request.routes.len());
        // However oddly it was encoded, it means what its plain encoding means.
        for (odd, plain) in results.iter().zip(plan(request.encode_to_vec()).unwrap()) {
            use pb::route_result::Outcome::Error;
            match (&odd.outcome, &plain.outcome) {
                (Some(Error(_)), Some(Error(_))) => assert_eq!(odd.id, plain.id),
                _ => assert_eq!(*odd, plain),
            }
        }
    }
}

fn plan(request: Vec<u8>) -> Option<Vec<pb::RouteResult>> {
    let (mut request, mut planner) = (Request::split(request.into()).ok()?, Planner::new(LIMITS));
    planner.defaults = Arc::new(request.defaults.take().unwrap_or_default());
    for (index, catalog) in request.catalogs().enumerate() {
        planner.catalogs.read(index, catalog, &LIMITS, ());
    }
    Some(request.routes.map(|route| planner.plan(0, &route, &AtomicBool::new(false)).unwrap().result).collect())
}
