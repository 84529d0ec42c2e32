//! Finds the contracts that cover a station, and what its fuel is worth to them.

use super::contract::{Cover, MOST_CONTRACTS, check_covers};
use super::summary::FleetSummary;
use crate::catalog::Facts;
use crate::model::{ErrorKind, Price, RouteError};
use crate::solver::Budget;
use crate::terms::{Index, Lookup, Term};

#[derive(Debug)]
pub struct Covers {
    index: Index,
    /// The contract of each cover in the index.
    owners: Vec<usize>,
}

impl Covers {
    /// Indexes the checked covers of each contract.
    pub fn new<'a>(contracts: impl Iterator<Item = &'a [Cover]>) -> Self {
        let (mut terms, mut owners) = (Vec::new(), Vec::new());
        for (owner, covers) in contracts.enumerate() {
            terms.extend(covers.iter().map(|cover| Term { conditions: cover.clone(), ..Term::default() }));
            terms.extend(covers.is_empty().then(Term::default));
            owners.resize(terms.len(), owner);
        }
        Self { index: Index::new(&terms), owners }
    }

    /// Gives a bit for each contract that covers a station.
    pub fn of(&self, facts: Facts, lookup: &mut Lookup, budget: &mut Budget) -> Result<u64, RouteError> {
        let too_hard = || RouteError::new(ErrorKind::WorkLimitExceeded, "covers", "are too many for so many stations");
        budget.spend(self.index.find(facts, lookup)).map_err(|stop| stop.into_error(too_hard))?;
        Ok(lookup.terms.iter().fold(0, |bits, &cover| bits | 1 << self.owners[cover as usize]))
    }
}

/// Lists the contracts whose bits are set.
pub fn each_in(bits: u64) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
    rest.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// What a unit of fuel is worth to the contracts whose bits are set.
pub fn worth(bits: u64, prices: &[Price]) -> Price {
    each_in(bits).map(|contract| prices[contract]).sum()
}

/// The steering prices of a fleet's summary, with where they apply.
#[derive(Debug)]
pub struct Steering {
    pub summary: FleetSummary,
    pub covers: Covers,
    pub prices: Vec<Price>,
}

impl Steering {
    pub fn new(summary: FleetSummary) -> Result<Self, RouteError> {
        if summary.contracts.len() > MOST_CONTRACTS {
            return Err(RouteError::too_many("steering.contracts", MOST_CONTRACTS, "contracts"));
        }
        for (index, contract) in summary.contracts.iter().enumerate() {
            let is_in_range = contract.steering_price.abs() <= 2e9;
            let price =
                is_in_range.then_some(()).ok_or_else(|| RouteError::invalid("steering_price", "is out of range"));
            price
                .and(check_covers(&contract.covers))
                .map_err(|error| error.within_element("steering.contracts", index))?;
        }
        let covers = Covers::new(summary.contracts.iter().map(|contract| &contract.covers[..]));
        let prices = summary.contracts.iter().map(|contract| Price::from_f64(contract.steering_price)).collect();
        Ok(Self { summary, covers, prices })
    }
}
