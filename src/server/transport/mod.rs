//! The ports. Sockets come in, and calls that have been authorised and admitted go out to their services.

pub mod admin;
pub mod connection;
mod origins;
mod protocol;
mod router;
mod socket;

pub use router::Router;
