//! A contract's cost by the quantity, for some of its tiers, as the corners and slopes that a linear program mixes.

use std::ops::RangeInclusive;

use crate::contracts::{Contract, TIER_SLACK};

pub struct Curve {
    /// Each corner is a quantity with its cost.
    pub corners: Vec<[f64; 2]>,
    /// The ends of each tier's range, which a bound must not overlook.
    ends: Vec<[f64; 2]>,
    /// What a unit is worth past the last corner, and before the first.
    pub least_price: f64,
    pub most_price: f64,
    /// Whether `most_price` is only the price of volume from nowhere, which keeps the program feasible.
    pub is_penalty: bool,
}

impl Curve {
    /// The fleet cannot buy more than `most_fuel`, and that must reach each of the tiers.
    pub fn new(contract: &Contract, tiers: RangeInclusive<usize>, most_fuel: f64, penalty: f64) -> Self {
        let [minimum, cap] =
            [contract.min_quantity, contract.max_quantity].map(|bend| bend.map(|it| contract.needs(it)));
        let (mut corners, mut ends) = (Vec::new(), Vec::new());
        for tier in tiers.clone() {
            let first = contract.tiers[..tier].last().map_or(0.0, |tier| contract.needs(tier.from_quantity).max(0.0));
            let corner = |quantity| [quantity, contract.settle(quantity, tier).cost()];
            let bends = [minimum, cap].into_iter().flatten().map(|bend| bend.min(most_fuel));
            corners.push(corner(first));
            for bend in bends {
                if bend > first {
                    corners.push(corner(bend))
                } else if bend > (first - TIER_SLACK).max(0.0) {
                    ends.push(corner(bend))
                }
            }
            ends.extend([(first - TIER_SLACK).max(0.0), most_fuel].map(corner));
        }
        let [shortfall, excess] = [contract.shortfall_price, contract.excess_price].map(Option::unwrap_or_default);
        let (rebate, is_penalty) = (contract.rebate(*tiers.end()), *tiers.end() > contract.tier_at(0.0));
        // The cost goes on below a quantity of 0, or else the worth of a contract that is not used would be arbitrary.
        let at_first = match () {
            _ if is_penalty => shortfall + penalty,
            _ if minimum.is_some_and(|bend| bend > 0.0) => shortfall,
            _ if cap.is_some_and(|bend| bend <= 0.0) => -excess,
            _ => 0.0,
        };
        let past_the_last = if minimum.is_some_and(|bend| bend > most_fuel) { shortfall } else { -excess };
        Self { corners, ends, least_price: rebate + past_the_last, most_price: rebate + at_first, is_penalty }
    }

    /// The least that the cost and the quantity's worth at `price` can come to.
    pub fn least(&self, price: f64) -> f64 {
        self.corners
            .iter()
            .chain(&self.ends)
            .map(|[quantity, cost]| cost + price * quantity)
            .fold(f64::INFINITY, f64::min)
    }
}
