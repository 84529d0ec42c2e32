//! A table whose header is found and whose columns are named. It gives its rows, and reads the numbers in them.

use anyhow::{Context, Result, bail};

use super::columns::{ColumnChoice, Columns, Vocabulary};
use super::date::DateOrder;
use super::field::{Field, Kind};
use super::format::Layout;
use super::number::{self, DecimalMark, Evidence, Unreadable, looks_numeric};
use super::row::{MAX_COLUMNS, Row, Rows};
use super::units::Units;
use crate::catalog::is_among;
use crate::files::{Source, counted};

/// The header is looked for among this many rows.
const TITLE_ROWS: usize = 60;
/// What a column holds is judged by this many of its values.
const SAMPLE: usize = 40;

/// What the user says about the tables of one command.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub columns: Vec<ColumnChoice>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
}

impl TableOptions {
    /// Fails if a choice of column fitted none of the tables that have been opened.
    pub fn check_used(&self) -> Result<()> {
        self.columns.iter().try_for_each(ColumnChoice::check_used)
    }
}

pub struct Table {
    pub name: String,
    pub headers: Vec<String>,
    pub header_line: usize,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
    /// The units that the headers state, once the numbers have been studied.
    pub units: Units,
    layout: Layout,
    columns: Columns,
    decimal_mark: Option<DecimalMark>,
    /// What each column's numbers have shown, up to the last column that holds numbers.
    evidence: Vec<(Kind, Evidence)>,
    file_evidence: Evidence,
}

impl Table {
    /// Finds the header: the row, under any delimiter and on any sheet, that names the most fields.
    pub fn open(source: &Source, vocabulary: &Vocabulary, options: &TableOptions) -> Result<Self> {
        let name = &source.name;
        let layouts = Layout::all_of(source)?;
        let (mut best, mut scores) = (None::<(usize, usize, Row)>, vec![0; layouts.len()]);
        for (index, layout) in layouts.iter().enumerate() {
            for row in layout.rows(None)?.take(TITLE_ROWS) {
                let row = row?;
                let score = vocabulary.score(row.texts().take(MAX_COLUMNS), &options.columns);
                scores[index] = scores[index].max(score);
                if score > best.as_ref().map_or(0, |best| best.0) {
                    best = Some((score, index, row));
                }
            }
        }
        let (score, index, header) = best.with_context(|| {
            format!("{name} has no header row: none of its first rows names a column such as {}", vocabulary.examples)
        })?;
        let mut headers: Vec<String> = header.texts().take(MAX_COLUMNS).map(str::to_owned).collect();
        while headers.pop_if(|last| last.is_empty()).is_some() {}
        let columns = Columns::find(&headers, vocabulary, &options.columns).with_context(|| match header.line {
            0 => name.clone(),
            line => format!("{name}, line {line}"),
        })?;
        let alike = layouts.iter().zip(scores).filter(|(_, own)| *own == score);
        let mut notes = match &alike.filter_map(|(layout, _)| Some(&layout.sheet()?.name)).collect::<Vec<_>>()[..] {
            [first, others @ ..] if !others.is_empty() => {
                vec![format!("reading only the sheet {first:?}, not {others:?}")]
            }
            _ => Vec::new(),
        };
        let layout = layouts.into_iter().nth(index).context("the layout that was chosen")?;
        let hidden =
            || layout.sheet().into_iter().flat_map(|sheet| sheet.hidden_lines()).filter(|&line| line > header.line);
        notes.extend(hidden().next().map(|first| {
            let rows = counted(hidden().count(), "hidden row");
            format!("skipping {rows}, from line {first} on; show a row to use it")
        }));
        Ok(Self {
            warnings: notes.iter().map(|note| format!("{name}: {note}")).collect(),
            name: name.clone(),
            headers,
            header_line: header.line,
            units: Units::default(),
            layout,
            columns,
            decimal_mark: options.decimal_mark,
            evidence: Vec::new(),
            file_evidence: Evidence::default(),
        })
    }

    /// Whether the user named the field that this column holds.
    pub fn is_chosen(&self, column: usize) -> bool {
        self.columns.chosen.contains(&column)
    }

    /// Takes a column away from its field.
    pub fn release(&mut self, column: usize) {
        self.columns.fields.retain(|field| field.1 != column);
    }

    /// The first values of a column.
    pub fn sample(&self, column: usize) -> Result<Vec<String>> {
        let texts = self.rows()?.map(|row| row.map(|row| row.text(column).to_owned()));
        texts.filter(|text| !text.as_ref().is_ok_and(|text| number::is_absent(text))).take(SAMPLE).collect()
    }

    /// Whether at least half of a column's first values fit. The answer is `None` for an empty column.
    pub fn mostly_holds(&self, column: usize, fits: impl Fn(&str) -> bool) -> Result<Option<bool>> {
        let sample = self.sample(column)?;
        Ok((!sample.is_empty()).then(|| 2 * sample.iter().filter(|text| fits(text)).count() >= sample.len()))
    }

