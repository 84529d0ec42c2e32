//! Ports, connections and admission.

pub mod admin;
pub mod connection;
mod protocol;
mod router;
mod socket;

pub use router::Router;
