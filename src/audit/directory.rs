//! Finds the stations that a purchase's id, words or coordinates can mean.

use std::collections::HashMap;

use super::purchase::Purchase;
use super::store::{Store, as_number};
use crate::catalog::{Address, AddressPart, length_km, squeeze};
use crate::model::{Identity, Labels, LatLng};

/// A purchase that could be at more stations than this is at none.
const MOST_ALIKE: usize = 100;
/// Coordinates alone place a purchase this close to a site. With the site's chain, they do from farther away.
const ON_SITE_KM: f64 = 0.25;
const NEARBY_KM: f64 = 2.0;

/// What a station or a purchase says of its site.
struct Words {
    store: Store,
    brand: Store,
    town: String,
    state: String,
}

impl Words {
    fn new(name: &str, brand: &str, labels: &Labels) -> Self {
        let address = Address::new(labels);
        let label = |part| address.get(part).unwrap_or_default();
        let mut store = Store::new(name);
        store.number = store.number.or_else(|| as_number(label(AddressPart::STORE)));
        let brand = Store::new(if brand.is_empty() { label(AddressPart::CHAIN) } else { brand });
        Self { store, brand, town: squeeze(label(AddressPart::TOWN)), state: squeeze(label(AddressPart::STATE)) }
    }

    fn chains(&self) -> impl Iterator<Item = &Store> {
        [&self.store, &self.brand].into_iter().filter(|store| !store.chain.is_empty())
    }

    fn is_of_chain(&self, other: &Self) -> bool {
        self.chains().any(|own| other.chains().any(|other| own.is_of_chain(&other.chain)))
    }

    /// Whether both name a chain, and have not one word in common.
    fn is_of_another_chain(&self, other: &Self) -> bool {
        let has = |word| other.chains().any(|other| other.chain.contains(word));
        let shares_a_word = self.chains().any(|own| own.chain.iter().any(has));
        self.chains().next().and(other.chains().next()).is_some() && !shares_a_word && !self.is_of_chain(other)
    }

    /// A state's name and its code cannot be compared, so only two codes can differ.
    fn is_in_town(&self, other: &Self) -> bool {
        let states_differ = self.state.len() == 2 && other.state.len() == 2 && self.state != other.state;
        !self.town.is_empty() && self.town == other.town && !states_differ
    }
}

/// The stations of a route, by their place in driving order.
#[derive(Default)]
pub struct Directory {
    stations: Vec<(Identity, Words)>,
    by_id: HashMap<String, Vec<usize>>,
    by_number: HashMap<String, Vec<usize>>,
    by_town: HashMap<String, Vec<usize>>,
    /// The key is the latitude and the longitude in tenths of a degree.
    by_square: HashMap<[i32; 2], Vec<usize>>,
}

fn square(place: LatLng) -> [i32; 2] {
    [place.latitude, place.longitude].map(|degrees| (degrees * 10.0).floor() as i32)
}

impl Directory {
    pub fn add(&mut self, identity: Identity) {
        let (order, words) = (self.stations.len(), Words::new(&identity.name, &identity.brand, &identity.labels));
        let number = words.store.number.as_deref().unwrap_or_default();
        for (index, key) in
            [(&mut self.by_id, &*identity.id), (&mut self.by_number, number), (&mut self.by_town, &words.town)]
        {
            if !key.is_empty() {
                index.entry(key.to_owned()).or_default().push(order);
            }
        }
        if let Some(place) = identity.location {
            self.by_square.entry(square(place)).or_default().push(order);
        }
        self.stations.push((identity, words));
    }

    /// Whether these stations are all passes of one site.
    pub fn is_one_site(&self, orders: &[usize]) -> bool {
        orders.array_windows().all(|pair| {
            let [a, b] = pair.map(|order| &self.stations[order].0);
            a.id == b.id && a.location == b.location && (!a.id.is_empty() || a.location.is_some())
        })
    }

