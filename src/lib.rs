//! Where to refuel and how much to buy, so that a trip costs least.
//!
//! Describe a route with [`Route::builder`] and hand it to [`solve`]. Every plan is the proven optimum.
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
//!
//! With a [`Driver`], the plan also has the breaks and rests.
//!
//! A [`Planner`] does all that the server does: it fills a [`Trip`] from [`Defaults`], finds the sites of a
//! [`Catalog`] along its [`Corridor`], applies a fleet's [`Term`]s, and gives an [`Answer`] with named stations.
//! Given the [`Purchase`]s that were really made, it adds an [`Audit`].
//!
//! | cargo feature | adds |
//! | --- | --- |
//! | none | All of the above, in pure Rust. |
//! | `files` | The module `files`: price files and road paths, read as the command reads them. |
//! | `fleet` | `Planner::plan_fleet`, which plans many trips together under their [`Contract`]s. |
//! | `grpc` | The module `grpc`: the generated messages and a client. |
//! | `cli`, the default | All three, and the `fuelplan` command. |

// The lower layers hold what the higher ones need. The full build is the one that shows what is really unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "used by the layers that are left out"))]

mod audit;
#[cfg(feature = "server")]
mod batch;
mod catalog;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod client;
mod contracts;
#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "fleet")]
mod fleet;
#[cfg(feature = "grpc")]
pub mod grpc;
#[cfg(feature = "server")]
mod http_client;
mod model;
mod planner;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod router;
#[cfg(feature = "server")]
mod server;
mod solver;
mod terms;
#[cfg(feature = "cli")]
mod week;
#[cfg(feature = "grpc")]
mod wire;
#[cfg(feature = "cli")]
mod zones;

pub use audit::{Audit, AuditedPurchase, ExcessCauses, Finding, Purchase};
pub use catalog::{Catalog, Corridor, DistanceUnit, Geometry, Offer, Site};
pub use contracts::{Contract, ContractResult, Cover, FleetSummary};
#[cfg(feature = "fleet")]
pub use fleet::FleetAnswer;
pub use model::{Appointment, Driver, HoursRules, Pause, PauseKind, PausePlace};
pub use model::{Distance, Fuel, Hours, Money, Price};
pub use model::{Economy, Leg, Policy, Route, RouteBuilder, Station, Vehicle};
pub use model::{ErrorKind, FieldPath, RouteError};
pub use model::{Event, EventKind, Infeasible, InfeasibleReason, LegResult, Outcome, Plan, Stop};
pub use model::{Identity, Labels, LatLng, NamedStation};
pub use planner::{Advice, Answer, Defaults, NamedLeg, Planner, Report, Trip};
pub use solver::{Budget, solve, solve_with};
pub use terms::Term;

/// This package's tests and benchmarks use these. They are not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::planner::Limits;
    pub use crate::solver::{Budget, DEFAULT_WORK, Engine, solve_by_blocks, solve_exactly, solve_within};
    #[cfg(feature = "grpc")]
    pub use crate::wire::{DESCRIPTORS, Encoded, Request, append_result, pb, plan_encoded, service};
    #[cfg(feature = "grpc")]
    pub use crate::wire::{read_trip, trip_from_json};
}
