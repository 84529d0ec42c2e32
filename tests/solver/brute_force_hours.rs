//! Tries every whole quantity and every pause at every place, and at every whole hour on the road.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::logbook::{Driver, KINDS, drive};
use crate::trip::Trip;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    level: i64,
    stops: usize,
    /// One with no limit is at `i64::MAX`.
    clocks: [i64; 4],
    hours: Reverse<i64>,
}

type States = BTreeMap<State, f64>;

fn keep(states: &mut States, state: State, cost: f64) {
    let known = states.entry(state).or_insert(cost);
    *known = known.min(cost);
}

/// Drives out, works, pauses in each way that is allowed, and drives back.
fn halts(
    driver: &Driver,
    state: State,
    [detour, work]: [f64; 2],
    parking: bool,
) -> impl Iterator<Item = (State, bool)> {
    [None].into_iter().chain(KINDS.map(Some)).filter_map(move |pause| {
        let clocks = state.clocks.map(|left| if left == i64::MAX { f64::INFINITY } else { left as f64 });
        let (clocks, hours) =
            driver.stand(drive(clocks, detour)?, work, pause).filter(|after| parking || after.1 == 0.0)?;
        let clocks = drive(clocks, detour)?.map(|left| left.max(0.0) as i64);
        Some((
            State { clocks, hours: Reverse(state.hours.0 + (2.0 * detour + work + hours) as i64), ..state },
            pause.is_some(),
        ))
    })
}

fn stand(driver: &Driver, states: States, work: f64, pause_cost: f64) -> States {
    let mut next = States::new();
    for (state, cost) in states {
        for (after, paused) in halts(driver, state, [0.0, work], true) {
            keep(&mut next, after, cost + if paused { pause_cost } else { 0.0 });
        }
    }
    without_beaten(next)
}

/// Idle pauses would otherwise multiply. At one level, less on every clock, later and dearer is of no use.
fn without_beaten(states: States) -> States {
    let mut kept: Vec<(State, f64)> = Vec::new();
    for (state, cost) in states.into_iter().rev() {
        let mut alike =
            kept.iter().rev().take_while(|(other, _)| (other.level, other.stops) == (state.level, state.stops));
        let beats = |(other, least): &(State, f64)| {
            *least <= cost
                && other.hours.0 <= state.hours.0
                && other.clocks.iter().zip(state.clocks).all(|(&a, b)| a >= b)
        };
        if !alike.any(beats) {
            kept.push((state, cost));
        }
    }
    kept.into_iter().collect()
}

fn travel(driver: &Driver, mut states: States, hours: f64, fuel: f64) -> States {
    for hour in 0..=hours as i64 {
        if hour > 0 {
            let mut next = States::new();
            for (state, cost) in states.into_iter().filter(|(state, _)| state.clocks.iter().all(|&left| left > 0)) {
                let clocks = state.clocks.map(|left| if left == i64::MAX { left } else { left - 1 });
                keep(&mut next, State { clocks, hours: Reverse(state.hours.0 + 1), ..state }, cost);
            }
            states = next;
        }
        states = driver.given.roadside_cost.into_iter().fold(states, |states, cost| stand(driver, states, 0.0, cost));
    }
    let burned = states.into_iter().map(|(state, cost)| (State { level: state.level - fuel as i64, ..state }, cost));
    burned.filter(|(state, _)| state.level >= 0).collect()
}

/// `(stops, total cost, hours)` of the ways to arrive, whatever `max_stops` and `max_hours` say.
pub fn arrivals(trip: &Trip) -> Vec<(usize, f64, f64)> {
    let driver = &Driver::new(trip.driver.unwrap());
    let start = State {
        level: trip.start_fuel as i64,
        stops: 0,
        clocks: driver.start.map(|left| left as i64),
        hours: Reverse(0),
    };
    let mut states = stand(driver, States::from([(start, 0.0)]), 0.0, 0.0);
    for leg in &trip.legs {
        states.retain(|state, _| state.level as f64 <= leg.ceiling);
        let mut here = leg.start;
        for pump in &leg.pumps {
            let (gap, station) = (pump.station.position() - here, &pump.station);
            (states, here) = (travel(driver, states, gap * leg.pace, gap * leg.rate), station.position());
            let (burn, time, parking) =
                (station.detour * leg.rate, station.detour * leg.pace, station.parking != Some(false));
            let mut next = if station.required { States::new() } else { states.clone() };
            for (&state, &cost) in &states {
                let arrival = state.level as f64 - burn;
                if arrival < if pump.at_start { 0.0 } else { trip.reserve(leg, state.stops) } {
                    continue;
                }
                for (after, _) in halts(driver, state, [time, 0.0], parking).filter(|halt| halt.1 && !station.required)
                {
                    keep(&mut next, State { level: (arrival - burn) as i64, ..after }, cost + pump.fixed_cost);
                }
                let most = pump.most.min(leg.ceiling - arrival);
                let is_allowed = |&quantity: &f64| {
                    pump.sells()
                        && trip.allows(Some(pump.index), state.stops)
                        && quantity >= pump.least
                        && (station.required || quantity > 2.0 * burn)
                        && (!trip.policy.fill_only() || quantity == most)
                };
                for (after, _) in halts(driver, state, [time, driver.given.fuelling_hours()], parking) {
                    for quantity in (0..=most as i64).map(|quantity| quantity as f64).filter(is_allowed) {
                        let after =
                            State { level: (arrival + quantity - burn) as i64, stops: state.stops + 1, ..after };
                        keep(&mut next, after, cost + quantity * pump.net_price + pump.fixed_cost);
                    }
                }
            }
            states = without_beaten(next);
        }
        states = travel(driver, states, (leg.end - here) * leg.pace, (leg.end - here) * leg.rate);
        states.retain(|state, _| state.level as f64 >= trip.reserve(leg, state.stops));
        if leg.work > 0.0 {
            states = stand(driver, states, leg.work, 0.0);
        }
    }
    let total = |(State { level, stops, hours: Reverse(hours), .. }, cost): (State, f64)| {
        let credit = trip.policy.end_fuel_value() * (level as f64 - trip.policy.end_fuel());
        (stops, cost + hours as f64 * driver.given.hourly_cost() - credit, hours as f64)
    };
    states
        .into_iter()
        .filter(|(state, _)| state.level as f64 >= trip.least_end_fuel() && trip.allows(None, state.stops))
        .map(total)
        .collect()
}
