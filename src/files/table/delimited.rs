//! Splits CSV text into rows. One stray quote must not swallow the lines after it, so each line is tried alone.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};

use super::number::looks_numeric;
use super::row::{Cell, MAX_COLUMNS, Row};
use crate::files::{Lines, Source, decode, utf8};

const LONGEST_LINE: usize = 4 << 20;
/// A quoted cell may span this many lines.
const LINES_PER_ROW: usize = 50;
/// In a row that cannot be read, this many quotes are each suspected of being the stray one.
const SUSPECTS: usize = 20;

pub struct Records {
    name: String,
    lines: Lines,
    /// Read, in search of a closing quote, but not yet used.
    ahead: VecDeque<String>,
    delimiter: char,
    width: Option<usize>,
    parser: Reader,
    ends: Vec<usize>,
}

impl Records {
    pub fn open(source: &Source, delimiter: u8, width: Option<usize>) -> Result<Self> {
        Ok(Self {
            name: source.name.clone(),
            lines: Lines::new(decode(source.open()?)?, LONGEST_LINE),
            ahead: VecDeque::new(),
            delimiter: delimiter.into(),
            width,
            parser: ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build(),
            ends: vec![0; 2 * MAX_COLUMNS],
        })
    }

    /// Whether there are at least `count` lines ahead.
    fn read_ahead(&mut self, count: usize) -> Result<bool> {
        while self.ahead.len() < count {
            let Some(line) = self.lines.next_line().with_context(|| format!("cannot read {}", self.name))? else {
                return Ok(false);
            };
            ensure!(
                line.len() <= LONGEST_LINE,
                "{}, line {}: too long to be a row of a table",
                self.name,
                self.lines.number
            );
            self.ahead.push_back(utf8(&line).into_owned());
        }
        Ok(true)
    }

    /// The cells of `text`, unless it ends inside quotes.
    fn parse(&mut self, text: &str) -> Option<Vec<Cell>> {
        // A space after the separator would hide that a cell is quoted.
        let mut text = text.replace(&format!("{} \"", self.delimiter), &format!("{}\"", self.delimiter));
        text.push('\n');
        let mut unquoted = vec![0; text.len()];
        self.parser.reset();
        let (result, _, _, count) = self.parser.read_record(text.as_bytes(), &mut unquoted, &mut self.ends);
        let starts = [0].iter().chain(&self.ends);
        let cells =
            starts.zip(&self.ends[..count]).map(|(&start, &end)| cell(&String::from_utf8_lossy(&unquoted[start..end])));
        (result == ReadRecordResult::Record).then(|| cells.collect())
    }

    fn split_plainly(&self, text: &str) -> Vec<Cell> {
        text.splitn(2 * MAX_COLUMNS, self.delimiter).map(cell).collect()
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        self.read_ahead(1)?;
        let line = self.lines.number + 1 - self.ahead.len();
        let Some(text) = self.ahead.pop_front() else { return Ok(None) };
        if !text.contains('"') {
            return Ok(Some(Row { line, cells: self.split_plainly(&text) }));
        }
        let cells = match self.parse(&text) {
            Some(cells) if cells.len() >= self.width.unwrap_or(0) => cells,
            // Two stray quotes can pair up and merge the cells between them.
            Some(cells) if self.has_loose_quote(&text) => self.without_stray_quote(&text).unwrap_or(cells),
            Some(cells) => cells,
            None => match self.spanning_lines(&text)? {
                Some(cells) => cells,
                None => self.without_stray_quote(&text).unwrap_or_else(|| self.split_plainly(&text)),
            },
        };
        Ok(Some(Row { line, cells }))
    }

    /// Whether a quote stands in the middle of a cell, where well-formed CSV has none.
    fn has_loose_quote(&self, text: &str) -> bool {
        let is_edge = |c: Option<char>| c.is_none_or(|c| c == self.delimiter || c == '"' || c == ' ');
        let mut inside = false;
        text.match_indices('"').any(|(at, _)| {
            inside = !inside;
            !is_edge(if inside { text[..at].chars().next_back() } else { text[at + 1..].chars().next() })
        })
    }

    /// The row that `first` begins, if its open quote is closed on a later line that is no row of its own.
    fn spanning_lines(&mut self, first: &str) -> Result<Option<Vec<Cell>>> {
        let (mut text, first) = (first.to_owned(), self.split_plainly(first));
        for count in 1..LINES_PER_ROW {
            if !self.read_ahead(count)? || self.are_rows_alike(&first, &self.split_plainly(&self.ahead[count - 1])) {
                break;
            }
            text.extend(["\n", &self.ahead[count - 1]]);
            if let Some(cells) = self.parse(&text) {
                if self.has_loose_quote(&text) || text.len() > LONGEST_LINE {
                    break;
                }
                self.ahead.drain(..count);
                return Ok(Some(cells));
            }
        }
        Ok(None)
    }

    /// Whether both lines fill the header's width, and the second has numbers where the first does.
    fn are_rows_alike(&self, first: &[Cell], second: &[Cell]) -> bool {
        let Some(width) = self.width.filter(|&width| first.len().min(second.len()) >= width) else { return false };
        let numeric: Vec<usize> = (0..width).filter(|&column| looks_numeric(&first[column].text)).collect();
        let shared = numeric.iter().filter(|&&column| looks_numeric(&second[column].text)).count();
        2 * shared > numeric.len()
    }

    fn without_stray_quote(&mut self, text: &str) -> Option<Vec<Cell>> {
        let width = self.width?;
        let delimiter = self.delimiter;
        let opening =
            text.match_indices('"').map(|(at, _)| at).filter(|&at| at == 0 || text[..at].ends_with(delimiter));
        opening
            .take(SUSPECTS)
            .find_map(|at| self.parse(&[&text[..at], &text[at + 1..]].concat()).filter(|cells| cells.len() == width))
    }
}

fn cell(text: &str) -> Cell {
    Cell {
        text: text.trim_matches(|c: char| c.is_whitespace() || "\u{FEFF}\u{200B}\u{1A}".contains(c)).to_owned(),
        number: None,
    }
}

impl Iterator for Records {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_row().transpose()
    }
}
