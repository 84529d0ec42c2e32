//! A stretch of the route: as it is given, and once it is checked.

use super::rate::BurnRate;
use super::{Distance, FineFuel, Fuel, RouteStation, setters};

/// How fast fuel burns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Economy {
    /// Such as mpg or km/L.
    DistancePerFuel(f64),
    /// Such as L/100 km.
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

    setters! {
        /// Replaces the vehicle's. On a ferry it is `FuelPerHundred(0.0)`.
        economy: Economy,
        /// Replaces the policy's.
        reserve: f64,
        /// The most fuel on board during this leg: a weight limit.
        max_fuel: f64,
        /// Replaces the vehicle's.
        speed: f64,
        /// With a driver: loading or unloading at its end.
        work_hours: f64,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteLeg {
    pub start: Distance,
    pub end: Distance,
    pub rate: BurnRate,
    /// Fuel burned from the start of the trip to the start of this leg.
    pub burned_before: FineFuel,
    pub reserve: Fuel,
    /// Neither the leg nor the policy sets the reserve.
    pub has_default_reserve: bool,
    pub ceiling: Fuel,
    /// Among the legs as given.
    pub index: Option<u32>,
}

impl RouteLeg {
    /// Fuel burned from the start of the trip to `position`, which lies in this leg.
    pub fn burned_at(&self, position: Distance) -> FineFuel {
        self.burned_before + self.rate.over_checked_road(position - self.start)
    }

    /// Fuel burned from the start of the trip to the station's pump, and what its detour burns both ways.
    #[inline(always)]
    pub fn burned_by_visit(&self, station: &RouteStation) -> (Fuel, Fuel) {
        let (on_route, detour) = (self.burned_at(station.position), self.rate.over(station.detour));
        let burned = (on_route + detour).round();
        (burned, burned - (on_route - detour).round())
    }
}
