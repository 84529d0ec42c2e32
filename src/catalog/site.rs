//! A place that sells fuel, as its caller describes it.

use super::{Listing, SiteRules};
use crate::model::{Labels, LatLng, setters};

/// A place that sells fuel.
#[derive(Clone, Debug)]
pub struct Site {
    pub(crate) listing: Listing,
    pub(crate) offers: Vec<Offer>,
}

macro_rules! rule_setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $name: $type) -> Self {
            let rules = SiteRules { $name: Some($name), ..self.listing.rules() };
            Self { listing: self.listing.with_rules(rules), ..self }
        }
    )*};
}

impl Site {
    /// A site that sells nothing yet. `id` becomes its station's id.
    pub fn new(id: impl Into<String>, location: LatLng) -> Self {
        Self { listing: Listing::new([&id.into(), "", ""], location, Labels::default()), offers: Vec::new() }
    }

    /// Becomes the station's name.
    #[must_use]
    pub fn name(self, name: &str) -> Self {
        Self { listing: self.listing.with_texts([None, Some(name), None]), ..self }
    }

    /// What a corridor's brands match.
    #[must_use]
    pub fn brand(self, brand: &str) -> Self {
        Self { listing: self.listing.with_texts([None, None, Some(brand)]), ..self }
    }

    setters! { in listing:
        /// Become the station's labels. One named `NAME@PRODUCT` goes, as `NAME`, only to a station for that product.
        labels: Labels,
    }

    rule_setters! {
        /// Replaces the policy's.
        min_purchase: f64,
        /// Replaces the policy's.
        max_purchase: f64,
        /// Replaces the policy's.
        stop_cost: f64,
        /// The distance from the road to the pump, one way, in place of the estimate from its offset.
        detour: f64,
        /// Whether a driver may pause here. Set to true, it is a rest area where it is excluded or lacks the product.
        parking: bool,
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
    pub(crate) price_time: Option<u32>,
}

impl Offer {
    /// Money a unit of fuel; 0 means "not sold". It names no product, as in a list with one plain price.
    pub fn new(price: f64) -> Self {
        Self { product: String::new(), price, discount: 0.0, recoverable_tax: 0.0, price_time: None }
    }

    setters! {
        /// The fuel that is sold.
        product: &str,
        /// Money a unit of fuel, taken off at the pump.
        discount: f64,
        /// Money a unit of fuel, refunded later.
        recoverable_tax: f64,
        /// When the price was set, in seconds since 1970. See [`Catalog::max_price_age`](crate::Catalog::max_price_age).
        price_time: u32,
    }
}
