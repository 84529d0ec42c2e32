//! A place that sells fuel, as its caller describes it.

use crate::model::{Labels, LatLng, RouteError, Station, checked, setters};

/// A place that sells fuel.
#[derive(Clone, Debug)]
pub struct Site {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) brand: String,
    pub(crate) location: LatLng,
    pub(crate) offers: Vec<Offer>,
    pub(crate) labels: Labels,
    pub(crate) rules: SiteRules,
    /// Its file gave it no id, so tomorrow's file may give this one to another site.
    pub(crate) id_is_row_number: bool,
}

/// What a site adds to the rules of its stations.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SiteRules {
    pub min_purchase: Option<f64>,
    pub max_purchase: Option<f64>,
    pub stop_cost: Option<f64>,
    pub detour: Option<f64>,
    pub parking: Option<bool>,
}

impl SiteRules {
    /// Each number with its field's name, in the order of the `Site` message.
    pub fn named(self) -> [(&'static str, Option<f64>); 4] {
        let Self { min_purchase, max_purchase, stop_cost, detour, parking: _ } = self;
        [("min_purchase", min_purchase), ("max_purchase", max_purchase), ("stop_cost", stop_cost), ("detour", detour)]
    }

    pub fn check(self) -> Result<(), RouteError> {
        self.named().into_iter().try_for_each(|(name, value)| checked(name, value.unwrap_or(0.0)).map(drop))
    }

    /// Takes what it leaves unset from `others`.
    pub fn or(self, others: Self) -> Self {
        Self {
            min_purchase: self.min_purchase.or(others.min_purchase),
            max_purchase: self.max_purchase.or(others.max_purchase),
            stop_cost: self.stop_cost.or(others.stop_cost),
            detour: self.detour.or(others.detour),
            parking: self.parking.or(others.parking),
        }
    }

    pub fn over(self, station: Station) -> Station {
        let Self { min_purchase, max_purchase, stop_cost, detour, parking } = self;
        Station { min_purchase, max_purchase, stop_cost, parking, detour: detour.unwrap_or(station.detour), ..station }
    }
}

impl Site {
    /// A site that sells nothing yet. `id` becomes its station's id.
    pub fn new(id: impl Into<String>, location: LatLng) -> Self {
        let (name, brand, offers, labels, rules) = Default::default();
        Self { id: id.into(), name, brand, location, offers, labels, rules, id_is_row_number: false }
    }

    setters! {
        /// Becomes the station's name.
        name: &str,
        /// What a corridor's brands match.
        brand: &str,
        /// Become the station's labels. One named `NAME@PRODUCT` goes, as `NAME`, only to a station for that product.
        labels: Labels,
    }

    setters! { in rules:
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
