//! CSV whose last columns are labels. Which those are is known only at the end, so rows wait in a temporary file.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Seek};

use super::csv::as_text;
use crate::model::Identity;
use crate::planner::RouteResult;

/// No spreadsheet opens many more columns than this, and every row would be as wide.
const MOST_LABELS: usize = 1000;

/// One row. Each cell comes with its header, so the two cannot drift apart.
#[derive(Default)]
pub struct Record {
    cells: Vec<(Cow<'static, str>, Cell)>,
    labels: Vec<(String, String)>,
}

enum Cell {
    Number(String),
    Text(String),
}

impl Record {
    /// Starts a row with these texts, under these headers.
    pub fn keyed(headers: &[String], texts: &[String]) -> Self {
        headers.iter().zip(texts).fold(Self::default(), |record, (header, text)| record.text(header.clone(), text))
    }

    pub fn text(mut self, header: impl Into<Cow<'static, str>>, text: &str) -> Self {
        self.cells.push((header.into(), Cell::Text(text.to_owned())));
        self
    }

    pub fn number(mut self, header: &'static str, number: Option<impl Display>) -> Self {
        self.cells.push((header.into(), Cell::Number(number.map(|number| number.to_string()).unwrap_or_default())));
        self
    }

    /// Adds a route's truck, start time and labels, under the headers `route.NAME`.
    pub fn route_details(self, result: Option<&RouteResult>) -> Self {
        self.details("route", result.iter().flat_map(|result| result.trip.identity.details()))
    }

    /// Adds a station's brand and labels, under the headers `station.NAME`.
    pub fn station_details(self, Identity { brand, labels, .. }: &Identity) -> Self {
        self.details("station", labels.iter().chain((!brand.is_empty()).then_some(("brand", &**brand))))
    }

    /// Adds texts under the headers `OWNER.NAME`.
    pub fn details<'a>(mut self, owner: &str, details: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        self.labels.extend(details.map(|(name, text)| (format!("{owner}.{name}"), text.to_owned())));
        self
    }

    pub fn bytes(&self) -> usize {
        64 * self.cells.len() + self.labels.iter().map(|(name, text)| 48 + name.len() + text.len()).sum::<usize>()
    }
}

pub struct Records {
    headers: Vec<String>,
    columns: HashMap<String, usize>,
    rows: csv::Writer<File>,
    on_terminal: bool,
}

impl Records {
    /// `blank` is a row with the fixed columns.
    pub fn new(blank: &Record, on_terminal: bool) -> io::Result<Self> {
        let rows = csv::WriterBuilder::new().flexible(true).from_writer(tempfile::tempfile()?);
        let headers = blank.cells.iter().map(|cell| as_text(&cell.0, on_terminal)).collect();
        Ok(Self { headers, columns: HashMap::new(), rows, on_terminal })
    }

    /// Collects `rows`, of which the first gives only the headers.
    pub fn of(mut rows: impl Iterator<Item = Record>, on_terminal: bool) -> io::Result<Self> {
        let mut records = Self::new(&rows.next().unwrap_or_default(), on_terminal)?;
        rows.try_for_each(|row| records.add(row)).map(|()| records)
    }

    pub fn add(&mut self, Record { cells, labels }: Record) -> io::Result<()> {
        let cell = |(_, cell)| match cell {
            Cell::Number(number) => number,
            Cell::Text(text) => as_text(&text, self.on_terminal),
        };
        let mut row: Vec<String> = cells.into_iter().map(cell).collect();
        for (header, text) in labels {
            if self.columns.len() == MOST_LABELS && !self.columns.contains_key(&header) {
                return Err(io::Error::other(format!("there are more than {MOST_LABELS} kinds of label; use JSON")));
            }
            let column = *self.columns.entry(header).or_insert_with_key(|header| {
                self.headers.push(as_text(header, self.on_terminal));
                self.headers.len() - 1
            });
            row.resize(row.len().max(column + 1), String::new());
            row[column] = as_text(&text, self.on_terminal);
        }
        Ok(self.rows.write_record(row)?)
    }

    /// Passes the whole table to `write`, in whole lines.
    pub fn finish<E: From<io::Error>>(self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut file = self.rows.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        let rows = csv::ReaderBuilder::new().flexible(true).has_headers(false).from_reader(file).into_byte_records();
        // Without the byte-order mark, Excel takes UTF-8 for the local code page.
        let mut lines = csv::Writer::from_writer(Vec::from("\u{FEFF}"));
        lines.write_record(&self.headers).map_err(io::Error::from)?;
        for row in rows {
            let row = row.map_err(io::Error::from)?;
            let padded = row.iter().chain(std::iter::repeat(&[][..])).take(self.headers.len());
            lines.write_record(padded).map_err(io::Error::from)?;
            if lines.get_ref().len() > 64 << 10 {
                write(&taken(&mut lines)?)?;
            }
        }
        write(&taken(&mut lines)?)
    }
}

fn taken(lines: &mut csv::Writer<Vec<u8>>) -> io::Result<Vec<u8>> {
    std::mem::replace(lines, csv::Writer::from_writer(Vec::new())).into_inner().map_err(|error| error.into_error())
}
