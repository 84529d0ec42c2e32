//! Splits CSV text into rows. Valid CSV is read as RFC 4180 says. In a file that is not valid, one stray quote must not
//! swallow the lines after it: the `csv` crate's own reader loses 36 rows of Italy's list of stations that way.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};

use super::number::looks_numeric;
use super::row::{MAX_COLUMNS, Row};
use crate::files::{Lines, Source, decode};

const LONGEST_LINE: usize = 4 << 20;
/// In a file that is not valid, a quoted cell may span this many lines.
const LINES_PER_ROW: usize = 50;
/// In a row that cannot be read, this many quotes are each suspected of being the stray one.
const SUSPECTS: usize = 20;

pub struct Records {
    source: Source,
    is_valid: Arc<OnceLock<bool>>,
    lines: Lines,
    /// The lines that were read in search of a closing quote, but are not yet used.
    ahead: VecDeque<String>,
    delimiter: char,
    /// The separator followed by a quote, with a space between them and without.
    quotes: [String; 2],
    width: Option<usize>,
    parser: Reader,
    ends: Vec<usize>,
}

impl Records {
    pub fn open(source: &Source, delimiter: u8, width: Option<usize>, is_valid: &Arc<OnceLock<bool>>) -> Result<Self> {
        Ok(Self {
            source: source.clone(),
            is_valid: Arc::clone(is_valid),
            lines: Lines::new(decode(source.open()?)?, LONGEST_LINE),
            ahead: VecDeque::new(),
            delimiter: delimiter.into(),
            quotes: [" ", ""].map(|space| format!("{}{space}\"", char::from(delimiter))),
            width,
            parser: ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build(),
            ends: vec![0; 2 * MAX_COLUMNS],
        })
    }

    /// Whether there are at least `count` lines ahead.
    fn read_ahead(&mut self, count: usize) -> Result<bool> {
        while self.ahead.len() < count {
            let line = self.lines.next_line().with_context(|| format!("cannot read {}", self.source.name))?;
            let Some(line) = line else { return Ok(false) };
            let Lines { is_too_long, number, .. } = self.lines;
            ensure!(!is_too_long, "{}, line {number}: too long to be a row of a table", self.source.name);
            self.ahead.push_back(line);
        }
        Ok(true)
    }

    /// Splits `text` into cells, unless it ends inside quotes.
    fn parse(&mut self, text: &str) -> Option<Row> {
        // A space after the separator would hide that a cell is quoted.
        let needs_repair = text.contains(&self.quotes[0]) && self.ends_in_quotes(text, false, false) != Some(false);
        let mut text = if needs_repair { text.replace(&self.quotes[0], &self.quotes[1]) } else { text.to_owned() };
        text.push('\n');
        let mut unquoted = vec![0; text.len()];
        self.parser.reset();
        let (result, _, length, count) = self.parser.read_record(text.as_bytes(), &mut unquoted, &mut self.ends);
        unquoted.truncate(length);
        // Only quotes and separators have gone, so it is still text.
        let (Ok(texts), ReadRecordResult::Record) = (String::from_utf8(unquoted), result) else { return None };
        let starts = [0].iter().chain(&self.ends);
        let cells = starts.zip(&self.ends[..count]).map(|(&start, &end)| trimmed(&texts, start..end)).collect();
        Some(Row { texts, cells, ..Row::default() })
    }

    fn split_plainly(&self, texts: String) -> Row {
        let (mut cells, mut start) = (Vec::with_capacity(self.width.unwrap_or(0)), 0);
        let separators = texts.bytes().enumerate().filter(|&(_, byte)| char::from(byte) == self.delimiter);
        for end in separators.map(|(at, _)| at).take(2 * MAX_COLUMNS - 1) {
            cells.push(trimmed(&texts, start..end));
            start = end + 1;
        }
        cells.push(trimmed(&texts, start..texts.len()));
        Row { texts, cells, ..Row::default() }
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        self.read_ahead(1)?;
        let line = self.lines.number + 1 - self.ahead.len();
        let Some(text) = self.ahead.pop_front() else { return Ok(None) };
        if memchr::memchr(b'"', text.as_bytes()).is_none() {
            return Ok(Some(Row { line, ..self.split_plainly(text) }));
        }
        let row = match self.parse(&text) {
            Some(row) if row.width() >= self.width.unwrap_or(0) => row,
            // Two stray quotes can pair up and merge the cells between them.
            Some(row) if self.ends_in_quotes(&text, false, true).is_none() => {
                self.without_stray_quote(&text).unwrap_or(row)
            }
            Some(row) => row,
            None => match self.spanning_lines(&text)? {
                Some(row) => row,
                None => self.without_stray_quote(&text).unwrap_or_else(|| self.split_plainly(text)),
            },
        };
        Ok(Some(Row { line, ..row }))
    }

