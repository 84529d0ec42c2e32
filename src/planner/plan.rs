//! One trip in, its answer out: fill in defaults, match, apply terms, validate, solve.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::considered::Considered;
use super::solving::{explain, solved, visited};
use super::{Answer, Defaults, Limits, Trip};
use crate::audit::MOST_PURCHASES;
use crate::catalog::{Along, Catalog, Catalogs, LaneCache, Matched};
use crate::model::{ErrorKind, NamedStation, Outcome, Route, RouteBuilder, RouteError, Station, check_text};
use crate::solver::Budget;
use crate::terms::Applying;

/// Everything that trips are planned with, apart from themselves. It remembers where the sites lie along the
/// paths that it has seen, in up to 64 MiB, which changes no answer. A clone shares that, and the catalogs.
///
/// The server and the command plan with this too, so all three give the same answer.
#[derive(Clone, Debug)]
pub struct Planner {
    pub(crate) defaults: Arc<Defaults>,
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
    /// No defaults and no catalogs.
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    pub fn with_limits(limits: Limits) -> Self {
        let cache = Arc::new(LaneCache::new(limits.cache_bytes));
        Self { defaults: Arc::default(), catalogs: Catalogs::default(), limits, cache }
    }

    /// Fills what a trip leaves unset.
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

    /// [`Self::plan`] with more work or less, or with a way to cancel it.
    pub fn plan_with(&self, trip: &Trip, mut budget: Budget) -> Result<Answer, RouteError> {
        catching_faults(|| self.answer(&trip.filled(&self.defaults), &mut budget))
    }

    /// The same as [`Self::plan`], if the trip has no corridor or terms, and needs fewer than `steps`.
    pub(crate) fn plan_if_quick(&self, trip: &Trip, steps: u64) -> Option<Result<Answer, RouteError>> {
        if trip.corridor.is_some() || !trip.terms.list().is_empty() {
            return None;
        }
        let mut budget = Budget::exactly(steps);
        let answer = catching_faults(|| self.answer(&trip.filled(&self.defaults), &mut budget));
        (!budget.is_spent()).then_some(answer)
    }

    fn answer(&self, trip: &Trip, budget: &mut Budget) -> Result<Answer, RouteError> {
        self.defaults.unreadable.clone().map_or(Ok(()), Err)?;
        self.check_outline(trip)?;
        let terms = Applying::new(&self.defaults.terms, &trip.terms)?;
        let mut matched = self.matched(trip, terms.as_ref().is_some_and(Applying::allow_parking), budget)?;
        let (revised, mut warnings) = match terms {
            Some(terms) => {
                self.apply(terms, trip, matched.as_mut(), budget).map(|(own, warnings)| (Some(own), warnings))?
            }
            None => (None, Vec::new()),
        };
        let distance = trip.distance.or(matched.as_ref().map(|matched| matched.distance)).unwrap_or_default();
        let start_position = matched.as_ref().and_then(|matched| matched.start_position);
        let route = without_stations(trip, distance, start_position);
        let route = match &revised {
            Some(own) => route.stations(own.iter().copied()),
            None => trip
                .stations
                .runs()
                .map(|(list, run)| list.stations[run].iter().copied())
                .fold(route, RouteBuilder::stations),
        };
        let route = matched.iter().map(Matched::stations).fold(route, RouteBuilder::stations).build()?;
        trip.stations.check_identities(self.limits.text_bytes)?;
        trip.stations.unreadable.clone().map_or(Ok(()), Err)?;

        let considered = Considered { trip, revised, matched };
        let mut answer = solved(&route, &considered, budget)?;
        drop(route);
        answer.stations = considered.for_answer(visited(&answer), &self.limits)?;
        if let Outcome::Infeasible(why) = &mut answer.outcome {
            explain(why, &considered);
        }
        if let Some(matched) = considered.matched {
            answer.catalog_digest = Some(matched.digest());
            answer.note = matched.note;
            warnings.extend(matched.warnings);
        }
        Ok(Answer { warnings, start_position, ..answer })
    }

