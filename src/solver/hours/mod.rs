//! The engine for a route with a driver: fuel and pauses in one optimum.
//!
//! [`search`] walks backward over labels, each one linear piece of cost with the hours that it [`needs`] of each
//! clock. Two bounds, walked forward, say what the trip up to a label costs at least. A label is dropped if that takes
//! it past a threshold, which rises until a plan fits under it.

mod cheapest;
mod clock_bound;
mod diagnosis;
mod fuel_bound;
mod labels;
mod needs;
mod road;
mod schedule;
mod search;

pub use cheapest::plans;
pub use diagnosis::why_not;
