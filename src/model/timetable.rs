//! Drives a route by the clock. Every hour that anyone is shown comes from here.

use std::ops::Range;

use super::{Clocks, Distance, Fuel, Hours, PauseKind, Route, RouteDriver};

/// A station that the vehicle drives to. With a quantity it is a stop, and without one only a pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Visit {
    pub station: u32,
    pub quantity: Option<Fuel>,
}

/// A place at which a vehicle stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spot {
    Start,
    Station(Visit),
    /// The end of the leg with this number among those ahead.
    LegEnd(usize),
    /// A point on the road, after this much driving along the route itself.
    Roadside(Hours),
}

/// What is decided for one spot. A trip's halts include the end of every leg that has work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halt {
    pub spot: Spot,
    pub pause: Option<PauseKind>,
}

/// What a spot takes, apart from a pause: the drive out, the work, and the drive back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    /// The hours of driving along the route itself, up to the spot.
    pub road: Hours,
    pub out: Hours,
    pub work: Hours,
    pub back: Hours,
}

/// The clocks and the time of a driver on the way.
#[derive(Clone, Copy)]
pub(crate) struct Logbook<'a> {
    driver: &'a RouteDriver,
    pub clocks: Clocks,
    pub road: Hours,
    pub hour: Hours,
    /// Whether the vehicle has moved only while the clocks lasted.
    pub is_legal: bool,
}

impl<'a> Logbook<'a> {
    pub fn new(driver: &'a RouteDriver) -> Self {
        Self { driver, clocks: driver.start, road: Hours::ZERO, hour: Hours::ZERO, is_legal: true }
    }

    fn drive(&mut self, hours: Hours) {
        self.clocks.driven(hours).map_or_else(|| self.is_legal = false, |clocks| self.clocks = clocks);
        self.hour += hours;
    }

    /// Drives to a spot, stands there, and returns to the road. Returns the hours of the work and of the pause.
    pub fn halt(&mut self, Timing { road, out, work, back }: Timing, pause: Option<PauseKind>) -> [Range<Hours>; 2] {
        self.drive(road - self.road + out);
        let (arrival, worked) = (self.hour, self.hour + work);
        (self.clocks, self.road, self.hour) = (self.clocks.worked(work), road, worked);
        if let Some((kind, hours)) = pause.and_then(|kind| Some((kind, self.driver.pause_hours(kind, work)?))) {
            (self.clocks, self.hour) = (self.clocks.paused(kind, hours, self.driver.limits), worked + hours);
        }
        let paused = self.hour;
        self.drive(back);
        [arrival..worked, worked..paused]
    }
}

impl Halt {
    pub fn visit(&self) -> Option<Visit> {
        if let Spot::Station(visit) = self.spot { Some(visit) } else { None }
    }
}

impl Route {
    pub(crate) fn timing(&self, driver: &RouteDriver, spot: Spot) -> Timing {
        match spot {
            Spot::Start => Timing::default(),
            Spot::Roadside(road) => Timing { road, ..Timing::default() },
            Spot::LegEnd(leg) => {
                let (pace, work) = driver.legs[leg];
                Timing { road: pace.hour_at(self.legs[leg].end), work, ..Timing::default() }
            }
            Spot::Station(Visit { station, quantity }) => {
                let station = &self.stations[station as usize];
                let (pace, _) = driver.legs[self.leg_number_at(station.position)];
                let [road, out, back] = pace.with_detour(station.position, station.detour);
                Timing { road, out, work: quantity.map_or(Hours::ZERO, |_| driver.fuelling), back }
            }
        }
    }

    pub(crate) fn arrival(&self, driver: &RouteDriver) -> Timing {
        self.timing(driver, Spot::LegEnd(self.legs.len() - 1))
    }

    /// Drives through `halts`, and gives the logbook at the destination.
    pub(crate) fn log<'a>(&self, driver: &'a RouteDriver, halts: &[Halt]) -> Logbook<'a> {
        let mut log = Logbook::new(driver);
        for halt in halts {
            log.halt(self.timing(driver, halt.spot), halt.pause);
        }
        log.halt(self.arrival(driver), None);
        log
    }

    /// The number of the leg that a spot lies in, and its position.
    pub(super) fn locate(&self, spot: Spot) -> (usize, Distance) {
        let position = match spot {
            Spot::Start => self.start_position,
            Spot::LegEnd(leg) => self.legs[leg].end,
            Spot::Station(visit) => self.stations[visit.station as usize].position,
            Spot::Roadside(road) => {
                let pace = |leg: usize| self.driver.as_ref().map(|driver| driver.legs[leg].0);
                let hour_at = |end| pace(self.leg_number_at(end)).map(|pace| pace.hour_at(end));
                let leg = self.legs.partition_point(|leg| hour_at(leg.end) < Some(road));
                let position = pace(leg).map_or(self.start_position, |pace| pace.position_at(road));
                return (leg, position.min(self.legs[leg].end));
            }
        };
        (self.leg_number_at(position), position)
    }
}
