//! A layout says how one table is read. It is guessed, built in for a known publisher, or saved by a user.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::date::DateOrder;
use super::number::DecimalMark;
use crate::catalog::fold;

/// The version of the format in which layouts are saved.
pub const VERSION: u32 = 1;

/// The column is understood, and means nothing for a price. Its cells become labels.
pub const LABEL: &str = "label";
/// The column is not understood. Its cells become labels too, but it stops the run if it tells prices apart.
pub const UNKNOWN: &str = "unknown";
/// The column is not read at all.
pub const IGNORED: &str = "ignored";

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The name of the kind of table, such as `prices`.
    pub kind: String,
    pub publisher: Option<String>,
    /// The sheet of a workbook, or the list in a JSON file.
    pub sheet: Option<String>,
    /// The line on which the header is expected. It is also found among the first rows if it has moved.
    pub header_line: Option<usize>,
    pub date_order: Option<DateOrder>,
    /// Whether the columns that are not listed are to be guessed. Otherwise such a column stops the run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    #[serde(skip_serializing)]
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Column {
    pub header: String,
    pub field: String,
    /// The one product that the column is about, in a table that has columns for each.
    pub product: Option<String>,
    pub unit: Option<String>,
    pub decimal_mark: Option<DecimalMark>,
    /// The cells that the field applies to. `yes` and `no` stand for every way to write them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    #[serde(skip)]
    pub reason: Reason,
}

/// Why a column is read as it is.
#[derive(Clone, Debug, Default, PartialEq, derive_more::Display)]
pub enum Reason {
    #[default]
    #[display("nothing is known of it")]
    Nothing,
    #[display("--column says so")]
    Flag,
    #[display("{_0} says so")]
    Saved(String),
    #[display("it is so in the files of {_0}")]
    Publisher(String),
    #[display("its header says so")]
    Header,
    #[display("its values show it")]
    Values,
}

/// Reads the layouts in a file of them.
pub fn parse(text: &str) -> Result<Vec<Layout>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        version: u32,
        table: Vec<Layout>,
    }
    let File { version, table } = toml::from_str(text)?;
    ensure!(version == VERSION, "it is of version {version}, and this release reads version {VERSION}");
    Ok(table)
}

/// The built-in layouts for one kind of table.
pub fn publishers(kind: &str) -> impl Iterator<Item = &'static Layout> {
    static ALL: LazyLock<Vec<Layout>> = LazyLock::new(|| parse(include_str!("publishers.toml")).unwrap_or_default());
    ALL.iter().filter(move |layout| layout.kind == kind)
}

impl Column {
    /// Whether the column is no field, so that a table reads the same without it.
    pub fn is_plain(&self) -> bool {
        [LABEL, UNKNOWN, IGNORED].contains(&&*self.field)
    }
}

impl Layout {
    pub fn lists(&self, header: &str) -> bool {
        let header = fold(header);
        self.columns.iter().any(|column| fold(&column.header) == header)
    }

    /// Pairs each column with its place among `headers`, or says how the two differ.
    pub fn fit(&self, headers: &[String]) -> Result<Vec<(usize, &Column)>, String> {
        let (mut free, mut placed): (Vec<_>, Vec<_>) =
            (headers.iter().map(|header| fold(header)).collect(), Vec::new());
        for column in self.columns.iter().filter(|column| !column.header.is_empty()) {
            let wanted = fold(&column.header);
            match free.iter().position(|header| *header == wanted) {
                Some(at) => free[placed.push_mut((at, column)).0].clear(),
                None if column.is_plain() => {}
                None => return Err(format!("it lacks the column {:?}", column.header)),
            }
        }
        match free.iter().position(|header| !header.is_empty()) {
            Some(new) if !self.partial => Err(format!("it has a new column, {:?}", headers[new])),
            _ => Ok(placed),
        }
    }
}
