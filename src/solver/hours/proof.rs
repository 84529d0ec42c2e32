//! Repeats the search under one set of rules, with other thresholds and finer bounds, until its result is proven.

use super::clock_bound::end_of_waiting;
use super::decisions::Decision;
use super::detail::Detail;
use super::needs::Needs;
use super::pair::Pair;
use super::pass::{Breadth, Found, Pass};
use super::road::Road;
use super::rules::{Lessons, Rules};
use super::search::Search;
use super::threshold::Threshold;
use crate::model::{Money, Price, Route};
use crate::solver::course::Course;
use crate::solver::rules::free_of_charge;
use crate::solver::{Budget, Interrupt};

/// After this many thresholds, it pays to ask whether there is a plan at all.
const HOPEFUL_PASSES: usize = 12;
/// Past this many labels at a place, it pays to look for some plan before the best one.
const CROWDED: usize = 24;
/// Passes may take this many steps for each step that their bounds took, before something else is tried.
const PATIENCE: u64 = 8;
const LEAST_PATIENCE: u64 = 4_000_000;
const MOST_PATIENCE: u64 = 30_000_000;

/// Finds the cheapest decisions under exactly these rules.
pub fn under(
    road: &Road,
    rules: &mut Rules,
    max_stops: Option<u32>,
    budget: &mut Budget,
) -> Result<Option<Found>, Interrupt> {
    let Some(on_arrival) = Needs::on_arrival(&rules.driver, road.driving()) else { return Ok(None) };
    let (before, mut lessons) = (budget.left(), std::mem::take(&mut rules.lessons));
    let detail = Detail::least(end_of_waiting(road, &rules.driver, budget)?);
    lessons.pairs.splice(..lessons.pairs.len().min(1), [Pair::new(road, &rules.driver, max_stops, detail, budget)?]);
    let mut proof = Proof { road, rules, max_stops, on_arrival, lessons, bound_steps: before - budget.left() };
    while budget.is_impatient() && proof.refine(budget)? {}
    let found = proof.run(budget)?;
    rules.lessons = proof.lessons;
    if let Some(Found { cost, decisions }) = &found {
        rules.lessons.at_least = rules.lessons.at_least.max(Some(*cost));
        rules.lessons.last_halts = decisions.iter().filter_map(Decision::place).collect();
    }
    Ok(found)
}

struct Proof<'a> {
    road: &'a Road<'a>,
    rules: &'a Rules,
    max_stops: Option<u32>,
    on_arrival: Needs,
    lessons: Lessons,
    /// What the bounds have taken to build.
    bound_steps: u64,
}

