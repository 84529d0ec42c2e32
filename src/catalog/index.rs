//! A price list, checked and indexed once.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use rstar::primitives::GeomWithData;
use rstar::{RStarInsertionStrategy, RTree, RTreeParams};

use super::digest::{Digest, Hash, hash_of_places};
use super::facts::{FactIndex, Facts, Key};
use super::offers::{InForce, IndexedOffer, Offers};
use super::sphere::Point;
use super::{Listing, Site, SiteRules, fold};
use crate::model::{Identity, RouteError};

/// In a label's name, what stands before the one product that the label is for.
pub(crate) const FOR_PRODUCT: char = '@';

/// The age in days past which a price no longer counts, unless a catalog has a limit of its own.
pub(crate) const MAX_PRICE_AGE: f64 = 90.0;

const MOST_SPELLINGS: usize = 500;
const SECONDS_A_DAY: f64 = 86_400.0;

pub(super) struct IndexedSite {
    pub listing: Listing,
    brand: u32,
    offers: Range<u32>,
}

impl IndexedSite {
    pub fn rules(&self) -> SiteRules {
        self.listing.rules()
    }
}

/// Distinct names, told apart without regard to case or accents.
#[derive(Default)]
pub(super) struct Names {
    /// Each name as it was first spelled.
    pub spelled: Vec<String>,
    pub by_folded: HashMap<String, u32>,
    /// This saves folding, which is slow, and there are few spellings.
    by_spelling: BTreeMap<String, u32>,
    /// The number of the empty name, which is the usual one and the slowest to compare.
    empty: Option<u32>,
}

impl Names {
    fn intern(&mut self, name: &str) -> u32 {
        if let Some(known) = if name.is_empty() { self.empty } else { self.by_spelling.get(name).copied() } {
            return known;
        }
        let number = *self.by_folded.entry(fold(name)).or_insert_with(|| {
            self.spelled.push(name.trim().to_owned());
            self.spelled.len() as u32 - 1
        });
        self.by_spelling.extend((self.by_spelling.len() < MOST_SPELLINGS).then(|| (name.to_owned(), number)));
        self.empty = self.empty.or(name.is_empty().then_some(number));
        number
    }
}

/// Sites are indexed as points in space, so that the poles and the antimeridian are nothing special.
type Located = GeomWithData<[f64; 3], u32>;

/// With the default of six children, a tree is larger and slower to build.
pub(super) struct WideNodes;

impl RTreeParams for WideNodes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// Collects sites. They are numbered from 0 as they are added.
#[derive(Default)]
pub(crate) struct CatalogBuilder {
    sites: Vec<IndexedSite>,
    offers: Offers,
    products: Names,
    brands: Names,
    digest: Digest,
}

impl CatalogBuilder {
    /// Checks and adds a site. After an error, the builder must not be used again.
    pub fn add(&mut self, mut site: Site) -> Result<(), RouteError> {
        site.listing.location.checked().map_err(|error| error.within("location"))?;
        site.listing.rules().check()?;
        let first = self.offers.current.len() as u32;
        for (index, offer) in site.offers.iter().enumerate().filter(|(_, offer)| offer.price != 0.0) {
            let added = self.offers.add(self.sites.len() as u32, self.products.intern(&offer.product), offer);
            added.map_err(|error| error.within_element("offers", index))?;
        }
        site.offers.retain(|offer| offer.price != 0.0);
        self.digest.add(&site);

        let (brand, offers) = (self.brands.intern(site.listing.brand()), first..self.offers.current.len() as u32);
        self.sites.push(IndexedSite { listing: site.listing, brand, offers });
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.sites.len()
    }

    pub fn build(self) -> Catalog {
        let Self { sites, offers, products, brands, digest } = self;
        let (digest, locations) = (digest.finish(), sites.iter().map(|site| site.listing.location));
        let located = (0..).zip(locations.clone()).map(|(site, place)| Located::new(Point::at(place).0, site));
        let (index, places) = (RTree::bulk_load_with_params(located.collect()), hash_of_places("", locations));
        let (offers, max_price_age, fact_index) = (offers.finish(), MAX_PRICE_AGE, FactIndex::default());
        Catalog {
            sites,
            offers,
            products,
            brands,
            digest,
            places,
            index,
            max_price_age,
            local_times: false,
            fact_index,
        }
    }
}

/// A price list with a spatial index. Build it once, and share it between trips and threads.
pub struct Catalog {
    pub(super) sites: Vec<IndexedSite>,
    pub(super) offers: Offers,
    pub(super) products: Names,
    brands: Names,
    pub(super) index: RTree<Located, WideNodes>,
    digest: String,
    /// A hash of where the sites are, in their order.
    pub(super) places: Hash,
    pub(super) local_times: bool,
    pub(super) max_price_age: f64,
    fact_index: FactIndex,
}

