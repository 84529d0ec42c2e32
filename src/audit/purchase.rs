//! What was really bought, as its caller describes it.

use crate::model::{Fuel, Labels, LatLng, Price, RouteError, check_text, checked, net_price, setters};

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
    /// The money per unit of fuel that is refunded later. If it is unset, it follows the station and the terms.
    pub recoverable_tax: Option<f64>,
    /// Any other texts, which the audit echoes. `city`, `state` and `brand` help to place the purchase.
    pub labels: Labels,
    /// The list's net price at the station on that day. If it is unset, the catalog's at `hour` applies.
    pub listed_price: Option<f64>,
    /// The hours from the trip's start until the purchase.
    pub hour: Option<f64>,
    /// By how many hours `hour` may be off.
    pub hour_margin: f64,
    /// Where the purchase was made.
    pub location: Option<LatLng>,
    /// The odometer's reading. Only the differences between a trip's readings count.
    pub odometer: Option<f64>,
}

/// A purchase's numbers, checked and rounded.
#[derive(Clone, Copy)]
pub(crate) struct Bought {
    pub station: Option<u32>,
    pub quantity: Fuel,
    pub price: Price,
    /// The price less its tax.
    pub net_price: Price,
    /// By how much the list's net price has moved since the plan was made.
    pub change: Price,
    pub tax: Tax,
}

/// What is refunded of a price: a fixed amount, and a share that is VAT.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tax {
    fixed: Price,
    share: f64,
}

impl Tax {
    /// Makes the tax that refunds `refund` of the pump price `price`.
    pub fn new(refund: Price, price: Price, vat_percent: Option<f64>) -> Self {
        let vat = Self { fixed: Price::ZERO, share: vat_percent.map_or(0.0, |percent| percent / (100.0 + percent)) };
        Self { fixed: refund - vat.of(price), ..vat }
    }

    fn of(self, price: Price) -> Price {
        self.fixed + Price::round(price.to_f64() * self.share)
    }

    /// Gives the pump price that has this net price.
    pub fn pump_price(self, net: Price) -> Price {
        Price::from_f64((net + self.fixed).to_f64() / (1.0 - self.share))
    }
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
        /// Gives the list's net price at the station on that day.
        listed_price: f64,
        /// Gives the hours from the trip's start until the purchase.
        hour: f64,
        /// Says by how many hours `hour` may be off, such as 12 for noon of a day that is all that is known.
        hour_margin: f64,
        /// Says where the purchase was made.
        location: LatLng,
        /// Gives the odometer's reading, in the trip's unit.
        odometer: f64,
    }

    pub(crate) fn check(&self, text_limit: usize) -> Result<(), RouteError> {
        let Self {
            station_id,
            name,
            quantity,
            price,
            recoverable_tax,
            labels,
            listed_price,
            hour,
            hour_margin,
            location,
            odometer,
        } = self;
        check_text("station_id", station_id, text_limit)?;
        check_text("name", name, text_limit)?;
        labels.check("labels", text_limit)?;
        checked("quantity", *quantity)?;
        for (field, value) in [
            ("listed_price", listed_price),
            ("hour", hour),
            ("hour_margin", &Some(*hour_margin)),
            ("odometer", odometer),
        ] {
            checked(field, value.unwrap_or(0.0))?;
        }
        location.map(LatLng::checked).transpose().map_err(|error| error.within("location"))?;
        net_price(*price, 0.0, recoverable_tax.unwrap_or(0.0)).map(drop)
    }

    /// Rounds a purchase that has passed [`Self::check`].
    pub(crate) fn bought(&self, station: Option<u32>, tax: Tax, change: Price) -> Bought {
        let (quantity, price) = (Fuel::round(self.quantity), Price::round(self.price));
        let net_price = price - self.recoverable_tax.map_or(tax.of(price).min(price), Price::round);
        Bought { station, quantity, price, net_price, change, tax }
    }
}