    /// Follows the quotes through `text`, from `inside` them or not. It is `None` if one is not at a cell's edge.
    fn ends_in_quotes(&self, text: &str, inside: bool, allow_spaces: bool) -> Option<bool> {
        text.match_indices('"').try_fold(inside, |inside, (at, _)| {
            let outer = if inside { text[at + 1..].chars().next() } else { text[..at].chars().next_back() };
            outer.is_none_or(|c| c == self.delimiter || c == '"' || (allow_spaces && c == ' ')).then_some(!inside)
        })
    }

    /// Whether the whole file is valid CSV, with no row that is too long to read.
    fn is_valid(&self) -> bool {
        let check = || {
            let (mut lines, mut open) = (Lines::new(decode(self.source.open().ok()?).ok()?, LONGEST_LINE), 0);
            while let Some(line) = lines.next_line().ok()? {
                open = if self.ends_in_quotes(&line, open > 0, false)? { open + line.len() + 1 } else { 0 };
                (open <= LONGEST_LINE && !lines.is_too_long).then_some(())?;
            }
            Some(open == 0)
        };
        *self.is_valid.get_or_init(|| check() == Some(true))
    }

    /// Reads the row that `first` begins, if its open quote is closed on a later line. In a file that is not valid, no
    /// line in between may look like a row of its own.
    fn spanning_lines(&mut self, first: &str) -> Result<Option<Row>> {
        let (mut text, first) = (first.to_owned(), self.split_plainly(first.to_owned()));
        let is_valid = self.is_valid();
        for count in 1..if is_valid { LONGEST_LINE } else { LINES_PER_ROW } {
            let is_row = |line: &String, this: &Self| this.are_rows_alike(&first, &this.split_plainly(line.clone()));
            if !self.read_ahead(count)? || (!is_valid && is_row(&self.ahead[count - 1], self)) {
                break;
            }
            text.extend(["\n", &self.ahead[count - 1]]);
            let may_end = self.ends_in_quotes(&self.ahead[count - 1], true, true) != Some(true);
            if let Some(row) = may_end.then(|| self.parse(&text)).flatten() {
                let is_whole = self.ends_in_quotes(&text, false, true).is_some() && text.len() <= LONGEST_LINE;
                self.ahead.drain(..if is_whole { count } else { 0 });
                return Ok(is_whole.then_some(row));
            }
        }
        Ok(None)
    }

    /// Whether both lines fill the header's width, and the second has numbers where the first does.
    fn are_rows_alike(&self, first: &Row, second: &Row) -> bool {
        let Some(width) = self.width.filter(|&width| first.width().min(second.width()) >= width) else { return false };
        let numeric: Vec<usize> = (0..width).filter(|&column| looks_numeric(first.text(column))).collect();
        let shared = numeric.iter().filter(|&&column| looks_numeric(second.text(column))).count();
        2 * shared > numeric.len()
    }

    fn without_stray_quote(&mut self, text: &str) -> Option<Row> {
        let (width, delimiter) = (self.width?, self.delimiter);
        let opening = text.match_indices('"').filter(|&(at, _)| at == 0 || text[..at].ends_with(delimiter));
        let mut rows =
            opening.take(SUSPECTS).filter_map(|(at, _)| self.parse(&[&text[..at], &text[at + 1..]].concat()));
        rows.find(|row| row.width() == width)
    }
}

#[inline]
fn trimmed(texts: &str, cell: Range<usize>) -> Range<usize> {
    let bytes = &texts.as_bytes()[cell.clone()];
    if [bytes.first(), bytes.last()].into_iter().flatten().all(u8::is_ascii_graphic) {
        return cell;
    }
    let is_blank = |c: char| c.is_whitespace() || "\u{FEFF}\u{200B}\u{1A}".contains(c);
    let rest = texts[cell.clone()].trim_start_matches(is_blank);
    let start = cell.end - rest.len();
    start..start + rest.trim_end_matches(is_blank).len()
}

impl Iterator for Records {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_row().transpose()
    }
}
