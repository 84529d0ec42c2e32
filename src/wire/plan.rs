//! Takes an encoded route through the planner, and gives its `RouteResult`.

use super::generated::pb;
use super::result::{response_bytes, result_message};
use super::route::read_trip;
use crate::model::{ErrorKind, RouteError};
use crate::planner::{Answer, Planner, Trip, TripIdentity, catching_faults};
use crate::solver::{Budget, Engine};

/// An id that is refused for its length is still echoed, up to this many bytes.
const LONGEST_ECHOED_ID: usize = 16 << 10;

/// A result, and what produced it.
pub struct Planned {
    /// The result always has an outcome.
    pub result: pb::RouteResult,
    /// The engine is absent for an error.
    pub engine: Option<Engine>,
}

/// Plans an encoded `Route`. There is no result only if it was cancelled.
pub fn plan_encoded(planner: &Planner, index: u64, route: &[u8], budget: Budget) -> Option<Planned> {
    plan_read(planner, index, || read_trip(route, &planner.limits), |trip| Some(planner.plan_with(trip, budget)))
}

/// Plans the trip that `read` gives. There is no result if `answer` gives none, or was cancelled.
pub fn plan_read(
    planner: &Planner,
    index: u64,
    read: impl FnOnce() -> Trip,
    answer: impl FnOnce(&Trip) -> Option<Result<Answer, RouteError>>,
) -> Option<Planned> {
    let limits = &planner.limits;
    let trip = catching_faults(|| Ok(read())).unwrap_or_else(|fault| Trip::unreadable(TripIdentity::default(), fault));
    let is_wanted =
        |answer: &Result<_, RouteError>| !matches!(answer, Err(error) if error.kind() == ErrorKind::Cancelled);
    let (answer, mut identity) = (answer(&trip).filter(is_wanted)?, trip.identity);
    if identity.check(limits.text_bytes).is_err() || identity.labels.bytes() > limits.result_bytes / 2 {
        if identity.id.len() > LONGEST_ECHOED_ID.max(limits.text_bytes) {
            identity.id.clear();
        }
        let error = answer.err().unwrap_or_else(|| limits.result_too_large());
        let only_id = TripIdentity { id: identity.id, ..TripIdentity::default() };
        return Some(Planned { result: result_message(index, &only_id, &Err(error)), engine: None });
    }
    let result = result_message(index, &identity, &answer);
    Some(match (limits.check_result(response_bytes(&result)), answer) {
        (Err(too_large), Ok(_)) => Planned { result: result_message(index, &identity, &Err(too_large)), engine: None },
        (_, answer) => Planned { result, engine: answer.ok().and_then(|answer| answer.engine) },
    })
}
