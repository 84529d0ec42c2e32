//! Repeats the search under one set of rules, with a rising threshold and finer bounds, until its result is proven.

use super::detail::Detail;
use super::needs::Choice;
use super::road::Road;
use super::rules::Rules;
use super::search::{Found, Search};
use crate::model::{Money, Price, Route};
use crate::solver::course::Course;
use crate::solver::rules::free_of_charge;
use crate::solver::{Budget, Interrupt};

/// After this many thresholds, it pays to ask whether there is a plan at all.
const HOPEFUL_PASSES: usize = 12;
/// Past this many labels at a place, it pays to look for some plan before the best one.
const CROWDED: usize = 24;
/// A pass that only looks for some plan keeps this many labels at a place.
const FEW_LABELS: usize = 32;
/// A search gives way to one with finer bounds after this many steps for each step that its own bounds took.
const PATIENCE: u64 = 16;
const LEAST_PATIENCE: u64 = 4_000_000;
const MOST_PATIENCE: u64 = 30_000_000;

/// Finds the cheapest decisions under exactly these rules.
pub fn under(
    road: &Road,
    rules: &mut Rules,
    max_stops: Option<u32>,
    budget: &mut Budget,
) -> Result<Option<Found>, Interrupt> {
    let choices = Choice::all(&rules.driver);
    loop {
        let before = budget.left();
        let Some(mut search) = Search::new(road, rules, max_stops, &choices, budget)? else { return Ok(None) };
        let patience = (PATIENCE * (before - budget.left())).clamp(LEAST_PATIENCE, MOST_PATIENCE);
        let finer = search.bounds.finer();
        let mut run = |budget: &mut Budget| proven(&mut search, road, rules, budget);
        let result = if finer.is_some() { budget.attempt(patience, run)? } else { Some(run(budget)?) };
        rules.at_least = Some(search.bounds.at_least);
        match result {
            Some(found) => return Ok(found),
            None => rules.detail = finer.unwrap_or(rules.detail),
        }
    }
}

fn proven(search: &mut Search, road: &Road, rules: &Rules, budget: &mut Budget) -> Result<Option<Found>, Interrupt> {
    let (mut known, mut has_looked, mut has_a_plan) = (None, false, false);
    for passes in 1.. {
        if !has_looked && (!rules.breaks_ties || rules.detail != Detail::LEAST || search.crowd >= CROWDED) {
            (known, has_looked) = (some_plan(search, budget)?, true);
        }
        if let Some(Found { cost, .. }) = known {
            // A plan that costs as much as the known one is of use only if it may win a tie.
            let enough = if rules.breaks_ties { cost } else { cost - Money(1) };
            // The known plan can even cost less than any real one, by a restart that is timed too kindly. The caller
            // then times that restart more closely.
            if enough < search.bounds.at_least {
                break;
            }
            if enough <= search.bounds.doubled() {
                search.bounds.threshold = enough;
            }
        }
        let threshold = search.bounds.threshold;
        if let Some(found) = search.pass(usize::MAX, budget)? {
            search.bounds.at_least = search.bounds.at_least.max(found.cost);
            return Ok(Some(found));
        }
        search.bounds.at_least = search.bounds.at_least.max(threshold + Money(1));
        // Time is free only where everything is free, and there the threshold drops nothing.
        if rules.driver.hourly_cost == Price::ZERO {
            break;
        }
        if !has_a_plan && (passes == HOPEFUL_PASSES || search.seems_hopeless) {
            has_a_plan = is_possible(road.course.route, rules, search.bounds.max_stops, budget)?;
            if !has_a_plan {
                return Ok(None);
            }
        }
    }
    Ok(known)
}

/// Looks for a plan with few labels. It is often the best one, and the threshold need never rise past its cost.
fn some_plan(search: &mut Search, budget: &mut Budget) -> Result<Option<Found>, Interrupt> {
    let (threshold, mut found) = (search.bounds.threshold, None);
    for _ in 0..HOPEFUL_PASSES {
        search.bounds.threshold = search.bounds.doubled();
        found = search.pass(FEW_LABELS, budget)?;
        if found.is_some() || search.seems_hopeless {
            break;
        }
    }
    search.bounds.threshold = threshold;
    Ok(found)
}

/// Whether there is a plan at all. With everything free, labels differ in far fewer ways, and one pass settles it.
fn is_possible(route: &Route, rules: &Rules, max_stops: Option<u32>, budget: &mut Budget) -> Result<bool, Interrupt> {
    let free = free_of_charge(&Route { driver: Some(Box::new(rules.driver.clone())), ..route.clone() });
    let (course, driver) = (Course::new(&free), free.driver.as_deref().unwrap_or(&rules.driver));
    let mut rules =
        Rules { driver: driver.clone(), breaks_ties: false, detail: Detail::LEAST, at_least: None, ..rules.clone() };
    Ok(under(&Road::new(&course, driver, budget)?, &mut rules, max_stops, budget)?.is_some())
}
