//! The typed centre, which every format is an adapter around. A [`Trip`] comes in, and an [`Answer`] goes out.
//!
//! `prepare` fills the defaults, finds the stations, applies the terms and checks every value. `solve` then plans.

mod answer;
mod auditing;
mod defaults;
mod ferries;
mod held;
mod identity;
mod limits;
mod load;
mod named_leg;
mod plan;
mod prepare;
mod solve;
mod trip;

pub use answer::Answer;
pub use defaults::Defaults;
pub use limits::Limits;
pub use named_leg::NamedLeg;
pub use plan::Planner;
pub use trip::{Advice, Report, Trip};

pub(crate) use answer::RouteResult;
pub(crate) use held::HeldRules;
pub(crate) use identity::TripIdentity;
pub(crate) use load::{Load, LoadPart, NamedPlace, Overweight};
pub(crate) use plan::catching_faults;
pub(crate) use trip::Role;
