//! Decides which column holds which field.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail, ensure};

use super::field::{Field, Header};
use super::units::contradicts;
use crate::catalog::{nearest_name, words};

/// The field that `--column` names to keep a column from being read as any field.
const LABEL: &str = "label";

/// The fields of one kind of table.
pub struct Vocabulary<'a> {
    pub fields: &'a [Field],
    /// Some names of columns, for the message about a file that has no header.
    pub examples: &'static str,
    /// Recognises further headers, which the caller assigns itself.
    pub also_knows: fn(&str) -> bool,
}

impl Vocabulary<'_> {
    /// How much a row looks like this table's header.
    pub(super) fn score<'a>(&self, cells: impl Iterator<Item = &'a str>, choices: &[ColumnChoice]) -> usize {
        let mut known: Vec<String> = Vec::new();
        for text in cells.filter(|text| !text.is_empty() && text.len() <= 200) {
            let header = Header::new(text);
            let is_known = self.fields.iter().any(|field| field.rank(&header).is_some())
                || choices.iter().any(|choice| choice.names(text))
                // Under the wrong delimiter, a whole line would be one header that begins with a known word.
                || ((self.also_knows)(text) && !text.contains([',', ';', '\t', '|']));
            if is_known && !known.contains(&header.whole) {
                known.push(header.whole);
            }
        }
        known.len()
    }
}

/// What one `--column FIELD=HEADER` says.
#[derive(Clone, Debug, derive_more::Display)]
#[display("{field}={header}")]
pub struct ColumnChoice {
    field: String,
    header: String,
    used: Arc<AtomicBool>,
}

impl FromStr for ColumnChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, header) = text.split_once('=').ok_or("expected FIELD=HEADER, such as price=retail_price")?;
        Ok(Self { field: words(field).join("_"), header: header.trim().to_owned(), used: Arc::default() })
    }
}

impl ColumnChoice {
    fn names(&self, header: &str) -> bool {
        let wanted = words(&self.header).concat();
        header == self.header || (!wanted.is_empty() && words(header).concat() == wanted)
    }

    /// Whether the choice has fitted a table so far.
    pub fn is_used(&self) -> bool {
        self.used.load(Ordering::Relaxed)
    }

    pub(super) fn check_used(&self) -> Result<()> {
        if !self.is_used() {
            bail!("--column {self}: no table here has both that field and that header");
        }
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Columns {
    pub fields: Vec<(Field, usize)>,
    pub labels: Vec<usize>,
    /// The columns of `fields` that the user named.
    pub chosen: Vec<usize>,
}

impl Columns {
    pub fn find(headers: &[String], vocabulary: &Vocabulary, choices: &[ColumnChoice]) -> Result<Self> {
        let mut columns = Self::default();
        for choice in choices {
            let exact = headers.iter().position(|header| *header == choice.header);
            let Some(column) = exact.or_else(|| headers.iter().position(|header| choice.names(header))) else {
                continue;
            };
            match vocabulary.fields.iter().find(|field| field.name == choice.field) {
                Some(field) if !columns.has(field) => columns.fields.push((*field, column)),
                None if choice.field == LABEL => columns.labels.push(column),
                _ => continue,
            }
            choice.used.store(true, Ordering::Relaxed);
        }

        columns.chosen = columns.fields.iter().map(|field| field.1).collect();

        let parsed: Vec<Header> = headers.iter().map(|text| Header::new(text)).collect();
        for field in vocabulary.fields {
            let ranked = columns.free(headers.len()).filter_map(|column| Some((field.rank(&parsed[column])?, column)));
            let mut ranked: Vec<_> = ranked.filter(|_| !columns.has(field)).collect();
            ranked.sort_unstable();
            let (name, Some(&(rank, column))) = (field.name, ranked.first()) else { continue };
            let header = &headers[column];
            if let Some(&(_, other)) = ranked.get(1).filter(|next| next.0 == rank) {
                bail!(
                    "the columns {header:?} and {:?} could both be {name}; choose with --column {name}=HEADER, or \
                     rename one",
                    headers[other]
                );
            }
            ensure!(
                !contradicts(field.kind, header),
                "the column {header:?} has a unit that {name} does not, and nothing is converted; \
                 put it right, or say --column \"{LABEL}={header}\""
            );
            columns.fields.push((*field, column));
        }

        for column in columns.free(headers.len()).filter(|&column| !(vocabulary.also_knows)(&headers[column])) {
            let lacking = vocabulary.fields.iter().filter(|field| !columns.has(field) && !field.is_only_chosen);
            if let Some(meant) = nearest_name(&parsed[column].without_units, lacking.map(|field| field.name)) {
                let (number, header) = (column + 1, &headers[column]);
                bail!(
                    "column {number} is headed {header:?}: did you mean {meant}? If not, say --column \"{LABEL}={header}\""
                );
            }
        }
        Ok(columns)
    }

    fn has(&self, field: &Field) -> bool {
        self.fields.iter().any(|(found, _)| found.name == field.name)
    }

    fn free(&self, width: usize) -> impl Iterator<Item = usize> {
        (0..width).filter(|column| !self.labels.contains(column) && self.fields.iter().all(|field| field.1 != *column))
    }
}
