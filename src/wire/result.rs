//! `RouteResult`, going out.

use super::audit::audit_message;
use super::identity::labels_message;
use super::pb;
use super::pb::route_result::Outcome as Kind;
use super::pb::{ErrorCode, InfeasibleReason as Reason};
use super::station::station_message;
use crate::model::{Distance, ErrorKind, Infeasible, InfeasibleReason, Money, Outcome, Plan, Price, RouteError, Stop};
use crate::model::{Hours, Pause, PauseKind, PausePlace};
use crate::planner::{Answer, RouteResult};

/// The field number of `results` in both streamed responses, and of `result` in the single one.
const RESULTS: u32 = 1;

/// Appends a result to an encoded response.
pub fn append_result(response: &mut Vec<u8>, result: &pb::RouteResult) {
    prost::encoding::message::encode(RESULTS, result, response);
}

/// The bytes of a response that holds `result` alone.
pub(super) fn response_bytes(result: &pb::RouteResult) -> usize {
    prost::encoding::message::encoded_len(RESULTS, result)
}

pub fn result_message(RouteResult { index, id, labels, answer }: &RouteResult) -> pb::RouteResult {
    let (index, id, labels) = (Some(*index), id.clone(), labels_message(labels));
    let answer = match answer {
        Ok(answer) => answer,
        Err(error) => {
            return pb::RouteResult {
                index,
                id,
                labels,
                outcome: Some(Kind::Error(error_message(error))),
                ..Default::default()
            };
        }
    };
    let Answer {
        outcome,
        catalog_digest,
        note,
        warnings,
        start_position,
        advice_kept,
        fresh_cost,
        audit,
        stations: _,
        lists_stations: _,
        engine: _,
    } = answer;
    let plan = |plan| plan_message(plan, answer);
    let (outcome, alternatives) = match outcome {
        Outcome::Planned { plan: best, alternatives } => {
            (Kind::Plan(plan(best)), alternatives.iter().map(plan).collect())
        }
        Outcome::Infeasible(why) => (Kind::Infeasible(infeasible_message(why)), Vec::new()),
    };
    pb::RouteResult {
        index,
        id,
        labels,
        start_position: *start_position,
        audit: audit.as_ref().map(|audit| audit_message(audit, answer)),
        advice_kept: *advice_kept,
        fresh_cost: fresh_cost.map(Money::to_f64),
        outcome: Some(outcome),
        alternatives,
        stations: answer.stations().map(station_message).collect(),
        catalog_digest: catalog_digest.clone().unwrap_or_default(),
        note: note.clone(),
        warnings: warnings.clone(),
    }
}

fn plan_message(plan: &Plan, answer: &Answer) -> pb::Plan {
    let Plan {
        stops,
        total_cost,
        fuel_cost,
        tax_credit,
        stop_cost,
        detour_cost,
        end_fuel_credit,
        distance,
        fuel_bought,
        end_fuel,
        average_price,
        saving,
        reserve_lowered,
        pauses,
        hours,
        time_cost,
        baseline_cost,
    } = plan;
    pb::Plan {
        stops: stops.iter().map(|stop| stop_message(stop, answer)).collect(),
        total_cost: total_cost.to_f64(),
        fuel_cost: fuel_cost.to_f64(),
        tax_credit: tax_credit.to_f64(),
        stop_cost: stop_cost.to_f64(),
        detour_cost: detour_cost.to_f64(),
        end_fuel_credit: end_fuel_credit.to_f64(),
        distance: distance.to_f64(),
        fuel_bought: fuel_bought.to_f64(),
        end_fuel: end_fuel.to_f64(),
        average_price: average_price.map(Price::to_f64),
        saving: saving.map(Money::to_f64),
        reserve_lowered: *reserve_lowered,
        pauses: pauses.iter().map(|pause| pause_message(pause, answer)).collect(),
        hours: hours.map(Hours::to_f64),
        baseline_cost: baseline_cost.map(Money::to_f64),
        time_cost: time_cost.map(Money::to_f64),
    }
}

