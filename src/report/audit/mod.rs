//! Audited results come in, and rows for a spreadsheet and a summary for people go out.

mod records;
mod summary;
mod wording;

pub use records::{purchase_records, with_audit};
pub use summary::{AuditSummary, Listing};
pub use wording::{place, spend, words};
