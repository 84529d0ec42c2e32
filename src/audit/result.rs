//! What an audit finds.

use super::Purchase;
use crate::model::{Fuel, Money, Price};

/// What was really bought, beside the plan. One formula prices both, and values the fuel that is left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// What the purchases came to.
    pub actual_cost: Money,
    /// What the plan's stops come to, if there is a plan.
    pub planned_cost: Option<Money>,
    /// The first less the second.
    pub excess_cost: Option<Money>,
    /// What a unit of fuel left at the destination counts for.
    pub fuel_value: Price,
    /// The level there after the purchases. It is below 0 if some are missing.
    pub end_fuel: Fuel,
    /// How many of the plan's stops were made.
    pub followed_stops: usize,
    /// In the order made.
    pub purchases: Vec<AuditedPurchase>,
}

/// One purchase, and what is notable about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AuditedPurchase {
    /// As given.
    pub purchase: Purchase,
    /// Where it was made, as [`Stop::station_index`](crate::Stop::station_index) counts, if that is certain.
    pub station_index: Option<usize>,
    /// The level before it, if it is placed.
    pub arrival_fuel: Option<Fuel>,
    /// With [`Finding::Overcharged`]: the whole difference in price, times the quantity.
    pub overcharge: Option<Money>,
    /// In the order of their kinds.
    pub findings: Vec<Finding>,
}

/// A fact about a purchase. Each can have an innocent cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Finding {
    /// Its station is not a stop of the plan.
    Unplanned,
    /// It is at no one station of the route: out of network, or off the route.
    UnknownSite,
    /// Its price is over 0.5% above the station's, after the discount.
    Overcharged,
    /// It is more than the tank holds, or the level after it is.
    OverCapacity,
    /// The level before it is below 0, so a purchase is missing.
    FuelMissing,
}
