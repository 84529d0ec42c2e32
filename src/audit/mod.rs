//! Compares what was really bought with the plan.
//!
//! A checked route, its plan and the purchases come in, and an [`Audit`] goes out. Nothing here does I/O.

mod comparing;
mod placing;
mod purchase;
mod result;

pub use purchase::Purchase;
pub use result::{Audit, AuditedPurchase, Finding};

pub(crate) use comparing::compare;
pub(crate) use placing::place;
pub(crate) use purchase::MOST_PURCHASES;
