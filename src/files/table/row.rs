//! One row of a table, whatever it was read from.

use anyhow::Result;

pub const MAX_COLUMNS: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// Trimmed.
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

#[derive(Clone, Debug)]
pub struct Row {
    /// Counted from 1, as an editor or a spreadsheet shows it.
    pub line: usize,
    pub(super) cells: Vec<Cell>,
}

impl Row {
    /// Empty for a column that the table, or this row, lacks.
    pub fn text(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", |cell| &cell.text)
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty, a rule of dashes, or a comment.
    pub(super) fn is_decoration(&self) -> bool {
        let is_rule = |cell: &Cell| cell.text.chars().all(|c| "-=_*`".contains(c));
        self.cells.iter().all(is_rule) || (self.text(0).starts_with('#') && self.cells.len() == 1)
    }
}

pub type Rows = Box<dyn Iterator<Item = Result<Row>> + Send>;
