//! A checked route, in exact units, with every default resolved.

use super::rate::BurnRate;
use super::{Distance, FineFuel, Fuel, Price};

/// A trip that is ready for [`solve`](crate::solve).
///
/// Its numbers are bounded so that no arithmetic in the solver can overflow.
#[derive(Clone, Debug)]
pub struct Route {
    pub(crate) distance: Distance,
    pub(crate) start_position: Distance,
    pub(crate) tank_capacity: Fuel,
    pub(crate) start_fuel: Fuel,
    /// Never empty: they run from `start_position` to `distance` without a gap.
    pub(crate) legs: Vec<RouteLeg>,
    /// As listed, those behind the start too, so that indices are the caller's.
    pub(crate) stations: Vec<RouteStation>,
    pub(crate) first_stop_reserve: Option<Fuel>,
    pub(crate) end_fuel: Fuel,
    pub(crate) end_fuel_value: Price,
    pub(crate) detour_cost: Price,
    pub(crate) max_stops: Option<u32>,
    pub(crate) fill_only: bool,
    pub(crate) alternatives: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteLeg {
    pub start: Distance,
    pub end: Distance,
    pub rate: BurnRate,
    /// Fuel burned from the start of the trip to the start of this leg.
    pub burned_before: FineFuel,
    pub reserve: Fuel,
    pub ceiling: Fuel,
}

impl RouteLeg {
    /// Fuel burned from the start of the trip to `position`, which lies in this leg.
    pub fn burned_at(&self, position: Distance) -> FineFuel {
        self.burned_before + self.rate.over_checked_road(position - self.start)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteStation {
    pub position: Distance,
    /// The price less the discount and the recoverable tax.
    pub net_price: Price,
    pub recoverable_tax: Price,
    pub detour: Distance,
    pub min_purchase: Fuel,
    /// [`Fuel::UNLIMITED`] if there is none.
    pub max_purchase: Fuel,
    pub stop_cost: Price,
    pub required: bool,
}

impl RouteStation {
    /// One with no stop terms.
    pub fn plain(position: Distance, net_price: Price) -> Self {
        Self {
            position,
            net_price,
            recoverable_tax: Price::ZERO,
            detour: Distance::ZERO,
            min_purchase: Fuel::ZERO,
            max_purchase: Fuel::UNLIMITED,
            stop_cost: Price::ZERO,
            required: false,
        }
    }

    /// Whether stopping here matters in itself, apart from the fuel that is paid for.
    pub fn has_stop_terms(&self, tank_capacity: Fuel) -> bool {
        self.detour > Distance::ZERO
            || self.stop_cost > Price::ZERO
            || self.min_purchase > Fuel::ZERO
            || self.max_purchase < tank_capacity
            || self.required
    }
}

impl Route {
    /// The stations that the trip passes, with their indices, as listed.
    pub(crate) fn stations_ahead(&self) -> impl Iterator<Item = (usize, &RouteStation)> {
        self.stations.iter().enumerate().filter(|(_, station)| station.position >= self.start_position)
    }

    /// The leg that `position` belongs to: on a boundary, the one that ends there.
    pub(crate) fn leg_at(&self, position: Distance) -> &RouteLeg {
        &self.legs[self.legs.partition_point(|leg| leg.end < position)]
    }

    pub(crate) fn last_leg(&self) -> &RouteLeg {
        &self.legs[self.legs.len() - 1]
    }
}
