//! Branch and price: first on the contracts' tiers, and then on single stops, lowest bound first.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::curve::Curve;
use super::member::{Column, Member, Priced, Round, add};
use super::mixing::{Options, Trials, mix};
use super::program::Relaxed;
use super::rounding::{Branching, Rounding};
use crate::contracts::Contract;
use crate::model::{Price, RouteError};
use crate::solver::{Budget, Hold};

/// The search ends at this gap, as a share of what the plans pay at the pumps.
pub const GAP: f64 = 1e-4;
/// A gap below this much money is none.
pub const LEAST_GAP: f64 = 0.001;
/// The search also ends after `STEPS`, some five seconds of a core, plus `ROUNDS` times the steps of its first round.
const STEPS: u64 = 1_000_000_000;
const ROUNDS: u64 = 150;
/// No unit of volume is worth more than this.
const GREATEST_PENALTY: f64 = 1e7;

/// Whoever runs a search. It plans the rounds, and has a say in the memory.
pub trait Crew {
    /// Plans every route of a round, and gives the results in order.
    fn price(&mut self, round: Round) -> Result<Vec<Priced>, RouteError>;
    /// The work that one route may take outside a round.
    fn budget(&self) -> Budget<'_>;
    /// Learns of the bytes that the plans take, and of the gap as a share of the spend. An error ends the search.
    fn report(&mut self, bytes: usize, gap: f64) -> Result<(), RouteError>;
}

/// The choices that keep some tiers and some holds.
#[derive(Clone)]
struct Node {
    tiers: Vec<RangeInclusive<usize>>,
    holds: Vec<(usize, Hold)>,
    /// No such choice costs less.
    bound: f64,
    /// The price of volume from nowhere.
    penalty: f64,
    trials: Trials,
}

/// One plan for each route.
#[derive(Clone)]
pub struct Choice {
    pub columns: Vec<Arc<Column>>,
    /// The routes' cost, and their quantity under each contract.
    pub figures: Vec<f64>,
    pub total: f64,
    pub spend: f64,
}

impl Choice {
    pub fn new(columns: Vec<Arc<Column>>, contracts: &[Contract]) -> Self {
        let mut figures = vec![0.0; 1 + contracts.len()];
        columns.iter().for_each(|column| add(&mut figures, &column.figures, 1.0));
        figures[1..].iter_mut().for_each(|quantity| *quantity = (*quantity * 1e6).round() / 1e6);
        let settled =
            contracts.iter().zip(&figures[1..]).map(|(it, &quantity)| it.settle(quantity, it.tier_at(quantity)).cost());
        let total = figures[0] + settled.sum::<f64>();
        Self { spend: columns.iter().map(|column| column.spend).sum(), columns, figures, total }
    }
}

pub struct Search<'a> {
    contracts: &'a [Contract],
    members: Arc<[Member]>,
    crew: &'a mut dyn Crew,
    /// Every plan that is known, by route.
    known: Vec<Options>,
    bytes: usize,
    /// The most that the fleet can buy under each contract.
    most_fuel: Vec<f64>,
    /// The prices and the least steered cost of each round without holds. They give a bound for any node.
    proofs: Vec<(Vec<f64>, f64)>,
    pub best: Choice,
    /// The least bound of the nodes that are not the one at hand.
    others_bound: f64,
    steps: u64,
    steps_of_a_round: u64,
    last_step: u64,
}

impl<'a> Search<'a> {
    pub fn new(contracts: &'a [Contract], members: Arc<[Member]>, crew: &'a mut dyn Crew) -> Self {
        let best = Choice::new(members.iter().map(|member| Arc::clone(&member.alone)).collect(), contracts);
        let covered = |contract: usize| members.iter().filter(move |member| member.contracts >> contract & 1 == 1);
        Self {
            known: best.columns.iter().map(|column| vec![Arc::clone(column)]).collect(),
            bytes: best.columns.iter().map(|column| column.bytes()).sum(),
            most_fuel: (0..contracts.len())
                .map(|contract| covered(contract).map(|member| member.most_fuel).sum())
                .collect(),
            proofs: vec![(vec![0.0; contracts.len()], best.figures[0])],
            others_bound: f64::INFINITY,
            steps: 0,
            steps_of_a_round: 0,
            last_step: STEPS,
            contracts,
            members,
            crew,
            best,
        }
    }

