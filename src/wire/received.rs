//! `RouteResult`, coming in from a server. Sent on again, it is the same message.

use std::collections::BTreeMap;

use bytes::Bytes;
use prost::Message;

use super::audit::read_audit;
use super::pb;
use super::pb::route_result::Outcome as Kind;
use super::pb::{ErrorCode, InfeasibleReason as Reason};
use super::scan::{Fields, Malformed, repeated};
use super::station::read_station;
use crate::model::{Distance, ErrorKind, Fuel, Infeasible, InfeasibleReason, Money, NamedStation, Outcome};
use crate::model::{Hours, Pause, PauseKind, PausePlace, Plan, Price, RouteError, Stop};
use crate::planner::Answer;

/// A result that this version cannot make sense of.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the server sent a result that this version cannot read; upgrade it")]
pub struct Unknown;

type Named = BTreeMap<usize, NamedStation>;

/// The encoded results in a response, each with its index.
pub fn results_in(response: &Bytes) -> impl Iterator<Item = Result<(u64, Bytes), Malformed>> {
    /// The field numbers of `results`, and of `index` in each.
    const FIRST: u32 = 1;
    repeated(response, FIRST).map(|result| {
        let result = result?;
        let index = Fields(result).flatten().find(|field| field.0 == FIRST).map_or(Ok(0), |field| field.1.varint())?;
        Ok((index, response.slice_ref(result)))
    })
}

/// Whether an encoded result only asks for the route's path.
pub fn lacks_lane(result: &[u8]) -> bool {
    const ERROR: u32 = 5;
    let mut errors = repeated(result, ERROR).flatten().flat_map(pb::RouteError::decode);
    errors.any(|error| error.code() == ErrorCode::LaneNotFound)
}

pub fn read_result(result: pb::RouteResult) -> Result<Result<Answer, RouteError>, Unknown> {
    let pb::RouteResult {
        index: _,
        id: _,
        outcome,
        alternatives,
        stations: listed,
        catalog_digest,
        note,
        warnings,
        start_position,
        labels: _,
        advice_kept,
        fresh_cost,
        audit,
    } = result;
    let named = |(index, station)| Ok((index, read_station(station).map_err(|_| Unknown)?));
    let mut stations: Named = listed.iter().enumerate().map(named).collect::<Result<_, _>>()?;
    let mut plan = |plan| read_plan(plan, &mut stations);
    let outcome = match outcome.ok_or(Unknown)? {
        Kind::Plan(best) => Outcome::Planned {
            plan: plan(best)?,
            alternatives: alternatives.into_iter().map(plan).collect::<Result<_, _>>()?,
        },
        Kind::Infeasible(why) => Outcome::Infeasible(read_infeasible(why).ok_or(Unknown)?),
        Kind::Error(error) => return read_error(error).map(Err),
    };
    let audit = audit.map(|audit| read_audit(audit, |index, named| drop(stations.insert(index, named))).ok_or(Unknown));
    Ok(Ok(Answer {
        audit: audit.transpose()?,
        outcome,
        catalog_digest: Some(catalog_digest).filter(|digest| !digest.is_empty()),
        note,
        warnings,
        start_position,
        advice_kept,
        fresh_cost: fresh_cost.map(Money::from_f64),
        stations: stations.into_iter().collect(),
        lists_stations: !listed.is_empty(),
        engine: None,
    }))
}

