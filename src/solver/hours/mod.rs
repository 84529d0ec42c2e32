//! The engine for a route with a driver: fuel and pauses in one optimum.
//!
//! [`search`] walks backward over labels, each one linear piece of cost with what it [`needs`] of each clock and of the
//! time. Two bounds, walked forward, say what the trip up to a label costs at least. A label is dropped if that takes
//! it past a threshold, which [`proof`] raises until a plan fits under it. [`schedule`] then gives its pauses their
//! lengths, and [`postponing`] moves them as late as they can be.

mod bounds;
mod cheapest;
mod clock_bound;
mod decisions;
mod detail;
mod diagnosis;
mod front;
mod fuel_bound;
mod labels;
mod needs;
mod pair;
mod pass;
mod postponing;
mod proof;
mod road;
mod rules;
mod schedule;
mod search;
mod stock;
mod threshold;

pub use cheapest::plans;
pub use diagnosis::why_not;
