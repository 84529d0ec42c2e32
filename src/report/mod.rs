//! Results come in, and text, CSV, JSON and HTML go out.
//!
//! Every level, time and cost of a trip comes from its answer. Only the sums for a load or a fleet are added up here.

mod audit;
mod contracts;
mod csv;
mod departure;
mod grid;
mod html;
mod itinerary;
mod ledger;
mod loads;
mod records;
mod render;
mod sheet;
mod station_name;
mod summary;
mod table;
mod whereabouts;
mod wording;

pub use audit::AuditSummary;
pub use contracts::FleetReport;
pub use csv::HEADER as CSV_HEADER;
pub use departure::Departure;
pub use grid::Grid;
pub use html::{Page, audit_top, plan_top};
pub use ledger::Totals;
pub use records::Records;
pub use render::{Format, Owner, Rendered, Renderer};
pub use summary::Summary;
pub use table::write_table;
pub use wording::Style;
