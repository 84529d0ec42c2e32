//! The clocks, written once more in plain floating point, and a replay of a plan against them.

use fuelplan::internal::pb;
use fuelplan::{Pause, PauseKind, PausePlace, Plan};

use crate::trip::Trip;

pub const KINDS: [PauseKind; 3] = [PauseKind::Break, PauseKind::Rest, PauseKind::Restart];
const SLACK: f64 = 1e-4;

/// Until a break, of driving, of the shift, and of the cycle.
pub type Clocks = [f64; 4];

pub struct Driver {
    pub given: pb::Driver,
    limits: Clocks,
    pub start: Clocks,
    lengths: [Option<f64>; 3],
    work_counts: bool,
}

impl Driver {
    pub fn new(given: pb::Driver) -> Self {
        let preset = match given.rules() {
            pb::HoursRules::Us => [8.0, 11.0, 14.0, 70.0, 0.5, 10.0, 34.0].map(Some),
            pb::HoursRules::Eu => [4.5, 9.0, 13.0, 56.0, 0.75, 11.0, 45.0].map(Some),
            pb::HoursRules::Unspecified | pb::HoursRules::None => [None; 7],
        };
        let own = [given.break_after, given.drive_limit, given.shift_limit, given.cycle_limit];
        let limits = [0, 1, 2, 3].map(|clock| own[clock].or(preset[clock]).unwrap_or(f64::INFINITY));
        let left = [given.until_break, given.drive_left, given.shift_left, given.cycle_left];
        let driven = (0..3).filter_map(|clock| Some(limits[clock] - left[clock]?)).fold(0.0, f64::max);
        Self {
            given,
            limits,
            start: [0, 1, 2, 3].map(|clock| left[clock].unwrap_or((limits[clock] - driven).max(0.0))),
            lengths: [
                given.break_hours.or(preset[4]),
                given.rest_hours.or(preset[5]),
                given.restart_hours.or(preset[6]),
            ],
            work_counts: given.work_counts_as_break.unwrap_or(given.rules() == pb::HoursRules::Us),
        }
    }

    /// The clocks after work and then a pause, and the hours that the pause adds. `None` if it cannot be taken.
    pub fn stand(
        &self,
        [until_break, drive, shift, cycle]: Clocks,
        work: f64,
        pause: Option<PauseKind>,
    ) -> Option<(Clocks, f64)> {
        let (shift, cycle, limits) = (shift - work, cycle - work, self.limits);
        Some(match pause {
            None => ([until_break, drive, shift, cycle], 0.0),
            Some(PauseKind::Break) => {
                let hours = (self.lengths[0]? - if self.work_counts { work } else { 0.0 }).max(0.0);
                ([limits[0], drive, shift - hours, cycle], hours)
            }
            Some(PauseKind::Rest) => ([limits[0], limits[1], limits[2], cycle], self.lengths[1]?),
            Some(_) => (limits, self.lengths[2]?),
        })
    }
}

pub fn drive(clocks: Clocks, hours: f64) -> Option<Clocks> {
    Some(clocks.map(|left| left - hours)).filter(|after| hours < SLACK || after.iter().all(|&left| left > -SLACK))
}

struct Log<'a> {
    driver: &'a Driver,
    pauses: &'a [Pause],
    clocks: Clocks,
    hour: f64,
    position: f64,
}

impl Log<'_> {
    fn drive(&mut self, hours: f64) -> Result<(), String> {
        self.clocks =
            drive(self.clocks, hours).ok_or_else(|| format!("drives past a clock after {}", self.position))?;
        self.hour += hours;
        Ok(())
    }

    fn stand(&mut self, work: f64, place: PausePlace, parking: bool) -> Result<(), String> {
        let pause = self.pauses.first().filter(|pause| pause.place == place);
        let (clocks, hours) =
            self.driver.stand(self.clocks, work, pause.map(|pause| pause.kind)).ok_or("no such pause")?;
        if let Some(pause) = pause {
            let shown = [pause.position.to_f64(), pause.start_hour.to_f64(), pause.hours.to_f64()];
            let is_right =
                shown.iter().zip([self.position, self.hour + work, hours]).all(|(a, b)| (a - b).abs() < SLACK);
            if !is_right || (hours > 0.0 && !parking) {
                return Err(format!("{pause:?} is wrong at hour {}", self.hour));
            }
            self.pauses = &self.pauses[1..];
        }
        (self.clocks, self.hour) = (clocks, self.hour + work + hours);
        Ok(())
    }

    fn go_to(&mut self, position: f64, pace: f64) -> Result<(), String> {
        while let Some(pause) = self.pauses.first().filter(|pause| pause.place == PausePlace::Roadside)
            && pause.position.to_f64() <= position
            && pause.start_hour.to_f64() <= self.hour + (position - self.position) * pace + SLACK
        {
            self.drive((pause.position.to_f64() - self.position) * pace)?;
            self.position = pause.position.to_f64();
            self.stand(0.0, PausePlace::Roadside, self.driver.given.roadside_cost.is_some())?;
        }
        self.drive((position - self.position) * pace)?;
        self.position = position;
        Ok(())
    }
}

/// Returns what the time and the pauses on the road cost.
pub fn replay(trip: &Trip, driver: &Driver, plan: &Plan) -> Result<f64, String> {
    let mut log = Log { driver, pauses: &plan.pauses, clocks: driver.start, hour: 0.0, position: trip.legs[0].start };
    log.stand(0.0, PausePlace::Start, true)?;
    for leg in &trip.legs {
        for pump in &leg.pumps {
            let stop = plan.stops.iter().find(|stop| stop.station_index == pump.index);
            if stop.is_none() && log.pauses.iter().all(|pause| pause.station_index() != Some(pump.index)) {
                continue;
            }
            log.go_to(pump.station.position(), leg.pace)?;
            log.drive(pump.station.detour * leg.pace)?;
            if stop.is_some_and(|stop| (stop.arrival_hour.unwrap().to_f64() - log.hour).abs() > SLACK) {
                return Err(format!("{stop:?} is reached at hour {}", log.hour));
            }
            let work = stop.map_or(0.0, |_| driver.given.fuelling_hours());
            log.stand(work, PausePlace::Station(pump.index), pump.station.parking != Some(false))?;
            log.drive(pump.station.detour * leg.pace)?;
        }
        log.go_to(leg.end, leg.pace)?;
        if leg.work > 0.0 {
            log.stand(leg.work, PausePlace::LegEnd(leg.index), true)?;
        }
    }
    let is_late = driver.given.max_hours.is_some_and(|most| log.hour > most + SLACK);
    if !log.pauses.is_empty() || is_late || (plan.hours.unwrap().to_f64() - log.hour).abs() > SLACK {
        return Err(format!("arrives at hour {} with the pauses {:?} left", log.hour, log.pauses));
    }
    let roadside = plan.pauses.iter().filter(|pause| pause.place == PausePlace::Roadside).count() as f64;
    Ok(log.hour * driver.given.hourly_cost() + roadside * driver.given.roadside_cost())
}
