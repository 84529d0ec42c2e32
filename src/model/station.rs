//! A station's numbers, both as its caller gives them and once they are checked and rounded.

use super::check::{Checked, at_most, optional};
use super::{Distance, Fuel, Price, RouteError, checked, setters};

/// With inputs of at most 10^9, this many stops still cost less than an `i128` holds.
pub(crate) const MAX_STATIONS: usize = 10_000_000;
/// Marks a station's limit or cost that the policy is still to fill. Real ones are never negative.
const INHERIT: i64 = -1;

/// A station that the trip does not pass gets this position, which is behind any start.
const OFF_THE_TRIP: Distance = Distance(-1);

/// A pump along the route, or a rest area.
#[derive(Clone, Copy, Debug, Default)]
pub struct Station {
    pub(crate) position: f64,
    pub(crate) price: f64,
    pub(crate) discount: f64,
    pub(crate) recoverable_tax: f64,
    pub(crate) detour: f64,
    pub(crate) min_purchase: Option<f64>,
    pub(crate) max_purchase: Option<f64>,
    pub(crate) stop_cost: Option<f64>,
    pub(crate) required: bool,
    pub(crate) parking: Option<bool>,
    /// A rest area has no price.
    pub(crate) is_rest_area: bool,
    /// A term has excluded the station. It stays in its list, so that indices are the caller's.
    pub(crate) is_excluded: bool,
}

impl Station {
    /// A station at `position` that charges `price` per unit of fuel.
    pub fn new(position: f64, price: f64) -> Self {
        Self { position, price, ..Self::default() }
    }

    /// A place at `position` where a driver may pause, and that sells nothing.
    pub fn rest_area(position: f64) -> Self {
        Self { parking: Some(true), is_rest_area: true, ..Self::new(position, 0.0) }
    }

    /// The same place, with nothing to buy.
    pub(crate) fn without_fuel(self) -> Self {
        Self { detour: self.detour, stop_cost: self.stop_cost, parking: self.parking, ..Self::rest_area(self.position) }
    }

    setters! {
        /// The money per unit of fuel that is taken off at the pump.
        discount: f64,
        /// The money per unit of fuel that is refunded later.
        recoverable_tax: f64,
        /// The distance from the route to the pump, one way.
        detour: f64,
        /// Replaces the policy's least purchase.
        min_purchase: f64,
        /// Replaces the policy's greatest purchase.
        max_purchase: f64,
        /// Replaces the policy's cost of a stop.
        stop_cost: f64,
        /// The plan must stop here, even to buy nothing.
        required: bool,
        /// Whether a driver may pause here. By default, a driver may.
        parking: bool,
    }

    #[inline]
    pub(crate) fn round(&self) -> Checked<RouteStation> {
        let Self { price, discount, recoverable_tax, required, parking, is_rest_area, is_excluded, .. } = *self;
        if is_rest_area && parking != Some(true) {
            return Err(RouteError::missing("price"));
        }
        if is_rest_area && required {
            return Err(RouteError::invalid("required", "is set, but a rest area is never a stop; give it a price"));
        }
        let position = Distance::round(checked("position", self.position)?);
        Ok(RouteStation {
            position: if is_excluded && parking != Some(true) { OFF_THE_TRIP } else { position },
            net_price: net_price(price, discount, recoverable_tax)?,
            recoverable_tax: Price::round(recoverable_tax),
            detour: Distance::round(checked("detour", self.detour)?),
            min_purchase: optional("min_purchase", self.min_purchase, Fuel::round)?.unwrap_or(Fuel(INHERIT)),
            max_purchase: optional("max_purchase", self.max_purchase, Fuel::round)?.unwrap_or(Fuel(INHERIT)),
            stop_cost: optional("stop_cost", self.stop_cost, Price::round)?.unwrap_or(Price(INHERIT)),
            has_default_minimum: false,
            required,
            parking: parking != Some(false),
            sells: !(is_rest_area || is_excluded),
        })
    }
}

