//! A checked route, in exact units, with every default resolved.

use super::{Distance, Fuel, Money, Price, RouteDriver, RouteLeg, RouteStation};

/// A trip that is ready for [`solve`](crate::solve).
///
/// Its numbers are bounded so that no arithmetic in the solver can overflow.
#[derive(Clone, Debug)]
pub struct Route {
    /// The position of the destination.
    pub(crate) distance: Distance,
    pub(crate) start_position: Distance,
    pub(crate) tank_capacity: Fuel,
    pub(crate) start_fuel: Fuel,
    /// There is at least one leg, and the legs run from `start_position` to `distance` without a gap.
    pub(crate) legs: Vec<RouteLeg>,
    /// How many legs the caller gave, including those that the trip does not drive.
    pub(crate) given_legs: usize,
    /// The stations as they were listed, including those behind the start, so that indices are the caller's.
    pub(crate) stations: Vec<RouteStation>,
    pub(crate) first_stop_reserve: Option<Fuel>,
    pub(crate) end_fuel: Fuel,
    pub(crate) end_fuel_value: Price,
    pub(crate) detour_cost: Price,
    pub(crate) max_stops: Option<u32>,
    pub(crate) fill_only: bool,
    pub(crate) alternatives: bool,
    pub(crate) driver: Option<Box<RouteDriver>>,
    /// The policy's cost of a stop, for a purchase at no known station.
    pub(crate) stop_cost: Price,
    pub(crate) switch_cost: Price,
    pub(crate) fuel_tolerance: Fuel,
    /// Advice that the plan has to keep.
    pub(crate) first_stop: Option<FirstStop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FirstStop {
    At(u32),
    Never,
}

impl Route {
    /// Lists the stations that the trip passes and may buy at, with their indices, in the caller's order.
    pub(crate) fn stations_ahead(&self) -> impl Iterator<Item = (usize, &RouteStation)> {
        self.places_ahead().filter(|(_, station)| station.sells)
    }

    /// Lists the stations and the rest areas that the trip passes.
    pub(crate) fn places_ahead(&self) -> impl Iterator<Item = (usize, &RouteStation)> {
        self.stations.iter().enumerate().filter(|(_, station)| station.position >= self.start_position)
    }

    /// Finds the leg that `position` belongs to. On a boundary, that is the leg that ends there.
    pub(crate) fn leg_at(&self, position: Distance) -> &RouteLeg {
        &self.legs[self.leg_number_at(position)]
    }

    pub(crate) fn leg_number_at(&self, position: Distance) -> usize {
        self.legs.partition_point(|leg| leg.end < position)
    }

    /// The lower median of the net prices ahead.
    pub(crate) fn typical_price(&self) -> Option<Price> {
        let mut prices: Vec<Price> = self.stations_ahead().map(|(_, station)| station.net_price).collect();
        let middle = prices.len().checked_sub(1)? / 2;
        Some(*prices.select_nth_unstable(middle).1)
    }

    /// No plan buys more than this.
    pub(crate) fn most_fuel_bought(&self) -> Fuel {
        let detours = self.places_ahead().map(|(_, station)| self.leg_at(station.position).burned_by_visit(station).1);
        let on_the_route = self.last_leg().burned_at(self.distance).round() + self.tank_capacity - self.start_fuel;
        detours.fold(on_the_route, |sum, loss| (sum + loss).min(Fuel::UNLIMITED))
    }

    pub(crate) fn last_leg(&self) -> &RouteLeg {
        &self.legs[self.legs.len() - 1]
    }

    /// Gives the cost of a station's detour both ways, apart from its fuel.
    #[inline(always)]
    pub(crate) fn cost_of_detour(&self, station: &RouteStation) -> Money {
        (station.detour + station.detour) * self.detour_cost
    }
}
