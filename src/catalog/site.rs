//! A place that sells fuel, as its caller describes it.

use crate::model::{Labels, LatLng, setters};

/// A place that sells fuel.
#[derive(Clone, Debug)]
pub struct Site {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) brand: String,
    pub(crate) location: LatLng,
    pub(crate) offers: Vec<Offer>,
    pub(crate) labels: Labels,
}

impl Site {
    /// A site that sells nothing yet. `id` becomes its station's id.
    pub fn new(id: impl Into<String>, location: LatLng) -> Self {
        let (name, brand, offers, labels) = Default::default();
        Self { id: id.into(), name, brand, location, offers, labels }
    }

    setters! {
        /// Becomes the station's name.
        name: &str,
        /// What a corridor's brands match.
        brand: &str,
        /// Become the station's labels.
        labels: Labels,
    }

    /// Adds a price. Of several for one product, the one with the least net price counts.
    #[must_use]
    pub fn offer(mut self, offer: Offer) -> Self {
        self.offers.push(offer);
        self
    }
}

/// The price of one product at a site.
#[derive(Clone, Debug)]
pub struct Offer {
    pub(crate) product: String,
    pub(crate) price: f64,
    pub(crate) discount: f64,
    pub(crate) recoverable_tax: f64,
}

impl Offer {
    /// Money a unit of fuel; 0 means "not sold". It names no product, as in a list with one plain price.
    pub fn new(price: f64) -> Self {
        Self { product: String::new(), price, discount: 0.0, recoverable_tax: 0.0 }
    }

    setters! {
        /// The fuel that is sold.
        product: &str,
        /// Money a unit of fuel, taken off at the pump.
        discount: f64,
        /// Money a unit of fuel, refunded later.
        recoverable_tax: f64,
    }
}
