//! Fans work out over tokio tasks, for the server and the command alike.
//!
//! A stream of items comes in, and a stream of their outputs goes out. In between are chunks, turns, order,
//! back-pressure and cancellation.

mod fan_out;
mod job;
mod workers;

pub use fan_out::FanOut;
pub use job::{Job, Order};
pub use workers::{CancelOnDrop, WorkerPool, Workers};
