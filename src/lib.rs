//! Where to refuel and how much to buy, so that a trip costs least.
//!
//! Describe a trip with [`Route::builder`] and hand it to [`solve`]. Every plan is the proven optimum.
//! Distance, fuel and money are in whatever units you use, consistently.
//!
//! ```
//! use fuelplan::{Economy, Outcome, Policy, Route, Station, Vehicle, solve};
//!
//! let truck = Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0));
//! let route = Route::builder(600.0, truck)
//!     .policy(Policy::new().reserve(10.0))
//!     .stations([Station::new(100.0, 3.5), Station::new(300.0, 3.0)])
//!     .build()?;
//!
//! let Outcome::Planned { plan, .. } = solve(&route)? else { panic!("no plan") };
//! // 40 at 3.50 to reach the cheaper pump, then 60 at 3.00.
//! assert_eq!(plan.total_cost.to_f64(), 320.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod catalog;
mod cli;
mod files;
mod model;
mod planner;
mod server;
mod solver;
mod wire;

pub use model::{Distance, Fuel, Money, Price};
pub use model::{Economy, Leg, Policy, Route, RouteBuilder, Station, Vehicle};
pub use model::{Infeasible, InfeasibleReason, InvalidRoute, Outcome, Plan, SolveError, Stop};
pub use solver::solve;

/// For this package's binary, tests and benchmarks. Not part of the API: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::run;
    pub use crate::planner::Planner;
    pub use crate::solver::{Budget, DEFAULT_WORK, Engine, solve_exactly, solve_within};
    pub use crate::wire::{
        Catalog, DESCRIPTORS, Encoded, Limits, Request, Shape, append_result, json_to_protobuf, pb, service,
    };
}
