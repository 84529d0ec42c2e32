//! Feeds any bytes to the code that splits and screens requests, and holds it to what prost makes of them.
#![no_main]

use fuelplan::internal::{Limits, Request, pb, plan_encoded, trip_from_json};
use fuelplan::{Budget, Planner};
use prost::Message;

const SEED: &str = include_str!("seed.json");
/// Small, so that inputs of this size reach them.
const LIMITS: Limits = Limits { stations: 12, path_points: 6, legs: 3, ..Limits::DEFAULT };
const WORK: u64 = 20_000;

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| check(bytes));

fn write_seeds() {
    let request: pb::PlanBatchRequest = serde_json::from_str(SEED).unwrap();
    std::fs::write("corpus/request", request.encode_to_vec()).unwrap();
    std::fs::write("corpus/route.json", serde_json::to_string(&request.routes[0]).unwrap()).unwrap();
}

fn check(bytes: &[u8]) {
    if let Ok(json) = str::from_utf8(bytes) {
        let _ = Planner::with_limits(LIMITS).plan_with(&trip_from_json(json, 1, &LIMITS), Budget::new(WORK));
    }

    let results = plan(bytes.to_vec());
    if let Ok(request) = pb::PlanBatchRequest::decode(bytes) {
        // An unknown unit is valid protobuf, and in the defaults it fails the call.
        let unit = request.defaults.as_ref().and_then(|defaults| defaults.corridor.as_ref()?.distance_unit);
        if unit.is_some_and(|unit| pb::DistanceUnit::try_from(unit).is_err()) {
            return;
        }
        let results = results.expect("a valid request is split");
        assert_eq!(results.len(), request.routes.len());
        // However oddly it was encoded, it means what its plain encoding means.
        for (odd, plain) in results.iter().zip(plan(request.encode_to_vec()).unwrap()) {
            use pb::route_result::Outcome::Error;
            match (&odd.outcome, &plain.outcome) {
                // prost drops the unknown fields that fuelplan refuses, so only the odd encoding may fail.
                (Some(Error(_)), _) => assert_eq!(odd.id, plain.id),
                _ => assert_eq!(*odd, plain),
            }
        }
    }
}

fn plan(request: Vec<u8>) -> Option<Vec<pb::RouteResult>> {
    let request = Request::split(request.into()).ok()?;
    let planner = request.planner(Planner::with_limits(LIMITS)).ok()?;
    Some(request.routes.map(|route| plan_encoded(&planner, 0, &route, Budget::new(WORK)).unwrap().result).collect())
}
