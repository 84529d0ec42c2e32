//! Gives a table its layout. The user's word comes first, then what is known of its publisher, and then a guess.

use std::sync::atomic::Ordering;

use anyhow::{Context, Result, bail, ensure};

use super::field::{Field, Kind, Name};
use super::format::Form;
use super::header::{Header, candidates};
use super::layout::{Column, IGNORED, LABEL, Layout, Reason, UNKNOWN, publishers};
use super::number::{is_absent, looks_numeric};
use super::options::{SavedLayout, TableOptions};
use super::reader::Table;
use super::study::study;
use super::units::unit_of;
use crate::catalog::nearest_name;
use crate::files::Source;
use crate::files::words::{Words, entry};

/// What a column holds is judged by this many of its distinct values, among this many rows.
const SAMPLE: usize = 40;
const SAMPLED_ROWS: usize = 3000;

/// One kind of table, such as routes or prices.
pub struct TableKind {
    pub name: &'static str,
    pub fields: fn() -> Vec<Field>,
    /// Recognises the further headers that `guess` assigns.
    pub also_knows: fn(&str) -> bool,
    /// Assigns the columns that the names of the fields have left open.
    pub guess: fn(&mut Guess) -> Result<()>,
}

/// A table whose layout is being worked out.
#[derive(derive_more::Deref, derive_more::DerefMut)]
pub struct Guess {
    #[deref]
    #[deref_mut]
    table: Table,
    /// The first distinct values of each column.
    pub samples: Vec<Vec<String>>,
}

impl TableKind {
    /// Finds the rows that could be the header of such a table, the best first.
    pub fn headers(&self, forms: &[Form], options: &TableOptions) -> Result<Vec<Header>> {
        let fields = (self.fields)();
        candidates(forms, None, |text| {
            let name = Name::new(text);
            fields.iter().any(|field| field.rank(self.name, &name).is_some())
                || options.columns.iter().any(|choice| choice.names(text))
                || publishers(self.name).any(|layout| layout.lists(text))
                // Under the wrong separator, a whole line would be one header that begins with a known word.
                || ((self.also_knows)(text) && !text.contains([',', ';', '\t', '|']))
        })
    }

    pub fn open(&self, source: &Source, options: &TableOptions) -> Result<Table> {
        self.open_among(&source.name, &Form::all_of(source)?, options)
    }

    /// Opens the table that one of the forms of the file `name` holds.
    pub fn open_among(&self, name: &str, forms: &[Form], options: &TableOptions) -> Result<Table> {
        let (saved, mut headers) = match self.saved_layout(name, forms, options)? {
            Some((saved, header)) => (Some(saved), vec![header]),
            None => (None, self.headers(forms, options)?),
        };
        let examples = || (self.fields)().iter().take(4).map(|field| field.name).collect::<Vec<_>>().join(", ");
        ensure!(
            !headers.is_empty(),
            "{name} has no header row: none of its first rows names {}, or the like",
            examples()
        );
        let best = headers.remove(0);
        let alike = headers.iter().filter(|other| other.rank() == best.rank());
        let alike = alike.filter_map(|other| Some(other.form.sheet()?.name.clone())).collect();
        let place = if best.line == 0 { name.to_owned() } else { format!("{name}, line {}", best.line) };
        let mut guess = Guess { table: Table::new(name, self.name, (self.fields)(), best, alike), samples: Vec::new() };

        guess.follow_choices(options).context(place.clone())?;
        if let Some(SavedLayout { file, layout, .. }) = saved {
            let context = || format!("the layout {} cannot be used", file.display());
            guess.follow(layout, &Reason::Saved(file.display().to_string())).with_context(context)?;
        }
        if saved.is_none_or(|saved| saved.layout.partial) {
            self.guess_the_rest(&mut guess).context(place)?;
        }
        study(&mut guess.table, options).map(|()| guess.table)
    }

