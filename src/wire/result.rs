//! Converts a `RouteResult`: from an answer on its way out, and into one when it comes from a server.

use bytes::Bytes;
use prost::{DecodeError, Message};

use super::convert::{Convert, converted, same_fields, same_variants};
use super::fields::{fields, repeated};
use super::generated::pb::{self, route_result::Outcome as Kind};
use super::outcome::{Named, event_message, event_of, infeasible_message, infeasible_of, plan_message, plan_of};
use super::route::purchase_of;
use super::station::station_message;
use crate::audit::{Audit, AuditedPurchase, ExcessCauses, Finding};
use crate::model::{ErrorKind, Outcome, RouteError};
use crate::planner::{Answer, TripIdentity};

/// The field number of `results` in both streamed responses, and of `result` in the single one.
const RESULTS: u32 = 1;

same_variants!(Finding = pb::Finding { Unplanned, UnknownSite, Overcharged, OverCapacity, FuelMissing, AfterTheTrip });
same_fields!(ExcessCauses = pb::ExcessCauses { other_stops, other_amounts, above_list, unknown_sites });
// Nobody waits for a route that was cancelled, so that code is never sent.
same_variants!(ErrorKind = pb::ErrorCode {
    Invalid = InvalidArgument, LimitExceeded, WorkLimitExceeded, CatalogNotFound, LaneNotFound, Internal,
    Cancelled = Internal
});

/// Appends a result to an encoded response.
pub fn append_result(response: &mut Vec<u8>, result: &pb::RouteResult) {
    prost::encoding::message::encode(RESULTS, result, response);
}

/// The bytes of a response that holds `result` alone.
pub fn response_bytes(result: &pb::RouteResult) -> usize {
    prost::encoding::message::encoded_len(RESULTS, result)
}

pub fn result_message(index: u64, identity: &TripIdentity, answer: &Result<Answer, RouteError>) -> pb::RouteResult {
    let rest = match answer {
        Ok(answer) => answer_message(answer),
        Err(error) => pb::RouteResult { outcome: Some(Kind::Error(error_message(error))), ..Default::default() },
    };
    converted!(identity => pb::RouteResult { id, truck, start_time, labels; index: Some(index), ..rest })
}

pub fn error_message(error: &RouteError) -> pb::RouteError {
    pb::RouteError { code: error.kind().convert(), message: error.to_string(), field: error.field().to_string() }
}

fn answer_message(answer: &Answer) -> pb::RouteResult {
    let plan = |plan| plan_message(plan, answer);
    let (outcome, alternatives) = match &answer.outcome {
        Outcome::Planned { plan: best, alternatives } => {
            (Kind::Plan(plan(best)), alternatives.iter().map(plan).collect())
        }
        Outcome::Infeasible(why) => (Kind::Infeasible(infeasible_message(why)), Vec::new()),
    };
    let audited = |audited: &AuditedPurchase| {
        converted!(audited => pb::AuditedPurchase {
            station_index, arrival_fuel, overcharge, day_price, excess_cost;
            purchase: Some(audited.purchase.convert()), findings: audited.findings[..].convert(),
            station: answer.purchase_station(audited).cloned().map(station_message)
        })
    };
    let audit = |audit: &Audit| {
        converted!(audit => pb::Audit {
            actual_cost, planned_cost, excess_cost, fuel_value, end_fuel, followed_stops, market_change, causes;
            purchases: audit.purchases.iter().map(audited).collect()
        })
    };
    converted!(answer => pb::RouteResult {
        note, start_position, advice_kept, fresh_cost;
        outcome: Some(outcome), alternatives, audit: answer.audit.as_ref().map(audit), warnings: answer.warnings.clone(),
        stations: answer.stations().cloned().map(station_message).collect(),
        events: answer.events.iter().map(event_message).collect(),
        catalog_digest: answer.catalog_digest.clone().unwrap_or_default(),
        ..Default::default()
    })
}

/// The encoded results in a response, each with its index.
pub fn results_in(response: &Bytes) -> impl Iterator<Item = Result<(u64, Bytes), DecodeError>> {
    /// Decoding this skips all of a result but its index.
    #[derive(Message)]
    struct Indexed {
        #[prost(uint64, tag = "1")]
        index: u64,
    }
    let results = fields(response).filter(|field| !field.as_ref().is_ok_and(|field| field.number != RESULTS));
    results.map(|field| {
        field.and_then(|field| Ok((Indexed::decode(field.content)?.index, response.slice_ref(field.content))))
    })
}

/// Whether an encoded result only asks for the route's path.
pub fn lacks_lane(result: &[u8]) -> bool {
    const ERROR: u32 = 5;
    repeated(result, ERROR).flat_map(pb::RouteError::decode).any(|error| error.code() == pb::ErrorCode::LaneNotFound)
}

/// A result from a server that this version cannot make sense of.
#[derive(Clone, Copy, Debug, derive_more::Display, derive_more::Error)]
#[display("the server sent a result that this version cannot read; upgrade it")]
pub struct UnknownResult;

/// Reads a server's result. Converted back, it is the same message.
pub fn answer_of(result: pb::RouteResult) -> Result<Result<Answer, RouteError>, UnknownResult> {
    let Some(Kind::Error(error)) = &result.outcome else { return read_answer(result).map(Ok).ok_or(UnknownResult) };
    let kind = Option::ok_or(error.code.convert(), UnknownResult)?;
    Ok(Err(RouteError::worded(kind, &*error.field, &error.message)))
}

fn read_answer(result: pb::RouteResult) -> Option<Answer> {
    let (mut stations, lists_stations) = (Named::default(), !result.stations.is_empty());
    (0..).zip(result.stations).try_for_each(|(index, station)| stations.add(index, Some(station)).map(drop))?;
    let mut plan = |plan| plan_of(plan, &mut stations);
    let outcome = match result.outcome? {
        Kind::Plan(best) => Outcome::Planned {
            plan: plan(best)?,
            alternatives: result.alternatives.into_iter().map(plan).collect::<Option<_>>()?,
        },
        Kind::Infeasible(why) => Outcome::Infeasible(infeasible_of(why)?),
        Kind::Error(_) => return None,
    };
    let audit = result.audit.map_or(Some(None), |audit| audit_of(audit, &mut stations).map(Some))?;
    Some(converted!(result => Answer {
        note, start_position, advice_kept, fresh_cost;
        outcome, audit, warnings: result.warnings, lists_stations, engine: None,
        events: result.events.iter().map(event_of).collect::<Option<_>>()?,
        catalog_digest: Some(result.catalog_digest).filter(|digest| !digest.is_empty()),
        stations: stations.0.into_iter().collect()
    }))
}

fn audit_of(audit: pb::Audit, stations: &mut Named) -> Option<Audit> {
    let audited = |audited: pb::AuditedPurchase| {
        if let Some(index) = audited.station_index {
            stations.add(index, audited.station)?;
        }
        Some(converted!(audited => AuditedPurchase {
            station_index, arrival_fuel, overcharge, day_price, excess_cost;
            purchase: purchase_of(&audited.purchase?).ok()?,
            findings: audited.findings.iter().map(Convert::<Option<Finding>>::convert).collect::<Option<_>>()?
        }))
    };
    Some(converted!(audit => Audit {
        actual_cost, planned_cost, excess_cost, fuel_value, end_fuel, followed_stops, market_change, causes;
        purchases: audit.purchases.into_iter().map(audited).collect::<Option<_>>()?
    }))
}
