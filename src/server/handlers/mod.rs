//! What each method does.

mod connect;
mod health;
mod job;
mod messages;
mod service;

pub use connect::{Codec, connect_error};
pub use health::Health;
pub use service::Handlers;
