//! A table that is held in memory, within a bound: a workbook's sheet, or a list in a JSON feed.

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::row::{Cell, MAX_COLUMNS, Row};

/// The memory for all the sheets of one file, and for what is held while they are read. It is about ten million cells.
const MEMORY_BYTES: usize = 224 << 20;
/// The most that a file may unpack to. It also bounds the cells' texts, each counted as often as it is used.
pub const UNPACKED_BYTES: usize = 512 << 20;
pub const TOO_LARGE: &str = "it holds too much to read in memory; save the table as CSV";

/// What is left of the bounds.
pub struct Allowance {
    memory: usize,
    unpacked: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { memory: MEMORY_BYTES, unpacked: UNPACKED_BYTES }
    }
}

impl Allowance {
    pub fn take(&mut self, memory: usize, unpacked: usize) -> Result<()> {
        ensure!(memory <= self.memory && unpacked <= self.unpacked, TOO_LARGE);
        (self.memory, self.unpacked) = (self.memory - memory, self.unpacked - unpacked);
        Ok(())
    }
}

/// A cell that holds something. Empty ones are not stored, since one far corner must not cost a million rows.
#[derive(Clone, Copy)]
struct Stored {
    row: u32,
    column: u16,
    is_number: bool,
    start: u32,
    length: u32,
}

/// The cells of one table. Rows and columns count from 0.
#[derive(Default)]
pub struct Sheet {
    pub name: String,
    /// What each row is called in messages, if not by its place.
    pub numbers: Vec<u32>,
    texts: String,
    cells: Vec<Stored>,
    hidden: Vec<RangeInclusive<u32>>,
    /// The rows of each merged cell, with the column that it begins in.
    merged: Vec<(RangeInclusive<u32>, u32)>,
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Stores a cell. Cells may come in any order.
    pub fn put(&mut self, (row, column): (u32, u32), cell: &Cell, allowance: &mut Allowance) -> Result<()> {
        if cell.text.is_empty() || column as usize >= MAX_COLUMNS {
            return Ok(());
        }
        allowance.take(size_of::<Stored>() + cell.text.len(), cell.text.len())?;
        let (start, length) = (self.texts.len() as u32, cell.text.len() as u32);
        self.cells.push(Stored { row, column: column as u16, is_number: cell.number.is_some(), start, length });
        self.texts.push_str(&cell.text);
        Ok(())
    }

    pub fn hide(&mut self, rows: RangeInclusive<u32>, allowance: &mut Allowance) -> Result<()> {
        allowance.take(size_of_val(&rows), 0).map(|()| self.hidden.push(rows))
    }

    pub fn merge(&mut self, rows: RangeInclusive<u32>, column: u32, allowance: &mut Allowance) -> Result<()> {
        allowance.take(size_of_val(&rows) + size_of_val(&column), 0).map(|()| self.merged.push((rows, column)))
    }

    /// Puts the cells in order, and gives a merged cell's value to each row that it spans.
    pub fn finish(mut self, allowance: &mut Allowance) -> Result<Self> {
        let place = |cell: &Stored| (cell.row, u32::from(cell.column));
        self.cells.sort_unstable_by_key(place);
        let own = self.cells.len();
        for (rows, column) in std::mem::take(&mut self.merged) {
            let find = |cells: &[Stored], row| cells[..own].binary_search_by_key(&(row, column), place).ok();
            let Some(top) = find(&self.cells, *rows.start()).map(|at| self.cells[at]) else { continue };
            let row_after = |cells: &[Stored], row| {
                cells[..own].get(cells[..own].partition_point(|cell| cell.row <= row)).map(|cell| cell.row)
            };
            let mut row = top.row;
            while let Some(next) = row_after(&self.cells, row).filter(|next| rows.contains(next)) {
                allowance.take(size_of::<Stored>(), top.length as usize)?;
                row = next;
                if find(&self.cells, row).is_none() {
                    self.cells.push(Stored { row, ..top });
                }
            }
        }
        self.cells.sort_unstable_by_key(place);
        self.hidden.sort_unstable_by_key(|rows| *rows.start());
        Ok(self)
    }

    /// The lines of the rows that hold something, but that a spreadsheet does not show.
    pub fn hidden_lines(&self) -> impl Iterator<Item = usize> {
        let rows = self.cells.chunk_by(|a, b| a.row == b.row).map(|cells| cells[0].row);
        rows.map(|row| row as usize + 1).filter(|&line| self.hides(line))
    }

    /// Whether a spreadsheet does not show the row on this line.
    pub fn hides(&self, line: usize) -> bool {
        let row = line.saturating_sub(1) as u32;
        let begun = &self.hidden[..self.hidden.partition_point(|rows| *rows.start() <= row)];
        begun.last().is_some_and(|rows| rows.contains(&row))
    }

    pub fn rows(self: Arc<Self>) -> impl Iterator<Item = Row> + Send {
        let mut next = 0;
        std::iter::from_fn(move || {
            let stored = self.cells[next..].chunk_by(|a, b| a.row == b.row).next()?;
            next += stored.len();
            let (width, index) = (usize::from(stored.last()?.column) + 1, stored[0].row as usize);
            let line = self.numbers.get(index).map_or(index + 1, |&number| number as usize);
            let mut row = Row { line, texts: String::new(), cells: vec![0..0; width], numbers: vec![None; width] };
            for cell in stored {
                let (text, column) = (&self.texts[cell.start as usize..][..cell.length as usize], cell.column as usize);
                row.numbers[column] = cell.is_number.then(|| text.parse().ok()).flatten();
                row.cells[column] = row.texts.len()..row.texts.len() + text.len();
                row.texts += text;
            }
            Some(row)
        })
    }
}
