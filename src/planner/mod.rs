//! The typed centre: a [`Trip`] in, an [`Answer`] out. Every format is an adapter around this.

mod answer;
mod considered;
mod drawing;
mod limits;
mod plan;
mod solving;
mod stations;
mod trip;

pub use answer::Answer;
pub(crate) use drawing::Drawing;
pub use limits::Limits;
pub use plan::Planner;
pub use trip::{Advice, Defaults, Report, Trip};

pub(crate) use answer::RouteResult;
pub(crate) use plan::catching_faults;
pub(crate) use stations::{Identities, LazyIdentities, StationList, Stations};