impl Proof<'_> {
    fn run(&mut self, budget: &mut Budget) -> Result<Option<Found>, Interrupt> {
        let Some(mut threshold) = self.first_threshold() else { return Ok(None) };
        let mut known = match &self.lessons.last_halts[..] {
            [] => None,
            halts => self.pass(threshold.times(4.0), Breadth::Among(halts), budget)?.found,
        };
        let (mut should_look, mut has_looked) = (!self.rules.breaks_ties || self.lessons.pairs.len() > 1, false);
        let (mut is_possible, mut refined_at) = (false, budget.left());
        for passes in 1.. {
            if refined_at - budget.left() > self.patience().min(MOST_PATIENCE) && self.refine(budget)? {
                let Some(finer) = self.first_threshold() else { return Ok(None) };
                threshold.follow(&finer);
                (refined_at, should_look, has_looked) = (budget.left(), true, false);
            }
            if should_look && !has_looked && known.as_ref().is_none_or(|known| known.cost > threshold.at_least) {
                (known, has_looked) = (self.some_plan(&threshold, known, budget)?, true);
            }
            if let Some(Found { cost, .. }) = known {
                // A plan that costs as much as the known one is of use only if it may win a tie.
                let enough = if self.rules.breaks_ties { cost } else { cost - Money(1) };
                // The known plan can even cost less than any real one, by a restart that is timed too kindly. The
                // caller then times that restart more closely.
                if enough < threshold.at_least {
                    break;
                }
                threshold.aim_at(enough);
            }
            self.lessons.allowance = threshold.allowance;
            let whole = |budget: &mut Budget| self.pass(threshold.value, Breadth::All, budget);
            let Some(pass) = budget.attempt(threshold.allowance, whole)? else {
                threshold.lower();
                should_look = true;
                continue;
            };
            // Time is free only where everything is free, and there the threshold drops nothing.
            if pass.found.is_some() || self.rules.driver.hourly_cost == Price::ZERO {
                return Ok(pass.found.or(known));
            }
            threshold.raise(&pass);
            should_look |= pass.crowd >= CROWDED;
            if known.is_none() && !is_possible && (passes >= HOPEFUL_PASSES || pass.least_dropped.is_none()) {
                is_possible = self.has_any_plan(budget)?;
                if !is_possible {
                    break;
                }
            }
        }
        Ok(known)
    }

    fn patience(&self) -> u64 {
        LEAST_PATIENCE.max(PATIENCE * self.bound_steps)
    }

    /// Gives `None` if the bounds show that there is no plan.
    fn first_threshold(&self) -> Option<Threshold> {
        let (road, Lessons { pairs, at_least, allowance, .. }) = (self.road, &self.lessons);
        let hours = |pair: &Pair| road.driving() + pair.time.before(road.places.len()).earliest();
        let is_in_time = |pair: &Pair| self.rules.deadline.is_none_or(|most| hours(pair) <= most);
        let sums = pairs.iter().map(|pair| pair.of_the_trip(road, &self.on_arrival).filter(|_| is_in_time(pair)));
        let [fuel, time] = sums.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|&[fuel, time]| fuel + time)?;
        let trip_cost = Money(fuel.0.abs()) + time + road.driving() * self.rules.driver.hourly_cost;
        Some(Threshold::new(fuel + time, trip_cost, *at_least, self.patience().max(*allowance)))
    }

    /// Adds a finer pair of bounds, and returns whether there was one to add.
    fn refine(&mut self, budget: &mut Budget) -> Result<bool, Interrupt> {
        let (driver, pairs, before) = (&self.rules.driver, &mut self.lessons.pairs, budget.left());
        let is_new = |detail: &Detail| pairs.iter().all(|pair| pair.detail != *detail);
        let Some(detail) = pairs[0].detail.finer(self.road, driver).find(is_new) else { return Ok(false) };
        pairs.push(Pair::new(self.road, driver, self.max_stops, detail, budget)?);
        self.bound_steps += before - budget.left();
        Ok(true)
    }

    fn pass(&self, threshold: Money, breadth: Breadth, budget: &mut Budget) -> Result<Pass, Interrupt> {
        let search = Search::new(self.road, self.rules, &self.lessons.pairs, self.max_stops, threshold);
        search.pass(self.on_arrival, breadth, budget)
    }

    /// Looks for a plan with few labels. It is often the best one, and the threshold need never rise past its cost.
    fn some_plan(
        &self,
        threshold: &Threshold,
        known: Option<Found>,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Interrupt> {
        if let Some(Found { cost, .. }) = known {
            return Ok(self.pass(cost - Money(1), Breadth::FewLabels, budget)?.found.or(known));
        }
        for factor in [2.0, 6.0, 18.0] {
            let pass = self.pass(threshold.times(factor), Breadth::FewLabels, budget)?;
            if pass.found.is_some() || pass.least_dropped.is_none() {
                return Ok(pass.found);
            }
        }
        Ok(None)
    }

    /// With everything free, labels differ in far fewer ways, and one pass settles whether there is a plan at all.
    fn has_any_plan(&self, budget: &mut Budget) -> Result<bool, Interrupt> {
        let (rules, route) = (self.rules, self.road.course.route);
        let free = free_of_charge(&Route { driver: Some(Box::new(rules.driver.clone())), ..route.clone() });
        let (course, driver) = (Course::new(&free), free.driver.as_deref().unwrap_or(&rules.driver));
        let (cuts, lessons) = (rules.cuts.clone(), Lessons::default());
        let mut rules = Rules { driver: driver.clone(), breaks_ties: false, cuts, lessons, ..*rules };
        Ok(under(&Road::new(&course, driver, budget)?, &mut rules, self.max_stops, budget)?.is_some())
    }
}
