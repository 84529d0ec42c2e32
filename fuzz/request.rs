//! Feeds any bytes to what splits and scans requests by hand, and holds it to what prost makes of them.
#![no_main]

use fuelplan::internal::{Limits, Request, pb, plan_encoded, route_from_json};
use fuelplan::{Budget, Planner};
use prost::Message;

const SEED: &str = include_str!("seed.json");
/// Small, so that inputs of this size reach them.
const LIMITS: Limits =
    Limits { stations: 12, path_points: 6, legs: 3, refuses_unknown_fields: false, ..Limits::DEFAULT };
const WORK: u64 = 20_000;

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| check(bytes));

fn write_seeds() {
    let request: pb::PlanBatchRequest = serde_json::from_str(SEED).unwrap();
    std::fs::write("corpus/request", request.encode_to_vec()).unwrap();
    std::fs::write("corpus/route.json", serde_json::to_string(&request.routes[0]).unwrap()).unwrap();
}

fn check(bytes: &[u8]) {
    if let Ok(Ok(encoded)) = str::from_utf8(bytes).map(route_from_json) {
        pb::Route::decode(&*encoded).expect("JSON that was accepted is a valid route");
    }

    plan(bytes.to_vec(), Limits { refuses_unknown_fields: true, ..LIMITS });
    let results = plan(bytes.to_vec(), LIMITS);
    if let Ok(request) = pb::PlanBatchRequest::decode(bytes) {
        // An unknown unit is valid protobuf, and in the defaults it fails the call.
        let unit = request.defaults.as_ref().and_then(|defaults| defaults.corridor.as_ref()?.distance_unit);
        if unit.is_some_and(|unit| pb::DistanceUnit::try_from(unit).is_err()) {
            return;
        }
        let results = results.expect("a valid request is split");
        assert_eq!(results.len(), request.routes.len());
        // However oddly it was encoded, it means what its plain encoding means.
        for (odd, plain) in results.iter().zip(plan(request.encode_to_vec(), LIMITS).unwrap()) {
            use pb::route_result::Outcome::Error;
            match (&odd.outcome, &plain.outcome) {
                (Some(Error(_)), Some(Error(_))) => assert_eq!(odd.id, plain.id),
                _ => assert_eq!(*odd, plain),
            }
        }
    }
}

fn plan(request: Vec<u8>, limits: Limits) -> Option<Vec<pb::RouteResult>> {
    let request = Request::split(request.into()).ok()?;
    let planner = request.planner(Planner::with_limits(limits)).ok()?;
    Some(request.routes.map(|route| plan_encoded(&planner, 0, &route, Budget::new(WORK)).unwrap().result).collect())
}
