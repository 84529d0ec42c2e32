//! Keeps what a driver was last told, unless a fresh plan is clearly better.

use super::course::Course;
use super::defaults::without_default_minimum;
use super::engines::plans;
use super::{Budget, Interrupt, rules};
use crate::model::{FirstStop, Money, Outcome, Route, RouteError};

/// Finds the cheapest plan that begins with `first_stop`, if it is to replace a fresh plan that costs `fresh_cost`.
pub fn keep_advice(
    route: &Route,
    first_stop: FirstStop,
    fresh_cost: Option<Money>,
    budget: &mut Budget,
) -> Result<Option<Outcome>, RouteError> {
    budget.allow_for(route.stations.len());
    let kept = kept_plans(route, first_stop, budget).map_err(|stop| stop.into_error(|| rules::too_hard(route)))?;
    let most = fresh_cost.map(|fresh| fresh + Money::once(route.switch_cost));
    Ok(kept.filter(|kept| kept.plan().is_some_and(|plan| most.is_none_or(|most| plan.total_cost <= most))))
}

fn kept_plans(route: &Route, first_stop: FirstStop, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
    let (kept, _) = plans(&Course::new(&Route { first_stop: Some(first_stop), ..route.clone() }), budget)?;
    // The default minimum gives way only where it also does for the fresh plan, never just to keep the advice.
    if kept.is_none()
        && let Some(relaxed) = without_default_minimum(route)
        && plans(&Course::new(route), budget)?.0.is_none()
    {
        return kept_plans(&relaxed, first_stop, budget);
    }
    Ok(kept)
}
