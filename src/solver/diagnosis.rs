//! Says why a route has no plan, and what to change.

use super::course::Course;
use super::rules::{RULES, Rule, free_of_charge};
use super::{Budget, Interrupt, exact};
use crate::model::{Distance, FineFuel, Fuel, Infeasible, InfeasibleReason, Route};

/// The reason, if `max_stops` alone is in the way.
pub fn too_few_stops(route: &Route, budget: &mut Budget) -> Result<Option<Infeasible>, Interrupt> {
    let Some(max_stops) = route.max_stops else { return Ok(None) };
    let fewest = fewest_stops(&free_of_charge(route), budget)?;
    Ok(fewest.filter(|&fewest| fewest > max_stops).map(|min_stops| Infeasible {
        reason: InfeasibleReason::TooFewStops { min_stops },
        message: format!(
            "The trip needs at least {min_stops} stop{}, but policy.max_stops is {max_stops}. Raise it to {min_stops}.",
            if min_stops == 1 { "" } else { "s" }
        ),
    }))
}

/// The reason for a route that has no plan even without `max_stops`.
pub fn without_plan(course: &Course, budget: &mut Budget) -> Infeasible {
    out_of_range(course).unwrap_or_else(|| rules_conflict(course, budget))
}

fn fewest_stops(free: &Route, budget: &mut Budget) -> Result<Option<u32>, Interrupt> {
    Ok(exact::cheapest(&Course::new(free), budget)?.map(|purchases| purchases.len() as u32))
}

/// A place that the fuel does not reach.
#[derive(Clone, Copy)]
struct Miss {
    position: Distance,
    shortfall: Fuel,
    what: &'static str,
}

/// The reason, if a vehicle that fills up wherever that helps, free of all other rules, still runs short.
pub fn out_of_range(course: &Course) -> Option<Infeasible> {
    let route = course.route;
    let (mut from, mut supply, mut stopped) = (route.start_position, route.start_fuel, false);
    // With a lowered reserve, not having stopped yet can pass a point that having stopped cannot.
    let mut may_coast = true;
    let mut nearest: Option<Miss> = None;
    for stretch in course.stretches() {
        let shortfall = |supply, stopped, floor: Fuel, first_floor: Fuel| {
            let coasting = if may_coast { first_floor - route.start_fuel } else { Fuel::UNLIMITED };
            if stopped { coasting.min(floor - supply) } else { coasting }
        };
        let note = |nearest: &mut Option<Miss>, miss: Miss| {
            nearest.take_if(|earlier| miss.shortfall < earlier.shortfall);
            nearest.get_or_insert(miss);
        };
        for pump in course.pumps(&stretch) {
            let shortfall = shortfall(supply, stopped, pump.floor, pump.first_floor);
            let filled = pump.burned + route.tank_capacity - pump.loss;
            if shortfall > Fuel::ZERO {
                note(&mut nearest, Miss { position: pump.position, shortfall, what: "the pump" });
            } else if filled > supply {
                (from, supply, stopped, nearest) = (pump.position, filled, true, None);
            }
        }
        let end = stretch.end;
        let shortfall = shortfall(supply, stopped, end.floor, end.first_floor);
        if shortfall > Fuel::ZERO {
            let what = if end.position == route.distance { "the destination" } else { "the end of the leg" };
            note(&mut nearest, Miss { position: end.position, shortfall, what });
            return nearest.map(|miss| describe_gap(course, from, supply, stopped, miss));
        }
        may_coast &= route.start_fuel >= end.first_floor;
        if supply < end.floor {
            (from, supply, stopped) = (route.start_position, route.start_fuel, false);
        }
    }
    None
}

fn describe_gap(course: &Course, from: Distance, supply: Fuel, stopped: bool, miss: Miss) -> Infeasible {
    let route = course.route;
    let Miss { position, shortfall, what } = miss;
    let reach = reach(course, from, supply, stopped);
    let reason = InfeasibleReason::OutOfRange { from_position: from, to_position: position, shortfall, reach };
    let reserve = route.leg_at(position).reserve;
    let outgrows_tank = route.start_fuel + shortfall > route.tank_capacity;

    let [from, position, reach] = [from, position, reach].map(Distance::to_hundredths);
    let shortfall = shortfall.up_to_hundredths();
    let (setting_out, mut remedies) = match stopped {
        true => (format!("With a full tank from the pump at {from}"), vec!["raise vehicle.tank_capacity"]),
        false => (format!("With the fuel on board at {from}"), vec!["raise vehicle.start_fuel"]),
    };
    if !stopped && outgrows_tank {
        remedies[0] = "raise vehicle.start_fuel and vehicle.tank_capacity";
    }
    if what == "the destination" && route.end_fuel > reserve {
        remedies.push("lower policy.end_fuel");
    } else if reserve > Fuel::ZERO {
        let first_stop = !stopped && what == "the pump";
        remedies.push(if first_stop { "set a lower policy.first_stop_reserve" } else { "lower the reserve" });
    }
    Infeasible {
        reason,
        message: format!(
            "{setting_out}, the vehicle gets as far as {reach} and is {shortfall} of fuel short for {what} at \
             {position}. Add a station on that stretch, or {}.",
            remedies.join(", or ")
        ),
    }
}

fn reach(course: &Course, from: Distance, supply: Fuel, stopped: bool) -> Distance {
    for leg in course.route.legs.iter().filter(|leg| leg.end >= from) {
        let reserve = if stopped { leg.reserve } else { course.before_first_stop(leg.reserve) };
        if supply - reserve < leg.burned_at(leg.end).round() {
            let range = leg.rate.range(FineFuel::from(supply - reserve) - leg.burned_before);
            return (leg.start + range).clamp(from, leg.end);
        }
    }
    course.route.distance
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
