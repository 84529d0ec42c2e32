//! What was really bought, as its caller describes it.

use crate::model::{Fuel, Labels, Price, RouteError, check_text, checked, net_price, setters};

/// On one route.
pub const MOST_PURCHASES: usize = 10_000;

/// Fuel that was really bought.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Purchase {
    /// Where it was made, if that is known by id.
    pub station_id: String,
    /// Otherwise, the chain and store number in a card's text, such as `LOVES #312 TRAVEL STOP`.
    pub name: String,
    /// The fuel bought.
    pub quantity: f64,
    /// Money a unit of fuel, as paid.
    pub price: f64,
    /// Money a unit of fuel, refunded later. Unset: its station's.
    pub recoverable_tax: Option<f64>,
    /// Echoed.
    pub labels: Labels,
}

/// A purchase's numbers, checked and rounded.
#[derive(Clone, Copy)]
pub(super) struct Bought {
    pub station: Option<u32>,
    pub quantity: Fuel,
    pub price: Price,
    pub recoverable_tax: Option<Price>,
}

impl Purchase {
    /// `quantity` of fuel, at `price` a unit as paid.
    pub fn new(quantity: f64, price: f64) -> Self {
        Self { quantity, price, ..Self::default() }
    }

    setters! {
        /// Where it was made.
        station_id: &str,
        /// The same in a card's words.
        name: &str,
        /// Replaces its station's.
        recoverable_tax: f64,
        /// Echoed.
        labels: Labels,
    }

    pub(crate) fn check(&self, text_limit: usize) -> Result<(), RouteError> {
        let Self { station_id, name, quantity, price, recoverable_tax, labels } = self;
        check_text("station_id", station_id, text_limit)?;
        check_text("name", name, text_limit)?;
        labels.check("labels", text_limit)?;
        checked("quantity", *quantity)?;
        net_price(*price, 0.0, recoverable_tax.unwrap_or(0.0)).map(drop)
    }

    /// It has been checked.
    pub(super) fn at(&self, station: Option<u32>) -> Bought {
        let recoverable_tax = self.recoverable_tax.map(Price::round);
        Bought { station, quantity: Fuel::round(self.quantity), price: Price::round(self.price), recoverable_tax }
    }
}
