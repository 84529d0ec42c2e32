//! The planner, which holds what trips share, and takes each of them through `prepare` and `solve`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::prepare::Setting;
use super::{Answer, Defaults, HeldRules, Limits, Trip};
use crate::catalog::{Catalog, Catalogs, LaneCache};
use crate::contracts::Covers;
use crate::model::{ErrorKind, Route, RouteError};
use crate::solver::Budget;

/// Everything that trips are planned with, apart from themselves. It remembers where the sites lie along the
/// paths that it has seen, in up to 64 MiB, which changes no answer. A clone shares that, and the catalogs.
///
/// The server and the command plan with this too, so all three give the same answer.
#[derive(Clone, Debug)]
pub struct Planner {
    pub(crate) defaults: Arc<Defaults>,
    pub(crate) held: Option<Arc<HeldRules>>,
    pub(crate) catalogs: Catalogs,
    pub(crate) limits: Limits,
    pub(crate) cache: Arc<LaneCache>,
}

impl Default for Planner {
    fn default() -> Self {
        Self::with_limits(Limits::LOCAL)
    }
}

impl Planner {
    /// A planner with no defaults and no catalogs.
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    pub fn with_limits(limits: Limits) -> Self {
        let cache = Arc::new(LaneCache::new(limits.cache_bytes));
        Self { defaults: Arc::default(), held: None, catalogs: Catalogs::default(), limits, cache }
    }

    /// Sets the defaults, which fill what a trip leaves unset.
    #[must_use]
    pub fn defaults(self, defaults: Defaults) -> Self {
        Self { defaults: Arc::new(defaults), ..self }
    }

    /// Adds a catalog, or replaces the one of that name. A corridor that names none gets the one named `default`.
    #[must_use]
    pub fn catalog(mut self, name: &str, catalog: impl Into<Arc<Catalog>>) -> Self {
        self.catalogs.insert(name, Ok(catalog.into()), None);
        self
    }

    /// Finds the cheapest plan, or says why there is none.
    ///
    /// # Errors
    ///
    /// A value that is missing or impossible, a route past a limit, or one whose proof takes too much work.
    pub fn plan(&self, trip: &Trip) -> Result<Answer, RouteError> {
        self.plan_with(trip, Budget::default())
    }

    /// Plans as [`Self::plan`] does, with more work or less, or with a way to cancel it.
    pub fn plan_with(&self, trip: &Trip, mut budget: Budget) -> Result<Answer, RouteError> {
        self.answer(trip, &mut budget)
    }

    /// Gives the same as [`Self::plan`] would, unless the trip needs all of `budget` or more.
    pub(crate) fn plan_if_easy(&self, trip: &Trip, mut budget: Budget) -> Option<Result<Answer, RouteError>> {
        let answer = self.answer(trip, &mut budget);
        let ran_out = answer.as_ref().is_err_and(|error| error.kind() == ErrorKind::WorkLimitExceeded);
        (!ran_out && !budget.is_spent()).then_some(answer)
    }

    fn answer(&self, trip: &Trip, budget: &mut Budget) -> Result<Answer, RouteError> {
        catching_faults(|| self.setting().prepare(trip, budget)?.solve(&self.limits, budget))
    }

    /// Gives a trip's checked route, and each station's bits for the contracts that cover it.
    pub(crate) fn covered(
        &self,
        trip: &Trip,
        covers: &Covers,
        budget: &mut Budget,
    ) -> Result<(Route, Vec<u64>), RouteError> {
        let prepared = self.setting().prepare(trip, budget)?;
        prepared.covered_by(covers, budget).map(|bits| (prepared.route, bits))
    }

    fn setting(&self) -> Setting<'_> {
        let Self { defaults, held, catalogs, limits, cache } = self;
        Setting { defaults, held: held.as_deref(), catalogs, limits, cache }
    }
}

/// Runs `work`, and makes a panic in it this one route's error.
pub fn catching_faults<T>(work: impl FnOnce() -> Result<T, RouteError>) -> Result<T, RouteError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(RouteError::new(ErrorKind::Internal, "", "hit a fault in fuelplan; please report it, with the route"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_that_routes_internal_error() {
        assert_eq!(catching_faults::<()>(|| panic!("a bug")).unwrap_err().kind(), ErrorKind::Internal);
    }
}
