//! Says why a route with a driver has no plan.

use super::cheapest::cheapest;
use super::clock_bound::ClockBound;
use super::detail::Detail;
use super::road::Road;
use super::rules::Rules;
use crate::model::{Distance, Hours, Infeasible, InfeasibleReason, NewWeek, Price, Route, RouteDriver, Spot};
use crate::solver::course::Course;
use crate::solver::rules::free_of_charge;
use crate::solver::{Budget, Interrupt, diagnosis};

pub fn why_not(course: &Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Infeasible, Interrupt> {
    let route = course.route;
    let free = free_of_charge(route);
    let unpaid = free.driver.as_deref().unwrap_or(driver);
    if let Some(max_stops) = route.max_stops
        && let Some(min_stops) = fewest_stops(&Road::new(course, driver, budget)?, driver, budget)?
    {
        return Ok(diagnosis::needs_more_stops(min_stops, max_stops));
    }
    let hurried = RouteDriver { hourly_cost: Price::round(1.0), ..unpaid.clone() };
    if let Some(too_late) = missed_deadline(&free, &hurried, budget)? {
        return Ok(too_late);
    }
    if diagnosis::fewest_stops(&free, budget)?.is_none() {
        return Ok(diagnosis::without_plan(course, budget));
    }
    let unhurried = with_deadlines_before(0, &hurried);
    let stuck = ClockBound::new(&Road::new(course, &unhurried, budget)?, &unhurried, Detail::least(0), budget)?.stuck;
    Ok(out_of_hours(remedy(&free, &unhurried, budget), stuck))
}

/// Finds the fewest stops of any plan. It uses the real prices, which give the bounds something to prune with.
fn fewest_stops(road: &Road, driver: &RouteDriver, budget: &mut Budget) -> Result<Option<u32>, Interrupt> {
    let (mut rules, mut fewest) = (Rules::likely_to_bind(road.course.route, driver), None::<u32>);
    while fewest != Some(0)
        && let Some((plan, _)) = cheapest(road, driver, fewest.map(|stops| stops - 1), &mut rules, budget)?
    {
        fewest = Some(plan.stops.len() as u32);
    }
    Ok(fewest)
}

/// The hour by which the work at a gate must begin. `max_hours` is one more closing of the destination.
fn deadline(driver: &RouteDriver, gate: usize) -> Hours {
    let closes = driver.gates[gate].window.unwrap_or_default().closes;
    driver.max_hours.filter(|_| gate + 1 == driver.gates.len()).map_or(closes, |most| most.min(closes))
}

/// Gives the driver without the deadlines of this gate and the later ones.
fn with_deadlines_before(gate: usize, driver: &RouteDriver) -> RouteDriver {
    let mut driver = RouteDriver { max_hours: None, ..driver.clone() };
    driver.gates[gate..].iter_mut().flat_map(|gate| &mut gate.window).for_each(|it| it.closes = Hours::UNLIMITED);
    driver
}

/// Finds the earliest hour at which a whole plan begins the work at a gate, if it keeps only the deadlines before.
fn earliest(free: &Route, hurried: &RouteDriver, gate: usize, budget: &mut Budget) -> Result<Option<Hours>, Interrupt> {
    let (course, driver) = (Course::new(free), with_deadlines_before(gate, hurried));
    let road = Road::new(&course, &driver, budget)?.paid_up_to(gate);
    let mut rules = Rules { breaks_ties: false, ..Rules::likely_to_bind(free, &driver) };
    let found = cheapest(&road, &driver, None, &mut rules, budget)?;
    Ok(found.map(|(_, hour)| hour))
}

/// Finds the first deadline that no plan keeps together with those before it, if there is a plan without any.
fn missed_deadline(free: &Route, hurried: &RouteDriver, budget: &mut Budget) -> Result<Option<Infeasible>, Interrupt> {
    let gates = Vec::from_iter((0..hurried.gates.len()).filter(|&gate| deadline(hurried, gate) < Hours::UNLIMITED));
    let mut suspects = &gates[..];
    while let Some(&gate) = suspects.get(suspects.len() / 2) {
        suspects = match earliest(free, hurried, gate, budget)? {
            None => &suspects[..suspects.len() / 2],
            Some(hour) if hour <= deadline(hurried, gate) => &suspects[suspects.len() / 2 + 1..],
            Some(hour) => return Ok(Some(too_late(free, hurried, gate, hour))),
        };
    }
    Ok(None)
}

fn too_late(route: &Route, driver: &RouteDriver, gate: usize, min_hours: Hours) -> Infeasible {
    let (leg, to_position) = (route.legs.get(gate), route.locate(Spot::Gate(gate)).1);
    let (closes, enough) = (deadline(driver, gate), min_hours.up_to_hundredths());
    let (late_hours, leg_index) = (min_hours - closes, leg.and_then(|leg| leg.index).map(|index| index as usize));
    let missed = |what: String| {
        let (late, at) = (late_hours.up_to_hundredths(), to_position.to_hundredths());
        format!(
            "{what}, at position {at}, is missed by {late} hours. It closes {closes} hours after the start, and no plan \
             is ready for it before {enough}."
        )
    };
    let message = match leg.zip(leg_index) {
        Some((leg, index)) if leg.gate.is_ferry() => missed(format!("The sailing of legs[{index}]")),
        Some((_, index)) => missed(format!("The appointment of legs[{index}]")),
        None if driver.max_hours == Some(closes) => {
            format!("The trip takes at least {enough} hours, but driver.max_hours is {closes}. Raise it to {enough}.")
        }
        None => missed("The appointment at the destination".into()),
    };
    Infeasible::new(InfeasibleReason::TooLate { min_hours, late_hours, leg_index, to_position }, message)
}

/// Says what to change for a driver who does not get through even without any deadline.
fn remedy(free: &Route, driver: &RouteDriver, budget: &mut Budget) -> String {
    let limits = driver.limits;
    let strict = limits.work.min(limits.week).min(if driver.strict_shift { limits.shift } else { Hours::UNLIMITED });
    if let Some(gate) = driver.gates.iter().position(|gate| gate.work > strict) {
        let place = free.locate(Spot::Gate(gate)).1.to_hundredths();
        return format!(
            "The work at position {place} is longer than the {strict} hours that are allowed at a stretch."
        );
    }
    if let Some(NewWeek { hour, cycle }) = driver.new_week {
        let mut unlimited = RouteDriver { new_week: None, hourly_cost: Price::ZERO, ..driver.clone() };
        (unlimited.limits.cycle, unlimited.start.cycle) = (Hours::UNLIMITED, Hours::UNLIMITED);
        // Naming the cause is only a courtesy. If the budget runs out here, the reason is still proven.
        match earliest(free, &unlimited, free.legs.len(), budget) {
            Ok(Some(_)) if hour == Hours::UNLIMITED => {
                let need = "The trip needs more than driver.cycle_left, which comes back only with the calendar week";
                return format!(
                    "{need}: give a start_time with its date, such as 2031-03-03T06:00, or driver.new_week_hour."
                );
            }
            Ok(Some(_)) => {
                return format!("The trip needs more than driver.cycle_left and the new week's {cycle} hours.");
            }
            _ => {}
        }
    }
    let clocks = [limits.until_break.min(limits.work), limits.drive.min(limits.shift), limits.cycle.min(limits.week)];
    // A longer pause does all that a shorter one does.
    let is_never_reset =
        |kind: &usize| clocks[*kind] < Hours::UNLIMITED && driver.lengths[*kind..3].iter().all(Option::is_none);
    match (0..3).find(is_never_reset) {
        Some(kind) => {
            format!(
                "Set driver.{}, so that such a pause can be taken.",
                ["break_hours", "rest_hours", "restart_hours"][kind]
            )
        }
        None if driver.roadside_cost.is_none() => "Add a place with parking, or set driver.roadside_cost.".to_owned(),
        None => "Look for a detour or work that outlasts a clock, where there is no parking.".to_owned(),
    }
}

fn out_of_hours(remedy: String, stuck: Option<(Distance, Distance)>) -> Infeasible {
    let problem = match stuck.map(|(from, to)| (from.to_hundredths(), to.to_hundredths())) {
        Some((from, to)) => format!("the driver's hours run out between positions {from} and {to}"),
        None => "no pauses fit both the driver's hours and the stops that the fuel needs".to_owned(),
    };
    let (from_position, to_position) = stuck.unzip();
    let reason = InfeasibleReason::OutOfHours { from_position, to_position };
    Infeasible::new(reason, format!("The fuel would last, but {problem}. {remedy}"))
}
