//! Compares what was really bought with the plan.
//!
//! A checked route, its plan and the purchases come in, and an [`Audit`] goes out. Nothing here does I/O.

mod comparing;
mod directory;
mod placing;
mod purchase;
mod result;
mod store;

pub use purchase::Purchase;
pub use result::{Audit, AuditedPurchase, ExcessCauses, Finding};

pub(crate) use comparing::compare;
pub(crate) use placing::{is_after_the_trip, place};
pub(crate) use purchase::{Bought, MOST_PURCHASES, Tax};
