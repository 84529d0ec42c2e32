//! Finds the cheapest plan. Pure: no I/O, no clock and no floating point.

mod advice;
mod baseline;
mod budget;
mod course;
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

use crate::model::{Outcome, Purchase, Route, SolveError};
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
    if let Some(driver) = &route.driver {
        return Ok((settled(&course, hours::solve(&course, driver, budget))?, Engine::Hours));
    }
    if greedy::applies(&course) {
        match greedy::cheapest(&course) {
            Some(purchases) if fits(route, &purchases) => {
                return Ok((planned(&course, &purchases, &[]), Engine::Greedy));
            }
            Some(_) => {}
            None => {
                let why = diagnosis::without_plan(&course, budget);
                return Ok((Outcome::Infeasible(why), Engine::Greedy));
            }
        }
    }
    Ok((solve_course(&course, budget)?, Engine::Exact))
}

/// [`solve`] by the exact engine, even where the greedy would do.
pub fn solve_exactly(route: &Route) -> Result<Outcome, SolveError> {
    solve_course(&Course::new(route), &mut Budget::default())
}

/// The plans of [`solve`], as the exact engine finds them on its second try, with blocks of `length` stations.
pub fn solve_by_blocks(route: &Route, length: usize) -> Option<Outcome> {
    let course = Course::new(route);
    let plans = exact::cheapest_by_blocks(&course, length).ok()?;
    plans.split_last().map(|(best, fewer_stops)| planned(&course, best, fewer_stops))
}

fn solve_course(course: &Course, budget: &mut Budget) -> Result<Outcome, SolveError> {
    settled(course, search(course, budget))
}

fn settled(course: &Course, found: Result<Outcome, Interrupt>) -> Result<Outcome, SolveError> {
    match found {
        Ok(outcome) => Ok(outcome),
        Err(Interrupt::Cancelled) => Err(SolveError::Cancelled),
        // Running short of fuel is quick to prove, however hard the rules are.
        Err(Interrupt::Exhausted) => {
            range::out_of_range(course).map(Outcome::Infeasible).ok_or_else(|| rules::too_hard(course.route))
        }
    }
}

fn search(course: &Course, budget: &mut Budget) -> Result<Outcome, Interrupt> {
    let route = course.route;
    // Counting stops costs several times as much, and the best plan often fits `max_stops` anyway.
    if !route.alternatives {
        match exact::cheapest(course, budget)? {
            Some(purchases) if fits(route, &purchases) => return Ok(planned(course, &purchases, &[])),
            Some(_) => {}
            None => return Ok(Outcome::Infeasible(diagnosis::without_plan(course, budget))),
        }
    }
    if let Some(why) = diagnosis::too_few_stops(route, budget)? {
        return Ok(Outcome::Infeasible(why));
    }
    Ok(match exact::cheapest_by_stops(course, budget)?.split_last() {
        Some((best, fewer_stops)) => planned(course, best, fewer_stops),
        None => Outcome::Infeasible(diagnosis::without_plan(course, budget)),
    })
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
