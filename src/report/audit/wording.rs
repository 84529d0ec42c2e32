//! The words and figures for one audited purchase. They state facts, and accuse nobody.

use crate::audit::{AuditedPurchase, ExcessCauses, Finding};
use crate::model::{Fuel, Money, Price};
use crate::planner::Answer;

/// Each finding as the API names it, in a few words, and with an innocent cause that it can have.
pub const FINDINGS: [[&str; 3]; 6] = [
    ["UNPLANNED", "not a planned stop", "the plan may not have reached the driver"],
    ["UNKNOWN_SITE", "site not on the route's list", "it may be out of network, or go by another name"],
    ["OVERCHARGED", "above the listed price", "a discount may be missing, or the list be of another day"],
    ["OVER_CAPACITY", "more than the tank holds", "the tank's size or the start fuel may be wrong"],
    ["FUEL_MISSING", "level below 0 before it", "a purchase may be missing from the export"],
    ["AFTER_THE_TRIP", "long after the trip", "it may be of a trip that is not listed"],
];

/// Gives the parts of an excess, each with its column's name, its words, and what a manager can do about it.
pub fn causes(causes: Option<ExcessCauses>) -> [(Money, [&'static str; 3]); 4] {
    let ExcessCauses { other_stops, other_amounts, above_list, unknown_sites } = causes.unwrap_or_default();
    [
        (other_stops, ["other_stops", "other stops than planned", "ask whether the sheet reached the driver"]),
        (other_amounts, ["other_amounts", "other amounts", "ask whether the amounts were clear"]),
        (above_list, ["above_list", "prices above the list", "ask the chain or the card's issuer"]),
        (unknown_sites, ["unknown_sites", "unknown sites", "add them to the list, or close the card to them"]),
    ]
}

pub fn words(findings: &[Finding], form: usize, separator: &str) -> String {
    findings.iter().map(|&finding| FINDINGS[finding as usize][form]).collect::<Vec<_>>().join(separator)
}

/// Names the place of a purchase by the card's text, or else by its station.
pub fn place<'a>(answer: &'a Answer, audited: &'a AuditedPurchase) -> &'a str {
    let station = answer.purchase_station(audited).map_or("", |named| &named.identity.name);
    let names = [&audited.purchase.name, station, &audited.purchase.station_id];
    names.into_iter().find(|name| !name.is_empty()).unwrap_or("")
}

pub fn quantity(audited: &AuditedPurchase) -> Fuel {
    Fuel::round(audited.purchase.quantity)
}

pub fn spend(audited: &AuditedPurchase) -> Money {
    quantity(audited) * Price::round(audited.purchase.price)
}
