//! Tells the truck's own fuel from all else that a card pays for.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use crate::catalog::{any_among, squeeze, words};

const OTHER: &str = "\
    def defd adblue urea exhaust reefer refer rfr ulsr dslr dyed offroad scale scales scle fee fees cash cadv \
    advance oil wash toll tolls parking shower food tire tires repair additive additives merch merchandise misc \
    other non tax service";
const FUELS: [&str; 4] = [
    "diesel dsl dsl1 dsl2 ulsd uls lsd biodiesel b5 b7 b10 b20 hvo gasoleo gasolio gazole derv tractor truck trk",
    "gasoline gas unleaded unl unld petrol gasolina benzina benzin essence e5 e10 e85",
    "cng lng",
    "lpg propane autogas",
];
/// An unknown product this near the fuel's price may be that fuel under another code.
const ALIKE: std::ops::Range<f64> = 0.6..1.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Fuels of one family can share a tank.
    Fuel(usize),
    Other,
    Unknown,
}

pub fn class_of(product: &str) -> Class {
    let words = words(product);
    let has = |list: &str| any_among(&words, list);
    if has(OTHER) {
        Class::Other
    } else {
        FUELS.iter().position(|family| has(family)).map_or(Class::Unknown, Class::Fuel)
    }
}

/// What a file has of one product.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub quantity: f64,
    pub spend: f64,
    pub items: usize,
}

/// Picks the products, each by all its names, that are the truck's fuel. `chosen` decides if the file has it.
pub fn fuels<'a>(seen: &BTreeMap<&'a [String], Seen>, chosen: &[String]) -> Result<Vec<&'a [String]>> {
    let those = |test: &dyn Fn(&[String]) -> bool| seen.keys().copied().filter(|names| test(names)).collect::<Vec<_>>();
    let named = those(&|names| names.iter().any(|name| chosen.iter().any(|wanted| squeeze(wanted) == squeeze(name))));
    if !named.is_empty() {
        return Ok(named);
    }
    let class = |names: &[String]| class_of(&names.join(" "));
    let known = those(&|names| matches!(class(names), Class::Fuel(_)));
    let price = |products: &[&[String]]| {
        let sum = |part: fn(&Seen) -> f64| products.iter().map(|names| part(&seen[names])).sum::<f64>();
        sum(|seen| seen.spend) / sum(|seen| seen.quantity)
    };
    let may_be_fuel = |names: &[String]| {
        let is_bulk = seen[names].quantity > 2.0 * seen[names].items as f64;
        known.is_empty() || (is_bulk && ALIKE.contains(&(price(&[names]) / price(&known))))
    };
    let unknown = those(&|names| class(names) == Class::Unknown && may_be_fuel(names));
    let all = [&known[..], &unknown].concat();
    if all.len() > 1 && (!unknown.is_empty() || known.iter().any(|names| class(names) != class(known[0]))) {
        let names: Vec<String> = all.iter().take(12).map(|names| names.join(" ")).collect();
        bail!("any of {names:?} may be the trucks' fuel; say which with --product purchases=NAME,NAME");
    }
    Ok(all)
}
