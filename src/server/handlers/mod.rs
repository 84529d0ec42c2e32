//! What each method does. The messages of an admitted call come in, and its encoded responses go out.

mod connect;
mod health;
mod job;
mod messages;
mod service;

pub use connect::{Codec, connect_error};
pub use health::Health;
pub use service::Handlers;
