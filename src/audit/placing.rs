//! Finds the station of each purchase, and never guesses.

use std::collections::HashMap;

use super::Purchase;
use crate::catalog::{is_among, squeeze};
use crate::model::Identity;

/// These words say what kind of place a station is, not which chain it belongs to.
const COMMON_WORDS: &str = "\
    the travel trvl truck truckstop stop stops center centers centre ctr plaza store stores country station no nr of \
    inc llc";
const NUMBER_LABELS: &str = "store storenumber storeno sitenumber locationnumber";

/// A name such as `LOVES #312 TRAVEL STOP`, taken apart.
#[derive(Debug, Default, PartialEq)]
struct Store {
    chain: Vec<String>,
    /// The store number, without leading zeros.
    number: Option<String>,
}

fn as_number(word: &str) -> Option<String> {
    let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| word.trim_start_matches('0').to_owned())
}

impl Store {
    /// The store number follows `#`, or else is the only number after the first word. That word may be a chain: `76`.
    fn new(name: &str) -> Self {
        let spaced = name.replace('#', " # ");
        let words: Vec<&str> =
            spaced.split([' ', ',', '-', '(', ')', '/', '\u{A0}']).filter(|word| !word.is_empty()).collect();
        let numbers: Vec<usize> = (1..words.len()).filter(|&at| as_number(words[at]).is_some()).collect();
        let marked = numbers.iter().copied().find(|&at| words[at - 1] == "#");
        let at = if let [only] = numbers[..] { Some(only) } else { marked };
        let telling = |words: &[&str]| {
            let words = words.iter().map(|word| squeeze(word));
            words.filter(|word| !word.is_empty() && !is_among(word, COMMON_WORDS)).collect::<Vec<_>>()
        };
        let (before, after) = at.map_or((&words[..], &[][..]), |at| (&words[..at], &words[at + 1..]));
        let chain = Some(telling(before)).filter(|chain| !chain.is_empty()).unwrap_or_else(|| telling(after));
        Self { chain, number: at.and_then(|at| as_number(words[at])) }
    }

    /// One chain's name may go on where the other ends, and spaces do not matter: `QUIK TRIP` is `QUIKTRIP ATLANTA`.
    fn is_of_chain(&self, other: &[String]) -> bool {
        let begins =
            |long: &[String], short: &[String]| (1..=long.len()).any(|words| long[..words].concat() == short.concat());
        begins(&self.chain, other) || begins(other, &self.chain)
    }
}

/// The stations that a purchase can name, by their place in driving order.
#[derive(Default)]
struct Directory {
    by_id: HashMap<String, Vec<usize>>,
    by_number: HashMap<String, Vec<(usize, Chains)>>,
}

/// The words of a station's chain, as its name has them and as its brand has them.
type Chains = [Vec<String>; 2];

impl Directory {
    fn add(&mut self, order: usize, Identity { id, name, brand, labels, .. }: Identity) {
        let label = |names| labels.iter().find(|(name, _)| is_among(&squeeze(name), names)).map(|label| label.1);
        let Store { chain, number } = Store::new(&name);
        if let Some(number) = number.or_else(|| label(NUMBER_LABELS).and_then(as_number)) {
            let brand = Store::new(if brand.is_empty() { label("chain").unwrap_or_default() } else { &brand });
            self.by_number.entry(number).or_default().push((order, [chain, brand.chain]));
        }
        self.by_id.entry(id).or_default().push(order);
    }

    fn find(&self, purchase: &Purchase, earliest: usize) -> Option<usize> {
        if !purchase.station_id.is_empty() {
            let stations = self.by_id.get(&purchase.station_id)?;
            return stations.get(stations.partition_point(|&order| order < earliest)).copied();
        }
        const MOST_ALIKE: usize = 100;
        let store = Store::new(&purchase.name);
        let numbered = self.by_number.get(store.number.as_ref()?).filter(|stations| stations.len() <= MOST_ALIKE)?;
        let mut fitting = numbered
            .iter()
            .filter(|(order, chains)| *order >= earliest && chains.iter().any(|chain| store.is_of_chain(chain)));
        if let (Some(only), None) = (fitting.next(), fitting.next()) { Some(only.0) } else { None }
    }
}

/// Finds the index of each purchase's station. `ahead` are the stations in driving order, with their indices.
pub fn place(purchases: &[Purchase], ahead: impl Iterator<Item = (u32, Identity)>) -> Vec<Option<u32>> {
    let (mut directory, mut indices, mut earliest) = (Directory::default(), Vec::new(), 0);
    for (index, identity) in ahead.take_while(|_| !purchases.is_empty()) {
        directory.add(indices.len(), identity);
        indices.push(index);
    }
    let placed = |purchase| {
        earliest = directory.find(purchase, earliest)?;
        Some(indices[earliest])
    };
    purchases.iter().map(placed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_s_text_finds_the_one_station_of_its_chain_and_number() {
        let names = [
            "Love's Travel Stop #312",
            "PILOT #312",
            "QUIKTRIP 0077",
            "KWIK TRIP #5",
            "76 #9",
            "TA #1",
            "TA #1",
            "7-ELEVEN",
        ];
        let stations =
            || (0..).zip(names).map(|(index, name)| (index, Identity { name: name.into(), ..Identity::default() }));
        for (text, station) in [
            ("LOVES #312 TRAVEL STOP", Some(0)),
            ("PILOT TRAVEL CENTER 312", Some(1)),
            ("QUIK TRIP#77 I 20", Some(2)),
            ("76 9", Some(4)),
            ("KWIK STAR #5", None),
            ("LOVES #31", None),
            ("LOVESICK #312", None),
            ("#312", None),
            ("TA #1", None),
            ("7-ELEVEN", None),
        ] {
            assert_eq!(place(&[Purchase::new(1.0, 1.0).name(text)], stations()), [station], "{text}");
        }
    }
}
