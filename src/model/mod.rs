//! Units, routes, plans and errors: plain types that are valid once built.

mod builder;
mod check;
mod error;
mod field_path;
mod identity;
mod plan;
mod rate;
mod replay;
mod route;
mod station;
mod units;
mod validate;

pub use builder::{Economy, Leg, Policy, RouteBuilder, Vehicle};
pub use error::{ErrorKind, InvalidRoute, RouteError, SolveError};
pub use field_path::FieldPath;
pub use identity::{Identity, Labels, LatLng, NamedStation};
pub use plan::{Infeasible, InfeasibleReason, Outcome, Plan, Stop};
pub use route::Route;
pub use station::Station;
pub use units::{Distance, Fuel, Money, Price};

pub(crate) use check::{check_text, checked};
pub(crate) use rate::FineFuel;
pub(crate) use replay::{Profile, Purchase};
pub(crate) use route::RouteLeg;
pub(crate) use station::{MAX_STATIONS, RouteStation, net_price};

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