    /// Looks by id within the chain, by chain and store number, by name and town, and by coordinates, in that order.
    pub fn find(&self, purchase: &Purchase) -> Vec<usize> {
        let own = Words::new(&purchase.name, "", &purchase.labels);
        let those = |orders: Option<&Vec<usize>>, fits: &dyn Fn(&(Identity, Words)) -> bool| {
            let orders = orders.filter(|orders| orders.len() <= MOST_ALIKE)?;
            let fitting = Vec::from_iter(orders.iter().copied().filter(|&order| fits(&self.stations[order])));
            (!fitting.is_empty()).then_some(fitting)
        };
        let is_within = |km: f64, identity: &Identity| {
            purchase.location.zip(identity.location).is_some_and(|(here, there)| length_km(&[here, there]) <= km)
        };
        // A card's column of store numbers is often taken for ids.
        let number = own.store.number.clone().or_else(|| as_number(&purchase.station_id));
        let may_be =
            |words: &Words| own.store.number.as_ref().zip(words.store.number.as_ref()).is_none_or(|(a, b)| a == b);
        let is_like = |words: &Words| own.is_of_chain(words) && may_be(words);
        let in_town = self.by_town.get(&own.town);
        let nearby = purchase.location.map(square).map(|[north, east]| {
            let squares = (-1..=1).flat_map(|up| (-1..=1).map(move |right| [north + up, east + right]));
            let orders = squares.filter_map(|square| self.by_square.get(&square)).flatten().take(100 * MOST_ALIKE);
            orders.copied().filter(|&order| is_within(NEARBY_KM, &self.stations[order].0)).collect()
        });
        let name = squeeze(&purchase.name);
        let mut found = those(self.by_id.get(&purchase.station_id), &|(_, words)| !own.is_of_another_chain(words))
            .or_else(|| those(self.by_number.get(number.as_ref()?), &|(_, words)| own.is_of_chain(words)))
            .or_else(|| {
                those(in_town, &|(it, words)| own.is_in_town(words) && !name.is_empty() && squeeze(&it.name) == name)
            })
            .or_else(|| those(in_town, &|(_, words)| own.is_in_town(words) && is_like(words)))
            .or_else(|| those(nearby.as_ref(), &|(_, words)| is_like(words)))
            .or_else(|| {
                those(nearby.as_ref(), &|(it, words)| is_within(ON_SITE_KM, it) && !own.is_of_another_chain(words))
            })
            .unwrap_or_default();
        found = those(Some(&found), &|(_, words)| own.is_in_town(words)).unwrap_or(found);
        for km in [NEARBY_KM, ON_SITE_KM] {
            found = those(Some(&found), &|(identity, _)| is_within(km, identity)).unwrap_or(found);
        }
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_s_words_find_the_stations_that_they_can_mean() {
        let mut directory = Directory::default();
        let names = "Love's Travel Stop #312,PILOT #312,QUIKTRIP 0077,KWIK TRIP #5,76 #9,TA #1,TA #1,7-ELEVEN,7-ELEVEN";
        let town = |town: &str| Labels::from_iter([("City", town)]);
        for (index, name) in names.split(',').enumerate() {
            let place = Some(LatLng::new(40.0, index as f64));
            directory.add(Identity::new([&(311 + index).to_string(), name, ""], place, town(&format!("Town {index}"))));
        }
        let at = |name| Purchase::new(1.0, 1.0).name(name);
        for (purchase, stations) in [
            (at("LOVES #312 TRAVEL STOP"), &[0][..]),
            (at("PILOT TRAVEL CENTER 312"), &[1]),
            (at("QUIK TRIP#77 I 20"), &[2]),
            (at("76 9"), &[4]),
            (at("KWIK STAR #5"), &[]),
            (at("LOVES #31"), &[]),
            (at("LOVESICK #312"), &[]),
            (at("#312"), &[]),
            (at("TA #1"), &[5, 6]),
            (at("TA #1").labels(town("TOWN 6")), &[6]),
            (at("7-ELEVEN"), &[]),
            (at("7 Eleven").labels(town("town 8")), &[8]),
            (at("PILOT #9").labels(town("Town 1")), &[]),
            (at("").station_id("312"), &[1]),
            (at("LOVES").station_id("312"), &[0]),
            (at("").location(LatLng::new(40.001, 3.0)), &[3]),
            (at("").location(LatLng::new(40.01, 3.0)), &[]),
            (at("KWIK TRIP").location(LatLng::new(39.99, 3.0)), &[3]),
            (at("SHELL").location(LatLng::new(40.0, 3.0)), &[]),
        ] {
            assert_eq!(directory.find(&purchase), stations, "{purchase:?}");
        }
    }
}
