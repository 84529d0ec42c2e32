//! Fans work out over tokio tasks, for the server and the command alike.
//!
//! A stream of items comes in, and a stream of their outputs goes out. In between are chunks, turns, order,
//! back-pressure and cancellation.

mod fan_out;
mod fleet;
mod job;
mod mapping;
mod workers;

pub use fan_out::FanOut;
pub use fleet::search_on;
pub use job::{Job, Order};
pub use mapping::{EASY_STEPS, map_on};
pub use workers::{CancelOnDrop, WorkerPool, Workers};
