//! The one reader of tables. CSV, a workbook or a JSON list comes in, and rows go out, with their columns named.
//!
//! `guess` gives a table its [`Layout`], unless the user has saved one. Everything else reads by that layout.

mod cells;
pub mod date;
mod delimited;
mod feed;
mod field;
mod format;
mod guess;
mod header;
pub mod hours;
pub mod layout;
mod number;
mod options;
pub mod place;
mod reader;
mod rivals;
mod row;
pub mod share;
mod sheet;
mod study;
mod units;
mod values;
pub mod when;
mod workbook;

pub use cells::{Cells, applies, parking_in, yes_or_no};
pub use field::{Field, Kind};
pub use format::Form;
pub use guess::{Guess, TableKind};
pub use layout::{Column, IGNORED, LABEL, Layout, Reason, UNKNOWN};
pub use number::{DecimalMark, Unreadable, looks_numeric, roughly};
pub use options::{ColumnChoice, SavedLayout, TableOptions, could_both_be, either};
pub use reader::Table;
pub use rivals::{Rivals, check_rivals};
pub use row::{Row, Rows};
pub use study::LARGE_PRICE;
pub use units::Units;
pub use values::{Values, fields_read_by};

#[cfg(test)]
mod tests;
