//! A request for a plan.

use std::sync::Arc;

use jiff::ZonedDateTime;

use super::TripIdentity;
use super::load::Load;
use super::named_leg::NamedLeg;
use crate::audit::Purchase;
use crate::catalog::{Catalogs, Corridor};
use crate::model::{Driver, Labels, LatLng, Missing, NamedStation, Policy, RouteError, Vehicle};
use crate::model::{StationList, Stations, iso_time, optional_fields, setters};
use crate::planner::NamedPlace;
use crate::solver::Decisions;
use crate::terms::{Term, Terms};

optional_fields! {
    /// The extras that an answer is to have.
    pub struct Report;

    /// Adds the cheapest plan for each smaller number of stops.
    alternatives: bool,
    /// Adds every station that was considered.
    stations: bool,
    /// Adds what the trip would cost if every station had the typical price.
    baseline: bool,
    /// Adds all that happens on the trip of the plan, with its levels, times and money.
    events: bool,
}

impl Report {
    /// Asks for no extras.
    pub fn new() -> Self {
        Self::default()
    }
}

/// The advice that the driver was last given. It holds unless a fresh plan saves more than the policy's `switch_cost`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// The next stop is the first station ahead with this id.
    NextStop(String),
    /// The vehicle drives through to the destination.
    NoStop,
}

/// Whether a trip is planned as one of a fleet.
#[derive(Clone, Debug, Default)]
pub(crate) enum Role {
    #[default]
    Alone,
    /// The fleet's search has chosen this plan, if it has run and the trip has any.
    InFleet(Option<Arc<Decisions>>),
}

/// What a [`Planner`](crate::Planner) is asked. Nothing is checked until it is planned.
///
/// It needs a vehicle, and a distance, a corridor or legs with roads. A clone shares its stations and its paths.
#[derive(Clone, Debug, Default)]
pub struct Trip {
    pub(crate) identity: TripIdentity,
    pub(crate) distance: Option<f64>,
    pub(crate) start_position: Option<f64>,
    pub(crate) start_location: Option<LatLng>,
    pub(crate) end_position: Option<f64>,
    pub(crate) opens_hour: Option<f64>,
    pub(crate) closes_hour: Option<f64>,
    /// The `start_time` as the command has read it, which takes more forms than ISO 8601.
    pub(crate) departure: Option<ZonedDateTime>,
    pub(crate) vehicle: Option<Vehicle>,
    pub(crate) policy: Policy,
    pub(crate) stations: Stations,
    pub(crate) legs: Vec<NamedLeg>,
    /// The loads in driving order, if the trip came from a load table.
    pub(crate) loads: Vec<Arc<Load>>,
    /// Where the truck of such a trip is at the start.
    pub(crate) start_place: Option<Arc<NamedPlace>>,
    pub(crate) corridor: Option<Corridor>,
    pub(crate) report: Report,
    pub(crate) terms: Terms,
    pub(crate) advice: Option<Advice>,
    pub(crate) actual: Option<Arc<[Purchase]>>,
    pub(crate) driver: Option<Driver>,
    pub(crate) role: Role,
    /// Why its reader could not take the rest of it. That is this trip's error, and the others are still planned.
    pub(crate) unreadable: Option<RouteError>,
}