/// Checks the three numbers, and gives what a unit of fuel costs after the discount and the refund.
#[inline]
pub(crate) fn net_price(price: f64, discount: f64, recoverable_tax: f64) -> Checked<Price> {
    let price = Price::round(checked("price", price)?);
    let discount = at_most("discount", Price::round(checked("discount", discount)?), price, "the price")?;
    let tax = Price::round(checked("recoverable_tax", recoverable_tax)?);
    Ok(price - discount - at_most("recoverable_tax", tax, price - discount, "the price after the discount")?)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RouteStation {
    pub position: Distance,
    pub net_price: Price,
    pub recoverable_tax: Price,
    pub detour: Distance,
    pub min_purchase: Fuel,
    /// The minimum is above 0, and neither the station nor the policy sets it.
    pub has_default_minimum: bool,
    /// This is [`Fuel::UNLIMITED`] if there is no limit.
    pub max_purchase: Fuel,
    pub stop_cost: Price,
    pub required: bool,
    pub parking: bool,
    pub sells: bool,
}

impl RouteStation {
    /// A station with no detour, cost or limit of its own.
    pub fn plain(position: Distance, net_price: Price) -> Self {
        Self { position, net_price, max_purchase: Fuel::UNLIMITED, parking: true, sells: true, ..Self::default() }
    }

    /// What a unit costs at the pump.
    pub fn pump_price(&self) -> Price {
        self.net_price + self.recoverable_tax
    }

    /// Whether stopping here matters in itself, apart from the fuel that is paid for.
    pub fn has_stop_terms(&self, tank_capacity: Fuel) -> bool {
        let has_limits = self.min_purchase > Fuel::ZERO || self.max_purchase < tank_capacity;
        self.detour > Distance::ZERO || self.stop_cost > Price::ZERO || has_limits || self.required
    }
}

/// The parts of the policy that a station may replace.
pub(super) struct PurchaseRules {
    pub min_purchase: Option<Fuel>,
    pub default_minimum: Fuel,
    pub max_purchase: Fuel,
    pub stop_cost: Price,
}

/// Stations, rounded as they are added so that a long list is held only once.
#[derive(Clone, Debug, Default)]
pub(super) struct RoundedStations {
    rounded: Vec<RouteStation>,
    first_fault: Option<RouteError>,
}

impl RoundedStations {
    pub fn extend(&mut self, stations: impl Iterator<Item = Station>) {
        if self.first_fault.is_some() {
            return;
        }
        let (fewest, most) = stations.size_hint();
        self.rounded.reserve(most.unwrap_or(fewest).min(MAX_STATIONS));
        for station in stations {
            let fault = match station.round() {
                Ok(station) if self.rounded.len() < MAX_STATIONS => {
                    self.rounded.push(station);
                    continue;
                }
                Ok(_) => RouteError::invalid("stations", format!("must not number more than {MAX_STATIONS}")),
                Err(fault) => fault.within_element("stations", self.rounded.len()),
            };
            self.first_fault = Some(fault);
            return;
        }
    }

    pub fn finish(mut self, distance: Distance, end: Distance, policy: &PurchaseRules) -> Checked<Vec<RouteStation>> {
        for (index, station) in self.rounded.iter_mut().enumerate() {
            at_most("position", station.position, distance, "the route's distance")
                .map_err(|fault| fault.within_element("stations", index))?;
            if station.position > end {
                station.position = OFF_THE_TRIP;
            }
            if station.max_purchase.0 == INHERIT {
                station.max_purchase = policy.max_purchase;
            }
            if station.min_purchase.0 == INHERIT {
                // Half of the maximum leaves a gap between the two limits, without which the problem is NP-hard.
                let default = policy.default_minimum.min(Fuel(station.max_purchase.0 / 2));
                let default = if station.required { Fuel::ZERO } else { default };
                station.min_purchase = policy.min_purchase.unwrap_or(default);
                station.has_default_minimum = policy.min_purchase.is_none() && default > Fuel::ZERO;
            }
            if station.stop_cost.0 == INHERIT {
                station.stop_cost = policy.stop_cost;
            }
        }
        self.first_fault.map_or(Ok(self.rounded), Err)
    }
}
