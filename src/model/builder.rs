//! A route as its caller describes it, before it is checked.

use super::station::RoundedStations;
use super::{Driver, Economy, Leg, Route, Station, optional_fields, setters};

/// The vehicle as it is at the start position. Every value but its speed is required.
///
/// `Vehicle::default()` has no values, for a trip that takes some of them from its planner's defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vehicle {
    pub(crate) tank_capacity: Option<f64>,
    pub(crate) start_fuel: Option<f64>,
    pub(crate) economy: Option<Economy>,
    pub(crate) speed: Option<f64>,
    /// The start fuel as a share of the tank, from a table or a flag, until the tank is known.
    pub(crate) gauge: Option<f64>,
}

impl Vehicle {
    /// A vehicle whose tank holds `tank_capacity` and has `start_fuel` in it.
    pub fn new(tank_capacity: f64, start_fuel: f64, economy: Economy) -> Self {
        Self::default().tank_capacity(tank_capacity).start_fuel(start_fuel).economy(economy)
    }

    setters! {
        /// The most fuel that the tank holds.
        tank_capacity: f64,
        /// The fuel in the tank at the start.
        start_fuel: f64,
        /// How fast the vehicle burns fuel.
        economy: Economy,
        /// The distance per hour. It is required with a driver.
        speed: f64,
    }

    /// Fills the unset values from `defaults`.
    pub(crate) fn or(self, defaults: Self) -> Self {
        let has_level = if self.start_fuel.or(self.gauge).is_some() { self } else { defaults };
        Self {
            tank_capacity: self.tank_capacity.or(defaults.tank_capacity),
            start_fuel: has_level.start_fuel,
            gauge: has_level.gauge,
            economy: self.economy.or(defaults.economy),
            speed: self.speed.or(defaults.speed),
        }
    }

    /// Turns a reading of the gauge into fuel, if the tank is known.
    pub(crate) fn with_gauge_read(self) -> Self {
        let read = self.gauge.zip(self.tank_capacity).map(|(share, tank)| share * tank);
        Self { start_fuel: self.start_fuel.or(read), ..self }
    }
}

optional_fields! {
    /// The rules that a plan must keep.
    ///
    /// `reserve`, `first_stop_reserve` and `min_purchase` have defaults that make a plan safe to follow. Any other floor
    /// or cost that is unset is 0, and a limit is absent.
    pub struct Policy;

    /// The least fuel on reaching each pump, the end of each leg and the destination. The default is a tenth of the
    /// tank.
    reserve: f64,
    /// The reserve on the way to the first stop, only for a vehicle that is too low to reach any pump otherwise. By
    /// default, such a vehicle goes to the pump that it reaches with the most fuel.
    first_stop_reserve: f64,
    /// The least fuel at the destination.
    end_fuel: f64,
    /// What a unit of fuel above `end_fuel` is worth at the destination. It is required with `fill_only`.
    end_fuel_value: f64,
    /// The least fuel that a stop buys. The default is a tenth of the tank, but at most half of `max_purchase`, and
    /// nothing at a required station. A route that has no plan with that default is planned without it.
    min_purchase: f64,
    /// The most fuel that a stop buys.
    max_purchase: f64,
    /// The cost of one stop, in money, such as the driver's time.
    stop_cost: f64,
    /// The money per unit of distance that a detour costs each way, apart from its fuel.
    detour_cost: f64,
    /// The most stops that a plan may have, required ones included.
    max_stops: u32,
    /// Every stop fills the tank, or buys `max_purchase` if that is less.
    fill_only: bool,
    /// The money that a fresh plan must save before it replaces a trip's advice.
    switch_cost: f64,
    /// How far the gauge may be off, in fuel. Advice is kept even if it goes that far into the reserve.
    fuel_tolerance: f64,
}

impl Policy {
    /// A policy with nothing but the defaults.
    pub fn new() -> Self {
        Self::default()
    }
}

/// Collects the parts of a [`Route`]. Start with [`Route::builder`].
#[derive(Clone, Debug)]
pub struct RouteBuilder {
    pub(super) distance: f64,
    pub(super) start_position: f64,
    pub(super) end_position: Option<f64>,
    pub(super) opens_hour: Option<f64>,
    pub(super) closes_hour: Option<f64>,
    pub(super) vehicle: Vehicle,
    pub(super) policy: Policy,
    pub(super) stations: RoundedStations,
    pub(super) legs: Vec<Leg>,
    pub(super) alternatives: bool,
    pub(super) driver: Option<Driver>,
}

impl Route {
    /// Begins a trip from position 0 to `distance`.
    pub fn builder(distance: f64, vehicle: Vehicle) -> RouteBuilder {
        RouteBuilder {
            distance,
            start_position: 0.0,
            end_position: None,
            opens_hour: None,
            closes_hour: None,
            vehicle,
            policy: Policy::new(),
            stations: RoundedStations::default(),
            legs: Vec::new(),
            alternatives: false,
            driver: None,
        }
    }
}

impl RouteBuilder {
    setters! {
        /// Where the trip begins. Earlier stations and legs are ignored.
        start_position: f64,
        /// Ends the trip early. Later stations and legs are ignored.
        end_position: f64,
        /// The work at the destination begins no earlier than this many hours from the start. It needs a driver.
        opens_hour: f64,
        /// The work at the destination begins no later than this many hours from the start. It needs a driver.
        closes_hour: f64,
        /// Sets the rules that the plan must keep.
        policy: Policy,
        /// Also finds the cheapest plan for each smaller number of stops.
        alternatives: bool,
        /// Adds a driver, so that the breaks and rests are planned too.
        driver: Driver,
    }

    /// Adds stations, in any order. Those at one position are passed in the order added.
    #[must_use]
    pub fn stations(mut self, stations: impl IntoIterator<Item = Station>) -> Self {
        self.stations.extend(stations.into_iter());
        self
    }

    /// Adds legs, by increasing end position.
    #[must_use]
    pub fn legs(mut self, legs: impl IntoIterator<Item = Leg>) -> Self {
        self.legs.extend(legs);
        self
    }
}
