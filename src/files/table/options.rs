//! What the user says about the tables of one command. Each thing that is said must fit some table.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};

use super::date::DateOrder;
use super::format::Form;
use super::header::{Header, candidates};
use super::layout::{Layout, parse};
use super::number::DecimalMark;
use crate::catalog::words;
use crate::files::text::read_text;

#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub layouts: Vec<SavedLayout>,
    pub columns: Vec<ColumnChoice>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The flags give routes no driver. Unless its table does, a route's times then mean nothing to its plan.
    pub lacks_driver: bool,
}

impl TableOptions {
    /// Finds the saved layout that the file `name` fits. It is an error if the file is evidently one's, but does not.
    pub(super) fn saved_layout(
        &self,
        kind: &str,
        name: &str,
        forms: &[Form],
    ) -> Result<Option<(&SavedLayout, Header)>> {
        let mut misfit = None;
        for saved @ SavedLayout { file, layout, .. } in self.layouts.iter().filter(|saved| saved.layout.kind == kind) {
            saved.must_fit.store(true, Ordering::Relaxed);
            let headers = candidates(forms, layout.header_line, |text| layout.lists(text))?;
            let is_alike = headers.first().is_some_and(|best| 2 * best.score >= layout.columns.len());
            let is_its_sheet =
                |form: &Form| form.sheet().zip(layout.sheet.as_ref()).is_none_or(|(own, it)| own.name == *it);
            let header = headers.into_iter().find(|header| forms.len() == 1 || is_its_sheet(&header.form));
            let header = header.ok_or_else(|| "it lacks the header, or its sheet".to_owned());
            let mut tables = saved.tables();
            match header.and_then(|header| layout.fit(&header.texts).map(|_| header)) {
                Ok(header) => {
                    tables.insert(name.to_owned());
                    return Ok(Some((saved, header)));
                }
                Err(problem) if tables.contains(name) || (is_alike && tables.is_empty()) => {
                    misfit.get_or_insert(anyhow!("{name} no longer fits the layout {}: {problem}", file.display()));
                }
                Err(_) => {}
            }
        }
        misfit.map_or(Ok(None), Err)
    }

    /// Fails if a layout or a choice of column has fitted none of the tables that have been opened.
    pub fn check_used(&self) -> Result<()> {
        for saved @ SavedLayout { file, layout: Layout { kind, .. }, .. } in &self.layouts {
            let may_be_unused = !saved.must_fit.load(Ordering::Relaxed);
            ensure!(
                may_be_unused || !saved.tables().is_empty(),
                "--layout {}: no table of {kind} here fits it",
                file.display()
            );
        }
        for choice in &self.columns {
            ensure!(
                choice.is_optional || choice.is_used(),
                "--column {choice}: no table here has both that field and that header"
            );
        }
        Ok(())
    }
}

/// One of the layouts in a `--layout` file.
#[derive(Clone, Debug)]
pub struct SavedLayout {
    pub file: PathBuf,
    pub layout: Layout,
    tables: Arc<Mutex<HashSet<String>>>,
    /// Whether some table must fit it. One must in any case, once a table of its kind has been opened.
    must_fit: Arc<AtomicBool>,
}

impl SavedLayout {
    pub fn all_in(file: &Path, must_fit: bool) -> Result<Vec<Self>> {
        let layouts = parse(&read_text(file)?).with_context(|| format!("{} is not a layout", file.display()))?;
        let saved =
            |layout| Self { file: file.into(), layout, tables: Arc::default(), must_fit: Arc::new(must_fit.into()) };
        Ok(layouts.into_iter().map(saved).collect())
    }

    /// The names of the files that have been read by this layout. A server that reloads one holds it to the layout.
    pub fn tables(&self) -> MutexGuard<'_, HashSet<String>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What one `--column FIELD=HEADER` says.
#[derive(Clone, Debug, derive_more::Display)]
#[display("{field}={header}")]
pub struct ColumnChoice {
    pub(super) field: String,
    pub(super) header: String,
    pub(super) used: Arc<AtomicBool>,
    is_optional: bool,
}

impl FromStr for ColumnChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, header) = text.split_once('=').ok_or("expected FIELD=HEADER, such as price=retail_price")?;
        Ok(Self {
            field: words(field).join("_"),
            header: header.trim().to_owned(),
            used: Arc::default(),
            is_optional: false,
        })
    }
}

impl ColumnChoice {
    /// Makes it no error if the choice fits no table.
    pub fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub(super) fn names(&self, header: &str) -> bool {
        let wanted = words(&self.header).concat();
        header == self.header || (!wanted.is_empty() && words(header).concat() == wanted)
    }

    /// Whether the choice has fitted a table so far.
    pub fn is_used(&self) -> bool {
        self.used.load(Ordering::Relaxed)
    }
}

/// Says how to settle a column that may or may not hold `field`.
pub fn either(field: &str, header: &str) -> String {
    format!("If it is the {field}, say --column \"{field}={header}\"; if not, --column \"label={header}\"")
}

pub fn could_both_be(field: &str, first: &str, second: &str) -> anyhow::Error {
    anyhow!("the columns {first:?} and {second:?} could both be {field}; choose with --column {field}=HEADER")
}
