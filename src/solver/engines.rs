//! Chooses the quickest engine that takes a route, and makes plans of the purchases that it finds.

use super::course::Course;
use super::{Budget, Interrupt, diagnosis, exact, greedy, hours, itinerary};
use crate::model::{Outcome, Purchase, Route};

/// Which algorithm answered. The answers do not differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The greedy takes linear time, on routes where a stop has no cost or limit of its own.
    Greedy,
    /// The exact engine takes any route without a driver.
    Exact,
    /// The hours engine takes routes with a driver.
    Hours,
}

/// Finds the best plan and its alternatives, if there is a plan, by the quickest engine that takes the route.
pub(super) fn plans(course: &Course, budget: &mut Budget) -> Result<(Option<Outcome>, Engine), Interrupt> {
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

pub(super) fn exact_plans(course: &Course, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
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

fn fits(route: &Route, purchases: &[Purchase]) -> bool {
    route.max_stops.is_none_or(|most| purchases.len() <= most as usize)
}

pub(super) fn planned(course: &Course, best: &[Purchase], fewer_stops: &[Vec<Purchase>]) -> Outcome {
    Outcome::Planned {
        plan: itinerary::drive(course, best),
        alternatives: fewer_stops.iter().map(|purchases| itinerary::drive(course, purchases)).collect(),
    }
}
