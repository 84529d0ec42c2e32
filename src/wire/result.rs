//! Turns the solver's outcome into a `RouteResult`.

use prost::Message;

use super::corridor::Matched;
use super::pb::route_result::Outcome as Kind;
use super::pb::{ErrorCode, InfeasibleReason as Reason};
use super::{Failure, Limits, RouteView, pb};
use crate::model::{Distance, Infeasible, InfeasibleReason, Money, Outcome, Plan, Price};

/// The field number of `results` in both streamed responses, and of `result` in the single one.
const RESULTS: u32 = 1;
/// A stop adds at least this to its station's bytes.
const STOP_BYTES: usize = 24;

/// Appends a result to an encoded response.
pub fn append_result(response: &mut Vec<u8>, result: &pb::RouteResult) {
    prost::encoding::message::encode(RESULTS, result, response);
}

/// Fails if `result` alone is too large for a response.
pub fn fits_a_message(result: &pb::RouteResult, limits: &Limits) -> Result<(), Failure> {
    check_size(prost::encoding::message::encoded_len(RESULTS, result), limits)
}

fn check_size(bytes: usize, limits: &Limits) -> Result<(), Failure> {
    if bytes <= limits.result_bytes {
        return Ok(());
    }
    let problem = format_args!(
        "has a result over the limit of {} bytes; do without report.stations, alternatives or labels",
        limits.result_bytes
    );
    Err(Failure::new(ErrorCode::LimitExceeded, "", problem))
}

impl RouteView<'_> {
    /// Fills in all of `result` but its index and id.
    pub(crate) fn report(
        &self,
        outcome: Outcome,
        matched: Option<&Matched>,
        result: &mut pb::RouteResult,
    ) -> Result<(), Failure> {
        let stations = StationList { own: &self.stations, matched };
        let listed = if self.report.stations() { 0..stations.count() } else { 0..0 };
        // Refuse before building: decoded stations are many times their encoded size.
        let mut bytes: usize = listed.clone().map(|index| stations.encoded(index).len()).sum();
        if let Outcome::Planned { plan, alternatives } = &outcome {
            let stops = alternatives.iter().chain([plan]).flat_map(|plan| &plan.stops);
            bytes += stops.map(|stop| STOP_BYTES + stations.encoded(stop.station_index).len()).sum::<usize>();
        }
        // The sum counts a site's brand and unknown fields too, which are not echoed.
        check_size(bytes / 2, self.limits)?;

        result.note = matched.and_then(|matched| matched.note.clone());
        result.catalog_digest = matched.map(|matched| matched.catalog.digest().to_owned()).unwrap_or_default();
        result.stations = listed.map(|index| stations.describe(index)).collect::<Result<_, _>>()?;
        result.outcome = Some(match outcome {
            Outcome::Planned { plan, alternatives } => {
                result.alternatives = alternatives.iter().map(|plan| stations.plan(plan)).collect::<Result<_, _>>()?;
                Kind::Plan(stations.plan(&plan)?)
            }
            Outcome::Infeasible(why) => Kind::Infeasible(infeasible(why, result.note.as_deref())),
        });
        Ok(())
    }
}

/// The route's own stations, then the matched ones.
struct StationList<'a> {
    own: &'a [&'a [u8]],
    matched: Option<&'a Matched<'a>>,
}

impl StationList<'_> {
    fn count(&self) -> usize {
        self.own.len() + self.matched.map_or(0, |matched| matched.stations().len())
    }

    fn encoded(&self, index: usize) -> &[u8] {
        match self.matched {
            Some(matched) if index >= self.own.len() => matched.encoded_site(index - self.own.len()),
            _ => self.own[index],
        }
    }

    fn describe(&self, index: usize) -> Result<pb::Station, Failure> {
        match self.matched {
            Some(matched) if index >= self.own.len() => matched.describe(index - self.own.len()),
            _ => Ok(pb::Station::decode(self.own[index])?),
        }
    }

    fn plan(&self, plan: &Plan) -> Result<pb::Plan, Failure> {
        let mut stops = Vec::with_capacity(plan.stops.len());
        for stop in &plan.stops {
            stops.push(pb::Stop {
                station_index: Some(stop.station_index as u32),
                station: Some(self.describe(stop.station_index)?),
                arrival_fuel: stop.arrival_fuel.to_f64(),
                quantity: stop.quantity.to_f64(),
                departure_fuel: stop.departure_fuel.to_f64(),
                cost: stop.cost.to_f64(),
                fills_tank: stop.fills_tank,
            });
        }
        Ok(pb::Plan {
            stops,
            total_cost: plan.total_cost.to_f64(),
            fuel_cost: plan.fuel_cost.to_f64(),
            tax_credit: plan.tax_credit.to_f64(),
            stop_cost: plan.stop_cost.to_f64(),
            detour_cost: plan.detour_cost.to_f64(),
            end_fuel_credit: plan.end_fuel_credit.to_f64(),
            distance: plan.distance.to_f64(),
            fuel_bought: plan.fuel_bought.to_f64(),
            end_fuel: plan.end_fuel.to_f64(),
            average_price: plan.average_price.map(Price::to_f64),
            saving: plan.saving.map(Money::to_f64),
            reserve_lowered: plan.reserve_lowered,
        })
    }
}

fn infeasible(why: Infeasible, note: Option<&str>) -> pb::Infeasible {
    let message = match note {
        Some(note) => format!("{note} {}", why.message),
        None => why.message,
    };
    let base = |reason: Reason| pb::Infeasible { reason: reason.into(), message, ..Default::default() };
    match why.reason {
        InfeasibleReason::TooFewStops { min_stops } => {
            pb::Infeasible { min_stops: Some(min_stops), ..base(Reason::TooFewStops) }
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
