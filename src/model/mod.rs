//! Units, routes, plans and errors: plain types that are valid once built.

mod builder;
mod error;
mod plan;
mod rate;
mod route;
mod units;
mod validate;

pub use builder::{Economy, Leg, Policy, RouteBuilder, Station, Vehicle};
pub use error::{InvalidRoute, SolveError};
pub use plan::{Infeasible, InfeasibleReason, Outcome, Plan, Stop};
pub use route::Route;
pub use units::{Distance, Fuel, Money, Price};

pub(crate) use rate::FineFuel;
pub(crate) use route::{RouteLeg, RouteStation};
pub(crate) use validate::{MAX_STATIONS, checked, net_price_fault};
