//! The one table reader, for CSV, TSV and xlsx. It finds the header, names the columns and reads the numbers.

mod cells;
mod columns;
mod delimited;
mod number;
mod values;
mod workbook;

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

pub use cells::Cells;
pub use columns::{ColumnChoice, Field, Kind, Vocabulary, header_words};
pub use number::{DecimalMark, Unreadable};
pub use values::{Values, fields_read_by};

use super::Source;
use columns::Columns;
use number::Evidence;

/// The header is looked for among this many rows.
const TITLE_ROWS: usize = 60;
const MAX_COLUMNS: usize = 2000;

/// What the user says about the tables of one command.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub columns: Vec<ColumnChoice>,
    pub decimal_mark: Option<DecimalMark>,
}

impl TableOptions {
    /// Fails if a choice of column fitted none of the tables that have been opened.
    pub fn check_used(&self) -> Result<()> {
        self.columns.iter().try_for_each(ColumnChoice::check_used)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// Trimmed.
    pub text: String,
    /// What a workbook stored as a number, and so needs no reading.
    number: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// Counted from 1, as an editor or a spreadsheet shows it.
    pub line: usize,
    cells: Vec<Cell>,
}

impl Row {
    /// Empty for a column that the table, or this row, lacks.
    pub fn text(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", |cell| &cell.text)
    }

    /// Empty, a rule of dashes, or a comment.
    fn is_decoration(&self) -> bool {
        let is_rule = |cell: &Cell| cell.text.chars().all(|c| "-=_*`".contains(c));
        self.cells.iter().all(is_rule) || (self.text(0).starts_with('#') && self.cells.len() == 1)
    }
}

pub type Rows = Box<dyn Iterator<Item = Result<Row>> + Send>;

enum Layout {
    Delimited(Source, u8),
    Sheet(Arc<workbook::Sheet>),
}

impl Layout {
    /// `width` is the header's, once it is known.
    fn rows(&self, width: Option<usize>) -> Result<Rows> {
        Ok(match self {
            Self::Delimited(source, delimiter) => Box::new(delimited::Records::open(source, *delimiter, width)?),
            Self::Sheet(sheet) => Box::new(Arc::clone(sheet).rows().map(Ok)),
        })
    }
}

pub struct Table {
    pub name: String,
    pub headers: Vec<String>,
    pub header_line: usize,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
    layout: Layout,
    columns: Columns,
    decimal_mark: Option<DecimalMark>,
    /// By column, for those that hold numbers.
    evidence: HashMap<usize, (Kind, Evidence)>,
    file_evidence: Evidence,
}

impl Table {
    /// Finds the header: the row, under any delimiter and on any sheet, that names the most fields.
    pub fn open(source: &Source, vocabulary: &Vocabulary, options: &TableOptions) -> Result<Self> {
        let name = &source.name;
        let layouts: Vec<Layout> = match source.start(4)?[..] {
            [] => bail!("{name} is empty"),
            [b'P', b'K', 3, 4] => {
                workbook::sheets(source)?.into_iter().map(|sheet| Layout::Sheet(Arc::new(sheet))).collect()
            }
            [0xD0, 0xCF, 0x11, 0xE0] => bail!("{name} is an old or encrypted Excel file: save it as .xlsx or CSV"),
            [0x1F, 0x8B, ..] => bail!("{name} is compressed: unpack it first"),
            _ => b",;\t|".iter().map(|&delimiter| Layout::Delimited(source.clone(), delimiter)).collect(),
        };
        let (mut best, mut scores) = (None::<(usize, usize, Row)>, vec![0; layouts.len()]);
        for (index, layout) in layouts.iter().enumerate() {
            for row in layout.rows(None)?.take(TITLE_ROWS) {
                let row = row?;
                let score =
                    vocabulary.score(row.cells.iter().take(MAX_COLUMNS).map(|cell| &*cell.text), &options.columns);
                scores[index] = scores[index].max(score);
                if score > best.as_ref().map_or(0, |best| best.0) {
                    best = Some((score, index, row));
                }
            }
        }
        let (score, index, header) = best.with_context(|| {
            format!("{name} has no header row: none of its first rows names a column such as {}", vocabulary.examples)
        })?;
        let mut headers: Vec<String> = header.cells.into_iter().take(MAX_COLUMNS).map(|cell| cell.text).collect();
        while headers.pop_if(|last| last.is_empty()).is_some() {}
        let columns = Columns::find(&headers, vocabulary, &options.columns)
            .with_context(|| format!("{name}, line {}", header.line))?;
        let alike = layouts.iter().zip(scores).filter_map(|(layout, own)| match layout {
            Layout::Sheet(sheet) if own == score => Some(&sheet.name),
            _ => None,
        });
        let warnings = match &alike.collect::<Vec<_>>()[..] {
            [first, others @ ..] if !others.is_empty() => {
                vec![format!("{name}: reading only the sheet {first:?}, not {others:?}")]
            }
            _ => Vec::new(),
        };
        Ok(Self {
            warnings,
            name: name.clone(),
            headers,
            header_line: header.line,
            layout: layouts.into_iter().nth(index).context("the layout that was chosen")?,
            columns,
            decimal_mark: options.decimal_mark,
            evidence: HashMap::new(),
            file_evidence: Evidence::default(),
        })
    }

