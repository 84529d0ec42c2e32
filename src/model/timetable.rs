//! The places at which a vehicle stands, and the time that each of them takes.

use super::{Distance, Fuel, Hours, PauseKind, Route, RouteDriver, Window};

/// A station that the vehicle drives to. With a quantity it is a stop, and without one only a pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Visit {
    pub station: u32,
    pub quantity: Option<Fuel>,
}

/// A place at which a vehicle stands. Legs are numbered among those ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spot {
    Start,
    Station(Visit),
    /// The vehicle waits here for a leg's work or its sailing. The gate after the last leg's is the destination's.
    Gate(usize),
    OnBoard(usize),
    /// The leg's work is done here, or its ferry has landed.
    LegEnd(usize),
    /// A point on the road, after this much driving along the route itself.
    Roadside(Hours),
    Destination,
}

/// What is decided for one spot. A trip's halts include all the spots of every gate at which the vehicle halts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halt {
    pub spot: Spot,
    /// A wait that takes no time is no pause at all.
    pub pause: PauseKind,
    /// The pause is made longer if it would end before this hour.
    pub until: Hours,
}

/// What a spot takes, apart from a pause: the drive out, the work, and the drive back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    /// The hours of driving along the route itself, up to the spot.
    pub road: Hours,
    pub out: Hours,
    pub work: Hours,
    pub back: Hours,
    /// At a gate, this is the work that follows the pause.
    pub work_ahead: Hours,
    /// On board, this is how long the ferry takes.
    pub crossing: Hours,
    /// The pause must end within this window.
    pub window: Window,
}

impl Timing {
    pub fn at(road: Hours) -> Self {
        Self { road, ..Self::default() }
    }
}

impl Halt {
    pub fn without_pause(spot: Spot) -> Self {
        Self { spot, pause: PauseKind::Wait, until: Hours::ZERO }
    }

    pub fn visit(&self) -> Option<Visit> {
        if let Spot::Station(visit) = self.spot { Some(visit) } else { None }
    }
}

impl Route {
    pub(crate) fn timing(&self, driver: &RouteDriver, spot: Spot) -> Timing {
        let end_of = |leg: usize| Timing::at(driver.paces[leg].hour_at(self.legs[leg].end));
        match spot {
            Spot::Start => Timing::default(),
            Spot::Roadside(road) => Timing::at(road),
            Spot::Gate(gate) => {
                let window = driver.gates[gate].window.unwrap_or_default();
                match self.legs.get(gate) {
                    Some(_) => Timing { work_ahead: driver.gates[gate].work, window, ..end_of(gate) },
                    None => Timing { window, ..end_of(gate - 1) },
                }
            }
            Spot::OnBoard(leg) => Timing { crossing: driver.gates[leg].crossing, ..end_of(leg) },
            Spot::LegEnd(leg) => Timing { work: driver.gates[leg].work, ..end_of(leg) },
            Spot::Destination => end_of(self.legs.len() - 1),
            Spot::Station(Visit { station, quantity }) => {
                let station = &self.stations[station as usize];
                let pace = driver.paces[self.leg_number_at(station.position)];
                let [road, out, back] = pace.with_detour(station.position, station.detour);
                Timing { out, work: quantity.map_or(Hours::ZERO, |_| driver.fuelling), back, ..Timing::at(road) }
            }
        }
    }

    /// The hours of driving along the whole route, without detours.
    pub(crate) fn driving_hours(&self, driver: &RouteDriver) -> Hours {
        self.timing(driver, Spot::Destination).road
    }

    /// The number of the leg that a spot lies in, and its position.
    pub(crate) fn locate(&self, spot: Spot) -> (usize, Distance) {
        let position = match spot {
            Spot::Start => self.start_position,
            Spot::Gate(leg) | Spot::OnBoard(leg)
                if let Some(ferry) = self.legs.get(leg).filter(|it| it.gate.is_ferry()) =>
            {
                return (leg, ferry.start);
            }
            Spot::Gate(leg) | Spot::OnBoard(leg) | Spot::LegEnd(leg) => {
                self.legs.get(leg).map_or(self.distance, |leg| leg.end)
            }
            Spot::Destination => self.distance,
            Spot::Station(visit) => self.stations[visit.station as usize].position,
            Spot::Roadside(road) => {
                let pace = |leg: usize| self.driver.as_ref().map(|driver| driver.paces[leg]);
                let hour_at = |end| pace(self.leg_number_at(end)).map(|pace| pace.hour_at(end));
                let leg = self.legs.partition_point(|leg| hour_at(leg.end) < Some(road));
                let position = pace(leg).map_or(self.start_position, |pace| pace.position_at(road));
                return (leg, position.min(self.legs[leg].end));
            }
        };
        (self.leg_number_at(position), position)
    }
}
