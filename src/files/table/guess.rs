//! Gives a table its layout. The user's word comes first, then what is known of its publisher, and then a guess.

use std::sync::atomic::Ordering;

use anyhow::{Context, Result, bail, ensure};

use super::field::{Field, Kind, Name};
use super::format::Form;
use super::header::{Header, candidates};
use super::layout::{Column, LABEL, Layout, Reason, UNKNOWN, publishers};
use super::number::{is_absent, looks_numeric, roughly};
use super::options::{SavedLayout, TableOptions, could_both_be, either};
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
    /// Whether the flags give routes no driver.
    pub lacks_driver: bool,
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
        let (saved, header) = options.saved_layout(self.name, name, forms)?.unzip();
        let mut headers = header.map_or_else(|| self.headers(forms, options), |header| Ok(vec![header]))?;
        let examples = (self.fields)().iter().take(4).map(|field| field.name).collect::<Vec<_>>().join(", ");
        ensure!(!headers.is_empty(), "{name} has no header row: none of its first rows names {examples}, or the like");
        let best = headers.remove(0);
        let alike = headers.iter().filter(|other| other.rank() == best.rank());
        let alike = alike.filter_map(|other| Some(other.form.sheet()?.name.clone())).collect();
        let place = if best.line == 0 { name.to_owned() } else { format!("{name}, line {}", best.line) };
        let mut guess = Guess {
            table: Table::new(name, self.name, (self.fields)(), best, alike),
            samples: Vec::new(),
            lacks_driver: options.lacks_driver,
        };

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

    fn guess_the_rest(&self, guess: &mut Guess) -> Result<()> {
        guess.take_samples()?;
        for layout in publishers(self.name) {
            guess.follow(layout, &Reason::Publisher(layout.publisher.clone().unwrap_or_default()))?;
        }
        guess.match_names(self.also_knows)?;
        let lacks_currency = guess.kind_of("currency").is_some() && guess.column("currency").is_none();
        for (column, header) in guess.open().filter(|_| lacks_currency) {
            let has_codes = guess.mostly(column, |text| Words::of(text).is("currency_code"));
            if has_codes || Words::of_header(&header).only("currency", "filler price") {
                guess.assign(column, "currency", Reason::Header);
            }
        }
        (self.guess)(guess)?;
        for (column, _) in guess.open().filter(|(_, header)| Words::of_header(header).any("address")) {
            guess.assign(column, LABEL, Reason::Header);
        }
        for (field, column) in guess.fields.clone() {
            let column = &mut guess.layout.columns[column];
            if !matches!(column.reason, Reason::Flag | Reason::Saved(_)) && column.unit.is_none() {
                column.unit = unit_of(field, column)?;
            }
        }
        Ok(())
    }
}

impl Guess {
    /// The columns that are not yet understood, with their headers.
    pub fn open(&self) -> std::vec::IntoIter<(usize, String)> {
        let open = self.columns_of(UNKNOWN).filter(|(_, column)| column.reason == Reason::Nothing);
        open.map(|(at, column)| (at, column.header.clone())).collect::<Vec<_>>().into_iter()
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
        placed.retain(|&(at, column)| {
            self.layout.columns[at].reason == Reason::Nothing && (column.is_plain() || !self.is_given(&column.field))
        });
        for (at, column @ Column { header, field, .. }) in placed {
            let kind = &layout.kind;
            ensure!(column.is_plain() || self.kind_of(field).is_some(), "{header:?} is {field:?}, which {kind} lack");
            let mut units = column.unit.iter().flat_map(|unit| unit.split(' '));
            ensure!(units.all(|unit| entry("units", unit).is_some()), "the unit of {header:?} is not known");
            let header = self.layout.columns[at].header.clone();
            *self.assign(at, field, Reason::Nothing) = Column { header, reason: reason.clone(), ..column.clone() };
        }
        self.layout.date_order = self.layout.date_order.or(layout.date_order);
        Ok(())
    }

    /// Gives each field the column whose header is closest to its name.
    fn match_names(&mut self, also_knows: fn(&str) -> bool) -> Result<()> {
        let names: Vec<Name> = self.headers().iter().map(|header| Name::new(header)).collect();
        let lacking =
            |it: &Self| Vec::from_iter(it.known.iter().filter(|field| it.column(field.name).is_none()).copied());
        for field @ Field { name, .. } in lacking(self) {
            // Some feeds have scaled coordinates under the plain names, and real ones beside them.
            let is_scaled =
                |at| field.kind == Kind::Degrees && self.mostly(at, |text| roughly(text).map(f64::abs) > Some(360.0));
            let rank = |(at, header)| Some(((is_scaled(at), field.rank(&self.layout.kind, &names[at])?), at, header));
            let mut ranked: Vec<_> = self.open().filter_map(rank).collect();
            ranked.sort_unstable();
            match &ranked[..] {
                [(rank, _, first), (next, _, second), ..] if rank == next => {
                    return Err(could_both_be(name, first, second));
                }
                [(_, at, _), ..] => _ = self.assign(*at, name, Reason::Header),
                [] => {}
            }
        }
        let lacking: Vec<_> = lacking(self).into_iter().filter(|field| field.goes_by_name).collect();
        for (at, header) in self.open().filter(|(_, header)| !also_knows(header)) {
            if let Some(meant) = nearest_name(&names[at].without_units, lacking.iter().map(|field| field.name)) {
                bail!("column {} is headed {header:?}: did you mean {meant}? {}", at + 1, either(meant, &header));
            }
        }
        Ok(())
    }
}
