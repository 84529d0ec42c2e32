//! What an audit finds.

use super::Purchase;
use crate::model::{Fuel, Money, Price};

/// What was really bought, beside the plan. One formula prices both, and values the fuel that is left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// What the real purchases came to.
    pub actual_cost: Money,
    /// What the plan's stops come to, if there is a plan.
    pub planned_cost: Option<Money>,
    /// `actual_cost` less `planned_cost` and `market_change`.
    pub excess_cost: Option<Money>,
    /// The parts of `excess_cost`, which add up to it.
    pub causes: Option<ExcessCauses>,
    /// What the purchases cost more because the list's prices moved after the plan was made.
    pub market_change: Money,
    /// What a unit of fuel left at the destination counts for.
    pub fuel_value: Price,
    /// The level at the destination after the real purchases. It is below 0 if some purchases are missing.
    pub end_fuel: Fuel,
    /// How many of the planned stops the driver made.
    pub followed_stops: usize,
    /// The purchases, in the order in which they were made.
    pub purchases: Vec<AuditedPurchase>,
}

impl Audit {
    /// The purchases that count in the figures: all but those with [`Finding::AfterTheTrip`].
    pub fn of_the_trip(&self) -> impl Iterator<Item = &AuditedPurchase> {
        self.purchases.iter().filter(|audited| !audited.findings.contains(&Finding::AfterTheTrip))
    }
}

/// Why the purchases cost more than the plan. Fuel counts at its net price less [`Audit::fuel_value`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExcessCauses {
    /// The stops that were not planned, less the planned ones that were not made.
    pub other_stops: Money,
    /// More or less fuel than planned, at the planned stops.
    pub other_amounts: Money,
    /// Prices above those of the list on the day, less prices below them.
    pub above_list: Money,
    /// The purchases that are unplaced.
    pub unknown_sites: Money,
}

/// One purchase, and what is notable about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AuditedPurchase {
    /// The purchase as the caller gave it.
    pub purchase: Purchase,
    /// The purchase's station, if that is certain. It counts as [`Stop::station_index`](crate::Stop::station_index)
    /// does.
    pub station_index: Option<usize>,
    /// The level before the purchase, if its station is known.
    pub arrival_fuel: Option<Fuel>,
    /// With [`Finding::Overcharged`], the whole difference in price, times the quantity.
    pub overcharge: Option<Money>,
    /// What the list asks at the pump on that day, after the discount, if the station is known.
    pub day_price: Option<Price>,
    /// The purchase's part of [`Audit::excess_cost`]. The rest of that is the planned stops that were not made.
    pub excess_cost: Option<Money>,
    /// What is notable about the purchase, in the order of [`Finding`]'s variants.
    pub findings: Vec<Finding>,
}

/// A fact about a purchase. Each can have an innocent cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Finding {
    /// The purchase's station is not a stop of the plan.
    Unplanned,
    /// The purchase matches no single station of the route, so it was out of network or off the route.
    UnknownSite,
    /// The price paid is over 0.5% above the list's on that day, after the discount.
    Overcharged,
    /// The purchase, or the level after it, is more than the tank holds.
    OverCapacity,
    /// The level before the purchase is below 0, so an earlier purchase is missing.
    FuelMissing,
    /// The purchase was made long after the trip could have ended. It counts in none of the audit's figures.
    AfterTheTrip,
}
