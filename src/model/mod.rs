//! Units, routes, plans and errors: plain types that are valid once built.

mod builder;
mod check;
mod clocks;
mod driver;
mod error;
mod field_path;
mod identity;
mod leg;
mod missing;
mod plan;
mod rate;
mod replay;
mod rounding;
mod route;
mod station;
mod timetable;
mod units;
mod validate;

pub use builder::{Policy, RouteBuilder, Vehicle};
pub use driver::{Driver, HoursRules};
pub use error::{ErrorKind, InvalidRoute, RouteError, SolveError};
pub use field_path::FieldPath;
pub use identity::{Identity, Labels, LatLng, NamedStation};
pub use leg::{Economy, Leg};
pub use plan::{Infeasible, InfeasibleReason, Outcome, Pause, PauseKind, PausePlace, Plan, Stop};
pub use route::Route;
pub use station::Station;
pub use units::{Distance, Fuel, Hours, Money, Price};

pub(crate) use check::{check_text, checked};
pub(crate) use clocks::Clocks;
pub(crate) use driver::RouteDriver;
pub(crate) use leg::RouteLeg;
pub(crate) use missing::{Missing, MissingField};
pub(crate) use rate::FineFuel;
pub(crate) use replay::{Profile, Purchase, Visit};
pub(crate) use rounding::Order;
pub(crate) use route::FirstStop;
pub(crate) use station::{MAX_STATIONS, RouteStation, net_price};
pub(crate) use timetable::{Activity, Halt, Logbook, Spot, Timing};

/// A method for each field, named after it, that sets it.
macro_rules! setters {
    (in $part:ident: $($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$part.$name = $name.into();
            self
        }
    )*};
    ($($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )*};
}
pub(crate) use setters;
