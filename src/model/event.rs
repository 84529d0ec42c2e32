//! A trip as a list of what happens on it. Every output for people prints this list.

use super::{Distance, Fuel, Hours, Money, PauseKind, Price};

/// A point of a trip at which something happens, with the levels, times and money there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What kind of place this is.
    pub kind: EventKind,
    /// The distance from position 0.
    pub position: Distance,
    /// At a station, this counts stations as [`Stop::station_index`](crate::Stop::station_index) does.
    pub station_index: Option<usize>,
    /// The index of the trip's leg that leads here, or of the ferry that leaves here. It is absent past the last leg,
    /// and at the destination's gate.
    pub leg_index: Option<usize>,
    /// The fuel on board on arrival.
    pub arrival_fuel: Fuel,
    /// The fuel that is bought here.
    pub quantity: Fuel,
    /// The fuel on board on leaving.
    pub departure_fuel: Fuel,
    /// The reserve on the way here.
    pub reserve: Fuel,
    /// The most fuel that may be on board on the way here, and here.
    pub ceiling: Fuel,
    /// At a stop, the least fuel that may be bought.
    pub min_purchase: Fuel,
    /// At a stop, the most fuel that may be bought, if there is such a limit.
    pub max_purchase: Option<Fuel>,
    /// At a stop, the money per unit of fuel that is paid at the pump.
    pub price: Price,
    /// At a stop, the money per unit of fuel that is refunded later.
    pub recoverable_tax: Price,
    /// The money that is paid at the pump.
    pub fuel_cost: Money,
    /// The money that is refunded later.
    pub tax_credit: Money,
    /// The fixed cost of visiting the station, or of pausing by the road.
    pub stop_cost: Money,
    /// The cost of the detour to the station and back, apart from its fuel.
    pub detour_cost: Money,
    /// With a driver, the hours from the start until the vehicle arrives.
    pub arrival_hour: Option<Hours>,
    /// The hours of fuelling or loading, which begin on arrival.
    pub work_hours: Hours,
    /// The pause that follows the work, if there is one.
    pub pause: Option<PauseKind>,
    /// The hours that the pause adds.
    pub pause_hours: Hours,
    /// At the gate of an appointment, the hour from which the work or the sailing may begin.
    pub opens_hour: Option<Hours>,
    /// At the gate of an appointment, the hour by which it must begin, if there is such an hour.
    pub closes_hour: Option<Hours>,
}

/// The kinds of place at which an [`Event`] happens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The trip begins here.
    #[default]
    Start,
    /// The vehicle stops at a station to buy fuel.
    Stop,
    /// The driver pauses at a station or a rest area, and buys nothing.
    Parking,
    /// The driver pauses on the route itself.
    Roadside,
    /// A leg ends here, and another begins.
    LegEnd,
    /// The trip ends here.
    Destination,
    /// The vehicle reports for an appointment, or pauses before some work. What it came for is the next event.
    Gate,
    /// The vehicle is on a ferry or a train. The crossing is this event's pause.
    OnBoard,
}

impl Event {
    /// The hours from the start until the work here is done, and any pause begins.
    pub(crate) fn pause_start(&self) -> Hours {
        self.arrival_hour.unwrap_or_default() + self.work_hours
    }

    pub(crate) fn pause_end(&self) -> Hours {
        self.pause_start() + self.pause_hours
    }

    pub(crate) fn fills_tank(&self) -> bool {
        self.departure_fuel == self.ceiling
    }

    pub(crate) fn net_price(&self) -> Price {
        self.price - self.recoverable_tax
    }

    pub(crate) fn net_cost(&self) -> Money {
        self.fuel_cost - self.tax_credit + self.stop_cost + self.detour_cost
    }
}
