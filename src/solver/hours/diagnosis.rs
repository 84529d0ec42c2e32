//! Says why a route with a driver has no plan.

use super::cheapest::{Rules, cheapest};
use super::clock_bound::ClockBound;
use super::road::Road;
use crate::model::{Distance, Hours, Infeasible, InfeasibleReason, Plan, Price, Route, RouteDriver};
use crate::solver::course::Course;
use crate::solver::rules::free_of_charge;
use crate::solver::{Budget, Interrupt, diagnosis};

pub fn why_not(course: &Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Infeasible, Interrupt> {
    let road = &Road::new(course, driver, budget)?;
    let route = road.course.route;
    let free = free_of_charge(route);
    let unpaid = free.driver.as_deref().unwrap_or(driver);
    if let Some(max_stops) = route.max_stops
        && let Some(min_stops) = fewest_stops(road, driver, budget)?
    {
        return Ok(diagnosis::needs_more_stops(min_stops, max_stops));
    }
    let hurried = RouteDriver { hourly_cost: Price::round(1.0), max_hours: None, ..unpaid.clone() };
    if let Some(max_hours) = driver.max_hours
        && let Some(min_hours) = with_any_stops(&free, &hurried, budget)?.and_then(|plan| plan.hours)
    {
        let enough = min_hours.up_to_hundredths();
        let message = format!(
            "The trip takes at least {enough} hours, but driver.max_hours is {max_hours}. Raise it to {enough}."
        );
        return Ok(Infeasible::new(InfeasibleReason::TooLate { min_hours }, message));
    }
    if diagnosis::fewest_stops(&free, budget)?.is_none() {
        return Ok(diagnosis::without_plan(road.course, budget));
    }
    Ok(out_of_hours(driver, ClockBound::new(road, &hurried, budget)?.stuck))
}

/// Finds the fewest stops of any plan. It uses the real prices, which give the bounds something to prune with.
fn fewest_stops(road: &Road, driver: &RouteDriver, budget: &mut Budget) -> Result<Option<u32>, Interrupt> {
    let (mut rules, mut fewest) = (Rules::likely_to_bind(road.course.route, driver), None::<u32>);
    while fewest != Some(0)
        && let Some(plan) = cheapest(road, driver, fewest.map(|stops| stops - 1), &mut rules, budget)?
    {
        fewest = Some(plan.stops.len() as u32);
    }
    Ok(fewest)
}

fn with_any_stops(route: &Route, driver: &RouteDriver, budget: &mut Budget) -> Result<Option<Plan>, Interrupt> {
    let (course, mut rules) = (Course::new(route), Rules::likely_to_bind(route, driver));
    cheapest(&Road::new(&course, driver, budget)?, driver, None, &mut rules, budget)
}

fn out_of_hours(driver: &RouteDriver, stuck: Option<(Distance, Distance)>) -> Infeasible {
    let limits = driver.limits;
    let clocks = [limits.until_break, limits.drive.min(limits.shift), limits.cycle];
    // A longer pause does all that a shorter one does.
    let is_never_reset =
        |kind: &usize| clocks[*kind] < Hours::UNLIMITED && driver.lengths[*kind..].iter().all(Option::is_none);
    let remedy = match (0..3).find(is_never_reset) {
        Some(kind) => format!(
            "Set driver.{}, so that such a pause can be taken.",
            ["break_hours", "rest_hours", "restart_hours"][kind]
        ),
        None if driver.roadside_cost.is_none() => "Add a place with parking, or set driver.roadside_cost.".to_owned(),
        None => "Look for a detour or work that outlasts a clock, where there is no parking.".to_owned(),
    };
    let problem = match stuck.map(|(from, to)| (from.to_hundredths(), to.to_hundredths())) {
        Some((from, to)) => format!("the driver's hours run out between positions {from} and {to}"),
        None => "no pauses fit both the driver's hours and the stops that the fuel needs".to_owned(),
    };
    let (from_position, to_position) = stuck.unzip();
    let reason = InfeasibleReason::OutOfHours { from_position, to_position };
    Infeasible::new(reason, format!("The fuel would last, but {problem}. {remedy}"))
}