    fn node(&self, tiers: impl Fn(usize, &Contract) -> RangeInclusive<usize>) -> Node {
        let fuel =
            self.best.columns.iter().flat_map(|it| &it.decisions.purchases).map(|it| it.quantity.to_f64()).sum::<f64>();
        let mut node = Node {
            tiers: self.contracts.iter().enumerate().map(|(index, contract)| tiers(index, contract)).collect(),
            holds: Vec::new(),
            bound: f64::NEG_INFINITY,
            penalty: (self.best.spend / fuel.max(1e-6) / 8.0).clamp(0.01, GREATEST_PENALTY),
            trials: self.proofs.last().iter().map(|proof| (proof.0.clone(), 1.0)).collect(),
        };
        self.apply_proofs(&mut node);
        node
    }

    fn curves(&self, node: &Node, penalty: f64) -> Vec<Curve> {
        let all = self.contracts.iter().zip(&node.tiers).zip(&self.most_fuel);
        all.map(|((contract, tiers), &most)| Curve::new(contract, tiers.clone(), most, penalty)).collect()
    }

    fn apply_proofs(&self, node: &mut Node) {
        let curves = self.curves(node, 0.0);
        node.bound =
            self.proofs.iter().map(|(prices, steered)| bound(&curves, prices, *steered)).fold(node.bound, f64::max);
    }

    fn options(&self, node: &Node) -> Vec<Options> {
        let mut options = self.known.clone();
        node.holds.iter().for_each(|(route, hold)| options[*route].retain(|column| hold.is_kept_by(&column.decisions)));
        options
    }

    /// A little is kept back, since a later choice may spend less.
    fn tolerance(&self) -> f64 {
        (0.95 * GAP * self.best.spend).max(LEAST_GAP / 2.0)
    }

    fn is_beaten(&self, node: &Node) -> bool {
        node.bound >= self.best.total - self.tolerance()
    }

    fn has_steps(&self) -> bool {
        self.steps < self.last_step
    }

    /// Keeps a route's plan, and returns whether it is new.
    fn keep(&mut self, route: usize, Priced { column, steps, is_cancelled, .. }: Priced) -> Result<bool, RouteError> {
        self.steps += steps;
        let is_known = |new: &Column| {
            self.known[route]
                .iter()
                .any(|old| old.figures == new.figures && old.decisions.purchases == new.decisions.purchases)
        };
        let new = column.filter(|column| !is_known(column));
        self.bytes += new.as_ref().map_or(0, |column| column.bytes());
        if is_cancelled {
            Err(RouteError::cancelled())
        } else {
            Ok(new.map(|column| self.known[route].push(column)).is_some())
        }
    }

    fn round_at(&self, node: &Node, prices: &[f64]) -> Round {
        let prices = prices.iter().map(|&price| Price::from_f64(price)).collect();
        Round { members: Arc::clone(&self.members), prices, holds: node.holds.clone() }
    }

    /// Plans every route at these prices, and raises the node's bound. Returns whether any plan is new.
    fn run_round(&mut self, node: &mut Node, prices: &[f64]) -> Result<bool, RouteError> {
        let round = self.round_at(node, prices);
        let prices = Vec::from_iter(round.prices.iter().map(|price| price.to_f64()));
        let (mut steered, mut has_grown, before) = (0.0, false, self.steps);
        for (route, priced) in self.crew.price(round)?.into_iter().enumerate() {
            steered += priced.least;
            has_grown |= self.keep(route, priced)?;
        }
        if self.steps_of_a_round == 0 {
            self.steps_of_a_round = self.steps - before;
            self.last_step += ROUNDS * self.steps_of_a_round;
        }
        node.bound = node.bound.max(bound(&self.curves(node, 0.0), &prices, steered));
        self.proofs.extend(node.holds.is_empty().then_some((prices, steered)));
        Ok(has_grown)
    }

