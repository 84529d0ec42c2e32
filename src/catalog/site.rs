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

    /// Sets the name that the site's station gets.
    #[must_use]
    pub fn name(self, name: &str) -> Self {
        Self { listing: self.listing.with_texts([None, Some(name), None]), ..self }
    }

    /// Sets the brand, which a corridor's `brands` and a fleet's terms match.
    #[must_use]
    pub fn brand(self, brand: &str) -> Self {
        Self { listing: self.listing.with_texts([None, None, Some(brand)]), ..self }
    }

    setters! { in listing:
        /// Sets the station's labels. A label named `NAME@PRODUCT` goes, as `NAME`, only to a station for that product.
        labels: Labels,
    }

    rule_setters! {
        /// Replaces the policy's least purchase.
        min_purchase: f64,
        /// Replaces the policy's greatest purchase.
        max_purchase: f64,
        /// Replaces the policy's cost of a stop.
        stop_cost: f64,
        /// The distance from the road to the pump, one way, in place of the estimate from its offset.
        detour: f64,
        /// Whether a driver may pause here. If so, the site is a rest area where it is excluded or lacks the product.
        parking: bool,
    }

    /// Adds a price. Of several prices for one product, the one with the least net price counts.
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
    pub(crate) end_time: Option<u32>,
    pub(crate) labels: Labels,
}

impl Offer {
    /// An offer at `price` per unit of fuel, where 0 means "not sold". It names no product yet, as in a plain price
    /// list.
    pub fn new(price: f64) -> Self {
        let (product, discount, recoverable_tax, price_time, end_time, labels) = Default::default();
        Self { product, price, discount, recoverable_tax, price_time, end_time, labels }
    }

    setters! {
        /// Names the fuel that is sold.
        product: &str,
        /// The money per unit of fuel that is taken off at the pump.
        discount: f64,
        /// The money per unit of fuel that is refunded later.
        recoverable_tax: f64,
        /// When the price was set, in seconds since 1970. See [`Catalog::max_price_age`](crate::Catalog::max_price_age).
        price_time: u32,
        /// When a newer price replaced this one. It then counts only for a trip or a purchase of an earlier time.
        end_time: u32,
        /// While an offer with an end time counts, these replace the site's labels of the same names, such as a date.
        labels: Labels,
    }
}
