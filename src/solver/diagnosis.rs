//! Says why a route has no plan, and what to change.

use super::course::Course;
use super::range::out_of_range;
use super::rules::{RULES, Rule, free_of_charge};
use super::{Budget, Interrupt, exact};
use crate::model::{Distance, Infeasible, InfeasibleReason, Route};

/// The reason, if `max_stops` alone is in the way.
pub fn too_few_stops(route: &Route, budget: &mut Budget) -> Result<Option<Infeasible>, Interrupt> {
    let Some(max_stops) = route.max_stops else { return Ok(None) };
    let fewest = fewest_stops(&free_of_charge(route), budget)?;
    Ok(fewest.filter(|&fewest| fewest > max_stops).map(|min_stops| needs_more_stops(min_stops, max_stops)))
}

pub fn needs_more_stops(min_stops: u32, max_stops: u32) -> Infeasible {
    Infeasible {
        reason: InfeasibleReason::TooFewStops { min_stops },
        message: format!(
            "The trip needs at least {min_stops} stop{}, but policy.max_stops is {max_stops}. Raise it to {min_stops}.",
            if min_stops == 1 { "" } else { "s" }
        ),
    }
}

/// The reason for a route that has no plan even without `max_stops`.
pub fn without_plan(course: &Course, budget: &mut Budget) -> Infeasible {
    out_of_range(course).unwrap_or_else(|| rules_conflict(course, budget))
}

pub fn fewest_stops(free: &Route, budget: &mut Budget) -> Result<Option<u32>, Interrupt> {
    Ok(exact::cheapest(&Course::new(free), budget)?.map(|purchases| purchases.len() as u32))
}

fn rules_conflict(course: &Course, budget: &mut Budget) -> Infeasible {
    let in_use: Vec<&Rule> = RULES.iter().filter(|rule| (rule.is_used)(course.route)).collect();
    // Naming one rule is a courtesy: if the budget runs out here, the reason is still proven.
    let culprit = in_use.iter().find(|rule| {
        let mut without = free_of_charge(course.route);
        (rule.lift)(&mut without);
        in_use.len() == 1 || matches!(fewest_stops(&without, budget), Ok(Some(_)))
    });
    let to_position = first_obstacle(course);
    let place = to_position.map(|position| format!(" at {}", position.to_hundredths())).unwrap_or_default();
    let message = match culprit {
        Some(Rule { field, remedy, .. }) => format!("The fuel would last, but no plan keeps {field}{place}: {remedy}."),
        None => {
            let fields: Vec<_> = in_use.iter().map(|rule| rule.field).collect();
            format!("The fuel would last, but these rules conflict{place}: {}. Loosen them.", fields.join(", "))
        }
    };
    Infeasible { reason: InfeasibleReason::RulesConflict { to_position }, message }
}

/// The first point that no supply between the least and the greatest possible one can pass.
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
