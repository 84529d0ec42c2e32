//! A request for a plan, and the defaults that fill it.

use std::sync::Arc;

use super::Stations;
use crate::audit::Purchase;
use crate::catalog::{Catalogs, Corridor, Geometry, NamedPaths};
use crate::model::{
    Driver, Labels, LatLng, Leg, Missing, MissingField, NamedStation, Policy, RouteError, Vehicle, setters,
};
use crate::terms::{Term, Terms};

/// Extras for the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub(crate) alternatives: Option<bool>,
    pub(crate) stations: Option<bool>,
    pub(crate) baseline: Option<bool>,
    pub(crate) brands: Option<bool>,
}

impl Report {
    /// No extras.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Adds the cheapest plan for each smaller number of stops.
        alternatives: bool,
        /// Adds every station that was considered.
        stations: bool,
        /// Adds what the trip would cost if every station had the typical price.
        baseline: bool,
        /// Adds to each matched station its site's brand, as the label `site_brand`.
        brands: bool,
    }

    pub(crate) fn or(self, defaults: Self) -> Self {
        Self {
            alternatives: self.alternatives.or(defaults.alternatives),
            stations: self.stations.or(defaults.stations),
            baseline: self.baseline.or(defaults.baseline),
            brands: self.brands.or(defaults.brands),
        }
    }
}

/// What the driver was last told. It holds unless a fresh plan saves more than the policy's `switch_cost`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Stop next at the first station ahead with this id.
    NextStop(String),
    /// Drive through.
    NoStop,
}

/// Fills, field by field, what a trip leaves unset.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub(crate) vehicle: Option<Vehicle>,
    pub(crate) policy: Policy,
    pub(crate) corridor: Corridor,
    pub(crate) report: Report,
    pub(crate) terms: Terms,
    pub(crate) driver: Option<Driver>,
    /// Those of their request.
    pub(crate) lanes: Arc<NamedPaths>,
    /// A part of their request could not be understood, so no trip can be planned with them.
    pub(crate) unreadable: Option<RouteError>,
}

impl Defaults {
    /// Nothing.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Required values are checked after filling.
        vehicle: Vehicle,
        /// The fleet's rules.
        policy: Policy,
        /// Applies only to trips that have a corridor.
        corridor: Corridor,
        /// What answers include.
        report: Report,
        /// Gives every trip a driver.
        driver: Driver,
    }

    /// Adds terms for every trip, before its own. They are indexed once, when they are first used.
    #[must_use]
    pub fn terms(self, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: self.terms.and(&terms.into_iter().collect()), ..self }
    }

    /// About what each trip may have to read of them.
    pub(crate) fn bytes(&self) -> usize {
        // A path is seldom read twice, so only one so large that it must wait for memory counts in full.
        const LARGE_PATH_BYTES: usize = 1 << 20;
        let path = self.corridor.geometry.as_ref().map_or(0, Geometry::bytes).max(self.lanes.largest_bytes());
        self.corridor.list_bytes() + if path > LARGE_PATH_BYTES { path } else { path / 256 }
    }

    /// Takes what it leaves unset from `others`.
    pub(crate) fn or(&self, others: &Self) -> Self {
        Self {
            vehicle: filled(self.vehicle, others.vehicle, Vehicle::or),
            policy: self.policy.or(others.policy),
            corridor: self.corridor.or(&others.corridor),
            report: self.report.or(others.report),
            terms: others.terms.and(&self.terms),
            driver: filled(self.driver, others.driver, Driver::or),
            lanes: Arc::clone(if self.lanes.count() == 0 { &others.lanes } else { &self.lanes }),
            unreadable: self.unreadable.as_ref().or(others.unreadable.as_ref()).cloned(),
        }
    }
}

fn filled<T>(own: Option<T>, default: Option<T>, or: fn(T, T) -> T) -> Option<T> {
    own.into_iter().chain(default).reduce(or)
}

/// What a [`Planner`](crate::Planner) is asked. Nothing is checked until it is planned.
///
/// It needs a vehicle, and a distance or a corridor. A clone shares its stations and its path.
#[derive(Clone, Debug, Default)]
pub struct Trip {
    pub(crate) id: Option<String>,
    pub(crate) distance: Option<f64>,
    pub(crate) start_position: Option<f64>,
    pub(crate) start_location: Option<LatLng>,
    pub(crate) end_position: Option<f64>,
    pub(crate) vehicle: Option<Vehicle>,
    pub(crate) policy: Policy,
    pub(crate) stations: Stations,
    pub(crate) legs: Vec<Leg>,
    pub(crate) corridor: Option<Corridor>,
    pub(crate) report: Report,
    pub(crate) terms: Terms,
    pub(crate) labels: Labels,
    pub(crate) advice: Option<Advice>,
    pub(crate) actual: Option<Arc<[Purchase]>>,
    pub(crate) driver: Option<Driver>,
}