fn pause_message(pause: &Pause, answer: &Answer) -> pb::Pause {
    let Pause { kind, position, place, start_hour, hours } = *pause;
    let kind = match kind {
        PauseKind::Break => pb::PauseKind::Break,
        PauseKind::Rest => pb::PauseKind::Rest,
        PauseKind::Restart => pb::PauseKind::Restart,
    };
    pb::Pause {
        kind: kind.into(),
        position: position.to_f64(),
        station_index: pause.station_index().map(|index| index as u32),
        station: answer.pause_station(pause).map(station_message),
        leg_index: if let PausePlace::LegEnd(index) = place { Some(index as u32) } else { None },
        roadside: place == PausePlace::Roadside,
        start_hour: start_hour.to_f64(),
        hours: hours.to_f64(),
    }
}

fn stop_message(stop: &Stop, answer: &Answer) -> pb::Stop {
    // The message has the whole station in place of the fields that are left out.
    let Stop {
        station_index,
        position: _,
        detour: _,
        price: _,
        net_price: _,
        arrival_fuel,
        quantity,
        departure_fuel,
        cost,
        fills_tank,
        arrival_hour,
    } = *stop;
    pb::Stop {
        station_index: Some(station_index as u32),
        station: answer.station(stop).map(station_message),
        arrival_fuel: arrival_fuel.to_f64(),
        quantity: quantity.to_f64(),
        departure_fuel: departure_fuel.to_f64(),
        cost: cost.to_f64(),
        fills_tank,
        arrival_hour: arrival_hour.map(Hours::to_f64),
    }
}

fn infeasible_message(Infeasible { reason, message, station: _ }: &Infeasible) -> pb::Infeasible {
    let base =
        |reason: Reason| pb::Infeasible { reason: reason.into(), message: message.clone(), ..Default::default() };
    match *reason {
        InfeasibleReason::TooFewStops { min_stops } => {
            pb::Infeasible { min_stops: Some(min_stops), ..base(Reason::TooFewStops) }
        }
        InfeasibleReason::TooLate { min_hours } => {
            pb::Infeasible { min_hours: Some(min_hours.to_f64()), ..base(Reason::TooLate) }
        }
        InfeasibleReason::OutOfHours { from_position, to_position } => {
            let [from_position, to_position] = [from_position, to_position].map(|at| at.map(Distance::to_f64));
            pb::Infeasible { from_position, to_position, ..base(Reason::OutOfHours) }
        }
        InfeasibleReason::RulesConflict { to_position } => {
            pb::Infeasible { to_position: to_position.map(Distance::to_f64), ..base(Reason::RulesConflict) }
        }
        InfeasibleReason::OutOfRange { from_position, to_position, shortfall, reach } => pb::Infeasible {
            from_position: Some(from_position.to_f64()),
            to_position: Some(to_position.to_f64()),
            shortfall: Some(shortfall.to_f64()),
            reach: Some(reach.to_f64()),
            ..base(Reason::OutOfRange)
        },
    }
}

fn error_message(error: &RouteError) -> pb::RouteError {
    let code = match error.kind() {
        ErrorKind::Invalid => ErrorCode::InvalidArgument,
        ErrorKind::LimitExceeded => ErrorCode::LimitExceeded,
        ErrorKind::WorkLimitExceeded => ErrorCode::WorkLimitExceeded,
        ErrorKind::LaneNotFound => ErrorCode::LaneNotFound,
        ErrorKind::CatalogNotFound => ErrorCode::CatalogNotFound,
        // Nobody waits for a route that was cancelled, so its result is never sent.
        ErrorKind::Internal | ErrorKind::Cancelled => ErrorCode::Internal,
    };
    pb::RouteError { code: code.into(), message: error.to_string(), field: error.field().to_string() }
}
