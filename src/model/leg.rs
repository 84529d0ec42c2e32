//! A stretch of the route, both as it is given and once it is checked.

use super::rate::BurnRate;
use super::{Distance, FineFuel, Fuel, Gate, RouteStation, setters};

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
    pub(crate) opens_hour: Option<f64>,
    pub(crate) closes_hour: Option<f64>,
    pub(crate) ferry_hours: Option<f64>,
}

/// The default leg has no end position. It gets one from its road, which [`Leg::along`] gives it.
impl Default for Leg {
    fn default() -> Self {
        Self::new(f64::NEG_INFINITY)
    }
}

impl Leg {
    /// A leg of this length leads to a gate that the vehicle already stands at.
    pub(crate) const SHORTEST: f64 = 1e-6;

    /// A leg from the end of the one before to `end_position`.
    pub fn new(end_position: f64) -> Self {
        let (economy, reserve, max_fuel, speed, work_hours, opens_hour, closes_hour, ferry_hours) = Default::default();
        Self { end_position, economy, reserve, max_fuel, speed, work_hours, opens_hour, closes_hour, ferry_hours }
    }

    /// The end position, if the leg has been given one.
    pub(crate) fn end(&self) -> Option<f64> {
        (self.end_position != Self::default().end_position).then_some(self.end_position)
    }

    /// Gives the leg without the work and the window of its end.
    pub(crate) fn without_gate(self) -> Self {
        Self { work_hours: 0.0, opens_hour: None, closes_hour: None, ..self }
    }

    /// Whether something else carries the vehicle, so that no site along the leg can be reached.
    pub(crate) fn is_carried(&self) -> bool {
        self.ferry_hours.is_some() || self.economy == Some(Economy::FuelPerHundred(0.0))
    }

    setters! {
        /// Replaces the vehicle's economy.
        economy: Economy,
        /// Replaces the policy's reserve.
        reserve: f64,
        /// The most fuel that may be on board during this leg, such as under a weight limit.
        max_fuel: f64,
        /// Replaces the vehicle's speed.
        speed: f64,
        /// With a driver, the hours of loading or unloading at the end of this leg.
        work_hours: f64,
        /// The work, or the sailing, begins no earlier than this many hours from the start. It needs a driver.
        opens_hour: f64,
        /// The work, or the sailing, begins no later than this many hours from the start. It needs a driver.
        closes_hour: f64,
        /// Makes the leg a ferry or a train that takes this long. It burns nothing, and its stations are ignored.
        ferry_hours: f64,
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
    pub gate: Gate,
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
