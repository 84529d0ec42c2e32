//! The solver's entry points, which give a plan, the reason that there is none, or an error.

use super::course::Course;
use super::engines::{Engine, exact_plans, planned, plans};
use super::{Budget, Interrupt, defaults, diagnosis, exact, hours, range, rules};
use crate::model::{Infeasible, Outcome, Route, RouteError};

/// Finds the plan with the least total cost and, among those, the fewest stops, or says why there is none.
///
/// The same route always gets the same answer.
///
/// # Errors
///
/// Fixed purchase amounts make the problem NP-hard. A route whose proof takes more than one or two seconds of
/// work gets an error of the kind [`WorkLimitExceeded`](crate::ErrorKind::WorkLimitExceeded).
pub fn solve(route: &Route) -> Result<Outcome, RouteError> {
    solve_with(route, Budget::default())
}

/// Does what [`solve`] does, with more work or less, or with a way to cancel it.
pub fn solve_with(route: &Route, mut budget: Budget) -> Result<Outcome, RouteError> {
    let (mut outcome, _) = solve_within(route, &mut budget)?;
    route.account_for_fuel(&mut outcome);
    Ok(outcome)
}

/// Does what [`solve_with`] does, apart from the cost of the burned fuel. It also says which engine answered, and leaves
/// the rest of the budget.
pub fn solve_within(route: &Route, budget: &mut Budget) -> Result<(Outcome, Engine), RouteError> {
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

/// Does what [`solve`] does with the exact engine, even where the greedy would do.
pub fn solve_exactly(route: &Route) -> Result<Outcome, RouteError> {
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

/// Gives the reason for a route that is known to have no plan.
fn why_not(course: &Course, budget: &mut Budget) -> Result<Infeasible, Interrupt> {
    if let Some(driver) = &course.route.driver {
        return hours::why_not(course, driver, budget);
    }
    Ok(diagnosis::too_few_stops(course.route, budget)?.unwrap_or_else(|| diagnosis::without_plan(course, budget)))
}

fn infeasible(course: &Course, why: Result<Infeasible, Interrupt>, budget: &mut Budget) -> Result<Outcome, RouteError> {
    let mut why = match why {
        Ok(why) => why,
        Err(Interrupt::Cancelled) => return Err(RouteError::cancelled()),
        // Running short of fuel is quick to prove, however hard the rules are.
        Err(Interrupt::Exhausted) => range::out_of_range(course).ok_or_else(|| rules::too_hard(course.route))?,
    };
    defaults::blame_default_reserve(course.route, &mut why, budget);
    Ok(Outcome::Infeasible(why))
}
