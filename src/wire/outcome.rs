//! Converts a `Plan`, its events, and the reason that there is none. A value that this version lacks gives `None`.

use std::collections::BTreeMap;

use super::convert::{Convert, converted, same_fields, same_variants};
use super::generated::pb::{self, InfeasibleReason as Reason};
use super::station::{station_message, station_of};
use crate::LegResult;
use crate::model::{Appointment, Event, EventKind, Infeasible, InfeasibleReason, NamedStation};
use crate::model::{Pause, PauseKind, PausePlace, Plan, RouteStation, Stop};
use crate::planner::Answer;

same_variants!(PauseKind = pb::PauseKind { Break, Rest, Restart, ShortRest, Wait });
same_variants!(EventKind = pb::EventKind { Start, Stop, Parking, Roadside, LegEnd, Destination, Gate, OnBoard });
same_fields!(Appointment = pb::Appointment { leg_index, position, arrival_hour, start_hour });

same_fields!(
    LegResult = pb::LegResult { id, labels, end_position, fuel_burned, end_fuel, burned_fuel_cost, arrival_hour }
);

/// The stations that a server's result speaks of, by their index.
#[derive(Default)]
pub struct Named(pub BTreeMap<usize, NamedStation>);

impl Named {
    /// Keeps a station, and returns its index and its numbers.
    pub fn add(&mut self, index: u32, station: Option<pb::Station>) -> Option<(usize, RouteStation)> {
        let named = station_of(station?).ok()?;
        let rounded = named.station.round().unwrap_or_default();
        self.0.insert(index as usize, named);
        Some((index as usize, rounded))
    }
}

pub fn plan_message(plan: &Plan, answer: &Answer) -> pb::Plan {
    let stop = |stop: &Stop| {
        converted!(stop => pb::Stop {
            arrival_fuel, quantity, departure_fuel, cost, fills_tank, arrival_hour, leg_index;
            station_index: Some(stop.station_index as u32), station: answer.station(stop).cloned().map(station_message)
        })
    };
    let pause = |pause: &Pause| {
        converted!(pause => pb::Pause {
            kind, position, start_hour, hours;
            station_index: pause.station_index().convert(), station: answer.pause_station(pause).cloned().map(station_message),
            leg_index: match pause.place {
                PausePlace::LegEnd(index) | PausePlace::OnBoard(index) | PausePlace::Gate(Some(index)) => Some(index as u32),
                _ => None,
            },
            roadside: pause.place == PausePlace::Roadside, at_gate: matches!(pause.place, PausePlace::Gate(_)),
            on_board: matches!(pause.place, PausePlace::OnBoard(_))
        })
    };
    converted!(plan => pb::Plan {
        total_cost, fuel_cost, tax_credit, stop_cost, detour_cost, end_fuel_credit, distance, fuel_bought, end_fuel,
        average_price, saving, reserve_lowered, hours, time_cost, baseline_cost, long_days, burned_fuel_cost;
        legs: plan.legs[..].convert(),
        appointments: plan.appointments[..].convert(),
        stops: plan.stops.iter().map(stop).collect(), pauses: plan.pauses.iter().map(pause).collect()
    })
}

pub fn plan_of(mut plan: pb::Plan, stations: &mut Named) -> Option<Plan> {
    let stops = plan.stops.drain(..).map(|stop| stop_of(stop, stations)).collect::<Option<_>>()?;
    let pauses = plan.pauses.drain(..).map(|pause| pause_of(pause, stations)).collect::<Option<_>>()?;
    Some(converted!(plan => Plan {
        total_cost, fuel_cost, tax_credit, stop_cost, detour_cost, end_fuel_credit, distance, fuel_bought, end_fuel,
        average_price, saving, reserve_lowered, hours, time_cost, baseline_cost, long_days, burned_fuel_cost;
        legs: plan.legs[..].convert(),
        stops, pauses, appointments: plan.appointments[..].convert(), halts: Vec::new()
    }))
}

fn stop_of(stop: pb::Stop, stations: &mut Named) -> Option<Stop> {
    let (station_index, station) = stations.add(stop.station_index?, stop.station)?;
    let RouteStation { position, detour, net_price, .. } = station;
    Some(converted!(stop => Stop {
        arrival_fuel, quantity, departure_fuel, cost, fills_tank, arrival_hour, leg_index;
        station_index, position, detour, net_price, price: station.pump_price()
    }))
}