    /// Runs rounds until the mix and the bound are `is_close`. Gives the last mix, unless the program fails.
    fn tighten(
        &mut self,
        node: &mut Node,
        is_close: fn(&Self, &Node, f64) -> bool,
    ) -> Result<Option<Relaxed>, RouteError> {
        let mut has_grown = true;
        loop {
            let gap = (self.best.total - node.bound.min(self.others_bound)).max(0.0) / self.best.spend.max(1.0);
            self.crew.report(self.bytes, gap)?;
            let (options, curves) = (self.options(node), self.curves(node, node.penalty));
            let Some(relaxed) = mix(&options, &curves, &mut node.trials, &mut self.steps) else { return Ok(None) };
            let lacks_volume = relaxed.uses_volume_from_nowhere && !is_close(self, node, f64::INFINITY);
            // The price of missing volume rises only once it is sure that no plan supplies it for less.
            let is_sure = !lacks_volume || relaxed.value - node.bound <= self.tolerance();
            if self.has_steps() && has_grown && !(is_sure && is_close(self, node, relaxed.value)) {
                has_grown = self.run_round(node, &relaxed.prices)?;
            } else if self.has_steps() && lacks_volume && node.penalty < GREATEST_PENALTY {
                (node.penalty, has_grown) = (4.0 * node.penalty, true);
            } else {
                return Ok(Some(relaxed));
            }
        }
    }