    pub fn column(&self, field: &str) -> Option<usize> {
        // This is asked for every cell, and a first letter is the quickest to compare.
        let is_it = |name: &str| name.as_bytes().first() == field.as_bytes().first() && name == field;
        self.fields().find(|(found, _)| is_it(found.name)).map(|(_, column)| column)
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

    /// Whether the user said that this column is only a label.
    pub fn is_declared_label(&self, column: usize) -> bool {
        self.columns.labels.contains(&column)
    }

    /// The rows below the header that hold anything, and are not hidden.
    pub fn rows(&self) -> Result<Rows> {
        let (header_line, headers) = (self.header_line, self.headers.clone());
        let sheet = self.layout.sheet().cloned();
        let is_data = move |row: &Row| {
            let is_hidden = sheet.as_ref().is_some_and(|sheet| sheet.hides(row.line));
            let repeats_header = headers.iter().enumerate().all(|(column, header)| row.text(column) == header);
            row.line > header_line && !row.is_decoration() && !repeats_header && !is_hidden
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
                match row.stored_number(*column) {
                    None => evidence.note(row.text(*column), *kind),
                    number => evidence.first = evidence.first.or(number.filter(|&number| number > 0.0)),
                }
            }
        }
        if let Some((column, _)) = evidence.iter().find(|(_, (_, evidence))| evidence.mixes_currencies) {
            bail!(
                "{}: the column {:?} mixes currencies, and nothing is converted; give them all in one, or take the \
                 signs off and give each its price_factor in --terms",
                self.name,
                self.headers[*column]
            );
        }
        self.file_evidence = evidence.iter().fold(Evidence::default(), |all, (_, (_, column))| all.and(*column));
        let checked = self.check_units(&evidence);
        let width = evidence.iter().map(|(column, _)| column + 1).max().unwrap_or(0);
        self.evidence = vec![(Kind::Number, Evidence::default()); width];
        evidence.into_iter().for_each(|(column, studied)| self.evidence[column] = studied);
        checked
    }

    fn check_units(&mut self, numeric: &[(usize, (Kind, Evidence))]) -> Result<()> {
        // No fuel costs this much in whole dollars, euros or pounds.
        const LARGE_PRICE: f64 = 30.0;
        let (mut all, mut main, mut prices_are_large) = (Units::default(), Units::default(), false);
        for &(column, (kind, evidence)) in numeric.iter().filter(|(_, (kind, _))| *kind != Kind::Degrees) {
            let header = &self.headers[column];
            let units = Units::in_text(header, &format!("{header:?} in {}", self.name));
            let field = self.fields().find(|field| field.1 == column).map(|field| field.0.name);
            if field.is_none_or(|name| is_among(name, "price position distance")) {
                // Each product's column has a unit of its own.
                main.agree(&units).or_else(|differs| if field.is_none() { Ok(()) } else { Err(differs) })?;
                prices_are_large |= kind == Kind::Price && evidence.first >= Some(LARGE_PRICE);
            } else if !self.is_chosen(column) {
                all.agree(&units)?;
            }
        }
        all.check_scale(&main, prices_are_large)?;
        main.agree(&all)?;
        self.units = main;
        Ok(())
    }

    /// Reads the number in a cell of a column that was studied. It is `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Unreadable> {
        let Some(text) = Some(row.text(column)).filter(|text| !text.is_empty()) else { return Ok(None) };
        row.stored_number(column).map_or_else(|| self.read_number(text, column), Ok).map(Some)
    }

    /// Reads `text` as if it stood in that column.
    pub fn read_number(&self, text: &str, column: usize) -> Result<f64, Unreadable> {
        let unstudied = &(Kind::Number, Evidence::default());
        let (kind, in_column) = self.evidence.get(column).unwrap_or(unstudied);
        let context = number::Context {
            kind: *kind,
            chosen: self.decimal_mark,
            in_column,
            in_file: &self.file_evidence,
            semicolons: matches!(self.layout, Layout::Delimited(_, b';')),
        };
        number::read(text, &context)
    }

    /// Whether any of the first rows has a number in `column`.
    pub fn holds_numbers(&self, column: usize) -> Result<bool> {
        let mut texts = 0;
        for row in self.rows()? {
            match row?.text(column) {
                text if looks_numeric(text) => return Ok(true),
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
        if row.width() <= self.headers.len() {
            return Ok(());
        }
        let cells = row.texts().rposition(|text| !text.is_empty()).map_or(0, |last| last + 1);
        let surplus = cells.saturating_sub(self.headers.len());
        let if_shifted = row.text(self.evidence.len().checked_sub(1).map(|last| last + surplus));
        if surplus == 0 || self.layout.sheet().is_some() || !(if_shifted.is_empty() || looks_numeric(if_shifted)) {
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

    /// Whether the table is a list in a JSON file.
    pub fn is_feed(&self) -> bool {
        matches!(self.layout, Layout::Feed(_))
    }

    /// Names a row for a message.
    pub fn origin(&self, line: usize) -> String {
        format!("{}, {} {line}", self.name, if self.is_feed() { "entry" } else { "line" })
    }

    /// Names a cell for a message.
    pub fn place(&self, row: &Row, column: usize) -> String {
        format!("{}, column {} ({})", self.origin(row.line), column + 1, self.headers[column])
    }
}
