//! The one place where a trip gets the values that it leaves unset, whether a request, flags or a program gave them.

use std::sync::Arc;

use super::{Report, Trip};
use crate::catalog::{CatalogChoice, Corridor, Geometry, NamedPaths};
use crate::contracts::{FleetSummary, Steering};
use crate::model::{Driver, Policy, RouteError, Vehicle, setters};
use crate::terms::Term;

/// The values that fill, field by field, what a trip leaves unset.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    /// The values are held as a trip. Only flags can set those that have no setter here, such as its distance.
    pub(crate) values: Trip,
    /// Whether a trip without a corridor gets one too.
    pub(crate) gives_a_corridor: bool,
    /// The catalogs for a corridor that names none, even once it is filled.
    pub(crate) catalogs: Vec<CatalogChoice>,
    /// The paths that the request has named.
    pub(crate) lanes: Arc<NamedPaths>,
    pub(crate) steering: Option<Arc<Steering>>,
}

impl Defaults {
    /// Defaults that fill nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { in values:
        /// Fills each trip's vehicle. Its required values are checked after that.
        vehicle: Vehicle,
        /// Fills each trip's policy with the fleet's rules.
        policy: Policy,
        /// Fills the corridor of each trip that has one.
        corridor: Corridor,
        /// Says what answers include.
        report: Report,
        /// Gives every trip a driver.
        driver: Driver,
    }

    /// Adds terms for every trip, before its own. They are indexed once, when they are first used.
    #[must_use]
    pub fn terms(self, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { values: self.values.terms(terms), ..self }
    }

    /// Lets each trip rank stations by their net price less the steering prices of a fleet's contracts, but at least 0.
    /// Its plan still shows true costs.
    ///
    /// # Errors
    ///
    /// A steering price or a cover that no fleet's summary has.
    pub fn steering(self, summary: FleetSummary) -> Result<Self, RouteError> {
        Ok(Self { steering: Some(Arc::new(Steering::new(summary)?)), ..self })
    }

    /// Defaults that could not be read, so that no trip can be planned with them.
    pub(crate) fn unreadable(error: RouteError) -> Self {
        Self { values: Trip::unreadable(Default::default(), error), ..Self::default() }
    }

    /// Estimates how many bytes of the defaults each trip may have to read.
    pub(crate) fn bytes(&self) -> usize {
        // A path is seldom read twice, so only one so large that it must wait for memory counts in full.
        const LARGE_PATH_BYTES: usize = 1 << 20;
        let corridor = self.values.corridor.as_ref();
        let path = corridor.and_then(|corridor| corridor.geometry.as_ref()).map_or(0, Geometry::bytes);
        let path = path.max(self.lanes.largest_bytes());
        corridor.map_or(0, Corridor::list_bytes) + if path > LARGE_PATH_BYTES { path } else { path / 256 }
    }

    /// Fills what these defaults leave unset from a request's defaults, whose terms come first.
    pub(crate) fn over(&self, request: Self) -> Self {
        let terms = request.values.terms.and(&self.values.terms);
        let (values, steering) =
            (Trip { terms, ..or(&self.values, &request.values) }, self.steering.clone().or(request.steering));
        Self { values, lanes: request.lanes, steering, ..self.clone() }
    }

    /// Fills a trip. The terms stay here, so that all trips share their index. Filling twice changes nothing.
    pub(crate) fn fill(&self, trip: &Trip) -> Trip {
        let mut filled = or(trip, &self.values).with_calendar_week();
        filled.vehicle = filled.vehicle.map(Vehicle::with_gauge_read);
        if trip.corridor.is_none() && !self.gives_a_corridor && !trip.has_roads() {
            return Trip { corridor: None, ..filled };
        }
        let mut corridor = filled.corridor.take().unwrap_or_default();
        if trip.has_roads() {
            // A default path is for the trips that have no roads of their own.
            let Corridor { geometry, reverse, .. } = trip.corridor.clone().unwrap_or_default();
            (corridor.geometry, corridor.reverse, filled.distance) = (geometry, reverse, trip.distance);
            filled.start_location = filled.start_location.filter(|_| trip.loads.is_empty());
        }
        let roads = filled.legs.iter_mut().map(|leg| &mut leg.road);
        roads.chain([&mut corridor.geometry]).flatten().for_each(|path| self.lanes.resolve(path));
        corridor.choose_catalogs(&self.catalogs, trip.corridor.as_ref().is_some_and(|own| !own.product.is_empty()));
        filled.corridor(corridor).with_ferries_as_legs()
    }
}

fn or(own: &Trip, defaults: &Trip) -> Trip {
    let corridors = own.corridor.as_ref().zip(defaults.corridor.as_ref()).map(|(own, default)| own.or(default));
    Trip {
        identity: own.identity.or(&defaults.identity),
        distance: own.distance.or(defaults.distance),
        start_position: own.start_position.or(defaults.start_position),
        start_location: own.start_location.or(defaults.start_location),
        end_position: own.end_position.or(defaults.end_position),
        vehicle: own.vehicle.into_iter().chain(defaults.vehicle).reduce(Vehicle::or),
        driver: own.driver.into_iter().chain(defaults.driver).reduce(Driver::or),
        policy: own.policy.or(defaults.policy),
        report: own.report.or(defaults.report),
        corridor: corridors.or_else(|| own.corridor.as_ref().or(defaults.corridor.as_ref()).cloned()),
        advice: own.advice.as_ref().or(defaults.advice.as_ref()).cloned(),
        unreadable: own.unreadable.as_ref().or(defaults.unreadable.as_ref()).cloned(),
        ..own.clone()
    }
}
