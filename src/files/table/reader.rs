//! A table with its layout. It gives its rows, and reads the numbers in them, without guessing.

use anyhow::{Context, Result};

use super::field::{Field, Kind};
use super::format::Form;
use super::header::Header;
use super::layout::{Column, IGNORED, LABEL, Layout, Reason, UNKNOWN};
use super::number::{self, Unreadable, looks_numeric};
use super::row::{Row, Rows};
use super::units::Units;
use crate::files::counted;

pub struct Table {
    pub name: String,
    /// It has one column for each of the table's, in their order.
    pub layout: Layout,
    /// What the user should know about how the table was read.
    pub warnings: Vec<String>,
    pub units: Units,
    pub(super) form: Form,
    /// The columns of a workbook that have times of day. A cell there that reads as a date alone is at midnight.
    pub(super) hides_midnight: Vec<usize>,
    /// The fields that this kind of table can have.
    pub(super) known: Vec<Field>,
    /// The fields that have a column. Each cell that is read is looked up here.
    pub fields: Vec<(Field, usize)>,
}

impl Table {
    /// A table of which no column is understood yet. `other_sheets` have as good a header as this one.
    pub(super) fn new(name: &str, kind: &str, known: Vec<Field>, header: Header, other_sheets: Vec<String>) -> Self {
        let Header { form, line, texts, .. } = header;
        let sheet = form.sheet().map(|sheet| sheet.name.clone()).filter(|name| !name.is_empty());
        let mut warnings = Vec::new();
        if let (Some(sheet), [_, ..]) = (&sheet, &other_sheets[..]) {
            warnings.push(format!("{name}: reading only the sheet {sheet:?}, not {other_sheets:?}"));
        }
        let hidden = form.sheet().into_iter().flat_map(|sheet| sheet.hidden_lines()).filter(|&hidden| hidden > line);
        if let hidden @ [first, ..] = &hidden.collect::<Vec<_>>()[..] {
            let rows = counted(hidden.len(), "hidden row");
            warnings.push(format!("{name}: skipping {rows}, from line {first} on; show a row to use it"));
        }
        let field = |header: &str| if header.is_empty() { IGNORED } else { UNKNOWN }.to_owned();
        let column = |header: String| Column { field: field(&header), header, ..Column::default() };
        let (columns, header_line) = (texts.into_iter().map(column).collect(), (line > 0).then_some(line));
        let layout = Layout { kind: kind.into(), sheet, header_line, columns, ..Layout::default() };
        let (units, hides_midnight, fields) = Default::default();
        Self { name: name.into(), layout, warnings, units, form, hides_midnight, known, fields }
    }

    /// Says what a column holds.
    pub fn assign(&mut self, at: usize, field: &str, reason: Reason) -> &mut Column {
        self.fields.retain(|(_, column)| *column != at);
        self.fields.extend(self.kind_of(field).map(|field| (field, at)));
        let column = &mut self.layout.columns[at];
        (column.field, column.reason) = (field.to_owned(), reason);
        column
    }

    pub(super) fn kind_of(&self, field: &str) -> Option<Field> {
        self.known.iter().find(|known| known.name == field).copied()
    }

    pub fn header(&self, column: usize) -> &str {
        &self.layout.columns[column].header
    }

    pub fn headers(&self) -> Vec<String> {
        self.layout.columns.iter().map(|column| column.header.clone()).collect()
    }

    /// The products that have a price column of their own.
    pub fn products(&self) -> Vec<String> {
        self.columns_of("price").filter_map(|(_, price)| price.product.clone()).collect()
    }

    /// The first column that holds a field.
    pub fn column(&self, field: &str) -> Option<usize> {
        // This is asked for every cell, and a first letter is the quickest to compare.
        let is_it = |name: &str| name.as_bytes().first() == field.as_bytes().first() && name == field;
        self.fields.iter().find(|(found, _)| is_it(found.name)).map(|(_, column)| *column)
    }

