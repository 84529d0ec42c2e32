//! A checked `Route` comes in, and its cheapest plan goes out, or the reason that it has none.
//!
//! The solver does no I/O, reads no clock and uses no floating point, so every machine gives the same answer.

mod advice;
mod baseline;
mod budget;
mod course;
mod defaults;
mod diagnosis;
mod engines;
mod exact;
mod greedy;
mod hours;
mod itinerary;
mod piecewise;
mod range;
mod rules;
mod so_far;
mod solve;
mod steered;
mod stop;
mod trail;

pub(crate) use advice::keep_advice;
pub(crate) use baseline::baseline_cost;
pub use budget::{Budget, DEFAULT_WORK, Interrupt};
pub use engines::Engine;
pub use solve::{solve, solve_by_blocks, solve_exactly, solve_with, solve_within};
pub(crate) use steered::{Decisions, Hold, Steerable, at_true_prices, steered};
