//! A route as its caller describes it, before it is checked.

use super::validate::Stations;
use super::{InvalidRoute, Route, validate};

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )*};
}

/// How fast fuel burns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Economy {
    /// Such as mpg or km/L.
    DistancePerFuel(f64),
    /// Such as L/100 km.
    FuelPerHundred(f64),
}

/// The vehicle as it is at the start position.
#[derive(Clone, Copy, Debug)]
pub struct Vehicle {
    pub(crate) tank_capacity: f64,
    pub(crate) start_fuel: f64,
    pub(crate) economy: Economy,
}

impl Vehicle {
    /// A vehicle whose tank holds `tank_capacity` and has `start_fuel` in it.
    pub fn new(tank_capacity: f64, start_fuel: f64, economy: Economy) -> Self {
        Self { tank_capacity, start_fuel, economy }
    }
}

/// The rules that a plan must keep. Unset, a floor or a cost is 0 and a limit is absent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    pub(crate) reserve: Option<f64>,
    pub(crate) first_stop_reserve: Option<f64>,
    pub(crate) end_fuel: Option<f64>,
    pub(crate) end_fuel_value: Option<f64>,
    pub(crate) min_purchase: Option<f64>,
    pub(crate) max_purchase: Option<f64>,
    pub(crate) stop_cost: Option<f64>,
    pub(crate) detour_cost: Option<f64>,
    pub(crate) max_stops: Option<u32>,
    pub(crate) fill_only: bool,
}

impl Policy {
    /// No rules.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The least fuel on reaching each pump and the end of each leg.
        reserve: f64,
        /// The reserve on the way to the first stop, only for a vehicle too low to reach any pump otherwise.
        first_stop_reserve: f64,
        /// The least fuel at the destination.
        end_fuel: f64,
        /// What a unit of fuel above `end_fuel` is worth at the destination. Required with `fill_only`.
        end_fuel_value: f64,
        /// The least fuel that a stop buys.
        min_purchase: f64,
        /// The most fuel that a stop buys.
        max_purchase: f64,
        /// Money a stop.
        stop_cost: f64,
        /// Money a unit of detour distance, each way.
        detour_cost: f64,
        /// The most stops, required ones included.
        max_stops: u32,
        /// Every stop fills the tank, or buys `max_purchase` if that is less.
        fill_only: bool,
    }
}

/// A pump along the route.
#[derive(Clone, Copy, Debug)]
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
}

impl Station {
    /// A station at `position` that charges `price` a unit of fuel.
    pub fn new(position: f64, price: f64) -> Self {
        Self {
            position,
            price,
            discount: 0.0,
            recoverable_tax: 0.0,
            detour: 0.0,
            min_purchase: None,
            max_purchase: None,
            stop_cost: None,
            required: false,
        }
    }

    setters! {
        /// Money a unit of fuel, taken off at the pump.
        discount: f64,
        /// Money a unit of fuel, refunded later.
        recoverable_tax: f64,
        /// The distance from the route to the pump, one way.
        detour: f64,
        /// Replaces the policy's.
        min_purchase: f64,
        /// Replaces the policy's.
        max_purchase: f64,
        /// Replaces the policy's.
        stop_cost: f64,
        /// The plan must stop here, even to buy nothing.
        required: bool,
    }
}

/// A stretch of the route. What it leaves unset comes from the vehicle and the policy.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub(crate) end_position: f64,
    pub(crate) economy: Option<Economy>,
    pub(crate) reserve: Option<f64>,
    pub(crate) max_fuel: Option<f64>,
}

impl Leg {
    /// A leg from the end of the one before to `end_position`.
    pub fn new(end_position: f64) -> Self {
        Self { end_position, economy: None, reserve: None, max_fuel: None }
    }

    setters! {
        /// Replaces the vehicle's.
        economy: Economy,
        /// Replaces the policy's.
        reserve: f64,
        /// The most fuel on board during this leg: a weight limit.
        max_fuel: f64,
    }
}

/// Collects the parts of a [`Route`]. Start with [`Route::builder`].
#[derive(Clone, Debug)]
pub struct RouteBuilder {
    pub(super) distance: f64,
    pub(super) start_position: f64,
    pub(super) vehicle: Vehicle,
    pub(super) policy: Policy,
    pub(super) stations: Stations,
    pub(super) legs: Vec<Leg>,
    pub(super) alternatives: bool,
}

impl Route {
    /// Begins a trip from position 0 to `distance`.
    pub fn builder(distance: f64, vehicle: Vehicle) -> RouteBuilder {
        RouteBuilder {
            distance,
            start_position: 0.0,
            vehicle,
            policy: Policy::new(),
            stations: Stations::default(),
            legs: Vec::new(),
            alternatives: false,
        }
    }
}

impl RouteBuilder {
    setters! {
        /// Where the trip begins. Earlier stations and legs are ignored.
        start_position: f64,
        /// The rules to keep.
        policy: Policy,
        /// Also find the cheapest plan for each smaller number of stops.
        alternatives: bool,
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

    /// Checks every value and rounds it to millionths.
    pub fn build(self) -> Result<Route, InvalidRoute> {
        validate::route(self)
    }
}
