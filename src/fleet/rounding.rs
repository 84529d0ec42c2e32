//! Turns a mix into one plan for each route, or finds the stop to branch on.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::curve::Curve;
use super::member::{Column, Member, add, steered_cost};
use super::mixing::{Options, Parts, Trials, by_route, most_rows, ranked};
use super::program::NOTHING;
use crate::model::{Fuel, Price};
use crate::solver::{Budget, Hold};

/// Two holds on one route that between them allow all of its plans, and neither of which allows its mix.
pub type Branching = (usize, [Hold; 2]);

/// The routes whose choice is closest stay open, and the others are fixed.
pub struct Rounding<'a> {
    members: &'a [Member],
    pub choice: Vec<Arc<Column>>,
    open: Vec<usize>,
    options: Vec<Options>,
    fixed: Vec<f64>,
    prices: &'a [f64],
    parts: Vec<Parts>,
}

impl<'a> Rounding<'a> {
    pub fn new(
        members: &'a [Member],
        routes: &[Options],
        curves: &[Curve],
        prices: &'a [f64],
        trials: &Trials,
    ) -> Self {
        let regret = |options: &Options| match ranked(options, prices)[..] {
            [best, next, ..] => steered_cost(&next.figures, prices) - steered_cost(&best.figures, prices),
            _ => f64::INFINITY,
        };
        let mut closest = Vec::from_iter(routes.iter().map(regret).zip(0..).filter(|(regret, _)| regret.is_finite()));
        closest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let open = Vec::from_iter(closest.into_iter().take(most_rows(curves)).map(|(_, route)| route));
        // Where more routes tie than can stay open, they are dealt out to the trials by their weights.
        let chosen = |(route, options): (usize, &Options)| {
            const GOLDEN: f64 = 0.618_033_988_749_895;
            let mut left = (route as f64 * GOLDEN).fract();
            let trial = trials.iter().find(|trial| {
                left -= trial.1;
                left < 0.0
            });
            Arc::clone(ranked(options, &trial.unwrap_or(&trials[0]).0)[0])
        };
        let (choice, mut fixed) = (Vec::from_iter(routes.iter().enumerate().map(chosen)), vec![0.0; 1 + curves.len()]);
        (0..routes.len())
            .filter(|route| !open.contains(route))
            .for_each(|route| add(&mut fixed, &choice[route].figures, 1.0));
        let options = open.iter().map(|&route| routes[route].clone()).collect();
        Self { members, choice, open, options, fixed, prices, parts: Vec::new() }
    }

    /// Mixes the open routes, and gives each the blend of its plans or else the heaviest. Returns the branching of a
    /// route that has no blend, if there is one.
    pub fn settle(&mut self, curves: &[Curve], budget: &Budget, steps: &mut u64) -> Option<Branching> {
        self.parts = by_route(&self.options, &self.fixed, curves, self.prices, steps)?.1;
        let mut branchings = Vec::new();
        for (&route, parts) in self.open.iter().zip(&self.parts).filter(|(_, parts)| !parts.is_empty()) {
            let blended = blend(&self.members[route], parts, budget, steps);
            self.choice[route] = blended.clone().unwrap_or_else(|_| Arc::clone(&parts[0].0));
            branchings.extend(blended.err().flatten().map(|(doubt, holds)| (doubt, (route, holds))));
        }
        branchings.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, branching)| branching)
    }

    /// Holds a mixed route to the stops of whichever of its plans leaves the best mix.
    pub fn hold(&mut self, route: usize, curves: &[Curve], steps: &mut u64) -> Option<()> {
        let at = self.open.iter().position(|&open| open == route)?;
        let (all, parts) = (std::mem::take(&mut self.options[at]), &self.parts[at]);
        let stops_differ = parts.iter().any(|part| !part.0.stops().eq(parts[0].0.stops()));
        let tried = parts.iter().filter_map(|(column, _)| {
            let is_alike = |other: &&Arc<Column>| {
                if stops_differ { other.stops().eq(column.stops()) } else { Arc::ptr_eq(other, column) }
            };
            self.options[at] = all.iter().filter(is_alike).cloned().collect();
            Some((by_route(&self.options, &self.fixed, curves, self.prices, steps)?.0.value, self.options[at].clone()))
        });
        self.options[at] = tried.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        Some(())
    }
}

