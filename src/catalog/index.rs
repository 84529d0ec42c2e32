//! A price list, checked and indexed once.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::digest::Digest;
use super::sphere::Point;
use super::{Offer, Site, fold};
use crate::model::{Identity, Labels, LatLng, Price, RouteError, Station, net_price};

pub(super) struct IndexedSite {
    pub id: Box<str>,
    name: Box<str>,
    pub brand: u32,
    location: LatLng,
    offers: Range<u32>,
    labels: Labels,
}

impl IndexedSite {
    pub fn identity(&self) -> Identity {
        let (id, name) = (self.id.to_string(), self.name.to_string());
        Identity { id, name, location: Some(self.location), labels: self.labels.clone() }
    }

    pub fn identity_bytes(&self) -> usize {
        self.id.len() + self.name.len() + self.labels.bytes()
    }
}

pub(super) struct IndexedOffer {
    product: u32,
    price: f64,
    discount: f64,
    recoverable_tax: f64,
    net_price: Price,
}

impl IndexedOffer {
    pub fn station_at(&self, position: f64) -> Station {
        let Self { product: _, price, discount, recoverable_tax, net_price: _ } = *self;
        Station::new(position, price).discount(discount).recoverable_tax(recoverable_tax)
    }
}

/// Distinct names, told apart without regard to case or accents.
#[derive(Default)]
pub(super) struct Names {
    /// As first spelled.
    pub spelled: Vec<String>,
    pub by_folded: HashMap<String, u32>,
}

impl Names {
    fn intern(&mut self, name: &str) -> u32 {
        *self.by_folded.entry(fold(name)).or_insert_with(|| {
            self.spelled.push(name.trim().to_owned());
            self.spelled.len() as u32 - 1
        })
    }
}

/// Sites as points in space, so that the poles and the antimeridian are nothing special.
type Located = GeomWithData<[f64; 3], u32>;

/// Collects sites. They are numbered from 0 as they are added.
#[derive(Default)]
pub(crate) struct CatalogBuilder {
    sites: Vec<IndexedSite>,
    offers: Vec<IndexedOffer>,
    products: Names,
    brands: Names,
    located: Vec<Located>,
    digest: Digest,
}

impl CatalogBuilder {
    /// After an error, the builder is of no more use.
    pub fn add(&mut self, mut site: Site) -> Result<(), RouteError> {
        site.location.checked().map_err(|error| error.within("location"))?;
        let first = self.offers.len() as u32;
        for (index, offer) in site.offers.iter().enumerate().filter(|(_, offer)| offer.price != 0.0) {
            let Offer { ref product, price, discount, recoverable_tax } = *offer;
            let net_price =
                net_price(price, discount, recoverable_tax).map_err(|error| error.within_element("offers", index))?;
            let product = self.products.intern(product);
            self.offers.push(IndexedOffer { product, price, discount, recoverable_tax, net_price });
        }
        site.offers.retain(|offer| offer.price != 0.0);
        self.digest.add(&site);

        let Site { id, name, brand, location, offers: _, labels } = site;
        let (brand, offers) = (self.brands.intern(&brand), first..self.offers.len() as u32);
        self.located.push(Located::new(Point::at(location).0, self.sites.len() as u32));
        self.sites.push(IndexedSite { id: id.into(), name: name.into(), brand, location, offers, labels });
        Ok(())
    }

    pub fn build(self) -> Catalog {
        let Self { sites, offers, products, brands, located, digest } = self;
        Catalog { sites, offers, products, brands, digest: digest.finish(), index: RTree::bulk_load(located) }
    }
}

/// A price list with a spatial index. Build it once, and share it between trips and threads.
pub struct Catalog {
    pub(super) sites: Vec<IndexedSite>,
    offers: Vec<IndexedOffer>,
    pub(super) products: Names,
    pub(super) brands: Names,
    pub(super) index: RTree<Located>,
    digest: String,
}

impl Catalog {
    /// Checks and indexes sites, in any order.
    ///
    /// # Errors
    ///
    /// The first site that is off the earth or has an impossible price, as `sites[3].offers[0].price`.
    pub fn new(sites: impl IntoIterator<Item = Site>) -> Result<Self, RouteError> {
        let mut builder = CatalogBuilder::default();
        for (index, site) in sites.into_iter().enumerate() {
            builder.add(site).map_err(|error| error.within_element("sites", index))?;
        }
        Ok(builder.build())
    }

    /// A hash of the sites as understood, whatever their order.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// The id of each site, in the order given.
    pub fn site_ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sites.iter().map(|site| &*site.id)
    }

    /// The products, ordered by name. An empty one stands for offers that name none.
    pub fn products(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.products.spelled.iter().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// The brands, those with the most sites first.
    pub fn brands(&self) -> Vec<&str> {
        let mut counts: Vec<_> = self.brands.spelled.iter().map(|name| (0_i64, name.as_str())).collect();
        for site in &self.sites {
            counts[site.brand as usize].0 -= 1;
        }
        counts.sort_unstable();
        counts.into_iter().map(|(_, name)| name).filter(|name| !name.is_empty()).collect()
    }

    pub(super) fn cheapest_offer(&self, site: &IndexedSite, product: u32) -> Option<&IndexedOffer> {
        let offers = self.offers[site.offers.start as usize..site.offers.end as usize].iter();
        offers.filter(|offer| offer.product == product).min_by_key(|offer| offer.net_price)
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog").field("sites", &self.sites.len()).field("digest", &self.digest).finish()
    }
}
