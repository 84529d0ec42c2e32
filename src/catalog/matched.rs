//! The stations that its catalogs give a route.

use super::facts::Facts;
use super::index::{Catalog, IndexedSite};
use super::sources::Source;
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
        let identity = self.sources[found.source].catalog.identity(found.site(&self.sources), found.product);
        NamedStation { station: found.station, identity }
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
            let (Source { name, catalog, oldest_price, .. }, site) =
                (&self.sources[found.source], found.site(&self.sources));
            let (facts, station) = (catalog.facts(site, name), found.station);
            let offers = catalog.offers(site, found.product, *oldest_price).map(|offer| offer.at(station));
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
