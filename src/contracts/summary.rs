//! What a fleet's plans come to under its contracts.

use crate::model::Labels;

/// A fleet's total, with the proof of how near the optimum it is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FleetSummary {
    /// This is `routes_cost`, plus each contract's shortfall and excess costs, less its rebate credit.
    pub total_cost: f64,
    /// The sum of the plans' total costs.
    pub routes_cost: f64,
    /// No plans have a lower `total_cost` than this.
    pub lower_bound: f64,
    /// This is `total_cost` less `lower_bound`.
    pub gap: f64,
    /// The `total_cost` had each trip been planned alone.
    pub alone_cost: f64,
    /// The part of `alone_cost` that is the price of broken caps.
    pub alone_excess_cost: f64,
    /// The contracts, in their order.
    pub contracts: Vec<ContractResult>,
    /// There is a sentence for a wide gap, and for each contract that has an excess or covers no station.
    pub warnings: Vec<String>,
}

/// One contract, settled.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ContractResult {
    /// The contract's name.
    pub name: String,
    /// What these trips buy under the contract.
    pub quantity: f64,
    /// This is `already_bought + quantity / share`.
    pub period_quantity: f64,
    /// How many of the tiers are reached.
    pub tier: usize,
    /// These trips' share of the rebate that the period gains.
    pub rebate_credit: f64,
    /// By how much `period_quantity` is below the minimum.
    pub shortfall: f64,
    /// These trips' share of what that costs.
    pub shortfall_cost: f64,
    /// By how much `period_quantity` is above the cap, and above what was already bought.
    pub excess: f64,
    /// These trips' share of what that costs.
    pub excess_cost: f64,
    /// What one more unit under the contract is worth, with the tiers as reached. At a cap it is negative.
    pub steering_price: f64,
    /// The contract's covers, which say where the steering price applies.
    pub covers: Vec<Labels>,
}

impl ContractResult {
    pub(crate) fn cost(&self) -> f64 {
        self.shortfall_cost + self.excess_cost - self.rebate_credit
    }
}
