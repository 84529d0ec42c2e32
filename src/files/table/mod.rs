//! The one reader of tables. CSV, a workbook or a JSON list comes in, and rows go out, with their columns named.

mod cells;
mod columns;
pub mod date;
mod delimited;
mod feed;
mod field;
mod format;
pub mod hours;
mod number;
pub mod place;
mod reader;
mod row;
pub mod share;
mod sheet;
mod units;
mod values;
mod workbook;

pub use cells::{Cells, parking_in, yes_or_no};
pub use columns::{ColumnChoice, Vocabulary};
pub use field::{Field, Kind, header_words, innermost};
pub use number::{DecimalMark, Unreadable, looks_numeric};
pub use reader::{Table, TableOptions};
pub use row::{Row, Rows};
pub use units::Units;
pub use values::{Values, fields_read_by};
