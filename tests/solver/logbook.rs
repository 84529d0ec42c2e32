//! A replay of a plan against the clocks and the windows.

use fuelplan::{Appointment, Pause, PauseKind, PausePlace, Plan};

use crate::clocks::{Driver, KINDS, Log, SLACK};
use crate::trip::{Gate, Trip};

struct Replay<'a> {
    driver: &'a Driver,
    pauses: &'a [Pause],
    appointments: &'a [Appointment],
    log: Log,
    position: f64,
}

fn are_close(shown: [f64; 3], replayed: [f64; 3]) -> bool {
    shown.iter().zip(replayed).all(|(shown, replayed)| (shown - replayed).abs() < SLACK)
}

impl Replay<'_> {
    fn take(&mut self, log: Option<Log>) -> Result<(), String> {
        self.log = log.ok_or_else(|| format!("a clock runs out after {:?}, at {}", self.log, self.position))?;
        Ok(())
    }

    /// Takes the next pause, if it is at this place.
    fn pause(&mut self, place: PausePlace, work: f64, crossing: f64, parking: bool) -> Result<(), String> {
        let Some(pause) = self.pauses.first().filter(|pause| pause.place == place) else {
            return if crossing > 0.0 { Err("the crossing is not listed".into()) } else { Ok(()) };
        };
        let (driver, hours) = (self.driver, pause.hours.to_f64());
        let least = driver.least(pause.kind, work, crossing).ok_or("no such pause")?;
        let may_wait = matches!(place, PausePlace::Start | PausePlace::Gate(_) | PausePlace::OnBoard(_));
        let counted = if crossing > 0.0 { crossing } else { hours };
        let mut longer = KINDS.into_iter().skip_while(|&kind| kind != pause.kind).skip(1);
        // Listed as a longer kind, a pause can use up the new week's raise, or split a long day into two.
        let is_mislisted = driver.given.new_week_hour.is_none()
            && driver.given.long_days_left() == 0
            && Some(counted) > driver.length(pause.kind)
            && longer.any(|kind| {
                kind != PauseKind::ShortRest && driver.length(kind).is_some_and(|length| length <= counted)
            });
        let shown = [pause.position.to_f64(), pause.start_hour.to_f64(), hours.min(least)];
        if !are_close(shown, [self.position, self.log.hour, least])
            || (hours > 0.0 && !parking)
            || (pause.kind == PauseKind::Wait && !may_wait)
            || is_mislisted
        {
            return Err(format!("{pause:?} is wrong at hour {}", self.log.hour));
        }
        self.pauses = &self.pauses[1..];
        self.take(driver.pause(self.log, pause.kind, hours, place == PausePlace::Start))
    }

    fn go_to(&mut self, position: f64, pace: f64) -> Result<(), String> {
        while let Some(pause) = self.pauses.first().filter(|pause| pause.place == PausePlace::Roadside)
            && pause.position.to_f64() <= position
            && self.appointments.first().is_none_or(|next| pause.start_hour < next.arrival_hour)
            && pause.start_hour.to_f64() <= self.log.hour + (position - self.position) * pace + SLACK
        {
            self.take(self.driver.drive(self.log, (pause.position.to_f64() - self.position) * pace))?;
            self.position = pause.position.to_f64();
            self.pause(PausePlace::Roadside, 0.0, 0.0, self.driver.given.roadside_cost.is_some())?;
        }
        self.take(self.driver.drive(self.log, (position - self.position) * pace))?;
        self.position = position;
        Ok(())
    }

    fn pass(&mut self, gate: &Gate, leg_index: Option<usize>) -> Result<(), String> {
        let arrival = self.log.hour;
        self.pause(PausePlace::Gate(leg_index), leg_index.map_or(0.0, |_| gate.work), 0.0, gate.halts())?;
        let Some([opens, closes]) = gate.window else { return Ok(()) };
        let (listed, rest) = self.appointments.split_first().ok_or("an appointment is not listed")?;
        let shown = [listed.position.to_f64(), listed.arrival_hour.to_f64(), listed.start_hour.to_f64()];
        self.appointments = rest;
        let is_kept = (opens - SLACK..=closes + SLACK).contains(&self.log.hour);
        let is_right = listed.leg_index == leg_index && are_close(shown, [self.position, arrival, self.log.hour]);
        if is_kept && is_right { Ok(()) } else { Err(format!("{listed:?} is wrong at hour {}", self.log.hour)) }
    }
}

/// Returns what the time and the pauses on the road cost.
pub fn replay(trip: &Trip, driver: &Driver, plan: &Plan) -> Result<f64, String> {
    let (pauses, appointments) = (&plan.pauses[..], &plan.appointments[..]);
    let mut at = Replay { driver, pauses, appointments, log: driver.start, position: trip.legs[0].start };
    at.pause(PausePlace::Start, 0.0, 0.0, true)?;
    for leg in &trip.legs {
        for pump in &leg.pumps {
            let stop = plan.stops.iter().find(|stop| stop.station_index == pump.index);
            if stop.is_none() && at.pauses.iter().all(|pause| pause.station_index() != Some(pump.index)) {
                continue;
            }
            at.go_to(pump.station.position(), leg.pace)?;
            at.take(driver.drive(at.log, pump.station.detour * leg.pace))?;
            if stop.is_some_and(|stop| (stop.arrival_hour.unwrap().to_f64() - at.log.hour).abs() > SLACK) {
                return Err(format!("{stop:?} is reached at hour {}", at.log.hour));
            }
            let work = stop.map_or(0.0, |_| driver.given.fuelling_hours());
            at.take(driver.work(at.log, work))?;
            at.pause(PausePlace::Station(pump.index), work, 0.0, pump.station.parking != Some(false))?;
            at.take(driver.drive(at.log, pump.station.detour * leg.pace))?;
        }
        let Gate { work, crossing, .. } = leg.gate;
        at.go_to(if crossing > 0.0 { leg.start } else { leg.end }, leg.pace)?;
        at.pass(&leg.gate, Some(leg.index))?;
        at.pause(PausePlace::OnBoard(leg.index), 0.0, crossing, crossing > 0.0)?;
        at.position = leg.end;
        at.take(driver.work(at.log, work))?;
        at.pause(PausePlace::LegEnd(leg.index), work, 0.0, leg.gate.halts())?;
    }
    at.pass(&trip.destination, None)?;
    let Log { hour, long_days, .. } = at.log;
    at.take(driver.work(at.log, trip.destination.work))?;
    let is_late = driver.given.max_hours.is_some_and(|most| hour > most + SLACK);
    let is_misreported = (plan.hours.unwrap().to_f64() - hour).abs() > SLACK || plan.long_days != long_days;
    if !at.pauses.is_empty() || !at.appointments.is_empty() || is_late || is_misreported {
        return Err(format!("arrives at hour {hour} with the pauses {:?} left", at.pauses));
    }
    let roadside = plan.pauses.iter().filter(|pause| pause.place == PausePlace::Roadside).count() as f64;
    Ok(hour * driver.given.hourly_cost() + roadside * driver.given.roadside_cost())
}