impl Trip {
    /// Nothing is set yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The position of the destination. Required unless a corridor gives it.
        distance: f64,
        /// Where the trip begins. Earlier stations and legs are ignored, and positions stay absolute.
        start_position: f64,
        /// Where the vehicle is; it needs a corridor. The trip starts at the closest point of the first stretch of the
        /// path, at or after `start_position`, that comes within `max_offset` of it.
        start_location: LatLng,
        /// Ends the trip early. Later stations and legs are ignored, and positions stay absolute.
        end_position: f64,
        /// What a server echoes: truck, driver, load.
        labels: Labels,
        /// The vehicle as it is at the start.
        vehicle: Vehicle,
        /// The rules to keep.
        policy: Policy,
        /// Adds the stations of a catalog that lie along a road path.
        corridor: Corridor,
        /// What the answer includes.
        report: Report,
        /// What the driver was last told, for planning again on the road.
        advice: Advice,
        /// Plans the breaks and rests too.
        driver: Driver,
    }

    /// The caller's own key for it, which a server echoes.
    #[must_use]
    pub fn id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Adds stations, with names or without, in any order. Those at one position are passed in the order added.
    #[must_use]
    pub fn stations(mut self, stations: impl IntoIterator<Item = impl Into<NamedStation>>) -> Self {
        self.stations.push(stations.into_iter().map(Into::into).collect());
        self
    }

    /// Adds legs, by increasing end position.
    #[must_use]
    pub fn legs(mut self, legs: impl IntoIterator<Item = Leg>) -> Self {
        self.legs.extend(legs);
        self
    }

    /// Adds terms, which change its stations after those of the defaults.
    #[must_use]
    pub fn terms(self, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: self.terms.and(&terms.into_iter().collect()), ..self }
    }

    /// Adds what was really bought, in the order made, and so asks for an audit. There may be nothing.
    #[must_use]
    pub fn actual(self, purchases: impl IntoIterator<Item = Purchase>) -> Self {
        let earlier = self.actual.as_deref().unwrap_or_default().iter().cloned();
        Self { actual: Some(earlier.chain(purchases).collect()), ..self }
    }

    pub(crate) fn id_or_empty(&self) -> &str {
        self.id.as_deref().unwrap_or_default()
    }

    /// The required values that it lacks, once its defaults are filled.
    pub(crate) fn missing(&self, catalogs: &Catalogs) -> Missing {
        let (mut missing, field) = (Missing::default(), MissingField::new);
        missing.add_if(self.distance.is_none() && self.corridor.is_none(), field("distance").or("corridor.path"));
        missing.add_rules(self.vehicle.unwrap_or_default(), self.policy, self.driver, &self.legs);
        if let Some(corridor) = &self.corridor {
            missing.add_if(corridor.distance_unit.is_none(), field("corridor.distance_unit").hint("km or miles"));
            let max_offset = field("corridor.max_offset").hint("how far a site may lie from the path");
            missing.add_if(corridor.max_offset.is_none(), max_offset);
            missing.add_if(corridor.geometry.is_none(), field("corridor.geometry").hint("the road's path"));
            // Alone, a missing product has a message of its own, which lists those of the catalog.
            let lacks_product = corridor.product.is_empty() && catalogs.needs_product(&corridor.catalog);
            missing.add_if(lacks_product && !missing.is_empty(), field("corridor.product"));
        }
        missing
    }

    /// Takes what it leaves unset from `defaults`. Their terms stay apart, with their index.
    pub(crate) fn filled(&self, defaults: &Defaults) -> Self {
        let Defaults { vehicle, policy, corridor, report, driver, lanes, terms: _, unreadable: _ } = defaults;
        Self {
            id: self.id.clone(),
            distance: self.distance,
            start_position: self.start_position,
            start_location: self.start_location,
            end_position: self.end_position,
            terms: self.terms.clone(),
            labels: self.labels.clone(),
            advice: self.advice.clone(),
            actual: self.actual.clone(),
            vehicle: filled(self.vehicle, *vehicle, Vehicle::or),
            driver: filled(self.driver, *driver, Driver::or),
            policy: self.policy.or(*policy),
            stations: self.stations.clone(),
            legs: self.legs.clone(),
            corridor: self.corridor.as_ref().map(|own| own.or(corridor).among(lanes)),
            report: self.report.or(*report),
        }
    }
}