impl Trip {
    /// A trip on which nothing is set yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The position of the destination. It is required unless a corridor gives it.
        distance: f64,
        /// Where the trip begins. Earlier stations and legs are ignored, and positions stay absolute.
        start_position: f64,
        /// Where the vehicle is, on a trip with a corridor. The trip starts at the closest point of the first stretch
        /// of the path, at or after `start_position`, that comes within `max_offset` of the vehicle.
        start_location: LatLng,
        /// Ends the trip early. Later stations and legs are ignored, and positions stay absolute.
        end_position: f64,
        /// The work at the destination begins no earlier than this many hours from the start. It needs a driver.
        opens_hour: f64,
        /// The work at the destination begins no later than this many hours from the start. It needs a driver.
        closes_hour: f64,
        /// The vehicle as it is at the start.
        vehicle: Vehicle,
        /// Sets the rules that the plan must keep.
        policy: Policy,
        /// Adds the stations of a catalog that lie along a road path.
        corridor: Corridor,
        /// Chooses what the answer includes.
        report: Report,
        /// Gives the advice that the driver last had, for planning again on the road.
        advice: Advice,
        /// Adds a driver, so that the breaks and rests are planned too.
        driver: Driver,
    }

    setters! { in identity:
        /// The caller's own key for the trip, which a server echoes.
        id: impl Into<String>,
        /// The vehicle's name or number, which a server echoes.
        truck: &str,
        /// When the trip begins, in ISO 8601, such as `2031-03-02T06:00[Europe/Berlin]`. Under the EU's rules it says
        /// when the calendar week ends.
        start_time: &str,
        /// Any other texts for a server to echo, such as the driver or the load.
        labels: Labels,
    }

    /// Adds stations, with names or without, in any order. Those at one position are passed in the order added.
    #[must_use]
    pub fn stations(mut self, stations: impl IntoIterator<Item = impl Into<NamedStation>>) -> Self {
        let mut list = StationList::default();
        stations.into_iter().for_each(|station| list.push(station.into()));
        self.stations.push(list);
        self
    }

    /// Adds legs in driving order, with names and roads or without.
    #[must_use]
    pub fn legs(mut self, legs: impl IntoIterator<Item = impl Into<NamedLeg>>) -> Self {
        self.legs.extend(legs.into_iter().map(Into::into));
        self
    }

    /// Adds terms, which change its stations after those of the defaults.
    #[must_use]
    pub fn terms(self, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: self.terms.and(&terms.into_iter().collect()), ..self }
    }

    /// Adds the purchases that were really made, in their order, and so asks for an audit. There may be none.
    #[must_use]
    pub fn actual(self, purchases: impl IntoIterator<Item = Purchase>) -> Self {
        let earlier = self.actual.as_deref().unwrap_or_default().iter().cloned();
        Self { actual: Some(earlier.chain(purchases).collect()), ..self }
    }

    pub(crate) fn unreadable(identity: TripIdentity, error: RouteError) -> Self {
        Self { identity, unreadable: Some(error), ..Self::default() }
    }

    /// Tells the driver when the calendar week ends, if the rules have one and the start's date is known.
    pub(crate) fn with_calendar_week(self) -> Self {
        let start = || self.start();
        Self { driver: self.driver.map(|driver| driver.starting_at(start)), ..self }
    }

    pub(crate) fn start(&self) -> Option<ZonedDateTime> {
        let text = Some(&self.identity.start_time).filter(|text| !text.is_empty());
        self.departure.clone().or_else(|| iso_time(text?))
    }

    /// The `start_time` in a form that needs neither the command's reading of dates nor a list of time zones.
    pub(crate) fn plain_start_time(&self) -> String {
        let read = self.departure.as_ref().map(|start| start.strftime("%FT%T%:z").to_string());
        read.unwrap_or_else(|| self.identity.start_time.clone())
    }

    /// Lists the required values that the trip lacks, once its defaults are filled.
    pub(crate) fn missing(&self, catalogs: &Catalogs) -> Missing {
        let mut missing = Missing::default();
        missing.add_if(self.distance.is_none() && self.corridor.is_none(), "distance (or corridor.path)");
        missing.add_rules(self.vehicle.unwrap_or_default(), self.policy, self.driver, &self.plain_legs());
        if let Some(corridor) = &self.corridor {
            missing.add_if(corridor.distance_unit.is_none(), "corridor.distance_unit (km or miles)");
            missing.add_if(corridor.max_offset.is_none(), "corridor.max_offset (how far a site may lie from the path)");
            missing.add_if(self.roads().next().is_none(), "corridor.geometry (the road's path)");
            // If the product alone is missing, it has a message of its own, which lists the catalog's products.
            let lacks_product = corridor.product.is_empty() && catalogs.needs_product(&corridor.catalog);
            missing.add_if(lacks_product && !missing.is_empty(), "corridor.product");
        }
        missing
    }
}
