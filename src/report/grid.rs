//! Aligned columns for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::files::printable;

pub struct Grid {
    right_aligned: Vec<bool>,
    rows: Vec<Vec<String>>,
}

impl Grid {
    /// Starts a grid from each column's title, and whether the column holds numbers.
    pub fn new(columns: impl IntoIterator<Item = (impl AsRef<str>, bool)>) -> Self {
        let (titles, right_aligned) =
            columns.into_iter().map(|(title, is_number)| (printable(title.as_ref()), is_number)).unzip();
        Self { right_aligned, rows: vec![titles] }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().map(|cell| printable(&cell)).collect());
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width =
            |column: usize| self.rows.iter().filter_map(|row| Some(row.get(column)?.width())).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.right_aligned.len()).map(width).collect();
        for row in &self.rows {
            let mut line = String::new();
            for ((cell, width), &is_right) in row.iter().zip(&widths).zip(&self.right_aligned) {
                let padding = " ".repeat(width - cell.width());
                line.extend(if is_right { ["  ", &padding, cell] } else { ["  ", cell, &padding] });
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
