//! The words and figures for one audited purchase. They state facts, and accuse nobody.

use crate::audit::{AuditedPurchase, Finding};
use crate::model::{Fuel, Money, Price};
use crate::planner::Answer;

/// As in the API, in a few words, and with what else can cause it.
pub const FINDINGS: [[&str; 3]; 5] = [
    ["UNPLANNED", "not a planned stop", "the plan may not have reached the driver"],
    ["UNKNOWN_SITE", "site not on the route's list", "it may be out of network, or go by another name"],
    ["OVERCHARGED", "above the listed price", "a discount may be missing, or the list be of another day"],
    ["OVER_CAPACITY", "more than the tank holds", "the tank's size or the start fuel may be wrong"],
    ["FUEL_MISSING", "level below 0 before it", "a purchase may be missing from the export"],
];

pub fn words(findings: &[Finding], form: usize, separator: &str) -> String {
    findings.iter().map(|&finding| FINDINGS[finding as usize][form]).collect::<Vec<_>>().join(separator)
}

/// The card's text, or else its station's.
pub fn place<'a>(answer: &'a Answer, audited: &'a AuditedPurchase) -> &'a str {
    let station = answer.purchase_station(audited).map_or("", |named| &named.identity.name);
    [&audited.purchase.name, station, &audited.purchase.station_id]
        .into_iter()
        .find(|name| !name.is_empty())
        .unwrap_or("")
}

pub fn quantity(audited: &AuditedPurchase) -> Fuel {
    Fuel::round(audited.purchase.quantity)
}

pub fn spend(audited: &AuditedPurchase) -> Money {
    quantity(audited) * Price::round(audited.purchase.price)
}
