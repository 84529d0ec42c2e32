//! A stretch of the route, both as it is given and once it is checked.

use super::rate::BurnRate;
use super::{Distance, FineFuel, Fuel, RouteStation, setters};

/// How fast fuel burns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Economy {
    /// The distance per unit of fuel, such as miles per gallon.
    DistancePerFuel(f64),
    /// The fuel per 100 units of distance, such as litres per 100 km.
    FuelPerHundred(f64),
}

/// A stretch of the route. What it leaves unset comes from the vehicle and the policy.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub(crate) end_position: f64,
    pub(crate) economy: Option<Economy>,
    pub(crate) reserve: Option<f64>,
    pub(crate) max_fuel: Option<f64>,
    pub(crate) speed: Option<f64>,
    pub(crate) work_hours: f64,
}

impl Leg {
    /// A leg from the end of the one before to `end_position`.
    pub fn new(end_position: f64) -> Self {
        Self { end_position, economy: None, reserve: None, max_fuel: None, speed: None, work_hours: 0.0 }
    }

    pub(crate) fn is_ferry(&self) -> bool {
        self.economy == Some(Economy::FuelPerHundred(0.0))
    }

    setters! {
        /// Replaces the vehicle's economy. On a ferry it is `FuelPerHundred(0.0)`.
        economy: Economy,
        /// Replaces the policy's reserve.
        reserve: f64,
        /// The most fuel that may be on board during this leg, such as under a weight limit.
        max_fuel: f64,
        /// Replaces the vehicle's speed.
        speed: f64,
        /// With a driver, the hours of loading or unloading at the end of this leg.
        work_hours: f64,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteLeg {
    pub start: Distance,
    pub end: Distance,
    pub rate: BurnRate,
    /// The fuel that is burned from the start of the trip to the start of this leg.
    pub burned_before: FineFuel,
    pub reserve: Fuel,
    /// Neither the leg nor the policy sets the reserve.
    pub has_default_reserve: bool,
    pub ceiling: Fuel,
    /// The leg's index among those that the caller gave. The stretch past the last of them has none.
    pub index: Option<u32>,
}

impl RouteLeg {
    /// Gives the fuel burned from the start of the trip to `position`, which lies in this leg.
    pub fn burned_at(&self, position: Distance) -> FineFuel {
        self.burned_before + self.rate.over_checked_road(position - self.start)
    }

    /// Gives the fuel burned from the start of the trip to the station's pump, and what its detour burns both ways.
    #[inline(always)]
    pub fn burned_by_visit(&self, station: &RouteStation) -> (Fuel, Fuel) {
        let (on_route, detour) = (self.burned_at(station.position), self.rate.over(station.detour));
        let burned = (on_route + detour).round();
        (burned, burned - (on_route - detour).round())
    }
}
