//! Turns the search's decisions into the halts that a driver makes.

use super::needs::Needs;
use super::road::{Kind, Road};
use crate::model::{Fuel, Halt, Hours, Logbook, PauseKind, Route, RouteDriver, Spot, Timing, Visit};

#[derive(Clone, Copy, Debug)]
pub enum Decision {
    Start(Option<PauseKind>),
    /// `after` is a pause on the road, as soon as the vehicle is back on it.
    Halt {
        place: u32,
        tank: Tank,
        pause: Option<PauseKind>,
        after: Option<PauseKind>,
    },
    Roadside {
        road: Hours,
        kind: PauseKind,
    },
}

impl Default for Decision {
    fn default() -> Self {
        Self::Start(None)
    }
}

/// What a halt does to the fuel.
#[derive(Clone, Copy, Debug)]
pub enum Tank {
    /// The halt buys as near to this amount, less the supply, as the limits allow.
    Buys(Fuel),
    Burns,
    /// The halt loses more fuel than its detour burns, which no real plan can.
    Spills,
}

fn roadside(road: Hours, kind: PauseKind) -> Halt {
    Halt { spot: Spot::Roadside(road), pause: Some(kind) }
}

/// Turns decisions into halts, or gives `None` if they spill fuel.
pub fn read_off(road: &Road, decisions: Vec<Decision>) -> Option<Vec<Halt>> {
    let (mut halts, mut supply) = (Vec::new(), road.course.route.start_fuel);
    for decision in decisions {
        match decision {
            Decision::Start(pause) => halts.push(Halt { spot: Spot::Start, pause }),
            Decision::Roadside { road, kind } => halts.push(roadside(road, kind)),
            Decision::Halt { place, tank, pause, after } => {
                let place = &road.places[place as usize];
                let visit = |station, quantity| Spot::Station(Visit { station, quantity });
                let spot = match (&place.kind, tank) {
                    (_, Tank::Spills) => return None,
                    (Kind::LegEnd { leg, .. }, _) => Spot::LegEnd(*leg),
                    (Kind::Station { pump, .. }, Tank::Buys(up_to)) => {
                        visit(pump.station, Some(pump.buy(up_to, &mut supply)))
                    }
                    (Kind::Station { pump, .. }, Tank::Burns) => {
                        supply = supply - pump.loss;
                        visit(pump.station, None)
                    }
                };
                halts.push(Halt { spot, pause });
                halts.extend(after.map(|kind| roadside(place.timing.road, kind)));
            }
        }
    }
    Some(halts)
}

/// Moves each pause on the road as late as it can legally be, and drops the free breaks that do nothing.
pub fn as_driven(route: &Route, driver: &RouteDriver, halts: Vec<Halt>) -> Vec<Halt> {
    let timed = halts.into_iter().map(|halt| (route.timing(driver, halt.spot), halt));
    let mut halts = with_late_pauses(driver, timed, route.arrival(driver));
    drop_idle_breaks(driver, &mut halts, route.arrival(driver));
    halts.into_iter().map(|(_, halt)| halt).collect()
}

fn is_free_break(driver: &RouteDriver, timing: Timing, halt: Halt) -> bool {
    halt.pause == Some(PauseKind::Break) && driver.is_a_break(timing.work)
}

/// A later pause leaves no less on any clock, so only the driving up to it has to be checked.
fn with_late_pauses(
    driver: &RouteDriver,
    halts: impl Iterator<Item = (Timing, Halt)>,
    arrival: Timing,
) -> Vec<(Timing, Halt)> {
    let (mut log, mut done, mut owed) = (Logbook::new(driver), Vec::<(Timing, Halt)>::new(), None);
    for (timing, halt) in halts.map(|(timing, halt)| (timing, Some(halt))).chain([(arrival, None)]) {
        let mut ahead = log;
        ahead.halt(timing, halt.and_then(|halt| halt.pause));
        let can_pass =
            ahead.is_legal && halt.is_some_and(|halt| halt.pause.is_none() || is_free_break(driver, timing, halt));
        if let Some(kind) = owed.take_if(|_| !can_pass) {
            let road = timing.road.min(log.road + log.clocks.least());
            let pause = Timing { road, ..Timing::default() };
            log.halt(pause, Some(kind));
            // Nothing would show that the pause comes after a stop at the same point that takes no time.
            let is_instant =
                |before: Timing| before.road == road && before.out + before.work + before.back == Hours::ZERO;
            let is_bare_stop = |halt: &Halt| halt.pause.is_none() && halt.visit().is_some();
            let instant = done.iter().rev().take_while(|(before, halt)| is_instant(*before) && is_bare_stop(halt));
            done.insert(done.len() - instant.count(), (pause, roadside(road, kind)));
        }
        match halt {
            Some(Halt { spot: Spot::Roadside(_), pause }) => owed = pause,
            Some(halt) => {
                log.halt(timing, halt.pause);
                done.push((timing, halt));
            }
            None => {}
        }
    }
    done
}

fn drop_idle_breaks(driver: &RouteDriver, halts: &mut [(Timing, Halt)], arrival: Timing) {
    let (mut needs, mut road, mut onward) = (Needs::default(), arrival.road, vec![Needs::default(); halts.len()]);
    for (&(timing, halt), onward) in halts.iter().zip(&mut onward).rev() {
        (*onward, road) = (needs.before_driving(road - timing.road), timing.road);
        let pause = halt.pause.and_then(|kind| Some((kind, driver.pause_hours(kind, timing.work)?)));
        needs = onward.before_halt(timing, pause, driver.limits).unwrap_or(Needs(driver.limits));
    }
    let mut log = Logbook::new(driver);
    for ((timing, halt), onward) in halts.iter_mut().zip(onward) {
        let mut without = log;
        without.halt(*timing, None);
        if is_free_break(driver, *timing, *halt) && without.is_legal && without.clocks.covers(onward.0) {
            halt.pause = None;
        }
        log.halt(*timing, halt.pause);
    }
}
