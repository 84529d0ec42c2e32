//! Searches under relaxed rules first, and tightens them until the plan keeps the real ones.

use super::decisions::read_off;
use super::pass::Found;
use super::postponing::Schedule;
use super::proof::under;
use super::road::Road;
use super::rules::Rules;
use super::schedule::{Stand, as_driven, verdict};
use crate::model::{Halt, Hours, Outcome, Plan, RouteDriver, Spot};
use crate::solver::course::Course;
use crate::solver::{Budget, Interrupt, itinerary};

/// Finds the best plan and its alternatives, if there is a plan.
pub fn plans(course: &Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
    let (route, road) = (course.route, Road::new(course, driver, budget)?);
    let mut rules = Rules::likely_to_bind(route, driver);
    let mut best = |max_stops| cheapest(&road, driver, max_stops, &mut rules, budget);
    let Some((plan, _)) = best(route.max_stops)? else { return Ok(None) };
    let mut alternatives: Vec<Plan> = Vec::new();
    while route.alternatives
        && let Some(fewer) = alternatives.last().unwrap_or(&plan).stops.len().checked_sub(1)
        && let Some((other, _)) = best(Some(fewer as u32))?
    {
        alternatives.push(other);
    }
    alternatives.reverse();
    Ok(Some(Outcome::Planned { plan, alternatives }))
}

/// Finds the cheapest plan within `max_stops`, if there is one, and gives it with the hours that are paid for.
pub(super) fn cheapest(
    road: &Road,
    driver: &RouteDriver,
    max_stops: Option<u32>,
    rules: &mut Rules,
    budget: &mut Budget,
) -> Result<Option<(Plan, Hours)>, Interrupt> {
    let route = road.course.route;
    loop {
        let cap = if rules.counts_stops { max_stops } else { None };
        let Some(Found { cost, decisions }) = under(road, rules, cap, budget)? else { return Ok(None) };
        let Some(stands) = read_off(road, driver, &decisions) else {
            rules.spills = false;
            continue;
        };
        let comes_to = |driver: &RouteDriver| verdict(road, driver, &stands).map(|it| (it.late, it.cost));
        let Some(mut schedule) = Schedule::new(road, driver, stands.clone()) else {
            tightened(rules.restore_clocks(driver, comes_to))?;
            continue;
        };
        schedule.slide_pauses();
        let waits_by_the_road =
            |stand: &&Stand| matches!(stand.halt.spot, Spot::Roadside(_)) && stand.halt.until > Hours::ZERO;
        let restart = schedule.stands.iter().find(waits_by_the_road).map(|stand| stand.timing.road);
        schedule.postpone_pauses();
        budget.spend(schedule.steps)?;
        let (halts, verdict) = (as_driven(road, driver, &schedule.stands), schedule.verdict);
        if verdict.paid_hours == Hours::UNLIMITED {
            return Err(Interrupt::Exhausted);
        }
        let plan = route.replay_halts(driver, &halts);
        let delay = verdict.paid_hours - road.places[road.last_paid].timing.road;
        let real_cost = plan.total_cost - plan.time_cost.unwrap_or_default() + delay * driver.hourly_cost;
        if rules.driver.max_hours.is_none() && driver.max_hours.is_some() && plan.hours > driver.max_hours {
            rules.driver.max_hours = driver.max_hours;
        } else if verdict.late > Hours::ZERO || real_cost > cost {
            tightened(restart.is_some_and(|road| rules.cut_after(road)) || rules.restore_clocks(driver, comes_to))?;
        } else if max_stops.is_some_and(|most| plan.stops.len() > most as usize) {
            rules.counts_stops = true;
        } else {
            // Any later search is for fewer stops than the best plan has.
            rules.counts_stops = true;
            let plan = itinerary::complete(road.course, plan, halts.iter().filter_map(Halt::visit));
            return Ok(Some((plan, verdict.paid_hours)));
        }
    }
}

/// A plan that breaks a rule which the search kept would be a fault of the search. It must never be given out.
fn tightened(has_changed: bool) -> Result<(), Interrupt> {
    debug_assert!(has_changed, "a plan breaks the rules that it was found under");
    if has_changed { Ok(()) } else { Err(Interrupt::Exhausted) }
}