fn read_plan(plan: pb::Plan, stations: &mut Named) -> Result<Plan, Unknown> {
    let pb::Plan {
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
    Ok(Plan {
        stops: stops.into_iter().map(|stop| read_stop(stop, stations).ok_or(Unknown)).collect::<Result<_, _>>()?,
        total_cost: Money::from_f64(total_cost),
        fuel_cost: Money::from_f64(fuel_cost),
        tax_credit: Money::from_f64(tax_credit),
        stop_cost: Money::from_f64(stop_cost),
        detour_cost: Money::from_f64(detour_cost),
        end_fuel_credit: Money::from_f64(end_fuel_credit),
        distance: Distance::from_f64(distance),
        fuel_bought: Fuel::from_f64(fuel_bought),
        end_fuel: Fuel::from_f64(end_fuel),
        average_price: average_price.map(Price::from_f64),
        saving: saving.map(Money::from_f64),
        reserve_lowered,
        pauses: pauses.into_iter().map(|pause| read_pause(pause, stations).ok_or(Unknown)).collect::<Result<_, _>>()?,
        hours: hours.map(Hours::from_f64),
        baseline_cost: baseline_cost.map(Money::from_f64),
        time_cost: time_cost.map(Money::from_f64),
    })
}

fn read_pause(pause: pb::Pause, stations: &mut Named) -> Option<Pause> {
    let pb::Pause { kind, position, station_index, station, leg_index, roadside, start_hour, hours } = pause;
    let kind = match pb::PauseKind::try_from(kind).ok()? {
        pb::PauseKind::Unspecified => return None,
        pb::PauseKind::Break => PauseKind::Break,
        pb::PauseKind::Rest => PauseKind::Rest,
        pb::PauseKind::Restart => PauseKind::Restart,
    };
    let place = match (station_index, leg_index) {
        (Some(index), _) => {
            stations.insert(index as usize, read_station(&station?).ok()?);
            PausePlace::Station(index as usize)
        }
        (None, Some(index)) => PausePlace::LegEnd(index as usize),
        (None, None) if roadside => PausePlace::Roadside,
        (None, None) => PausePlace::Start,
    };
    let [start_hour, hours] = [start_hour, hours].map(Hours::from_f64);
    Some(Pause { kind, position: Distance::from_f64(position), place, start_hour, hours })
}

fn read_stop(stop: pb::Stop, stations: &mut Named) -> Option<Stop> {
    let pb::Stop { station_index, station, arrival_fuel, quantity, departure_fuel, cost, fills_tank, arrival_hour } =
        stop;
    let (station_index, named) = (station_index? as usize, read_station(&station?).ok()?);
    let station = named.station.round().ok()?;
    stations.insert(station_index, named);
    Some(Stop {
        station_index,
        position: station.position,
        detour: station.detour,
        price: station.pump_price(),
        net_price: station.net_price,
        arrival_fuel: Fuel::from_f64(arrival_fuel),
        quantity: Fuel::from_f64(quantity),
        departure_fuel: Fuel::from_f64(departure_fuel),
        cost: Money::from_f64(cost),
        fills_tank,
        arrival_hour: arrival_hour.map(Hours::from_f64),
    })
}

fn read_infeasible(why: pb::Infeasible) -> Option<Infeasible> {
    let pb::Infeasible { reason, message, from_position, to_position, shortfall, reach, min_stops, min_hours } = why;
    let to_position = to_position.map(Distance::from_f64);
    let reason = match Reason::try_from(reason).ok()? {
        Reason::Unspecified => return None,
        Reason::TooFewStops => InfeasibleReason::TooFewStops { min_stops: min_stops? },
        Reason::TooLate => InfeasibleReason::TooLate { min_hours: Hours::from_f64(min_hours?) },
        Reason::OutOfHours => {
            InfeasibleReason::OutOfHours { from_position: from_position.map(Distance::from_f64), to_position }
        }
        Reason::RulesConflict => InfeasibleReason::RulesConflict { to_position },
        Reason::OutOfRange => InfeasibleReason::OutOfRange {
            from_position: Distance::from_f64(from_position?),
            to_position: to_position?,
            shortfall: Fuel::from_f64(shortfall?),
            reach: Distance::from_f64(reach?),
        },
    };
    Some(Infeasible::new(reason, message))
}

fn read_error(pb::RouteError { code, message, field }: pb::RouteError) -> Result<RouteError, Unknown> {
    let kind = match ErrorCode::try_from(code).map_err(|_| Unknown)? {
        ErrorCode::Unspecified => return Err(Unknown),
        ErrorCode::InvalidArgument => ErrorKind::Invalid,
        ErrorCode::LimitExceeded => ErrorKind::LimitExceeded,
        ErrorCode::WorkLimitExceeded => ErrorKind::WorkLimitExceeded,
        ErrorCode::CatalogNotFound => ErrorKind::CatalogNotFound,
        ErrorCode::LaneNotFound => ErrorKind::LaneNotFound,
        ErrorCode::Internal => ErrorKind::Internal,
    };
    Ok(RouteError::worded(kind, &*field, message))
}
