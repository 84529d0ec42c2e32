//! Tells fuels from each other, and from all else that a site sells or a card pays for.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::words::{Words, innermost, is_in};
use crate::catalog::squeeze;

const FAMILIES: [&str; 4] = ["diesel", "natural_gas", "propane", "gasoline"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Fuels of one family can share a tank.
    Fuel(&'static str),
    Other,
    Unknown,
}

pub const DIESEL: Class = Class::Fuel(FAMILIES[0]);

pub fn class_of(product: &str) -> Class {
    let words = Words::of(product);
    match FAMILIES.into_iter().find(|family| words.any(family)) {
        _ if words.any("never_fuel") => Class::Other,
        Some(family) => Class::Fuel(family),
        None if words.any("not_fuel") => Class::Other,
        None if words.any("tractor") => DIESEL,
        None => Class::Unknown,
    }
}

/// Whether a cell names one thing that a pump sells.
pub fn is_pumped(text: &str) -> bool {
    let words = Words::of(text);
    let is_one = words.len() <= 5 && !text.contains([',', ';', '/', '|']);
    is_one && words.any("fuel_header diesel natural_gas propane gasoline")
}

/// The products that the user has named for one table.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub names: Vec<String>,
    /// Whether they were named for this table alone, and not for the run's catalogs too.
    pub is_its_own: bool,
}

impl Wanted {
    pub fn has(&self, product: &str) -> bool {
        self.names.iter().any(|name| squeeze(name) == squeeze(product))
    }

    /// Picks those of a stations table's `products` that are bought. Diesels count as one if they `may_mix`.
    pub fn among(&self, products: BTreeSet<String>, may_mix: bool) -> Result<BTreeSet<String>> {
        let those = |test: &dyn Fn(&str) -> bool| products.iter().filter(|name| test(name)).cloned().collect();
        let named: BTreeSet<_> = those(&|product| self.has(product));
        let is_meant = |class| self.names.iter().all(|name| !self.is_its_own && class_of(name) == class);
        let fuels: BTreeSet<_> = those(&|product| class_of(product) != Class::Other && is_meant(class_of(product)));
        let are_diesels = may_mix && fuels.iter().all(|fuel| class_of(fuel) == DIESEL);
        let is_clear = fuels.iter().map(|fuel| squeeze(fuel)).collect::<BTreeSet<_>>().len() == 1
            || (are_diesels && !fuels.is_empty());
        let all: Vec<_> = products.iter().take(12).collect();
        let is_settled = !named.is_empty() || is_clear || all.is_empty();
        ensure!(is_settled, "it has prices for {all:?}; say which to buy with --product stations=NAME");
        Ok(if named.is_empty() { fuels } else { named })
    }
}

/// Finds the product whose price a header names: `Precio gasóleo A`, `diesel_price`, `E10`, `site.fuel_price.B7S`.
pub fn product_in(header: &str) -> Option<String> {
    let is_a_list =
        |outer: &[String]| matches!(outer, [first, .., last] if !is_in(first, "price") && is_in(last, "price"));
    if let Some((_, inner)) =
        header.rsplit_once('.').filter(|parts| is_a_list(&Words::of(parts.0)) && !parts.1.is_empty())
    {
        return (!Words::of_header(inner).any("about_a_price")).then(|| inner.trim().to_owned());
    }
    named_product(header).or_else(|| named_product(innermost(header)))
}

fn named_product(header: &str) -> Option<String> {
    let bare = header.split(['(', '[']).next()?.trim_matches(|c: char| !c.is_alphanumeric() && c != '+');
    let words = Words::of(bare);
    let (first, last) = (words.first()?, words.last()?);
    let letters = |count: usize| bare.chars().take(count).map(char::len_utf8).sum::<usize>();
    let without_end = |length: usize| bare.get(..letters(bare.chars().count().checked_sub(length)?));
    let product = match () {
        _ if words.any("about_a_price") => return None,
        _ if is_in(first, "price") => &bare[letters(first.len())..],
        _ if is_in(last, "price") => without_end(last.len())?,
        _ if is_in(first, "fuel_header") || words.is("fuel_header") => bare,
        _ if last.ends_with("preis") => without_end("preis".len())?,
        _ => return None,
    };
    let product = product.trim_matches(|c: char| c.is_whitespace() || "_-.:".contains(c));
    (!product.is_empty()).then(|| product.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_a_fuel_something_else_or_unknown() {
        for name in ["ULSD", "Diesel Self Service", "Diesel Oil", "#2 Diesel", "Gasóleo A", "Gas oil", "Tractor fuel"]
        {
            assert_eq!(class_of(name), Class::Fuel("diesel"), "{name}");
        }
        for name in ["AdBlue", "Ad Blue", "Diesel Exhaust Fluid", "Reefer diesel", "Motor oil", "Truck parking", "Maut"]
        {
            assert_eq!(class_of(name), Class::Other, "{name}");
        }
        assert_eq!([class_of("Unleaded"), class_of("XQ7")], [Class::Fuel("gasoline"), Class::Unknown]);
    }

    #[test]
    fn a_header_names_the_product_of_its_price() {
        let headers = ["Precio gasóleo A", "diesel_price", "E10", "site.fuel_price.B7S", "Dieselpreis", "Preço diesel"];
        let products = ["gasóleo A", "diesel", "E10", "B7S", "Diesel", "diesel"];
        assert_eq!(headers.map(|header| product_in(header).unwrap()), products);
        assert_eq!(
            ["price", "price_min", "diesel_change", "Prix Gazole mis à jour le"].map(product_in),
            [const { None }; 4]
        );
    }
}