    /// Finds the saved layout that the file fits. It is an error if the file is evidently one's, but does not fit it.
    fn saved_layout<'a>(
        &self,
        name: &str,
        forms: &[Form],
        options: &'a TableOptions,
    ) -> Result<Option<(&'a SavedLayout, Header)>> {
        let mut misfit = None;
        for saved in options.layouts.iter().filter(|saved| saved.layout.kind == self.name) {
            let Layout { sheet, header_line, columns, .. } = &saved.layout;
            let mut headers = candidates(forms, *header_line, |text| saved.layout.lists(text))?;
            let is_its_own =
                headers.first().is_some_and(|best| 2 * best.score >= columns.len() && saved.tables().is_empty());
            let other_sheet =
                |form: &Form| sheet.is_some() && form.sheet().is_some_and(|own| Some(&own.name) != sheet.as_ref());
            headers.retain(|header| forms.len() == 1 || !other_sheet(&header.form));
            let problem = match headers.into_iter().next().map(|header| (saved.layout.fit(&header.texts).err(), header))
            {
                Some((None, header)) => {
                    saved.tables().insert(name.to_owned());
                    return Ok(Some((saved, header)));
                }
                Some((Some(problem), _)) => problem,
                None => {
                    sheet.as_ref().map_or("it lacks the header".into(), |sheet| format!("it lacks the sheet {sheet:?}"))
                }
            };
            if is_its_own || saved.tables().contains(name) {
                misfit.get_or_insert(format!("{name} no longer fits the layout {}: {problem}", saved.file.display()));
            }
        }
        misfit.map_or(Ok(None), |misfit| bail!("{misfit}; see what `fuelplan inspect` makes of it"))
    }

    fn guess_the_rest(&self, guess: &mut Guess) -> Result<()> {
        guess.take_samples()?;
        for layout in publishers(self.name) {
            guess.follow(layout, &Reason::Publisher(layout.publisher.clone().unwrap_or_default()))?;
        }
        guess.match_names(self.also_knows)?;
        for (column, header) in guess.open() {
            let is_code = |text: &str| Words::of(text).is("currency_code");
            if guess.kind_of("currency").is_some()
                && !guess.is_given("currency")
                && (Words::of_header(&header).only("currency", "filler price") || guess.mostly(column, is_code))
            {
                guess.assign(column, "currency", Reason::Header);
            }
        }
        (self.guess)(guess)?;
        for (column, _) in guess.open().into_iter().filter(|(_, header)| Words::of_header(header).any("address")) {
            guess.assign(column, LABEL, Reason::Header);
        }
        let is_guessed =
            |column: &Column| matches!(column.reason, Reason::Header | Reason::Values | Reason::Publisher(_));
        for (field, column) in guess.fields.clone() {
            let column = &mut guess.layout.columns[column];
            if is_guessed(column) && column.unit.is_none() {
                column.unit = unit_of(field, column)?;
            }
        }
        Ok(())
    }
}

impl Guess {
    /// The columns that are not yet understood, with their headers.
    pub fn open(&self) -> Vec<(usize, String)> {
        let open = self.columns_of(UNKNOWN).filter(|(_, column)| column.reason == Reason::Nothing);
        open.map(|(at, column)| (at, column.header.clone())).collect()
    }

    /// Whether a column has values, and at least half of them fit.
    pub fn mostly(&self, column: usize, fits: impl Fn(&str) -> bool) -> bool {
        let sample = &self.samples[column];
        !sample.is_empty() && 2 * sample.iter().filter(|text| fits(text)).count() >= sample.len()
    }

    /// Whether the user, and no guess, has said which column holds a field.
    pub fn is_given(&self, field: &str) -> bool {
        self.columns_of(field).any(|(_, column)| matches!(column.reason, Reason::Flag | Reason::Saved(_)))
    }

    /// Whether a column is empty, or has numbers and hardly any words.
    pub fn holds_numbers(&self, column: usize) -> bool {
        self.samples[column].is_empty() || self.samples[column].iter().take(4).any(|text| looks_numeric(text))
    }

    /// Takes back a guess about a column.
    pub fn reopen(&mut self, column: usize) {
        self.assign(column, UNKNOWN, Reason::Nothing).product = None;
    }