    /// Revises the matched stations. Returns the trip's own as the terms have them, and the warnings.
    fn apply(
        &self,
        mut terms: Applying,
        trip: &Trip,
        matched: Option<&mut Matched>,
        budget: &mut Budget,
    ) -> Result<(Vec<Station>, Vec<String>), RouteError> {
        let mut own = Vec::with_capacity(trip.stations.count());
        for NamedStation { station, identity } in
            trip.stations.runs().flat_map(|(list, run)| run.map(|index| list.named(index)))
        {
            // A fault of its own is not hidden by a term, nor blamed on one.
            station.round().map_err(|error| error.within_element("stations", own.len()))?;
            own.push(terms.listed(station, &identity, budget)?);
        }
        matched.map_or(Ok(()), |matched| matched.revise(|facts, offers| terms.matched(facts, offers, budget)))?;
        Ok((own, terms.finish(&self.catalogs, trip.corridor.is_some())?))
    }

    /// What can be refused before any work is done.
    fn check_outline(&self, trip: &Trip) -> Result<(), RouteError> {
        let Limits { stations, legs, text_bytes, .. } = self.limits;
        check_text("id", trip.id_or_empty(), text_bytes)?;
        trip.labels.check("labels", text_bytes)?;
        if trip.start_location.is_some() && trip.corridor.is_none() {
            return Err(RouteError::invalid("start_location", "needs a corridor; without one, give start_position"));
        }
        if trip.stations.count() > stations {
            return Err(RouteError::too_many("stations", stations, "stations"));
        }
        if trip.legs.len() > legs {
            return Err(RouteError::too_many("legs", legs, "legs"));
        }
        for (index, purchase) in trip.actual.as_deref().unwrap_or_default().iter().enumerate() {
            if index == MOST_PURCHASES {
                return Err(RouteError::too_many("actual.purchases", MOST_PURCHASES, "purchases"));
            }
            purchase.check(text_bytes).map_err(|error| error.within_element("purchases", index).within("actual"))?;
        }
        trip.corridor.iter().try_for_each(|corridor| corridor.check_sizes(text_bytes, stations))?;
        trip.missing(&self.catalogs).check()
    }

    fn matched(&self, trip: &Trip, any_may_park: bool, budget: &mut Budget) -> Result<Option<Matched<'_>>, RouteError> {
        let Some(corridor) = &trip.corridor else { return Ok(None) };
        let along = Along {
            distance: trip.distance,
            start_position: trip.start_position,
            start_location: trip.start_location,
            end_position: trip.end_position,
            splits: &ceiling_changes(trip),
            has_driver: trip.driver.is_some(),
            any_may_park,
            own_stations: trip.stations.count(),
            max_stations: self.limits.stations,
            max_points: self.limits.path_points,
            takes_digests: self.limits.takes_digests,
            cache: &self.cache,
        };
        corridor.find(&along, &self.catalogs, budget).map(Some)
    }
}

/// The ends of the legs after which the vehicle may carry more fuel, or less.
fn ceiling_changes(trip: &Trip) -> Vec<f64> {
    let tank = trip.vehicle.and_then(|vehicle| vehicle.tank_capacity).unwrap_or(0.0);
    let ceiling = |index: usize| trip.legs.get(index).and_then(|leg| leg.max_fuel).map_or(tank, |most| most.min(tank));
    let changes = trip.legs.iter().enumerate().filter(|(index, _)| ceiling(*index) != ceiling(index + 1));
    changes.map(|(_, leg)| leg.end_position).collect()
}

/// `located` is where its `start_location` is.
pub(super) fn without_stations(trip: &Trip, distance: f64, located: Option<f64>) -> RouteBuilder {
    let Trip {
        id: _,
        distance: _,
        start_position,
        start_location: _,
        end_position,
        vehicle,
        policy,
        stations: _,
        legs,
        corridor: _,
        report,
        terms: _,
        labels: _,
        advice: _,
        actual: _,
        driver,
    } = trip;
    let route = Route::builder(distance, vehicle.unwrap_or_default());
    driver
        .iter()
        .copied()
        .fold(route, RouteBuilder::driver)
        .start_position(located.or(*start_position).unwrap_or(0.0))
        .end_position(end_position.unwrap_or(distance))
        .policy(*policy)
        .alternatives(report.alternatives == Some(true))
        .legs(legs.iter().copied())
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
