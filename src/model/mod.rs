//! The units, routes, plans and errors that every other module speaks in.
//!
//! A route's numbers come in as the caller gives them, and go out checked and rounded, as a [`Route`]. The purchases and
//! pauses that the solver decides on come back in, and go out as a [`Plan`] and its [`Event`]s.

mod builder;
mod burning;
mod calendar;
mod check;
mod clocks;
mod driver;
mod error;
mod event;
mod field_path;
mod gate;
mod identity;
mod leg;
mod logbook;
mod macros;
mod missing;
mod plan;
mod rate;
mod replay;
mod rounding;
mod route;
mod route_driver;
mod station;
mod station_list;
mod timetable;
mod units;
mod validate;

pub use builder::{Policy, RouteBuilder, Vehicle};
pub use burning::LegResult;
pub use clocks::PauseKind;
pub use driver::{Driver, HoursRules};
pub use error::{ErrorKind, RouteError};
pub use event::{Event, EventKind};
pub use field_path::FieldPath;
pub(crate) use identity::CURRENCY;
pub use identity::{Identity, Labels, LatLng, NamedStation};
pub use leg::{Economy, Leg};
pub use plan::{Appointment, Infeasible, InfeasibleReason, Outcome, Pause, PausePlace, Plan, Stop};
pub use route::Route;
pub use station::Station;
pub use units::{Distance, Fuel, Hours, Money, Price};

pub(crate) use calendar::{hours_between, iso_time};
pub(crate) use check::{check_text, checked};
pub(crate) use clocks::Clocks;
pub(crate) use gate::{Gate, Window};
pub(crate) use leg::RouteLeg;
pub(crate) use logbook::Logbook;
pub(crate) use macros::{optional_fields, setters};
pub(crate) use missing::Missing;
pub(crate) use rate::FineFuel;
pub(crate) use replay::Purchase;
pub(crate) use rounding::{Order, orders};
pub(crate) use route::FirstStop;
pub(crate) use route_driver::{NewWeek, RouteDriver};
pub(crate) use station::{MAX_STATIONS, RouteStation, net_price};
pub(crate) use station_list::{StationList, Stations};
pub(crate) use timetable::{Halt, Spot, Timing, Visit};