    fn take_samples(&mut self) -> Result<()> {
        self.samples = vec![Vec::new(); self.layout.columns.len()];
        for row in self.table.rows()?.take(SAMPLED_ROWS) {
            for (sample, text) in self.samples.iter_mut().zip(row?.texts()) {
                let text = &text[..text.floor_char_boundary(200)];
                if sample.len() < SAMPLE && !is_absent(text) && sample.iter().all(|known| known != text) {
                    sample.push(text.to_owned());
                }
            }
        }
        Ok(())
    }

    fn follow_choices(&mut self, options: &TableOptions) -> Result<()> {
        for choice in &options.columns {
            let (headers, field) = (self.headers(), self.kind_of(&choice.field));
            let exact = headers.iter().position(|header| *header == choice.header);
            let Some(at) = exact.or_else(|| headers.iter().position(|header| choice.names(header))) else { continue };
            if choice.field == LABEL || (field.is_some() && self.column(&choice.field).is_none()) {
                let column = self.assign(at, &choice.field, Reason::Flag);
                column.unit = field.map(|field| unit_of(field, column)).transpose()?.flatten();
                choice.used.store(true, Ordering::Relaxed);
            }
        }
        Ok(())
    }

    /// Takes the columns of a layout, if it fits, apart from those that the user has settled otherwise.
    fn follow(&mut self, layout: &Layout, reason: &Reason) -> Result<()> {
        let Ok(mut placed) = layout.fit(&self.headers()) else { return Ok(()) };
        let is_plain = |column: &Column| [LABEL, UNKNOWN, IGNORED].contains(&&*column.field);
        placed.retain(|&(at, column)| {
            self.layout.columns[at].reason == Reason::Nothing && (is_plain(column) || !self.is_given(&column.field))
        });
        for (at, column @ Column { header, field, .. }) in placed {
            let kind = &layout.kind;
            ensure!(is_plain(column) || self.kind_of(field).is_some(), "{header:?} is {field:?}, which {kind} lack");
            let unknown =
                column.unit.iter().flat_map(|unit| unit.split(' ')).find(|unit| entry("units", unit).is_none());
            ensure!(unknown.is_none(), "{header:?} is in {:?}, which is no unit", unknown.unwrap_or_default());
            let header = self.layout.columns[at].header.clone();
            *self.assign(at, field, Reason::Nothing) = Column { header, reason: reason.clone(), ..column.clone() };
        }
        self.layout.date_order = self.layout.date_order.or(layout.date_order);
        Ok(())
    }

    /// Gives each field the column whose header is closest to its name.
    fn match_names(&mut self, also_knows: fn(&str) -> bool) -> Result<()> {
        let names: Vec<Name> = self.headers().iter().map(|header| Name::new(header)).collect();
        let lacking = |guess: &Self| {
            guess.known.iter().copied().filter(|field| guess.column(field.name).is_none()).collect::<Vec<_>>()
        };
        for field @ Field { name, .. } in lacking(self) {
            // Some feeds have scaled coordinates under the plain names, and real ones beside them.
            let is_scaled = |at| {
                field.kind == Kind::Degrees
                    && self.mostly(at, |text| text.parse().is_ok_and(|degrees: f64| degrees.abs() > 360.0))
            };
            let rank = |(at, header)| Some(((is_scaled(at), field.rank(&self.layout.kind, &names[at])?), at, header));
            let mut ranked: Vec<_> = self.open().into_iter().filter_map(rank).collect();
            ranked.sort_unstable();
            match &ranked[..] {
                [(rank, _, first), (next, _, second), ..] if rank == next => bail!(
                    "the columns {first:?} and {second:?} could both be {name}; choose with --column {name}=HEADER, or rename one"
                ),
                [(_, at, _), ..] => _ = self.assign(*at, name, Reason::Header),
                [] => {}
            }
        }
        let lacking: Vec<_> = lacking(self).into_iter().filter(|field| field.goes_by_name).collect();
        for (at, header) in self.open().into_iter().filter(|(_, header)| !also_knows(header)) {
            if let Some(meant) = nearest_name(&names[at].without_units, lacking.iter().map(|field| field.name)) {
                let advice = format!("If not, say --column \"label={header}\"");
                bail!("column {} is headed {header:?}: did you mean {meant}? {advice}", at + 1);
            }
        }
        Ok(())
    }
}
