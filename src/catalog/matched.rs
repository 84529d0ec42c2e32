//! The stations that its catalogs give a route.

use super::facts::Facts;
use super::index::{Catalog, IndexedSite};
use super::offers::InForce;
use super::set::catalog_name;
use super::sources::Source;
use crate::catalog::DEFAULT_CATALOG;
use crate::model::{Leg, NamedStation, RouteError, Station};

pub(super) struct Found {
    pub source: usize,
    pub site: u32,
    pub product: u32,
    pub station: Station,
}

impl Found {
    pub fn site<'c>(&self, sources: &[Source<'c>]) -> &'c IndexedSite {
        &sources[self.source].catalog.sites[self.site as usize]
    }
}

/// The stations along a corridor, ordered by position and then by id.
pub struct Matched<'c> {
    pub distance: f64,
    /// The route's legs. Those with roads have their end positions here.
    pub legs: Vec<Leg>,
    /// The position of the route's `start_location`.
    pub start_position: Option<f64>,
    /// If no station was found, this says so.
    pub note: Option<String>,
    pub warnings: Vec<String>,
    pub(super) sources: Vec<Source<'c>>,
    pub(super) found: Vec<Found>,
}

impl Matched<'_> {
    pub fn catalogs(&self) -> impl Iterator<Item = &Catalog> + Clone {
        self.sources.iter().map(|source| source.catalog)
    }

    pub fn stations(&self) -> impl ExactSizeIterator<Item = Station> {
        self.found.iter().map(|found| found.station)
    }

    pub fn named(&self, index: usize) -> NamedStation {
        let found = &self.found[index];
        let Source { ref name, catalog, in_force, .. } = self.sources[found.source];
        let mut identity = catalog.identity(found.site, found.product, in_force.time);
        if catalog_name(name) != DEFAULT_CATALOG {
            identity.labels = [("catalog", &**name)].into_iter().chain(identity.labels.iter()).collect();
        }
        NamedStation { station: found.station, identity }
    }

    /// Whether any price may have changed after the trip's start.
    pub fn has_later_prices(&self) -> bool {
        let changes = |source: &Source| Some(source.in_force.time? < source.catalog.offers.span?[1]);
        self.sources.iter().any(|source| changes(source) == Some(true))
    }

    /// Gives a station's site, and the station at each price that the site has `hours` after the start.
    pub fn later(&self, index: usize, hours: f64) -> (Facts<'_>, impl Iterator<Item = Station>) {
        let found = &self.found[index];
        let Source { ref name, catalog, in_force, .. } = self.sources[found.source];
        let time = in_force.time.map(|time| time.saturating_add((hours * 3600.0).round() as u32));
        let offers = catalog.offers(found.site, found.product, InForce { time, ..in_force });
        (catalog.facts(found.site(&self.sources), name), offers.map(|offer| offer.at(found.station)))
    }

    /// Lets `choose` make each station anew from its site, which it gets at each of the site's prices. An excluded
    /// station is dropped, unless a driver may pause there.
    pub fn revise(
        &mut self,
        has_driver: bool,
        mut choose: impl FnMut(Facts, &mut dyn Iterator<Item = Station>) -> Result<Station, RouteError>,
    ) -> Result<(), RouteError> {
        let sells = |found: &Found| !found.station.is_rest_area;
        let had_any = self.found.iter().any(sells);
        for found in &mut self.found {
            let (Source { name, catalog, in_force, .. }, site) =
                (&self.sources[found.source], found.site(&self.sources));
            let (facts, station) = (catalog.facts(site, name), found.station);
            let offers = catalog.offers(found.site, found.product, *in_force).map(|offer| offer.at(station));
            let mut offers = offers.chain(station.is_rest_area.then_some(station));
            let chosen = choose(facts, &mut offers)?;
            let is_rest_area = chosen.is_excluded && has_driver && chosen.parking == Some(true);
            found.station = if is_rest_area { chosen.without_fuel() } else { chosen };
        }
        self.found.retain(|found| !found.station.is_excluded);
        if had_any && !self.found.iter().any(sells) {
            self.note = Some("The terms, brands or excluded ids exclude every site along the path.".into());
        }
        Ok(())
    }
}
