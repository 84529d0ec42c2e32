//! Drives a route by the clock. Every hour that anyone is shown comes from here.

use std::ops::Range;

use super::{Clocks, Distance, Hours, Money, Pause, PauseKind, PausePlace, Plan, Route, RouteDriver, Visit};

/// Where a vehicle stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spot {
    Start,
    Station(Visit),
    /// Counts the legs ahead.
    LegEnd(usize),
    /// After this much driving along the route itself.
    Roadside(Hours),
}

/// What is decided for one spot. A trip's halts include the end of every leg that has work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halt {
    pub spot: Spot,
    pub pause: Option<PauseKind>,
}

/// What a spot takes, apart from a pause: the drive out, the work, and the drive back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    /// The driving along the route itself, up to the spot.
    pub road: Hours,
    pub out: Hours,
    pub work: Hours,
    pub back: Hours,
}

/// What a driver does when not driving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    Fuelling,
    Loading,
    Pause(PauseKind),
}

/// A driver on the way.
#[derive(Clone, Copy)]
pub(crate) struct Logbook<'a> {
    driver: &'a RouteDriver,
    pub clocks: Clocks,
    pub road: Hours,
    pub hour: Hours,
    /// The vehicle has moved only while the clocks lasted.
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

    /// The logbook at the destination.
    pub(crate) fn log<'a>(&self, driver: &'a RouteDriver, halts: &[Halt]) -> Logbook<'a> {
        let mut log = Logbook::new(driver);
        for halt in halts {
            log.halt(self.timing(driver, halt.spot), halt.pause);
        }
        log.halt(self.arrival(driver), None);
        log
    }

    fn position_of(&self, driver: &RouteDriver, spot: Spot) -> Distance {
        match spot {
            Spot::Start => self.start_position,
            Spot::LegEnd(leg) => self.legs[leg].end,
            Spot::Station(visit) => self.stations[visit.station as usize].position,
            Spot::Roadside(road) => {
                let leg =
                    self.legs.partition_point(|leg| driver.legs[self.leg_number_at(leg.end)].0.hour_at(leg.end) < road);
                driver.legs[leg].0.position_at(road).min(self.legs[leg].end)
            }
        }
    }

    /// [`Self::replay`] with a driver.
    pub(crate) fn replay_halts(&self, driver: &RouteDriver, halts: &[Halt]) -> Plan {
        let (mut plan, mut log) = (self.replay(halts.iter().filter_map(Halt::visit)), Logbook::new(driver));
        let (mut stops, mut position) = (plan.stops.iter_mut(), self.start_position);
        for (index, &Halt { spot, pause }) in halts.iter().enumerate() {
            let timing = self.timing(driver, spot);
            let [work, paused] = log.halt(timing, pause);
            if let Spot::Station(Visit { quantity: Some(_), .. }) = spot {
                stops.next().into_iter().for_each(|stop| stop.arrival_hour = Some(work.start));
            }
            // Rounding must not move a pause on the road past the halt before it, or the one after.
            let next = halts.get(index + 1).filter(|next| self.timing(driver, next.spot).road == timing.road);
            let beside = next.filter(|_| matches!(spot, Spot::Roadside(_))).map_or(spot, |next| next.spot);
            position = position.max(self.position_of(driver, beside));
            let Some(kind) = pause else { continue };
            let place = match spot {
                Spot::Start => PausePlace::Start,
                Spot::Station(visit) => PausePlace::Station(visit.station as usize),
                Spot::LegEnd(leg) => PausePlace::LegEnd(self.legs[leg].index.unwrap_or_default() as usize),
                Spot::Roadside(_) => PausePlace::Roadside,
            };
            plan.pauses.push(Pause {
                kind,
                position,
                place,
                start_hour: paused.start,
                hours: paused.end - paused.start,
            });
        }
        log.halt(self.arrival(driver), None);
        let roadside = plan.pauses.iter().filter(|pause| pause.place == PausePlace::Roadside);
        let roadside: Money = roadside.map(|_| Money::once(driver.roadside_cost.unwrap_or_default())).sum();
        let time_cost = log.hour * driver.hourly_cost;
        plan.stop_cost += roadside;
        plan.total_cost += roadside + time_cost;
        Plan { hours: Some(log.hour), time_cost: Some(time_cost), ..plan }
    }

    /// When the vehicle stands, and why. The rest is driving.
    pub(crate) fn activities(&self, driver: &RouteDriver, halts: &[Halt]) -> Vec<(Range<Hours>, Activity)> {
        let (mut log, mut activities) = (Logbook::new(driver), Vec::new());
        for halt in halts {
            let [work, paused] = log.halt(self.timing(driver, halt.spot), halt.pause);
            activities.push((work, if halt.visit().is_some() { Activity::Fuelling } else { Activity::Loading }));
            activities.extend(halt.pause.map(|kind| (paused, Activity::Pause(kind))));
        }
        activities.retain(|(hours, _)| !hours.is_empty());
        activities
    }
}
