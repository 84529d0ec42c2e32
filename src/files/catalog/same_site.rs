//! Which earlier row's site a row is about.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use crate::catalog::{Listing, fold, length_km};
use crate::model::LatLng;

/// In a history of prices, one id this near its earlier place is the same site, whose coordinates were corrected.
const SAME_SITE_KM: f64 = 1.0;
/// An id that is at more places than this is no site's own.
const PLACES_COMPARED: usize = 8;

/// Finds sites by a key that they hold themselves, so that no key is stored twice.
#[derive(Default)]
pub struct SiteIndex {
    /// Half of a key's hash, which is enough to grow the table by, and its site.
    entries: HashTable<(u32, u32)>,
    hasher: RandomState,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl SiteIndex {
    /// Finds the site with this key.
    pub fn find(&self, key: impl std::hash::Hash, has_key: impl Fn(usize) -> bool) -> Option<usize> {
        let hash = self.hasher.hash_one(key) as u32;
        let found = self.entries.find(spread(hash), |entry| entry.0 == hash && has_key(entry.1 as usize));
        found.map(|entry| entry.1 as usize)
    }

    /// Finds the site with this key. If there is none, the site `new` has the key from now on.
    pub fn find_or(&mut self, new: usize, key: impl std::hash::Hash, has_key: impl Fn(usize) -> bool) -> usize {
        let hash = self.hasher.hash_one(key) as u32;
        let is_it = |entry: &(u32, u32)| entry.0 == hash && has_key(entry.1 as usize);
        self.entries.entry(spread(hash), is_it, |entry| spread(entry.0)).or_insert((hash, new as u32)).get().1 as usize
    }
}

/// Rows are of one site if they have one place and one id or, without ids, one name.
#[derive(Default)]
pub struct SameSite {
    index: SiteIndex,
    /// For an id that is at several places, by its first site: the site at each other place, and those to compare.
    elsewhere: HashMap<(usize, [u64; 2]), usize>,
    places: HashMap<usize, Vec<(LatLng, usize)>>,
}

fn bits(site: &Listing) -> [u64; 2] {
    [site.location.latitude, site.location.longitude].map(f64::to_bits)
}

impl SameSite {
    /// Finds the site of `row`, which is `new` if it is none of the `earlier` sites.
    pub fn of<'a>(
        &mut self,
        row: &Listing,
        is_dated: bool,
        new: usize,
        earlier: impl Fn(usize) -> &'a Listing,
    ) -> usize {
        // Two stations of one name can lie metres apart, across a road, so only an id may move.
        if row.id_is_row_number {
            let name = fold(row.name());
            let is_same =
                |site: &Listing| site.id_is_row_number && bits(site) == bits(row) && fold(site.name()) == name;
            return self.index.find_or(new, (&name, bits(row)), |site| is_same(earlier(site)));
        }
        let place = (!is_dated).then(|| bits(row));
        let is_same = |site: &Listing| {
            !site.id_is_row_number && site.id() == row.id() && place.is_none_or(|place| place == bits(site))
        };
        let first = self.index.find_or(new, (row.id(), place), |site| is_same(earlier(site)));
        if first == new || bits(earlier(first)) == bits(row) {
            return first;
        }
        *self.elsewhere.entry((first, bits(row))).or_insert_with(|| {
            let places = self.places.entry(first).or_insert_with(|| vec![(earlier(first).location, first)]);
            let near =
                places.iter().find(|other| length_km(&[other.0, row.location]) < SAME_SITE_KM).map(|other| other.1);
            places.extend((near.is_none() && places.len() < PLACES_COMPARED).then_some((row.location, new)));
            near.unwrap_or(new)
        })
    }
}