    /// Searches until the gap is closed or the steps are spent, and returns the lower bound.
    pub fn run(&mut self) -> Result<f64, RouteError> {
        let mut open =
            vec![self.node(|index, contract| contract.tier_at(0.0)..=contract.tier_at(self.most_fuel[index]))];
        let (mut closed_bound, mut rounded) = (f64::INFINITY, 0);
        let lowest = |open: &[Node]| (0..open.len()).min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound));
        while self.has_steps()
            && let Some(next) = lowest(&open)
        {
            let mut node = open.swap_remove(next);
            self.others_bound = lowest(&open).map_or(closed_bound, |next| open[next].bound.min(closed_bound));
            self.steps += 10 * open.len() as u64;
            match self.divide(&mut node, &mut rounded)? {
                Some(children) => open.extend(children),
                None => closed_bound = closed_bound.min(node.bound),
            }
        }
        self.others_bound = open.iter().map(|node| node.bound).fold(closed_bound, f64::min).min(self.best.total);
        Ok(self.others_bound)
    }

    /// Bounds a node, and looks for a better choice in it. Gives the nodes that replace it, unless it is done with.
    fn divide(&mut self, node: &mut Node, rounded: &mut u32) -> Result<Option<Vec<Node>>, RouteError> {
        // A node that is far below the best choice will be divided in any case, so a rough bound will do.
        let is_close = |search: &Self, node: &Node, value: f64| {
            let rough = ((search.best.total - value) / 8.0).min(20.0 * search.tolerance());
            search.is_beaten(node) || value - node.bound <= rough.max(search.tolerance() / 4.0)
        };
        if node.holds.is_empty() {
            self.apply_proofs(node);
        }
        while !self.is_beaten(node) {
            let Some(relaxed) = self.tighten(node, is_close)?.filter(|_| !self.is_beaten(node)) else { break };
            let before = self.best.total;
            *rounded += 1;
            let branching = self.round_off(node, &relaxed, *rounded <= 16 || rounded.is_multiple_of(8));
            if let Some(children) = self.by_tiers(node, &relaxed) {
                return Ok(Some(children));
            }
            if self.best.total > before - self.tolerance() / 4.0 || !self.has_steps() {
                return branching
                    .filter(|_| !self.is_beaten(node))
                    .map_or(Ok(None), |it| self.by_stops(node, it, &relaxed.prices));
            }
        }
        Ok(None)
    }

    /// Divides the tiers of the contract whose mixed cost is furthest below its real one.
    fn by_tiers(&self, node: &Node, relaxed: &Relaxed) -> Option<Vec<Node>> {
        let curves = self.curves(node, node.penalty);
        let undecided = node.tiers.iter().enumerate().filter(|(_, tiers)| tiers.start() < tiers.end());
        let understated = undecided.map(|(index, tiers)| {
            let (contract, quantity, price) =
                (&self.contracts[index], relaxed.figures[1 + index], relaxed.prices[index]);
            let tier = contract.tier_at(quantity).clamp(*tiers.start(), *tiers.end());
            (contract.settle(quantity, tier).cost() + price * quantity - curves[index].least(price), index, tier)
        });
        let least = self.tolerance() / 8.0 / self.contracts.len() as f64;
        let (_, index, tier) = understated.filter(|it| it.0 > least).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (first, last) = node.tiers[index].clone().into_inner();
        let child = |tiers| {
            let mut child = node.clone();
            child.tiers[index] = tiers;
            self.apply_proofs(&mut child);
            child
        };
        Some([first..=tier.min(last - 1), tier.min(last - 1) + 1..=last].map(child).into())
    }

    fn by_stops(
        &mut self,
        node: &Node,
        (route, holds): Branching,
        prices: &[f64],
    ) -> Result<Option<Vec<Node>>, RouteError> {
        let mut children = Vec::new();
        for hold in holds {
            let child = Node { holds: [&node.holds[..], &[(route, hold)]].concat(), ..node.clone() };
            self.bytes += size_of::<Node>() + size_of_val(&child.holds[..]) + 64 * child.tiers.len();
            let priced = self.round_at(&child, prices).price(route, &mut self.crew.budget());
            match (priced.column.is_some(), priced.least.is_finite()) {
                (true, _) => self.keep(route, priced).map(|_| children.push(child))?,
                // The route is too hard under this hold, so the node keeps the bound that it has.
                (false, true) => return self.keep(route, priced).map(|_| None),
                (false, false) => {}
            }
        }
        Ok(Some(children))
    }

    /// Tries the choice that is nearest to a mix. If it `dives`, it holds each mixed route in turn, and mixes the rest
    /// again. Returns what to branch on, if any route is mixed.
    fn round_off(&mut self, node: &Node, relaxed: &Relaxed, dives: bool) -> Option<Branching> {
        let (options, curves) = (self.options(node), self.curves(node, node.penalty));
        let (budget, mut rounding) =
            (self.crew.budget(), Rounding::new(&self.members, &options, &curves, &relaxed.prices, &node.trials));
        let first = rounding.settle(&curves, &budget, &mut self.steps);
        // A dive keeps the tiers that the mix reaches, at almost any price.
        let reached =
            node.tiers.iter().zip(self.contracts).zip(&relaxed.figures[1..]).map(|((tiers, contract), &quantity)| {
                let tier = contract.tier_at(quantity).clamp(*tiers.start(), *tiers.end());
                tier..=tier
            });
        let firm = self.curves(&Node { tiers: reached.collect(), ..node.clone() }, 1000.0 * node.penalty);
        let mut mixed = first;
        loop {
            let choice = Choice::new(rounding.choice.clone(), self.contracts);
            if choice.total < self.best.total {
                self.best = choice;
            }
            if mixed.filter(|_| dives).and_then(|(route, _)| rounding.hold(route, &firm, &mut self.steps)).is_none() {
                return first;
            }
            mixed = rounding.settle(&firm, &budget, &mut self.steps);
        }
    }

    /// Finds what one more unit under each contract is worth, with the tiers that the best choice reaches.
    pub fn steering_prices(&mut self) -> Result<Vec<f64>, RouteError> {
        let reached = |index: usize, contract: &Contract| contract.tier_at(self.best.figures[1 + index]);
        let mut node = self.node(|index, contract| reached(index, contract)..=reached(index, contract));
        let rebates =
            self.contracts.iter().zip(&node.tiers).map(|(contract, tiers)| contract.rebate(*tiers.end())).collect();
        self.last_step = self.steps + STEPS / 10 + 4 * self.steps_of_a_round;
        let is_close = |search: &Self, node: &Node, value: f64| value - node.bound <= search.tolerance() / 100.0;
        Ok(self.tighten(&mut node, is_close)?.map_or(rebates, |relaxed| relaxed.prices))
    }
}

/// Whatever the prices, no choice costs less than the routes' least steered costs and the contracts' least together.
fn bound(curves: &[Curve], prices: &[f64], steered: f64) -> f64 {
    steered + curves.iter().zip(prices).map(|(curve, &price)| curve.least(price)).sum::<f64>()
}
