//! What a trip gets back.

use super::{Advice, Trip};
use crate::audit::{Audit, AuditedPurchase};
use crate::model::{Event, EventKind, Money, NamedStation, Outcome, Pause, Plan, RouteError, Stop};
use crate::solver::Engine;

/// A plan or the reason that there is none, with the stations that it speaks of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The plan, or why there is none.
    pub outcome: Outcome,
    /// A hash of the sites of the catalogs that the trip was matched against, and of a server's rules, if any.
    pub catalog_digest: Option<String>,
    /// If no site of the catalog lies along the path, this says so, whatever the outcome.
    pub note: Option<String>,
    /// Sentences about inputs that are valid but are usually mistakes.
    pub warnings: Vec<String>,
    /// With a [`start_location`](crate::Trip::start_location), the position at which the trip starts.
    pub start_position: Option<f64>,
    /// With [`advice`](crate::Trip::advice), whether the plan keeps the advice.
    pub advice_kept: Option<bool>,
    /// With advice, the total cost of the plan that ignores the advice, if there is such a plan.
    pub fresh_cost: Option<Money>,
    /// With [`actual`](crate::Trip::actual) purchases, how they compare with the plan. It is there even without a plan.
    pub audit: Option<Audit>,
    /// With [`Report::events`](crate::Report::events), all that happens on the trip of the plan, in driving order.
    pub events: Vec<Event>,
    /// The stations of the stops, pauses and purchases, or all stations if they are listed, by rising index.
    pub(crate) stations: Vec<(usize, NamedStation)>,
    pub(crate) lists_stations: bool,
    /// The engine is unknown for an answer from a server.
    pub(crate) engine: Option<Engine>,
}

impl Answer {
    /// The plan, if there is one.
    pub fn plan(&self) -> Option<&Plan> {
        self.outcome.plan()
    }

    /// The advice to send when the trip is next planned. There is none without a plan.
    pub fn advice(&self) -> Option<Advice> {
        let Some(stop) = self.plan()?.stops.first() else { return Some(Advice::NoStop) };
        Some(Advice::NextStop(self.station(stop)?.identity.id.clone()))
    }

    /// The station of one of this answer's stops, as it was given or matched.
    pub fn station(&self, stop: &Stop) -> Option<&NamedStation> {
        self.numbered(stop.station_index)
    }

    /// The station of one of this answer's pauses, if it is at one.
    pub fn pause_station(&self, pause: &Pause) -> Option<&NamedStation> {
        self.numbered(pause.station_index()?)
    }

    /// The station of one of the audit's purchases, if it is known.
    pub fn purchase_station(&self, purchase: &AuditedPurchase) -> Option<&NamedStation> {
        self.numbered(purchase.station_index?)
    }

    /// The station of one of this answer's events, if the event is at one.
    pub fn event_station(&self, event: &Event) -> Option<&NamedStation> {
        self.numbered(event.station_index?)
    }

    /// The events at which fuel is bought, each with its station.
    pub(crate) fn stop_events(&self) -> impl Iterator<Item = (&Event, &NamedStation)> {
        let stops = self.events.iter().filter(|event| event.kind == EventKind::Stop);
        stops.filter_map(|stop| Some((stop, self.event_station(stop)?)))
    }

    pub(crate) fn numbered(&self, index: usize) -> Option<&NamedStation> {
        let found = self.stations.binary_search_by_key(&index, |station| station.0);
        found.ok().map(|at| &self.stations[at].1)
    }

    /// With [`Report::stations`](crate::Report::stations), the trip's own stations and then the matched ones. This is
    /// the list that [`Stop::station_index`] counts.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = &NamedStation> + Clone {
        self.stations[..if self.lists_stations { self.stations.len() } else { 0 }].iter().map(|station| &station.1)
    }
}

/// What one route of many came to.
#[derive(Clone, Debug)]
pub struct RouteResult {
    /// The route's place in its input, counted from 0.
    pub index: u64,
    /// The trip, with its defaults filled in.
    pub trip: Trip,
    pub answer: Result<Answer, RouteError>,
}
