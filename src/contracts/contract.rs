//! One contract, and what a quantity comes to under it.

use super::summary::ContractResult;
use crate::model::{FieldPath, Labels, RouteError, checked, setters};
use crate::terms::Term;

/// Each contract is one bit of a word.
pub const MOST_CONTRACTS: usize = 64;
pub const MOST_COVERS: usize = 10_000;
pub const MOST_TIERS: usize = 100;
/// A quantity this close to a tier reaches it.
pub const TIER_SLACK: f64 = 1e-4;

/// Conditions that some of a contract's stations all meet. They are those of a [`Term`](crate::Term).
pub type Cover = Labels;

/// A volume that earns rebates, is owed, or is all that a tank holds. Its quantities are those of a whole period.
#[derive(Clone, Debug, Default)]
pub struct Contract {
    pub(crate) name: String,
    pub(crate) covers: Vec<Cover>,
    pub(crate) already_bought: Option<f64>,
    pub(crate) share: Option<f64>,
    pub(crate) min_quantity: Option<f64>,
    pub(crate) shortfall_price: Option<f64>,
    pub(crate) max_quantity: Option<f64>,
    pub(crate) excess_price: Option<f64>,
    pub(crate) tiers: Vec<Tier>,
}

#[derive(Clone, Copy, Debug)]
pub struct Tier {
    pub from_quantity: f64,
    pub rebate: Option<f64>,
}

impl Contract {
    /// A contract that covers every station, and asks nothing yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds the stations that meet all of these conditions. Once it has any cover, a contract covers no others.
    #[must_use]
    pub fn cover<'a>(mut self, conditions: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        self.covers.push(conditions.into_iter().collect());
        self
    }

    /// Adds a rebate on each unit of the period's volume, once that reaches `from_quantity`.
    #[must_use]
    pub fn tier(mut self, from_quantity: f64, rebate: f64) -> Self {
        self.tiers.push(Tier { from_quantity, rebate: Some(rebate) });
        self
    }

    setters! {
        /// What the period has bought so far.
        already_bought: f64,
        /// These trips' part of what the period has yet to buy, such as 0.05 with 20 such nights left. The default is 1.
        share: f64,
        /// The least that the period is to buy.
        min_quantity: f64,
        /// What each unit short of that costs.
        shortfall_price: f64,
        /// The most that the period is to buy.
        max_quantity: f64,
        /// What each unit past that costs. A high price makes the cap firm.
        excess_price: f64,
    }

    pub(crate) fn check_all(contracts: &[Self]) -> Result<(), RouteError> {
        if contracts.len() > MOST_CONTRACTS {
            return Err(RouteError::too_many("contracts", MOST_CONTRACTS, "contracts"));
        }
        contracts.iter().enumerate().try_for_each(|(index, contract)| {
            let is_repeated = contracts[..index].iter().any(|earlier| earlier.name == contract.name);
            let named =
                if is_repeated { Err(RouteError::invalid("name", "is that of an earlier contract")) } else { Ok(()) };
            contract.check().and(named).map_err(|error| error.within_element("contracts", index))
        })
    }

    pub(crate) fn check(&self) -> Result<(), RouteError> {
        let Self { already_bought, share, min_quantity, shortfall_price, max_quantity, excess_price, .. } = *self;
        let minimum = [("min_quantity", min_quantity), ("shortfall_price", shortfall_price)];
        let cap = [("max_quantity", max_quantity), ("excess_price", excess_price)];
        for (field, value) in
            [("already_bought", already_bought), ("share", share)].into_iter().chain(minimum).chain(cap)
        {
            checked(field, value.unwrap_or(0.0))?;
        }
        for pair in [minimum, cap] {
            if let [(given, Some(_)), (lacking, None)] | [(lacking, None), (given, Some(_))] = pair {
                return Err(RouteError::invalid(lacking, format_args!("is required, since {given} is set")));
            }
        }
        let (field, problem) = match () {
            _ if self.name.is_empty() => ("name", "is required"),
            _ if share.is_some_and(|share| !(1e-6..=1.0).contains(&share)) => {
                ("share", "must be above 0 and at most 1; for 5%, write 0.05")
            }
            _ if max_quantity.is_some() && min_quantity > max_quantity => ("min_quantity", "is more than max_quantity"),
            _ if self.tiers.len() > MOST_TIERS => return Err(RouteError::too_many("tiers", MOST_TIERS, "tiers")),
            _ => {
                return (0..self.tiers.len())
                    .try_for_each(|tier| self.check_tier(tier))
                    .and(check_covers(&self.covers));
            }
        };
        Err(RouteError::invalid(field, problem))
    }

    pub(crate) fn check_tier(&self, index: usize) -> Result<(), RouteError> {
        let check = || {
            let Tier { from_quantity, rebate } = self.tiers[index];
            checked("from_quantity", from_quantity)?;
            checked("rebate", rebate.ok_or_else(|| RouteError::missing("rebate"))?)?;
            match self.tiers[..index].last() {
                Some(last) if from_quantity <= last.from_quantity => {
                    Err(RouteError::invalid("from_quantity", "must rise from tier to tier"))
                }
                Some(last) if rebate < last.rebate => {
                    Err(RouteError::invalid("rebate", "must not fall from tier to tier"))
                }
                _ => Ok(()),
            }
        };
        check().map_err(|error| error.within(FieldPath::element("tiers", index)))
    }

    /// What these routes must buy for the period to reach a quantity.
    pub(crate) fn needs(&self, period_quantity: f64) -> f64 {
        self.share.unwrap_or(1.0) * (period_quantity - self.already_bought.unwrap_or(0.0))
    }

    /// How many tiers these routes reach with `quantity`.
    pub(crate) fn tier_at(&self, quantity: f64) -> usize {
        self.tiers.partition_point(|tier| quantity >= self.needs(tier.from_quantity) - TIER_SLACK)
    }

    pub(crate) fn rebate(&self, tier: usize) -> f64 {
        self.tiers[..tier].last().and_then(|tier| tier.rebate).unwrap_or(0.0)
    }

    /// Gives what `quantity` comes to, as if it reached `tier`. The result has no name, covers or steering price.
    pub(crate) fn settle(&self, quantity: f64, tier: usize) -> ContractResult {
        let (share, before) = (self.share.unwrap_or(1.0), self.already_bought.unwrap_or(0.0));
        let period_quantity = before + quantity / share;
        let shortfall = self.min_quantity.map_or(0.0, |least| (least - period_quantity).max(0.0));
        let excess = self.max_quantity.map_or(0.0, |most| (period_quantity - most.max(before)).max(0.0));
        ContractResult {
            quantity,
            period_quantity,
            tier,
            rebate_credit: self.rebate(tier) * quantity
                + share * before * (self.rebate(tier) - self.rebate(self.tier_at(0.0))),
            shortfall,
            shortfall_cost: share * self.shortfall_price.unwrap_or(0.0) * shortfall,
            excess,
            excess_cost: share * self.excess_price.unwrap_or(0.0) * excess,
            ..ContractResult::default()
        }
    }
}

pub(super) fn check_covers(covers: &[Cover]) -> Result<(), RouteError> {
    if covers.len() > MOST_COVERS {
        return Err(RouteError::too_many("covers", MOST_COVERS, "covers"));
    }
    let check = |conditions: &Cover| Term { conditions: conditions.clone(), ..Term::default() }.check();
    covers
        .iter()
        .enumerate()
        .try_for_each(|(index, cover)| check(cover).map_err(|error| error.within_element("covers", index)))
}