    /// The columns that hold any of `fields`, which are separated by spaces.
    pub fn columns_of<'a>(&'a self, fields: &'a str) -> impl Iterator<Item = (usize, &'a Column)> + Clone {
        (0..).zip(&self.layout.columns).filter(move |(_, column)| fields.split(' ').any(|field| field == column.field))
    }

    /// The column that holds a field for one product, or for all of them.
    pub fn column_for(&self, field: &str, product: Option<&str>) -> Option<usize> {
        self.columns_of(field).find(|(_, column)| column.product.as_deref() == product).map(|(at, _)| at)
    }

    /// The columns that are no field, and whose cells become labels.
    pub fn label_columns(&self) -> Vec<usize> {
        self.columns_of(&format!("{LABEL} {UNKNOWN}")).map(|(at, _)| at).collect()
    }

    pub fn require(&self, field: &str) -> Result<usize> {
        let problem = || format!("{} has no column for {field} among {:?}", self.name, self.headers());
        self.column(field).with_context(|| format!("{}; name one with --column {field}=HEADER", problem()))
    }

    /// The rows below the header that hold anything, and are not hidden.
    pub fn rows(&self) -> Result<Rows> {
        let (header_line, headers) = (self.layout.header_line.unwrap_or(0), self.headers());
        let sheet = self.form.sheet().cloned();
        let rows = self.form.rows(Some(headers.len()))?;
        let is_data = move |row: &Row| {
            let is_hidden = sheet.as_ref().is_some_and(|sheet| sheet.hides(row.line));
            let repeats_header = headers.iter().enumerate().all(|(column, header)| row.text(column) == header);
            row.line > header_line && !row.is_decoration() && !repeats_header && !is_hidden
        };
        Ok(Box::new(rows.filter(move |row| row.as_ref().map_or(true, &is_data))))
    }

    /// Reads the number in a cell. It is `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Unreadable> {
        let Some(text) = Some(row.text(column)).filter(|text| !text.is_empty()) else { return Ok(None) };
        row.stored_number(column).map_or_else(|| self.read_number(text, column), Ok).map(Some)
    }

    /// Reads `text` as if it stood in that column.
    pub fn read_number(&self, text: &str, column: usize) -> Result<f64, Unreadable> {
        let kind = self.fields.iter().find(|(_, own)| *own == column).map_or(Kind::Number, |(field, _)| field.kind);
        number::read(text, kind, self.layout.columns[column].decimal_mark)
    }

    /// Fails for a row with more cells than the header, unless its numbers are evidently still in their columns.
    pub fn check_alignment(&self, row: &Row) -> Result<(), String> {
        let width = self.layout.columns.len();
        if row.width() <= width || self.form.sheet().is_some() {
            return Ok(());
        }
        let cells = row.texts().rposition(|text| !text.is_empty()).map_or(0, |last| last + 1);
        let last_number = self.fields.iter().filter(|(field, _)| field.kind.is_numeric()).map(|(_, at)| *at).max();
        let if_shifted = row.text(last_number.map(|last| last + cells.saturating_sub(width)));
        let problem = format!("has {cells} cells under {width} headers: a value that holds the separator needs quotes");
        if cells > width && (if_shifted.is_empty() || looks_numeric(if_shifted)) { Err(problem) } else { Ok(()) }
    }

    /// The header and the text of each of `columns` that the row fills.
    pub fn labels<'a>(&'a self, row: &'a Row, columns: &'a [usize]) -> impl Iterator<Item = (&'a str, &'a str)> {
        columns.iter().map(|&column| (self.header(column), row.text(column))).filter(|label| !label.1.is_empty())
    }

    /// Names a row for a message.
    pub fn origin(&self, line: usize) -> String {
        format!("{}, {} {line}", self.name, if matches!(self.form, Form::Feed(_)) { "entry" } else { "line" })
    }

    /// Names a cell for a message.
    pub fn place(&self, row: &Row, column: usize) -> String {
        format!("{}, column {} ({})", self.origin(row.line), column + 1, self.header(column))
    }
}