fn pause_of(pause: pb::Pause, stations: &mut Named) -> Option<Pause> {
    let place = match (pause.station_index, pause.leg_index) {
        (Some(index), _) => PausePlace::Station(stations.add(index, pause.station)?.0),
        (None, index) if pause.at_gate => PausePlace::Gate(index.convert()),
        (None, Some(index)) if pause.on_board => PausePlace::OnBoard(index as usize),
        (None, Some(index)) => PausePlace::LegEnd(index as usize),
        (None, None) if pause.roadside => PausePlace::Roadside,
        (None, None) => PausePlace::Start,
    };
    let kind: Option<PauseKind> = pause.kind.convert();
    Some(converted!(pause => Pause { position, start_hour, hours; place, kind: kind? }))
}

pub fn event_message(event: &Event) -> pb::Event {
    converted!(event => pb::Event {
        position, station_index, leg_index, arrival_fuel, quantity, departure_fuel, reserve, ceiling, min_purchase,
        max_purchase, price, recoverable_tax, fuel_cost, tax_credit, stop_cost, detour_cost, arrival_hour, work_hours,
        pause_hours, opens_hour, closes_hour, kind, pause
    })
}

pub fn event_of(event: &pb::Event) -> Option<Event> {
    let (kind, pause): (Option<_>, Option<Option<_>>) = (event.kind.convert(), event.pause.convert());
    Some(converted!(event => Event {
        position, station_index, leg_index, arrival_fuel, quantity, departure_fuel, reserve, ceiling, min_purchase,
        max_purchase, price, recoverable_tax, fuel_cost, tax_credit, stop_cost, detour_cost, arrival_hour, work_hours,
        pause_hours, opens_hour, closes_hour; kind: kind?, pause: pause.map_or(Some(None), |known| known.map(Some))?
    }))
}

pub fn infeasible_message(why: &Infeasible) -> pb::Infeasible {
    let mut message = pb::Infeasible { message: why.message.clone(), ..Default::default() };
    let reason;
    match why.reason {
        InfeasibleReason::TooFewStops { min_stops } => {
            (reason, message.min_stops) = (Reason::TooFewStops, Some(min_stops))
        }
        InfeasibleReason::TooLate { min_hours, late_hours, leg_index, to_position } => {
            [message.min_hours, message.late_hours] = [min_hours, late_hours].map(|hours| Some(hours.to_f64()));
            (reason, message.leg_index, message.to_position) =
                (Reason::TooLate, leg_index.convert(), Some(to_position.to_f64()));
        }
        InfeasibleReason::RulesConflict { to_position: to } => {
            (reason, message.to_position) = (Reason::RulesConflict, to.convert())
        }
        InfeasibleReason::OutOfHours { from_position: from, to_position: to } => {
            (reason, message.from_position, message.to_position) = (Reason::OutOfHours, from.convert(), to.convert());
        }
        InfeasibleReason::OutOfRange { from_position: from, to_position: to, shortfall, reach } => {
            [message.from_position, message.to_position, message.reach] = [from, to, reach].map(|at| Some(at.to_f64()));
            (reason, message.shortfall) = (Reason::OutOfRange, Some(shortfall.to_f64()));
        }
    }
    pb::Infeasible { reason: reason.into(), ..message }
}

pub fn infeasible_of(why: pb::Infeasible) -> Option<Infeasible> {
    let [from_position, to_position, reach] = [why.from_position, why.to_position, why.reach].map(|at| at.convert());
    let reason = match why.reason() {
        Reason::Unspecified => return None,
        Reason::TooFewStops => InfeasibleReason::TooFewStops { min_stops: why.min_stops? },
        Reason::TooLate => InfeasibleReason::TooLate {
            min_hours: why.min_hours?.convert(),
            late_hours: why.late_hours.unwrap_or_default().convert(),
            leg_index: why.leg_index.convert(),
            to_position: to_position.unwrap_or_default(),
        },
        Reason::OutOfHours => InfeasibleReason::OutOfHours { from_position, to_position },
        Reason::RulesConflict => InfeasibleReason::RulesConflict { to_position },
        Reason::OutOfRange => {
            let (from_position, to_position, shortfall) = (from_position?, to_position?, why.shortfall?.convert());
            InfeasibleReason::OutOfRange { from_position, to_position, shortfall, reach: reach? }
        }
    };
    Some(Infeasible::new(reason, why.message))
}
