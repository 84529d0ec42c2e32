//! One route of a fleet, and its plans as the linear program sees them.

use std::sync::Arc;

use crate::contracts::{Covers, each_in, worth};
use crate::model::{ErrorKind, Money, Plan, Price, RouteStation};
use crate::planner::{Planner, Role, Trip, catching_faults};
use crate::solver::{Budget, Decisions, Hold, Interrupt, Steerable};

/// A plan's true cost, and then what it buys under each contract.
pub type Figures = [f64];

/// Gives the cost less what the quantities are worth at these steering prices.
pub fn steered_cost(figures: &Figures, prices: &[f64]) -> f64 {
    figures[0] - figures[1..].iter().zip(prices).map(|(quantity, price)| quantity * price).sum::<f64>()
}

pub fn add(sum: &mut Figures, figures: &Figures, weight: f64) {
    sum.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += weight * figure);
}

/// One plan of one route.
pub struct Column {
    pub figures: Box<Figures>,
    /// What it pays at the pumps.
    pub spend: f64,
    pub decisions: Arc<Decisions>,
}

impl Column {
    pub fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&*self.figures) + self.decisions.bytes()
    }

    pub fn stops(&self) -> impl Iterator<Item = u32> {
        self.decisions.purchases.iter().map(|purchase| purchase.station)
    }
}

pub struct Member {
    pub(super) steerable: Steerable,
    /// Each station has a bit for each contract that covers it.
    covered: Vec<u64>,
    /// The bits of the contracts that cover any station at which the route may buy.
    pub(super) contracts: u64,
    pub(super) alone: Arc<Column>,
    pub(super) most_fuel: f64,
}

impl Member {
    /// Matches, checks and plans a trip alone. One with an error or without a plan is no member.
    pub fn new(planner: &Planner, trip: Trip, covers: &Covers, count: usize, budget: &mut Budget) -> Option<Self> {
        let member = catching_faults(|| {
            let (route, covered) = planner.covered(&Trip { role: Role::InFleet(None), ..trip }, covers, budget)?;
            Ok(Steerable::new(route, budget)?.map(|(steerable, plan)| Self {
                contracts: steerable.route.stations_ahead().fold(0, |bits, (index, _)| bits | covered[index]),
                alone: column(&plan, &covered, &vec![Price::ZERO; count]),
                most_fuel: steerable.route.most_fuel_bought().to_f64(),
                steerable,
                covered,
            }))
        });
        if member.as_ref().is_err_and(|error| error.kind() == ErrorKind::WorkLimitExceeded) {
            // A spent budget tells whoever gave a small one to try again with a large one.
            _ = budget.spend(usize::MAX);
        }
        member.ok().flatten()
    }

    pub fn bytes(&self) -> usize {
        2 * size_of::<Self>()
            + self.covered.len() * (size_of::<RouteStation>() + 8)
            + 256 * self.steerable.route.legs.len()
    }

    pub(super) fn price(&self, prices: &[Price], holds: impl Iterator<Item = Hold>, budget: &mut Budget) -> Priced {
        let (found, steps) = self.steerable.cheapest(|station| worth(self.covered[station], prices), holds, budget);
        let least = match &found {
            Ok(Some((_, least))) => least.to_f64(),
            Ok(None) => f64::INFINITY,
            // Without its optimum, the route can at best have all of its fuel at the greatest worth.
            Err(_) => {
                let greatest = self.covered.iter().map(|&bits| worth(bits, prices)).fold(Price::ZERO, Price::max);
                self.alone.figures[0] - greatest.to_f64() * self.most_fuel
            }
        };
        let is_cancelled = matches!(found, Err(Interrupt::Cancelled));
        Priced {
            column: found.ok().flatten().map(|(plan, _)| column(&plan, &self.covered, prices)),
            least,
            steps,
            is_cancelled,
        }
    }
}

/// Makes a column of a plan whose costs are steered by `prices`.
fn column(plan: &Plan, covered: &[u64], prices: &[Price]) -> Arc<Column> {
    let (mut figures, mut steering) = (vec![0.0; 1 + prices.len()], Money::ZERO);
    for stop in &plan.stops {
        steering += stop.quantity * worth(covered[stop.station_index], prices);
        each_in(covered[stop.station_index]).for_each(|contract| figures[1 + contract] += stop.quantity.to_f64());
    }
    figures[0] = (plan.total_cost + steering).to_f64();
    let (spend, decisions) = ((plan.fuel_cost + steering).to_f64(), Arc::new(Decisions::of(plan)));
    Arc::new(Column { figures: figures.into(), spend, decisions })
}

/// What a round makes of one route.
pub struct Priced {
    pub(super) column: Option<Arc<Column>>,
    /// No plan of the route has a lower steered cost.
    pub(super) least: f64,
    pub(super) steps: u64,
    pub(super) is_cancelled: bool,
}

/// The planning of every route at one set of steering prices.
pub struct Round {
    pub members: Arc<[Member]>,
    pub(super) prices: Vec<Price>,
    /// Each hold comes after the index of its route.
    pub(super) holds: Vec<(usize, Hold)>,
}

impl Round {
    pub fn price(&self, member: usize, budget: &mut Budget) -> Priced {
        let holds = self.holds.iter().filter(|held| held.0 == member).map(|held| held.1);
        self.members[member].price(&self.prices, holds, budget)
    }
}
