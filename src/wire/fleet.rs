//! Converts contracts, and a fleet's summary.

use prost::Message;

use super::convert::{Convert, conversions, converted, same_fields};
use super::decoding::screen;
use super::generated::pb;
use crate::contracts::{Contract, ContractResult, Cover, FleetSummary, Tier};
use crate::model::{RouteError, check_text};
use crate::planner::Limits;

same_fields!(Tier = pb::Tier { from_quantity, rebate });
conversions! {
    Cover => pb::Cover: |cover| pb::Cover { r#where: cover.convert() };
    pb::Cover => Cover: |cover| cover.r#where.convert();
}

/// Reads the encoded contract at `index` in a request. Its values are not checked yet.
pub fn read_contract(index: usize, encoded: &[u8], limits: &Limits) -> Result<Contract, RouteError> {
    let read = || {
        screen::<pb::Contract>(encoded, limits)?;
        let message = pb::Contract::decode(encoded)?;
        check_text("name", &message.name, limits.text_bytes)?;
        let contract = converted!(message => Contract {
            name, share, min_quantity, shortfall_price, max_quantity, excess_price;
            already_bought: Some(message.already_bought),
            covers: message.covers[..].convert(),
            tiers: message.tiers[..].convert()
        });
        contract.covers.iter().try_for_each(|cover| cover.check("covers", limits.text_bytes)).map(|()| contract)
    };
    read().map_err(|error| error.within_element("contracts", index))
}

pub fn contract_message(contract: &Contract) -> pb::Contract {
    converted!(contract => pb::Contract {
        name, share, min_quantity, shortfall_price, max_quantity, excess_price;
        already_bought: contract.already_bought.unwrap_or(0.0),
        covers: contract.covers[..].convert(),
        tiers: contract.tiers[..].convert()
    })
}

pub fn summary_message(summary: &FleetSummary) -> pb::FleetSummary {
    let contract = |result: &ContractResult| {
        converted!(result => pb::ContractResult {
            name, quantity, period_quantity, tier, rebate_credit, shortfall, shortfall_cost, excess, excess_cost,
            steering_price; covers: result.covers[..].convert()
        })
    };
    converted!(summary => pb::FleetSummary {
        total_cost, routes_cost, lower_bound, gap, alone_cost, alone_excess_cost;
        contracts: summary.contracts.iter().map(contract).collect(), warnings: summary.warnings.clone()
    })
}

pub fn summary_of(summary: &pb::FleetSummary) -> FleetSummary {
    let contract = |result: &pb::ContractResult| {
        converted!(result => ContractResult {
            name, quantity, period_quantity, tier, rebate_credit, shortfall, shortfall_cost, excess, excess_cost,
            steering_price; covers: result.covers[..].convert()
        })
    };
    converted!(summary => FleetSummary {
        total_cost, routes_cost, lower_bound, gap, alone_cost, alone_excess_cost;
        contracts: summary.contracts.iter().map(contract).collect(), warnings: summary.warnings.clone()
    })
}
