//! One row of a table, whatever it was read from.

use std::ops::Range;

use anyhow::Result;

pub const MAX_COLUMNS: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// The text has no white space at its ends.
    pub text: String,
    /// What a workbook stored as a number, and so needs no reading.
    pub(super) number: Option<f64>,
}

impl Cell {
    pub(super) fn text(text: &str) -> Self {
        Self { text: text.trim().to_owned(), number: None }
    }

    pub(super) fn number(number: f64) -> Self {
        Self { text: number.to_string(), number: Some(number) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The line, counted from 1 as an editor or a spreadsheet shows it.
    pub line: usize,
    /// All cells share one string, since there can be millions of rows.
    pub(super) texts: String,
    pub(super) cells: Vec<Range<usize>>,
    /// For each column, what a workbook stored as a number. This is empty for CSV.
    pub(super) numbers: Vec<Option<f64>>,
}

impl Row {
    /// Gives a cell's text, which is empty for a column that the table or this row lacks.
    #[inline]
    pub fn text(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", |cell| &self.texts[cell.clone()])
    }

    pub(super) fn texts(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        self.cells.iter().map(|cell| &self.texts[cell.clone()])
    }

    pub(super) fn stored_number(&self, column: usize) -> Option<f64> {
        self.numbers.get(column).copied().flatten()
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Whether the row is empty, a rule of dashes, or a comment.
    pub(super) fn is_decoration(&self) -> bool {
        let is_rule = |text: &str| text.bytes().all(|byte| matches!(byte, b'-' | b'=' | b'_' | b'*' | b'`'));
        self.texts().all(is_rule) || (self.width() == 1 && self.text(0).starts_with('#'))
    }
}

pub type Rows = Box<dyn Iterator<Item = Result<Row>> + Send>;
