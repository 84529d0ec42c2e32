//! Finds the cheapest plan. Pure: no I/O, no clock and no floating point.

mod advice;
mod baseline;
mod budget;
mod course;
mod defaults;
mod diagnosis;
mod exact;
mod greedy;
mod hours;
mod itinerary;
mod piecewise;
mod range;
mod rules;
mod so_far;
mod stop;
mod trail;

pub(crate) use advice::keep_advice;
pub(crate) use baseline::baseline_cost;
pub use budget::{Budget, DEFAULT_WORK, Interrupt};

use crate::model::{Infeasible, Outcome, Purchase, Route, SolveError};
use course::Course;

/// Which algorithm answered. The answers do not differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Linear time, for routes where a stop has no cost or limit of its own.
    Greedy,
    /// Any route without a driver.
    Exact,
    /// A route with a driver.
    Hours,
}

/// Finds the plan with the least total cost and, among those, the fewest stops, or says why there is none.
///
/// The same route always gets the same answer.
///
/// # Errors
///
/// Fixed purchase amounts make the problem NP-hard. A route whose proof takes more than a few seconds of
/// work gets [`SolveError::WorkLimitExceeded`].
pub fn solve(route: &Route) -> Result<Outcome, SolveError> {
    solve_with(route, Budget::default())
}

/// [`solve`] with more work or less, or with a way to cancel it.
pub fn solve_with(route: &Route, mut budget: Budget) -> Result<Outcome, SolveError> {
    solve_within(route, &mut budget).map(|(outcome, _)| outcome)
}

/// [`solve_with`], which also says which engine answered and leaves what is left of the budget.
pub fn solve_within(route: &Route, budget: &mut Budget) -> Result<(Outcome, Engine), SolveError> {
    budget.allow_for(route.stations.len());
    let course = Course::new(route);
    match plans(&course, budget) {
        Ok((Some(planned), engine)) => Ok((planned, engine)),
        Ok((None, engine)) => match defaults::without_default_minimum(route) {
            Some(relaxed) => solve_within(&relaxed, budget),
            None => Ok((infeasible(&course, why_not(&course, budget), budget)?, engine)),
        },
        Err(interrupt) => {
            let engine = if route.driver.is_some() { Engine::Hours } else { Engine::Exact };
            Ok((infeasible(&course, Err(interrupt), budget)?, engine))
        }
    }
}

/// [`solve`] by the exact engine, even where the greedy would do.
pub fn solve_exactly(route: &Route) -> Result<Outcome, SolveError> {
    match exact_plans(&Course::new(route), &mut Budget::default()) {
        Ok(Some(planned)) => Ok(planned),
        Ok(None) | Err(_) => solve(route),
    }
}

/// The plans of [`solve`], as the exact engine finds them on its second try, with blocks of `length` stations.
pub fn solve_by_blocks(route: &Route, length: usize) -> Option<Outcome> {
    let course = Course::new(route);
    let plans = exact::cheapest_by_blocks(&course, length).ok()?;
    plans.split_last().map(|(best, fewer_stops)| planned(&course, best, fewer_stops))
}

/// The best plan and its alternatives, if there is a plan, by the quickest engine that takes the route.
fn plans(course: &Course, budget: &mut Budget) -> Result<(Option<Outcome>, Engine), Interrupt> {
    if let Some(driver) = &course.route.driver {
        return Ok((hours::plans(course, driver, budget)?, Engine::Hours));
    }
    if greedy::applies(course) {
        let purchases = greedy::cheapest(course);
        if purchases.as_ref().is_none_or(|purchases| fits(course.route, purchases)) {
            return Ok((purchases.map(|purchases| planned(course, &purchases, &[])), Engine::Greedy));
        }
    }
    Ok((exact_plans(course, budget)?, Engine::Exact))
}

fn exact_plans(course: &Course, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
    let route = course.route;
    // Counting stops costs several times as much, and the best plan often fits `max_stops` anyway.
    if !route.alternatives {
        let purchases = exact::cheapest(course, budget)?;
        if purchases.as_ref().is_none_or(|purchases| fits(route, purchases)) {
            return Ok(purchases.map(|purchases| planned(course, &purchases, &[])));
        }
    }
    if route.first_stop.is_none() && diagnosis::too_few_stops(route, budget)?.is_some() {
        return Ok(None);
    }
    let plans = exact::cheapest_by_stops(course, budget)?;
    Ok(plans.split_last().map(|(best, fewer_stops)| planned(course, best, fewer_stops)))
}

/// The reason for a route that is known to have no plan.
fn why_not(course: &Course, budget: &mut Budget) -> Result<Infeasible, Interrupt> {
    if let Some(driver) = &course.route.driver {
        return hours::why_not(course, driver, budget);
    }
    Ok(diagnosis::too_few_stops(course.route, budget)?.unwrap_or_else(|| diagnosis::without_plan(course, budget)))
}

fn infeasible(course: &Course, why: Result<Infeasible, Interrupt>, budget: &mut Budget) -> Result<Outcome, SolveError> {
    let mut why = match why {
        Ok(why) => why,
        Err(Interrupt::Cancelled) => return Err(SolveError::Cancelled),
        // Running short of fuel is quick to prove, however hard the rules are.
        Err(Interrupt::Exhausted) => range::out_of_range(course).ok_or_else(|| rules::too_hard(course.route))?,
    };
    defaults::blame_default_reserve(course.route, &mut why, budget);
    Ok(Outcome::Infeasible(why))
}

fn fits(route: &Route, purchases: &[Purchase]) -> bool {
    route.max_stops.is_none_or(|most| purchases.len() <= most as usize)
}

fn planned(course: &Course, best: &[Purchase], fewer_stops: &[Vec<Purchase>]) -> Outcome {
    Outcome::Planned {
        plan: itinerary::drive(course, best),
        alternatives: fewer_stops.iter().map(|purchases| itinerary::drive(course, purchases)).collect(),
    }
}
