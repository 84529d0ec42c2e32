//! An encoded route in, its `RouteResult` out: the planner with both adapters round it.

use bytes::Bytes;

use super::result::response_bytes;
use super::{id_of, labels_of, pb, read_trip, result_message};
use crate::model::{ErrorKind, RouteError};
use crate::planner::{Answer, Planner, RouteResult, Trip, catching_faults};
use crate::solver::{Budget, Engine};

/// An id that is refused for its length is still echoed, up to here.
const LONGEST_ECHOED_ID: usize = 16 << 10;

/// A result, and what produced it.
pub struct Planned {
    /// Always has an outcome.
    pub result: pb::RouteResult,
    /// Absent for an error.
    pub engine: Option<Engine>,
}

/// Plans an encoded `Route`. There is no result only if it was cancelled.
pub fn plan_encoded(planner: &Planner, index: u64, route: &Bytes, budget: Budget) -> Option<Planned> {
    plan(planner, index, route, |trip| {
        Some(planner.plan_with(trip, budget))
            .filter(|answer| !matches!(answer, Err(error) if error.kind() == ErrorKind::Cancelled))
    })
}

/// The same result, if the route has no corridor and needs fewer than `steps`.
pub fn plan_encoded_if_quick(planner: &Planner, route: &Bytes, steps: u64) -> Option<Planned> {
    plan(planner, 0, route, |trip| planner.plan_if_quick(trip, steps))
}

fn plan(
    planner: &Planner,
    index: u64,
    route: &Bytes,
    answer: impl FnOnce(&Trip) -> Option<Result<Answer, RouteError>>,
) -> Option<Planned> {
    let limits = &planner.limits;
    let (answer, id, labels) = match catching_faults(|| read_trip(route, limits)) {
        Ok(trip) => (answer(&trip)?, trip.id, trip.labels),
        Err(error) => {
            let id = Some(id_of(route)).filter(|id| id.len() <= LONGEST_ECHOED_ID.max(limits.text_bytes));
            (Err(error), id.map(str::to_owned), labels_of(route, limits))
        }
    };
    let planned = RouteResult { index, id: id.unwrap_or_default(), labels, answer };
    let (result, engine) = (result_message(&planned), planned.answer.as_ref().ok().and_then(|answer| answer.engine));
    Some(match limits.check_result(response_bytes(&result)) {
        Err(too_large) if planned.answer.is_ok() || planned.labels.bytes() > limits.result_bytes / 2 => {
            let labels = Some(planned.labels.clone())
                .filter(|labels| labels.bytes() <= limits.result_bytes / 2)
                .unwrap_or_default();
            Planned { result: result_message(&RouteResult { answer: Err(too_large), labels, ..planned }), engine: None }
        }
        _ => Planned { result, engine },
    })
}
