//! What was really bought, as its caller describes it.

use crate::model::{Fuel, Labels, Price, RouteError, check_text, checked, net_price, setters};

/// The most purchases that one route may have.
pub const MOST_PURCHASES: usize = 10_000;

/// Fuel that was really bought.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Purchase {
    /// The id of the station at which the purchase was made, if that is known.
    pub station_id: String,
    /// Without an id, the chain and store number in a card's text, such as `LOVES #312 TRAVEL STOP`.
    pub name: String,
    /// The quantity of fuel that was bought.
    pub quantity: f64,
    /// The money that was paid per unit of fuel.
    pub price: f64,
    /// The money per unit of fuel that is refunded later. If it is unset, the station's own applies.
    pub recoverable_tax: Option<f64>,
    /// Any other texts, which the audit echoes.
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
    /// A purchase of `quantity` of fuel, paid for at `price` per unit.
    pub fn new(quantity: f64, price: f64) -> Self {
        Self { quantity, price, ..Self::default() }
    }

    setters! {
        /// Sets the id of the station at which the purchase was made.
        station_id: &str,
        /// Names the station in a fuel card's words, such as `LOVES #312 TRAVEL STOP`.
        name: &str,
        /// Replaces the station's refund per unit of fuel.
        recoverable_tax: f64,
        /// Sets texts for the audit to echo.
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

    /// Rounds a purchase that has passed [`Self::check`].
    pub(super) fn at(&self, station: Option<u32>) -> Bought {
        let recoverable_tax = self.recoverable_tax.map(Price::round);
        Bought { station, quantity: Fuel::round(self.quantity), price: Price::round(self.price), recoverable_tax }
    }
}
