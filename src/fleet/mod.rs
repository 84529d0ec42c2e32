//! Trips and contracts come in, and a plan for each trip goes out, with a proof of how near the optimum they are.
//!
//! The method is branch and price. A round plans every route with the contracts' steering prices taken off, a linear
//! program mixes the plans so far, and its duals are the next steering prices. docs/algorithm.md has the rest.

mod curve;
mod library;
mod member;
mod mixing;
mod program;
mod rounding;
mod search;
mod settling;

pub use library::FleetAnswer;

pub(crate) use member::{Member, Priced, Round};
pub(crate) use search::Crew;
pub(crate) use settling::{MOST_ROUTES, Settled, plan_together};
