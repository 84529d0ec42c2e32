//! Sites with prices, and which of them lie along a road path. Pure: no I/O.

mod corridor;
mod names;
mod path;
mod sphere;

use std::collections::HashMap;
use std::ops::Range;

use rstar::RTree;
use rstar::primitives::GeomWithData;

pub use corridor::{Match, MatchError, Search};
pub use names::{fold, nearest_name, words};
pub use path::Path;
pub use sphere::{EARTH_RADIUS_KM, KM_PER_MILE, LatLng};

/// What a site charges for a unit of one product.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub price: f64,
    pub discount: f64,
    pub recoverable_tax: f64,
}

impl Terms {
    fn net_price(&self) -> f64 {
        self.price - self.discount - self.recoverable_tax
    }
}

struct Site {
    id: Box<str>,
    brand: u32,
    offers: Range<u32>,
}

/// Distinct names, told apart without regard to case or accents.
#[derive(Default)]
struct Names {
    /// As first spelled.
    spelled: Vec<String>,
    by_folded: HashMap<String, u32>,
}

impl Names {
    fn intern(&mut self, name: &str) -> u32 {
        *self.by_folded.entry(fold(name)).or_insert_with(|| {
            self.spelled.push(name.trim().to_owned());
            self.spelled.len() as u32 - 1
        })
    }

    fn sorted(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.spelled.iter().map(String::as_str).collect();
        names.sort_unstable();
        names
    }
}

/// Sites as points in space, so that the poles and the antimeridian are nothing special.
type Located = GeomWithData<[f64; 3], u32>;

/// Collects sites. They are numbered from 0 as they are added.
#[derive(Default)]
pub struct CatalogBuilder {
    catalog: Catalog,
    located: Vec<Located>,
}

impl CatalogBuilder {
    pub fn add<'a>(&mut self, id: &str, brand: &str, location: LatLng, offers: impl Iterator<Item = (&'a str, Terms)>) {
        let catalog = &mut self.catalog;
        let first = catalog.offers.len() as u32;
        catalog.offers.extend(offers.map(|(product, terms)| (catalog.products.intern(product), terms)));
        self.located.push(Located::new(location.to_point().0, catalog.sites.len() as u32));
        let brand = catalog.brands.intern(brand);
        catalog.sites.push(Site { id: id.into(), brand, offers: first..catalog.offers.len() as u32 });
    }

    pub fn build(self) -> Catalog {
        Catalog { index: RTree::bulk_load(self.located), ..self.catalog }
    }
}

/// A price list with a spatial index.
#[derive(Default)]
pub struct Catalog {
    sites: Vec<Site>,
    offers: Vec<(u32, Terms)>,
    products: Names,
    brands: Names,
    index: RTree<Located>,
}

impl Catalog {
    pub fn site_ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sites.iter().map(|site| &*site.id)
    }

    pub fn site_id(&self, site: usize) -> &str {
        &self.sites[site].id
    }

    pub fn products(&self) -> Vec<&str> {
        self.products.sorted()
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

    /// The cheapest offer of `product` at a site.
    fn terms(&self, site: &Site, product: u32) -> Option<Terms> {
        let offers = self.offers[site.offers.start as usize..site.offers.end as usize].iter();
        offers
            .filter(|offer| offer.0 == product)
            .map(|offer| offer.1)
            .min_by(|a, b| a.net_price().total_cmp(&b.net_price()))
    }
}
