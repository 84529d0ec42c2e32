//! Runs the search for a fleet, and sums up what it found.

use std::sync::Arc;

use super::member::Member;
use super::search::{Choice, Crew, GAP, LEAST_GAP, Search};
use crate::contracts::{Contract, ContractResult, FleetSummary};
use crate::model::RouteError;
use crate::planner::Role;

/// The most routes in one fleet.
pub const MOST_ROUTES: usize = 100_000;

pub struct Settled {
    /// There is a role for each route, which has its plan if it is a member.
    pub roles: Vec<Role>,
    pub summary: FleetSummary,
}

/// Plans the routes that are members, under checked contracts.
pub fn plan_together(
    routes: Vec<Option<Member>>,
    contracts: &[Contract],
    crew: &mut dyn Crew,
) -> Result<Settled, RouteError> {
    let is_member = Vec::from_iter(routes.iter().map(Option::is_some));
    let members: Arc<[Member]> = routes.into_iter().flatten().collect();
    let covering = members.iter().fold(0, |bits, member| bits | member.contracts);
    let mut search = Search::new(contracts, members, crew);
    let alone = search.best.clone();
    let (lower_bound, prices) = match contracts {
        [] => (alone.total, Vec::new()),
        _ => (search.run()?, search.steering_prices()?),
    };

    let Choice { columns, figures, total, spend } = search.best;
    let settle = |contract: &Contract, quantity: f64| contract.settle(quantity, contract.tier_at(quantity));
    let results =
        contracts.iter().zip(&figures[1..]).zip(prices).map(|((contract, &quantity), price)| ContractResult {
            name: contract.name.clone(),
            covers: contract.covers.clone(),
            // Adding 0 turns -0 into 0.
            steering_price: (price * 1e6).round() / 1e6 + 0.0,
            ..settle(contract, quantity)
        });
    let (results, gap) = (Vec::from_iter(results), total - lower_bound);
    let mut warnings = Vec::from_iter(
        (gap > (GAP * spend).max(LEAST_GAP))
            .then(|| format!("the search ended with a gap of {gap:.2}: other plans may cost up to that much less")),
    );
    for (index, ContractResult { name, excess, .. }) in results.iter().enumerate() {
        warnings.extend(
            (covering >> index & 1 == 0)
                .then(|| format!("the contract {name:?} covers no station of any plan's route")),
        );
        warnings.extend(
            (*excess >= 0.005)
                .then(|| format!("the contract {name:?} has an excess of {excess:.2} over its max_quantity")),
        );
    }
    let summary = FleetSummary {
        total_cost: total,
        routes_cost: figures[0] + 0.0,
        lower_bound,
        gap,
        alone_cost: alone.total,
        alone_excess_cost: contracts
            .iter()
            .zip(&alone.figures[1..])
            .fold(0.0, |sum, (it, &quantity)| sum + settle(it, quantity).excess_cost),
        contracts: results,
        warnings,
    };
    let mut columns = columns.into_iter();
    let role =
        |is_member: bool| Role::InFleet(is_member.then(|| Some(Arc::clone(&columns.next()?.decisions))).flatten());
    Ok(Settled { roles: is_member.into_iter().map(role).collect(), summary })
}
