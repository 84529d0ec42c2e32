//! Volume contracts: what they cover, what they come to, and the steering prices that pull single routes towards them.
//!
//! The search that plans a fleet under them is in `fleet`, since it needs a library for linear programs.

mod contract;
mod covers;
mod summary;

pub use contract::{Contract, Cover};
pub use summary::{ContractResult, FleetSummary};

pub(crate) use contract::{MOST_CONTRACTS, MOST_COVERS, MOST_TIERS, TIER_SLACK, Tier};
pub(crate) use covers::{Covers, Steering, each_in, worth};
