//! Each contract's volume against its tiers, and what the fleet comes to.

use std::sync::Arc;

use super::grid::Grid;
use super::wording::{Style, titled};
use crate::contracts::{Contract, ContractResult, FleetSummary};
use crate::model::Money;

pub struct FleetReport {
    pub contracts: Arc<[Contract]>,
    pub summary: FleetSummary,
}

/// Lists the period's quantities at which something changes, each with its name.
pub fn marks(contract: &Contract) -> impl Iterator<Item = (f64, String)> {
    let tiers = (1..).zip(&contract.tiers).map(|(number, tier)| (tier.from_quantity, format!("tier {number}")));
    let limits = [(contract.min_quantity, "minimum"), (contract.max_quantity, "cap")];
    tiers.chain(limits.into_iter().filter_map(|(quantity, name)| Some((quantity?, name.into()))))
}

fn standing(contract: &Contract, result: &ContractResult) -> String {
    let (tier, count) = (result.tier.min(contract.tiers.len()), contract.tiers.len());
    let limit = |name, limit: Option<f64>, missed: f64, word| {
        limit.map(|limit| {
            if missed >= 0.5 {
                format!("{missed:.0} {word} the {name} of {limit}")
            } else {
                format!("keeps the {name} of {limit}")
            }
        })
    };
    let parts = [
        (tier > 0).then(|| format!("tier {tier} of {count}, at {}", contract.rebate(tier))),
        contract.tiers.get(tier).map(|next| format!("tier {} needs {}", tier + 1, next.from_quantity)),
        limit("minimum", contract.min_quantity, result.shortfall, "short of"),
        limit("cap", contract.max_quantity, result.excess, "over"),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("; ")
}

impl FleetReport {
    pub fn each(&self) -> impl Iterator<Item = (&Contract, &ContractResult)> {
        self.contracts.iter().zip(&self.summary.contracts)
    }

    /// Each column's title, and whether it holds numbers.
    pub fn columns(style: &Style) -> Vec<(String, bool)> {
        let (fuel, money) =
            (|title| (titled(title, &style.fuel_unit), true), |title| (titled(title, &style.currency), true));
        let text = |title: &str| (title.to_owned(), false);
        vec![
            text("contract"),
            fuel("bought"),
            fuel("in the period"),
            money("rebate"),
            money("charges"),
            ("steering".into(), true),
            text("standing"),
        ]
    }

    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.each().map(|(contract, result)| {
            let ContractResult { quantity, period_quantity, rebate_credit, steering_price, .. } = result;
            vec![
                result.name.clone(),
                format!("{quantity:.1}"),
                format!("{period_quantity:.0}"),
                format!("{rebate_credit:.2}"),
                format!("{:.2}", result.shortfall_cost + result.excess_cost),
                format!("{steering_price:.3}"),
                standing(contract, result),
            ]
        })
    }

    /// States the total with its gap, and then what planning together has saved.
    pub fn verdict(&self, style: &Style) -> [String; 2] {
        let FleetSummary { total_cost, gap, alone_cost, alone_excess_cost, .. } = self.summary;
        let money = |amount: f64| style.money(Money::from_f64(amount));
        // The price of a cap is there to keep the cap. Nobody would pay it, so avoiding it is no saving.
        let alone = match alone_excess_cost >= 0.005 {
            true => "Planned one by one, the routes would break a cap, so there is no total to compare with.".into(),
            false => {
                format!("That is {} less than with the routes planned one by one.", money(alone_cost - total_cost))
            }
        };
        let gap = money((gap * 100.0 - 1e-6).ceil() / 100.0);
        [
            format!(
                "With the contracts the fleet costs {}. The gap to the best possible is at most {gap}.",
                money(total_cost)
            ),
            alone,
        ]
    }

    pub fn text(&self, style: &Style) -> String {
        let mut grid = Grid::new(Self::columns(style));
        self.rows().for_each(|row| grid.push(row));
        format!("\n{grid}{}\n", self.verdict(style).join("\n"))
    }
}
