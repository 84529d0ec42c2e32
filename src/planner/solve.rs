//! Answers a prepared trip: the fresh plan or the one that keeps the advice, its baseline, its events and its audit.

use super::prepare::Prepared;
use super::{Advice, Answer, Limits, Trip};
use crate::audit::Audit;
use crate::contracts::{Steering, worth};
use crate::model::{FirstStop, Infeasible, InfeasibleReason, NamedStation, Outcome, Pause, Price, RouteError};
use crate::planner::Role;
use crate::solver::{Budget, Engine, at_true_prices, baseline_cost, keep_advice, solve_within, steered};

/// The least that a station takes in a result apart from its texts, and the least that a stop adds to that.
const STATION_BYTES: usize = 18;
const STOP_BYTES: usize = 24;

impl Prepared<'_> {
    pub fn solve(&self, limits: &Limits, budget: &mut Budget) -> Result<Answer, RouteError> {
        let (route, Trip { advice, report, actual, .. }) = (&self.route, &self.trip);
        let steer = |Steering { covers, prices, .. }: &Steering| {
            self.covered_by(covers, budget)
                .map(|bits| steered(route, |station| worth(bits[station], prices), Price::ZERO))
        };
        let steered = self.steering.map(steer).transpose()?;
        let ranked = steered.as_ref().unwrap_or(route);
        let (mut fresh, engine) = match &self.trip.role {
            Role::InFleet(Some(chosen)) => {
                let engine = if route.driver.is_some() { Engine::Hours } else { Engine::Exact };
                (Outcome::Planned { plan: chosen.plan_on(route), alternatives: Vec::new() }, engine)
            }
            Role::InFleet(None) | Role::Alone => solve_within(ranked, budget)?,
        };
        let first_stop = advice.as_ref().and_then(|advice| match advice {
            Advice::NextStop(id) => self.ahead().find(|found| found.1.id == *id).map(|found| FirstStop::At(found.0)),
            Advice::NoStop => Some(FirstStop::Never),
        });
        let total = |outcome: &Outcome| outcome.plan().map(|plan| plan.total_cost);
        let mut kept =
            first_stop.map_or(Ok(None), |first_stop| keep_advice(ranked, first_stop, total(&fresh), budget))?;
        if steered.is_some() {
            kept.iter_mut().chain([&mut fresh]).for_each(|outcome| at_true_prices(route, outcome));
        }
        let fresh_cost = total(&fresh);
        let (advice_kept, mut outcome) = (advice.as_ref().map(|_| kept.is_some()), kept.unwrap_or(fresh));
        route.account_for_fuel(&mut outcome);
        if let Outcome::Planned { plan, .. } = &mut outcome {
            for (result, leg) in plan.legs.iter_mut().zip(&self.trip.legs) {
                (result.id, result.labels) = (leg.id.clone(), leg.labels.clone());
            }
        }
        match &mut outcome {
            Outcome::Planned { plan, .. } if report.baseline == Some(true) && fresh_cost.is_some() => {
                plan.baseline_cost = baseline_cost(route, budget)?;
                plan.saving = plan.baseline_cost.map(|baseline| baseline - plan.total_cost);
            }
            Outcome::Planned { .. } => {}
            Outcome::Infeasible(why) => self.explain(why),
        }
        let audit = |purchases| self.audit(outcome.plan(), purchases, budget);
        let (audit, matched) = (actual.as_deref().map(audit).transpose()?, self.matched.as_ref());
        Ok(Answer {
            stations: self.stations_named_in(&outcome, audit.as_ref(), limits)?,
            events: match (outcome.plan(), report.events) {
                (Some(plan), Some(true)) => route.events(plan),
                _ => Vec::new(),
            },
            audit,
            outcome,
            catalog_digest: self.digest.clone(),
            note: matched.and_then(|matched| matched.note.clone()),
            warnings: self.warnings.clone(),
            start_position: matched.and_then(|matched| matched.start_position),
            advice_kept,
            fresh_cost: advice_kept.and(fresh_cost),
            lists_stations: report.stations == Some(true),
            engine: Some(engine),
        })
    }

    /// The stations that an answer speaks of, by rising index. They are all of them if the trip asks for that.
    fn stations_named_in(
        &self,
        outcome: &Outcome,
        audit: Option<&Audit>,
        limits: &Limits,
    ) -> Result<Vec<(usize, NamedStation)>, RouteError> {
        let purchases = audit.iter().flat_map(|audit| &audit.purchases);
        let mut indices: Vec<usize> = purchases.filter_map(|purchase| purchase.station_index).collect();
        if let Outcome::Planned { plan, alternatives } = outcome {
            for plan in alternatives.iter().chain([plan]) {
                indices.extend(plan.stops.iter().map(|stop| stop.station_index));
                indices.extend(plan.pauses.iter().filter_map(Pause::station_index));
            }
        }
        let mut bytes = STOP_BYTES * indices.len();
        if self.trip.report.stations == Some(true) {
            indices.extend(0..self.route.stations.len());
        }
        indices.sort_unstable();
        let named = |mentions: &[usize]| Some((mentions[0], mentions.len(), self.named(mentions[0])?));
        let within_limit = |(index, mentions, named): (usize, usize, NamedStation)| {
            // An identity takes many times its bytes, so a result that is far too large is refused while it is built.
            bytes += mentions * (STATION_BYTES + named.identity.bytes());
            limits.check_result(bytes / 2).map(|()| (index, named))
        };
        indices.chunk_by(usize::eq).filter_map(named).map(within_limit).collect()
    }

    /// Finds the index of the leg on which the trip fails.
    fn leg_at_fault(&self, why: &Infeasible) -> Option<usize> {
        let (legs, position) = (&self.route.legs, why.reason.to_position()?);
        let leg = self.route.leg_number_at(position).min(legs.len() - 1);
        // A weight limit fails where its leg begins.
        let is_lower = legs.get(leg + 1).is_some_and(|next| next.start == position && next.ceiling < legs[leg].ceiling);
        let is_conflict = matches!(why.reason, InfeasibleReason::RulesConflict { .. });
        legs[leg + usize::from(is_conflict && is_lower)].index.map(|index| index as usize)
    }

    /// Adds what the solver cannot know: the names of the station and the leg at fault, and that no site lies along the
    /// path.
    fn explain(&self, why: &mut Infeasible) {
        if let Some(index) = self.leg_at_fault(why).filter(|&index| self.trip.legs[index].road.is_some()) {
            // A position says little to a caller who gave roads, and no positions.
            if !why.message.contains("legs[") && !why.message.starts_with("The appointment") {
                why.message += &format!(" That is on legs[{index}].");
            }
        }
        if let Some((index, NamedStation { identity, .. })) =
            why.station.and_then(|index| Some((index, self.named(index)?)))
            && let Some(name) = [identity.name, identity.id].into_iter().find(|name| !name.is_empty())
        {
            let path = format!("stations[{index}]");
            why.message = why.message.replacen(&path, &format!("{name:?} ({path})"), 1);
        }
        if let Some(note) = self.matched.as_ref().and_then(|matched| matched.note.as_ref()) {
            why.message = format!("{note} {}", why.message);
        }
    }
}
