//! From a checked route to its answer: the fresh plan, the kept one, the baseline and the audit.

use super::considered::Considered;
use super::{Advice, Answer, Trip};
use crate::audit::{Purchase, compare, place};
use crate::model::{FirstStop, Infeasible, NamedStation, Outcome, Pause, Route, RouteError};
use crate::solver::{Budget, baseline_cost, keep_advice, solve_within};

/// The answer as far as it needs no names.
pub(super) fn solved(route: &Route, considered: &Considered, budget: &mut Budget) -> Result<Answer, RouteError> {
    let Trip { advice, report, actual, policy, .. } = considered.trip;
    let (fresh, engine) = solve_within(route, budget)?;
    let fresh_cost = fresh.plan().map(|plan| plan.total_cost);
    let first_stop = advice.as_ref().and_then(|advice| match advice {
        Advice::NextStop(id) => {
            considered.ahead(route).find(|(_, identity)| identity.id == *id).map(|(index, _)| FirstStop::At(index))
        }
        Advice::NoStop => Some(FirstStop::Never),
    });
    let kept = first_stop.map_or(Ok(None), |first_stop| keep_advice(route, first_stop, fresh_cost, budget))?;
    let (advice_kept, mut outcome) = (advice.as_ref().map(|_| kept.is_some()), kept.unwrap_or(fresh));
    if let (Outcome::Planned { plan, .. }, Some(true), Some(_)) = (&mut outcome, report.baseline, fresh_cost) {
        plan.baseline_cost = baseline_cost(route, budget)?;
        plan.saving = plan.baseline_cost.map(|baseline| baseline - plan.total_cost);
    }
    let audit = |purchases: &[Purchase]| {
        let (stations, value) =
            (place(purchases, considered.ahead(route)), policy.end_fuel_value.map(|_| route.end_fuel_value));
        compare(route, outcome.plan(), purchases, &stations, value)
    };
    Ok(Answer {
        audit: actual.as_deref().map(audit).transpose()?,
        outcome,
        catalog_digest: None,
        note: None,
        warnings: Vec::new(),
        start_position: None,
        advice_kept,
        fresh_cost: advice_kept.and(fresh_cost),
        stations: Vec::new(),
        lists_stations: report.stations == Some(true),
        engine: Some(engine),
    })
}

pub(super) fn visited(answer: &Answer) -> Vec<usize> {
    let purchases = answer.audit.iter().flat_map(|audit| &audit.purchases);
    let mut visited: Vec<usize> = purchases.filter_map(|purchase| purchase.station_index).collect();
    let Outcome::Planned { plan, alternatives } = &answer.outcome else { return visited };
    for plan in alternatives.iter().chain([plan]) {
        visited.extend(plan.stops.iter().map(|stop| stop.station_index));
        visited.extend(plan.pauses.iter().filter_map(Pause::station_index));
    }
    visited
}

/// Adds what the solver cannot know.
pub(super) fn explain(why: &mut Infeasible, considered: &Considered) {
    if let Some((index, NamedStation { identity, .. })) =
        why.station.and_then(|index| Some((index, considered.named(index)?)))
        && let Some(name) = [identity.name, identity.id].into_iter().find(|name| !name.is_empty())
    {
        let path = format!("stations[{index}]");
        why.message = why.message.replacen(&path, &format!("{name:?} ({path})"), 1);
    }
    if let Some(note) = considered.matched.as_ref().and_then(|matched| matched.note.as_ref()) {
        why.message = format!("{note} {}", why.message);
    }
}
