//! One route in, its result out: decode, fill in defaults, match, validate, solve, report.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::solver::{Budget, Engine, solve_within};
use crate::wire::pb::route_result::Outcome;
use crate::wire::{Catalogs, Defaults, Failure, Limits, RouteView, fits_a_message, pb};

/// Very many stations may take longer than the limit's two seconds.
const STEPS_A_STATION: u64 = 2000;
/// An id that is refused for its length is still echoed, up to here.
const LONGEST_ECHOED_ID: usize = 16 << 10;

/// Everything that routes are planned with, apart from themselves.
#[derive(Clone)]
pub struct Planner {
    /// Fill what a route leaves unset.
    pub defaults: Arc<Defaults>,
    /// What corridors are matched against.
    pub catalogs: Catalogs,
    /// How large a route may be.
    pub limits: Limits,
}

/// A result, and what produced it.
pub struct Answer {
    /// Always has an outcome.
    pub result: pb::RouteResult,
    /// Absent for an error.
    pub engine: Option<Engine>,
}

impl Planner {
    /// No defaults and no catalogs.
    pub fn new(limits: Limits) -> Self {
        Self { defaults: Arc::default(), catalogs: Catalogs::default(), limits }
    }

    /// The bytes that planning `route` has to read: a measure of its work and its memory.
    pub fn weigh(&self, route: &[u8]) -> usize {
        route.len() + self.defaults.memory()
    }

    /// Plans an encoded `Route`. There is no answer only if `cancelled` was set.
    pub fn plan(&self, index: u64, route: &[u8], cancelled: &AtomicBool) -> Option<Answer> {
        answer(index, route, &self.limits, |id, result| {
            let view = RouteView::read(route, &self.defaults, &self.limits, id)?;
            let mut budget = Budget::new(self.limits.work).cancelled_by(cancelled);
            self.solve(&view, &mut budget, STEPS_A_STATION, result)
        })
    }

    /// The same answer as [`Self::plan`], if the route has no corridor and needs at most `steps`.
    pub fn plan_if_quick(&self, route: &[u8], steps: u64) -> Option<Answer> {
        answer(0, route, &self.limits, |id, result| {
            let view = RouteView::read(route, &self.defaults, &self.limits, id)?;
            if view.has_corridor() {
                return Err(Failure::Cancelled);
            }
            let mut budget = Budget::new(steps.min(self.limits.work));
            let solved = self.solve(&view, &mut budget, 0, result);
            if budget.left() == 0 { Err(Failure::Cancelled) } else { solved }
        })
    }

    fn solve(
        &self,
        view: &RouteView,
        budget: &mut Budget,
        steps_a_station: u64,
        result: &mut pb::RouteResult,
    ) -> Result<Engine, Failure> {
        let built = view.build(&self.catalogs, budget)?;
        budget.grant(steps_a_station * built.route.stations.len() as u64);
        let (outcome, engine) = solve_within(&built.route, budget)?;
        view.report(outcome, built.matched.as_ref(), result)?;
        Ok(engine)
    }
}

/// Runs `fill`, and makes any failure of it, even a panic, this one route's error.
fn answer<'a>(
    index: u64,
    route: &'a [u8],
    limits: &Limits,
    fill: impl FnOnce(&mut &'a str, &mut pb::RouteResult) -> Result<Engine, Failure>,
) -> Option<Answer> {
    let (mut id, mut result) = ("", pb::RouteResult { index: Some(index), ..Default::default() });
    let filled = catch_unwind(AssertUnwindSafe(|| fill(&mut id, &mut result))).unwrap_or_else(|_| {
        id = RouteView::id_of(route);
        Err(Failure::new(pb::ErrorCode::Internal, "", "hit a fault in fuelplan; please report it, with the route"))
    });
    if id.len() <= LONGEST_ECHOED_ID.max(limits.text_bytes) {
        result.id = id.to_owned();
    }
    match filled.and_then(|engine| fits_a_message(&result, limits).map(|()| engine)) {
        Ok(engine) => Some(Answer { result, engine: Some(engine) }),
        Err(Failure::Route(error)) => Some(Answer { result: error_result(index, result.id, *error), engine: None }),
        Err(Failure::Cancelled) => None,
    }
}

/// The result of a route that could not be planned.
pub fn error_result(index: u64, id: String, error: pb::RouteError) -> pb::RouteResult {
    pb::RouteResult { index: Some(index), id, outcome: Some(Outcome::Error(error)), ..Default::default() }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn a_panic_becomes_that_routes_internal_error() {
        let route = pb::Route { id: "unlucky".into(), ..Default::default() }.encode_to_vec();
        let result = answer(7, &route, &Limits::DEFAULT, |_, _| panic!("a bug")).unwrap().result;
        assert_eq!((result.index, result.id.as_str()), (Some(7), "unlucky"));
        assert!(matches!(result.outcome, Some(Outcome::Error(error)) if error.code() == pb::ErrorCode::Internal));
    }
}
