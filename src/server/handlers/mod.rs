//! What each method does. The messages of an admitted call come in, and its encoded responses go out.

mod codec;
mod connect;
mod fleet;
mod health;
mod job;
mod json;
mod messages;
mod service;
mod status;

pub use codec::Codec;

pub use health::Health;
pub use service::Handlers;
