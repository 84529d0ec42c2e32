//! Pairs of places come in, and the roads between them go out, from the user's own OSRM or Valhalla.
//!
//! Only the command asks a router. The planning server never does, since its callers send roads.

mod cache;
mod engine;
mod fetching;

pub use engine::Router;
pub use fetching::Roads;