    pub fn column(&self, field: &str) -> Option<usize> {
        self.fields().find(|(found, _)| found.name == field).map(|(_, column)| column)
    }

    pub fn require(&self, field: &str) -> Result<usize> {
        self.column(field).with_context(|| {
            format!(
                "{} has no column for {field} among {:?}; name one with --column {field}=HEADER",
                self.name, self.headers
            )
        })
    }

    pub fn fields(&self) -> impl Iterator<Item = (&Field, usize)> {
        self.columns.fields.iter().map(|(field, column)| (field, *column))
    }

    /// The columns that have a header, but no field.
    pub fn other_columns(&self) -> Vec<usize> {
        let is_other =
            |&column: &usize| !self.headers[column].is_empty() && self.fields().all(|field| field.1 != column);
        (0..self.headers.len()).filter(is_other).collect()
    }

    /// The headers of those, apart from the ones that the user has called labels.
    pub fn unrecognised_headers(&self) -> Vec<&str> {
        let columns = self.other_columns().into_iter().filter(|&column| !self.is_declared_label(column));
        columns.map(|column| &*self.headers[column]).collect()
    }

    /// Whether the user said that this column is only a label.
    pub fn is_declared_label(&self, column: usize) -> bool {
        self.columns.labels.contains(&column)
    }

    /// The rows below the header that hold anything.
    pub fn rows(&self) -> Result<Rows> {
        let (header_line, headers) = (self.header_line, self.headers.clone());
        let is_data = move |row: &Row| {
            let repeats_header = headers.iter().enumerate().all(|(column, header)| row.text(column) == header);
            row.line > header_line && !row.is_decoration() && !repeats_header
        };
        Ok(Box::new(self.layout.rows(Some(self.headers.len()))?.filter(move |row| row.as_ref().map_or(true, &is_data))))
    }

    /// Reads the table once to learn its decimal mark, from the numeric fields and `more_prices`.
    pub fn study_numbers(&mut self, more_prices: &[usize]) -> Result<()> {
        let numeric =
            self.fields().filter(|(field, _)| field.kind.is_numeric()).map(|(field, column)| (column, field.kind));
        let numeric = numeric.chain(more_prices.iter().map(|&column| (column, Kind::Price)));
        let mut evidence: Vec<_> = numeric.map(|(column, kind)| (column, (kind, Evidence::default()))).collect();
        for row in self.rows()? {
            let row = row?;
            for (column, (kind, evidence)) in &mut evidence {
                if let Some(cell) = row.cells.get(*column).filter(|cell| cell.number.is_none()) {
                    evidence.note(&cell.text, *kind);
                }
            }
        }
        for (column, _) in evidence.iter().filter(|(_, (_, evidence))| evidence.mixes_currencies) {
            self.warnings
                .push(format!("{}: {:?} mixes currencies, and none is converted", self.name, self.headers[*column]));
        }
        self.file_evidence = evidence.iter().fold(Evidence::default(), |all, (_, (_, column))| all.and(*column));
        self.evidence = evidence.into_iter().collect();
        Ok(())
    }

    /// The number in a cell of a column that was studied. `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Unreadable> {
        let Some(cell) = row.cells.get(column).filter(|cell| !cell.text.is_empty()) else { return Ok(None) };
        let (kind, in_column) = self.evidence.get(&column).copied().unwrap_or((Kind::Number, Evidence::default()));
        let context = number::Context {
            kind,
            told: self.decimal_mark,
            in_column,
            in_file: self.file_evidence,
            semicolons: matches!(self.layout, Layout::Delimited(_, b';')),
        };
        cell.number.map_or_else(|| number::read(&cell.text, &context), Ok).map(Some)
    }

    /// Whether any of the first rows has a number in `column`.
    pub fn holds_numbers(&self, column: usize) -> Result<bool> {
        let mut texts = 0;
        for row in self.rows()? {
            match row?.text(column) {
                text if number::looks_numeric(text) => return Ok(true),
                text => texts += usize::from(!number::is_absent(text)),
            }
            if texts > 3 {
                break;
            }
        }
        Ok(texts == 0)
    }

    /// Fails for a row with more cells than the header, unless its numbers are evidently still in their columns.
    pub fn check_alignment(&self, row: &Row) -> Result<(), String> {
        let cells = row.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1);
        let surplus = cells.saturating_sub(self.headers.len());
        let if_shifted = row.text(self.evidence.keys().max().map(|last| last + surplus));
        if surplus == 0
            || matches!(self.layout, Layout::Sheet(_))
            || !(if_shifted.is_empty() || number::looks_numeric(if_shifted))
        {
            return Ok(());
        }
        Err(format!(
            "has {cells} cells under {} headers: a value that holds the separator needs quotes",
            self.headers.len()
        ))
    }

    /// The header and the text of each of `columns` that the row fills.
    pub fn labels<'a>(&'a self, row: &'a Row, columns: &'a [usize]) -> impl Iterator<Item = (&'a str, &'a str)> {
        columns.iter().map(|&column| (&*self.headers[column], row.text(column))).filter(|label| !label.1.is_empty())
    }

    /// Names a cell for a message.
    pub fn place(&self, row: &Row, column: usize) -> String {
        format!("{}, line {}, column {} ({})", self.name, row.line, column + 1, self.headers[column])
    }
}
