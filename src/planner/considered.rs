//! A trip's own stations and then its matched ones, under the indices that an answer uses.

use super::{Limits, Trip};
use crate::catalog::Matched;
use crate::model::{Identity, NamedStation, Route, RouteError, Station};

/// What a station takes in a result apart from its texts, and what a stop adds to that: at least this much.
const STATION_BYTES: usize = 18;
const STOP_BYTES: usize = 24;

pub struct Considered<'a> {
    pub trip: &'a Trip,
    /// Its own stations as the terms have them, if there are terms.
    pub revised: Option<Vec<Station>>,
    pub matched: Option<Matched<'a>>,
}

impl Considered<'_> {
    fn count(&self) -> usize {
        self.trip.stations.count() + self.matched.as_ref().map_or(0, |matched| matched.stations().len())
    }

    pub fn named(&self, index: usize) -> Option<NamedStation> {
        self.build(index, self.trip.report.brands == Some(true))
    }

    fn build(&self, index: usize, with_brand: bool) -> Option<NamedStation> {
        let own = &self.trip.stations;
        let mut named = match own.source(index) {
            Some((list, there)) => list.named(there),
            None => self.matched.as_ref()?.named(index - own.count(), with_brand),
        };
        named.station = self.revised.as_ref().and_then(|own| own.get(index).copied()).unwrap_or(named.station);
        // A file's parking column means nothing without a driver, and must add no name to the result.
        named.station.parking.take_if(|_| self.trip.driver.is_none() && !named.station.is_rest_area);
        Some(named)
    }

    /// The stations that `route` may buy at, in driving order, with their indices.
    pub fn ahead(&self, route: &Route) -> impl Iterator<Item = (u32, Identity)> {
        let mut ahead: Vec<_> = route.stations_ahead().map(|(index, station)| (station.position, index)).collect();
        ahead.sort_unstable();
        ahead.into_iter().filter_map(|(_, index)| Some((index as u32, self.build(index, true)?.identity)))
    }

    /// The stations that an answer speaks of, by rising index: those `visited`, and all if the trip asks for them.
    pub fn for_answer(
        &self,
        mut visited: Vec<usize>,
        limits: &Limits,
    ) -> Result<Vec<(usize, NamedStation)>, RouteError> {
        let (own, stop_bytes) = (&self.trip.stations, STOP_BYTES * visited.len());
        if self.trip.report.stations == Some(true) {
            visited.extend(0..self.count());
        }
        // Refuse before building: identities take many times their bytes. Half, since some bytes are not echoed.
        let bytes = |&index: &usize| {
            own.identity_bytes(index).or_else(|| Some(self.matched.as_ref()?.identity_bytes(index - own.count())))
        };
        let station_bytes = visited.iter().filter_map(bytes).map(|bytes| STATION_BYTES + bytes).sum::<usize>();
        limits.check_result((stop_bytes + station_bytes) / 2)?;
        visited.sort_unstable();
        visited.dedup();
        Ok(visited.into_iter().filter_map(|index| Some((index, self.named(index)?))).collect())
    }
}