impl std::fmt::Debug for Catalog {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Catalog({})", self.digest)
    }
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

    /// A price does not count if it is this many days older than the newest one in any of a trip's catalogs. The
    /// default is 90.
    #[must_use]
    pub fn max_price_age(self, days: f64) -> Self {
        Self { max_price_age: days, ..self }
    }

    /// Says that the offers' times are what a clock on the wall showed, written as if it were UTC. They are then
    /// compared with the clock time of a trip's start, whatever its zone.
    #[must_use]
    pub fn local_times(self, local_times: bool) -> Self {
        Self { local_times, ..self }
    }

    /// Gives the time of the oldest price that counts beside a price of the time `newest`.
    pub(super) fn oldest_time_beside(&self, newest: u32) -> u32 {
        newest.saturating_sub((self.max_price_age * SECONDS_A_DAY) as u32)
    }

    /// Gives each product's name and median price, by its folded name.
    pub(crate) fn median_prices(&self) -> BTreeMap<String, (&str, f64)> {
        let mut prices = vec![Vec::new(); self.products.spelled.len()];
        self.offers.current.iter().for_each(|offer| prices[offer.product as usize].push(offer.price));
        let products = self.products.spelled.iter().zip(prices).filter(|(_, prices)| !prices.is_empty());
        products.map(|(name, mut prices)| (fold(name), (&**name, median(&mut prices)))).collect()
    }

    /// A hash of the sites as they were understood, whatever their order.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// The id of each site, in the order in which the sites were given.
    pub fn site_ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sites.iter().map(|site| site.listing.id())
    }

    /// The names of the products, in order. An empty name stands for the offers that name no product.
    pub fn products(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.products.spelled.iter().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// The names of the brands. Those with the most sites come first.
    pub fn brands(&self) -> Vec<&str> {
        let mut counts: Vec<_> = self.brands.spelled.iter().map(|name| (0_i64, name.as_str())).collect();
        for site in &self.sites {
            counts[site.brand as usize].0 -= 1;
        }
        counts.sort_unstable();
        counts.into_iter().map(|(_, name)| name).filter(|name| !name.is_empty()).collect()
    }

    pub(super) fn facts<'a>(&'a self, site: &'a IndexedSite, catalog: &'a str) -> Facts<'a> {
        let brand = &self.brands.spelled[site.brand as usize];
        Facts { id: site.listing.id(), name: site.listing.name(), brand, catalog, labels: &site.listing.labels }
    }

    fn all_facts(&self) -> impl Iterator<Item = Facts<'_>> + Clone {
        self.sites.iter().map(|site| self.facts(site, ""))
    }

    /// Finds the sites for which `key` is `value`, as the second of each pair and in rising order.
    pub(crate) fn sites_with(&self, key: &Key, value: &str) -> &[(u64, u32)] {
        self.fact_index.sites_with(key, value, self.all_facts())
    }

    /// Whether any site has this label. The name must be squeezed already.
    pub(crate) fn has_label(&self, name: &str) -> bool {
        self.fact_index.labels(self.all_facts()).contains_key(name)
    }

    pub(crate) fn label_names(&self) -> impl Iterator<Item = &str> {
        self.fact_index.labels(self.all_facts()).values().map(|label| &*label.0)
    }

    pub(crate) fn has_row_number(&self, id: &str) -> bool {
        self.sites_with(&Key::Id, id).iter().any(|found| self.sites[found.1 as usize].listing.id_is_row_number)
    }

    /// Lists the brands or, if there are none, the first words of the sites' names. The commonest come first.
    pub(crate) fn chains(&self) -> Vec<&str> {
        let mut counts = HashMap::new();
        let first_words = self.sites.iter().filter_map(|site| site.listing.name().split_whitespace().next());
        first_words.for_each(|word| *counts.entry(word).or_insert(0_i64) -= 1);
        let mut words: Vec<_> = counts.into_iter().map(|(word, count)| (count, word)).collect();
        words.sort_unstable();
        Some(self.brands())
            .filter(|brands| !brands.is_empty())
            .unwrap_or_else(|| words.into_iter().map(|word| word.1).collect())
    }

    /// Gives the identity of a site's station, with the labels that apply to `product`.
    pub(super) fn identity(&self, site: u32, product: u32, time: Option<u32>) -> Identity {
        let scope = |name: &'_ str| {
            let (own_name, product) = name.split_once(FOR_PRODUCT)?;
            Some((own_name.len(), *self.products.by_folded.get(&fold(product))?))
        };
        let listing = &self.sites[site as usize].listing;
        let labels = listing.labels.iter().filter_map(|(name, text)| match scope(name) {
            Some((length, only)) => (only == product).then_some((&name[..length], text)),
            None => Some((name, text)),
        });
        let is_scoped = listing.labels.iter().any(|label| label.0.contains(FOR_PRODUCT));
        let labels = match self.offers.labels(site, product, time) {
            Some(earlier) => labels.chain(earlier.iter()).collect(),
            None if is_scoped => labels.collect(),
            None => listing.labels.clone(),
        };
        let [id, name, brand] = [listing.id(), listing.name(), listing.brand()].map(str::to_owned);
        // A station's other texts are empty, since a catalog has none of them.
        let named = Identity { id, name, brand, ..Identity::default() };
        Identity { location: Some(listing.location), labels, ..named }
    }

    pub(super) fn offers(&self, site: u32, product: u32, in_force: InForce) -> impl Iterator<Item = &IndexedOffer> {
        self.offers.in_force((site, self.sites[site as usize].offers.clone()), product, in_force)
    }
}

/// Finds the median. Of two middle values it gives the upper, since a price that is too low does the greater harm.
pub(crate) fn median(prices: &mut [f64]) -> f64 {
    *prices.select_nth_unstable_by(prices.len() / 2, f64::total_cmp).1
}