/// Finds one plan that buys what a mix does, for no more. Otherwise it gives the holds to branch on, if any can help,
/// after how much the mix is in doubt about them.
fn blend(
    member: &Member,
    parts: &Parts,
    budget: &Budget,
    steps: &mut u64,
) -> Result<Arc<Column>, Option<(f64, [Hold; 2])>> {
    if let [(only, _)] = &parts[..] {
        return Ok(Arc::clone(only));
    }
    let (route, whole) = (&member.steerable.route, parts.iter().map(|part| part.1).sum::<f64>());
    // For each stop in driving order, these are its weight, its mean quantity, and its least quantity.
    let mut stops = BTreeMap::new();
    for (column, weight) in parts {
        for purchase in &column.decisions.purchases {
            let key = (route.stations[purchase.station as usize].position, purchase.station);
            let (made, mean, least) = stops.entry(key).or_insert((0.0, 0.0, Fuel::UNLIMITED));
            (*made, *mean) = (*made + weight / whole, *mean + weight / whole * purchase.quantity.0 as f64);
            *least = purchase.quantity.min(*least);
        }
    }
    let doubts = stops.iter().map(|(&(_, station), &(made, ..))| (made.min(1.0 - made), station));
    let doubts = doubts.filter(|&(doubt, station)| doubt > NOTHING / 2.0 && member.steerable.stop_matters(station));
    if let Some((doubt, station)) = doubts.max_by(|a, b| a.0.total_cmp(&b.0)) {
        return Err(Some((doubt, [Some([Fuel::ZERO, Fuel::UNLIMITED]), None].map(|buys| Hold { station, buys }))));
    }
    if route.fill_only {
        return Err(None);
    }

    // The rules bound the sums of the quantities, so it is those that are rounded.
    let passed =
        route.stations_ahead().map(|(index, station)| (station.position, Hold { station: index as u32, buys: None }));
    let (mut holds, mut sum) = (Vec::from_iter(passed), 0.0_f64);
    holds.sort_by_key(|(position, hold)| (*position, hold.station));
    for (position, hold) in &mut holds {
        let Some(&(_, mean, _)) = stops.get(&(*position, hold.station)) else { continue };
        let quantity = Fuel((sum + mean).round() as i64 - sum.round() as i64);
        sum += mean;
        hold.buys = (quantity > Fuel::ZERO || route.stations[hold.station as usize].required).then_some([quantity; 2]);
    }
    let no_steering = vec![Price::ZERO; parts[0].0.figures.len() - 1];
    let priced = member.price(&no_steering, holds.into_iter().map(|(_, hold)| hold), &mut budget.clone());
    *steps += priced.steps;
    let mean_cost = parts.iter().map(|(column, weight)| weight / whole * column.figures[0]).sum::<f64>();
    priced.column.filter(|column| column.figures[0] <= mean_cost + 1e-7 * mean_cost.abs() + 1e-4).ok_or_else(|| {
        // A driver's plans can make the same stops, and still differ in their pauses.
        let spread = |&(_, &(_, mean, least)): &(_, &(f64, f64, Fuel))| (mean - least.0 as f64) as i64;
        let (&(_, station), &(_, mean, _)) =
            stops.iter().filter(|stop| stop.1.0 > 1.0 - NOTHING && spread(stop) > 100).max_by_key(spread)?;
        let sides = [[Fuel::ZERO, Fuel(mean as i64)], [Fuel(mean as i64 + 1), Fuel::UNLIMITED]];
        Some((0.0, sides.map(|buys| Hold { station, buys: Some(buys) })))
    })
}
