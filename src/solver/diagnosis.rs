//! Says why a route has no plan, and what to change.

use super::course::Course;
use super::range::out_of_range;
use super::rules::{RULES, Rule, free_of_charge};
use super::{Budget, Interrupt, exact};
use crate::model::{Distance, Infeasible, InfeasibleReason, Route};

/// Gives the reason that a route has no plan, if `max_stops` alone is in the way.
pub fn too_few_stops(route: &Route, budget: &mut Budget) -> Result<Option<Infeasible>, Interrupt> {
    let Some(max_stops) = route.max_stops else { return Ok(None) };
    let fewest = fewest_stops(&free_of_charge(route), budget)?;
    Ok(fewest.filter(|&fewest| fewest > max_stops).map(|min_stops| needs_more_stops(min_stops, max_stops)))
}

pub fn needs_more_stops(min_stops: u32, max_stops: u32) -> Infeasible {
    let stops = if min_stops == 1 { "stop" } else { "stops" };
    let message = format!(
        "The trip needs at least {min_stops} {stops}, but policy.max_stops is {max_stops}. Raise it to {min_stops}."
    );
    Infeasible::new(InfeasibleReason::TooFewStops { min_stops }, message)
}

/// Gives the reason for a route that has no plan even without `max_stops`.
pub fn without_plan(course: &Course, budget: &mut Budget) -> Infeasible {
    out_of_range(course).unwrap_or_else(|| rules_conflict(course, budget))
}

pub fn fewest_stops(free: &Route, budget: &mut Budget) -> Result<Option<u32>, Interrupt> {
    Ok(exact::cheapest(&Course::new(free), budget)?.map(|purchases| purchases.len() as u32))
}

fn rules_conflict(course: &Course, budget: &mut Budget) -> Infeasible {
    let in_use: Vec<&Rule> = RULES.iter().filter(|rule| (rule.is_used)(course.route)).collect();
    // Naming one rule is only a courtesy. If the budget runs out here, the reason is still proven.
    let culprit = in_use.iter().find(|rule| {
        let mut without = free_of_charge(course.route);
        (rule.lift)(&mut without);
        in_use.len() == 1 || matches!(fewest_stops(&without, budget), Ok(Some(_)))
    });
    let to_position = first_obstacle(course);
    let place = to_position.map(|position| format!(" at position {}", position.to_hundredths())).unwrap_or_default();
    let reason = InfeasibleReason::RulesConflict { to_position };
    let Some(Rule { field, remedy, .. }) = culprit else {
        let fields = in_use.iter().map(|rule| rule.field).collect::<Vec<_>>().join(", ");
        let message = format!("The fuel would last, but these rules conflict{place}: {fields}. Loosen them.");
        return Infeasible::new(reason, message);
    };
    let route = course.route;
    let station = (*field == "required").then(|| impossible_stop(route, to_position, budget)).flatten();
    let next_leg = to_position.and_then(|position| route.legs.iter().find(|leg| leg.start == position));
    let rule = match (station, next_leg.filter(|leg| *field == "max_fuel" && leg.ceiling < route.tank_capacity)) {
        (Some(index), _) => {
            let position = route.stations[index].position.to_hundredths();
            format!("can make the required stop at stations[{index}], at position {position}")
        }
        (_, Some(leg)) => format!("keeps the max_fuel of {} on the leg that begins{place}", leg.ceiling),
        _ => format!("keeps {field}{}", if place.is_empty() { place } else { format!("; it fails{place}") }),
    };
    Infeasible { station, ..Infeasible::new(reason, format!("The fuel would last, but no plan {rule}: {remedy}.")) }
}

/// Finds the required station that is in the way: one without which there is a plan, or else one where the trip
/// `fails`.
fn impossible_stop(route: &Route, fails: Option<Distance>, budget: &mut Budget) -> Option<usize> {
    const MOST_TRIED: usize = 20;
    let mut required: Vec<_> = route.stations_ahead().filter(|(_, station)| station.required).collect();
    required.sort_by_key(|(_, station)| Some(station.position) != fails);
    let mut is_in_the_way = |index: usize| {
        let mut without = free_of_charge(route);
        without.stations[index].required = false;
        required.len() == 1 || matches!(fewest_stops(&without, budget), Ok(Some(_)))
    };
    let at_the_failure = required.first().filter(|(_, station)| Some(station.position) == fails).map(|first| first.0);
    required.iter().take(MOST_TRIED).map(|station| station.0).find(|&index| is_in_the_way(index)).or(at_the_failure)
}

/// Finds the first point that no supply between the least and the greatest possible one can pass.
fn first_obstacle(course: &Course) -> Option<Distance> {
    let (mut lowest, mut highest) = (course.route.start_fuel, course.route.start_fuel);
    for stretch in course.stretches() {
        for pump in course.pumps(&stretch) {
            let can_stop = pump.is_usable() && highest >= pump.first_floor && lowest + pump.least <= pump.brim;
            let after = pump.brim.min(highest + pump.most) - pump.loss;
            match (can_stop, pump.required) {
                (false, true) => return Some(pump.position),
                (true, true) => (lowest, highest) = (lowest.max(pump.first_floor) + pump.least - pump.loss, after),
                (true, false) => highest = highest.max(after),
                (false, false) => {}
            }
        }
        (lowest, highest) = (lowest.max(stretch.end.first_floor), highest.min(stretch.end.cap));
        if lowest > highest {
            return Some(stretch.end.position);
        }
    }
    None
}
