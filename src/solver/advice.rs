//! Keeps what a driver was last told, unless a fresh plan is clearly better.

use super::course::Course;
use super::{Budget, Interrupt, exact, fits, hours, planned, rules};
use crate::model::{FirstStop, Money, Outcome, Route, SolveError};

/// The cheapest plan that begins with `first_stop`, if it is to replace a fresh one that costs `fresh_cost`.
pub fn keep_advice(
    route: &Route,
    first_stop: FirstStop,
    fresh_cost: Option<Money>,
    budget: &mut Budget,
) -> Result<Option<Outcome>, SolveError> {
    let route = Route { first_stop: Some(first_stop), ..route.clone() };
    budget.allow_for(route.stations.len());
    let kept = plans(&Course::new(&route), budget).map_err(|interrupt| match interrupt {
        Interrupt::Exhausted => rules::too_hard(&route),
        Interrupt::Cancelled => SolveError::Cancelled,
    })?;
    let most = fresh_cost.map(|fresh| fresh + Money::once(route.switch_cost));
    Ok(kept.filter(
        |kept| matches!(kept, Outcome::Planned { plan, .. } if most.is_none_or(|most| plan.total_cost <= most)),
    ))
}

fn plans(course: &Course, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
    let route = course.route;
    if let Some(driver) = &route.driver {
        return hours::plans(course, driver, budget);
    }
    Ok(match exact::cheapest(course, budget)? {
        None => None,
        Some(purchases) if fits(route, &purchases) && !route.alternatives => Some(planned(course, &purchases, &[])),
        Some(_) => {
            exact::cheapest_by_stops(course, budget)?.split_last().map(|(best, fewer)| planned(course, best, fewer))
        }
    })
}
