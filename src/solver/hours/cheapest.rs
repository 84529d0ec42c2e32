//! Searches under relaxed rules first, and tightens them until the plan keeps the real ones.

use super::road::Road;
use super::schedule::{self, Decision};
use super::search::Search;
use crate::model::{Halt, Hours, Outcome, Plan, Price, Route, RouteDriver};
use crate::solver::course::Course;
use crate::solver::rules::free_of_charge;
use crate::solver::{Budget, Interrupt, itinerary};

/// After this many thresholds, it pays to ask whether there is a plan at all.
const HOPEFUL_PASSES: usize = 12;

/// Finds the best plan and its alternatives, if there is a plan.
pub fn plans(course: &Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Option<Outcome>, Interrupt> {
    let (route, road) = (course.route, Road::new(course, driver, budget)?);
    let mut rules = Rules::likely_to_bind(route, driver);
    let mut best = |max_stops| cheapest(&road, driver, max_stops, &mut rules, budget);
    let Some(plan) = best(route.max_stops)? else { return Ok(None) };
    let mut alternatives: Vec<Plan> = Vec::new();
    while route.alternatives
        && let Some(fewer) = alternatives.last().unwrap_or(&plan).stops.len().checked_sub(1)
        && let Some(other) = best(Some(fewer as u32))?
    {
        alternatives.push(other);
    }
    alternatives.reverse();
    Ok(Some(Outcome::Planned { plan, alternatives }))
}

/// The rules that a search keeps. Each makes it slower, so one that seldom binds is left out until a plan breaks it.
pub(super) struct Rules {
    driver: RouteDriver,
    counts_stops: bool,
    /// Whether a pause may lose more fuel than its detour burns. Otherwise each sum of detours makes a label of its
    /// own, for the few more drops that the tank then holds.
    spills: bool,
}

impl Rules {
    pub fn likely_to_bind(route: &Route, real: &RouteDriver) -> Self {
        let mut driver = RouteDriver { max_hours: None, ..real.clone() };
        let lift = |clock: &mut Hours, enough: Hours| *clock = if *clock >= enough { Hours::UNLIMITED } else { *clock };
        let work = real.legs.iter().fold(Hours::ZERO, |sum, leg| (sum + leg.1).min(Hours::UNLIMITED));
        let trip = route.arrival(real).road + work;
        let (trip, day) = (trip + Hours(trip.0 / 24), real.limits.drive + Hours(real.limits.drive.0 / 6) + work);
        // A restart tends to come well before the cycle has run out.
        let after_restart = if real.start.cycle < trip { trip - Hours(real.start.cycle.0 / 2) } else { trip };
        lift(&mut driver.limits.cycle, after_restart);
        lift(&mut driver.start.cycle, trip);
        [&mut driver.limits.shift, &mut driver.start.shift].into_iter().for_each(|clock| lift(clock, day));
        // With no cycle, a restart does no more than a rest.
        let [_, rest, restart] = &mut driver.lengths;
        restart.take_if(|_| driver.start.cycle == Hours::UNLIMITED && rest.is_some());
        Self { driver, counts_stops: false, spills: true }
    }
}

/// Finds the cheapest plan within `max_stops`, if there is one.
pub(super) fn cheapest(
    road: &Road,
    driver: &RouteDriver,
    max_stops: Option<u32>,
    rules: &mut Rules,
    budget: &mut Budget,
) -> Result<Option<Plan>, Interrupt> {
    let route = road.course.route;
    loop {
        let cap = if rules.counts_stops { max_stops } else { None };
        let Some(decisions) = under(road, &rules.driver, cap, rules.spills, budget)? else { return Ok(None) };
        let Some(halts) = schedule::read_off(road, decisions) else {
            rules.spills = false;
            continue;
        };
        let (log, visits) = (route.log(driver, &halts), halts.iter().filter_map(Halt::visit));
        if !log.is_legal {
            debug_assert!((rules.driver.limits, rules.driver.start) != (driver.limits, driver.start));
            budget.spend(halts.len() + 1)?;
            rules.driver = RouteDriver { max_hours: rules.driver.max_hours, ..driver.clone() };
        } else if driver.max_hours.is_some_and(|most| log.hour > most) {
            rules.driver.max_hours = driver.max_hours;
        } else if max_stops.is_some_and(|most| visits.filter(|visit| visit.quantity.is_some()).count() > most as usize)
        {
            rules.counts_stops = true;
        } else {
            // Any later search is for fewer stops than the best plan has.
            rules.counts_stops = true;
            let halts = schedule::as_driven(route, driver, halts);
            let plan = route.replay_halts(driver, &halts);
            return Ok(Some(itinerary::complete(road.course, plan, halts.iter().filter_map(Halt::visit))));
        }
    }
}

/// Finds the cheapest halts under exactly these rules.
fn under(
    road: &Road,
    driver: &RouteDriver,
    max_stops: Option<u32>,
    spills: bool,
    budget: &mut Budget,
) -> Result<Option<Vec<Decision>>, Interrupt> {
    let Some(mut search) = Search::new(road, driver, max_stops, spills, budget)? else { return Ok(None) };
    let (mut passes, mut has_a_plan) = (0, false);
    loop {
        let halts = search.pass(budget)?;
        // Time is free only where everything is free, and there the threshold drops nothing.
        if halts.is_some() || driver.hourly_cost == Price::ZERO {
            return Ok(halts);
        }
        passes += 1;
        if !has_a_plan && (passes == HOPEFUL_PASSES || search.seems_hopeless()) {
            has_a_plan = is_possible(road.course.route, driver, max_stops, spills, budget)?;
            if !has_a_plan {
                return Ok(None);
            }
        }
    }
}

/// Whether there is a plan at all. With everything free, labels differ in far fewer ways, and one pass settles it.
fn is_possible(
    route: &Route,
    driver: &RouteDriver,
    max_stops: Option<u32>,
    spills: bool,
    budget: &mut Budget,
) -> Result<bool, Interrupt> {
    let free = free_of_charge(&Route { driver: Some(Box::new(driver.clone())), ..route.clone() });
    let (course, driver) = (Course::new(&free), free.driver.as_deref().unwrap_or(driver));
    Ok(under(&Road::new(&course, driver, budget)?, driver, max_stops, spills, budget)?.is_some())
}
