//! A table of loads and tables of trucks come in, and one tour for each truck goes out, as a trip whose legs have roads.

mod joined;
mod load_row;
mod naming;
mod places;
mod reading;
mod tables;
mod tour;
mod weights;

pub use naming::{error_in_loads, in_loads};
pub use places::PLACES;
pub use reading::{Week, WeekFiles};
pub use tables::{LOADS, TRUCKS};
pub use tour::Tour;
pub use weights::Payload;
