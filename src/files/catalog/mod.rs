//! Turns a price file, or a file of sites and one of prices, into a catalog and an account of what was left out.

mod current;
mod draft;
mod guess;
mod headers;
mod restrictions;
mod row;
mod same_site;
mod sites;
mod skipped;
mod table;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use bytes::Bytes;

pub use guess::{PRICES, find_products};
pub use headers::date_rank;
pub use sites::Sites;
pub use skipped::Skipped;
pub use table::open_tables;

use super::Source;
use super::table::date::DateOrder;
use super::table::{TableOptions, check_rivals};
use crate::catalog::{DEFAULT_CATALOG, MAX_PRICE_AGE};
use draft::{Draft, DraftSite};
use skipped::Cause;
use table::CatalogTable;

/// A catalog as a flag names it: `[NAME=]FILE[,FILE]`.
#[derive(Clone, Debug)]
pub struct CatalogSpec {
    pub name: String,
    pub files: Vec<PathBuf>,
}

impl FromStr for CatalogSpec {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::in_folder(Path::new(""), text)
    }
}

impl CatalogSpec {
    /// Reads a flag's value, whose paths count from `folder`.
    pub fn in_folder(folder: &Path, text: &str) -> Result<Self, &'static str> {
        // A file's own name may hold `=` or `,`.
        let exists = |path: &str| folder.join(path).exists();
        let named = text.split_once('=').filter(|(name, _)| !name.contains(['/', '\\']) && !exists(text));
        let (name, files) = named.unwrap_or((DEFAULT_CATALOG, text));
        let files: Vec<&str> = if exists(files) { vec![files] } else { files.split(',').collect() };
        if name.is_empty() || files.len() > 2 || files.contains(&"") {
            return Err("expected [NAME=]FILE, or [NAME=]SITES,PRICES");
        }
        Ok(Self { name: name.to_owned(), files: files.iter().map(|file| folder.join(file)).collect() })
    }

    /// Reads the files' contents once, so that everything made of them is of one moment.
    pub fn read(&self) -> Result<Vec<Bytes>> {
        self.files.iter().map(|file| Source::content_of(file)).collect()
    }
}

pub fn check_names(specs: &[CatalogSpec]) -> Result<()> {
    for (index, CatalogSpec { name, .. }) in specs.iter().enumerate() {
        let is_new = specs[..index].iter().all(|earlier| earlier.name != *name);
        ensure!(is_new, "two catalogs are named {name:?}: write NAME=FILE for each, or SITES,PRICES to join two files");
    }
    Ok(())
}

#[derive(Clone, Debug)]
pub struct CatalogOptions {
    pub table: TableOptions,
    pub keep_outliers: bool,
    /// How many days before the file's newest price a price still counts. It is infinite for no limit.
    pub max_price_age: f64,
    /// Whether the prices that newer ones replace are kept, for routes that have a start time.
    pub keeps_history: bool,
}

impl Default for CatalogOptions {
    fn default() -> Self {
        Self { table: TableOptions::default(), keep_outliers: false, max_price_age: MAX_PRICE_AGE, keeps_history: true }
    }
}

pub struct LoadedCatalog {
    pub sites: Sites,
    /// The rows that were skipped, by file and line.
    pub skipped: Vec<Skipped>,
    /// How many prices were replaced by newer ones.
    pub replaced: usize,
    /// The date of the newest price, in Unix time and as written.
    pub newest: Option<(i64, String)>,
    pub warnings: Vec<String>,
}

impl LoadedCatalog {
    /// Builds the catalog from `contents`, which are those of the spec's files.
    pub fn load(spec: &CatalogSpec, contents: &[Bytes], options: &CatalogOptions) -> Result<Self> {
        let source = |(path, bytes): (&PathBuf, &Bytes)| Source::memory(path.display().to_string(), bytes.clone());
        let sources: Vec<_> = spec.files.iter().zip(contents).map(source).collect();
        let files: Vec<_> = open_tables(&sources, &options.table)?.into_iter().map(CatalogTable::new).collect();
        let order = files.last().and_then(|prices| prices.layout.date_order);
        let draft = Draft::read(&files, order.unwrap_or(DateOrder::DayFirst))?;
        check_rivals(&files[draft.price_file], || draft.rivals())?;
        let ambiguous = draft.ambiguous_date.clone().filter(|_| order.is_none());
        let loaded = Self::from_draft(draft, &files, options);
        if let Some(date) = ambiguous {
            let other = Self::from_draft(Draft::read(&files, DateOrder::MonthFirst)?, &files, options);
            let is_same = other.sites.prices().eq(loaded.sites.prices());
            ensure!(
                is_same,
                "{date} could be day or month first, which changes the prices; say --date-order dmy or mdy"
            );
        }
        if loaded.sites.quotes.is_empty() && !loaded.sites.sites.iter().any(DraftSite::is_rest_area) {
            // Ids that do not join explain why no site has a price.
            let first = loaded.skipped.iter().min_by_key(|row| row.fault.cause == Cause::NoPrice);
            let first = first.map(|row| format!("; {row}"));
            bail!("{} has no usable row{}", files[0].table.name, first.unwrap_or_default());
        }
        Ok(loaded)
    }

    fn from_draft(mut draft: Draft, files: &[CatalogTable], options: &CatalogOptions) -> Self {
        let mut warnings: Vec<String> = files.iter().flat_map(|file| file.table.warnings.clone()).collect();
        let undated = draft.unreadable_date.take();
        warnings.extend(undated.map(|cell| format!("{cell} is no date, so any dated price of its site replaces it")));
        let newest = draft.newest().and_then(|quote| Some((quote.date.clone()?, quote.line)));
        let replaced = draft.end_replaced(options.keeps_history);
        draft.drop_closed(newest.as_ref().map(|newest| newest.0.moment));
        if let Some((date, line)) = &newest
            && draft.drop_stale(date.moment, options.max_price_age) > draft.current().count()
        {
            let (origin, date) = (files[draft.price_file].origin(*line), &date.text);
            let problem = format!("most prices are skipped as stale beside this one, of {date}; is that date right?");
            warnings.push(format!("{origin}: {problem}"));
        }
        if !options.keep_outliers {
            draft.drop_outliers();
        }
        draft.drop_outranked();
        let (sites, skipped) = draft.finish(files);
        let newest = newest.map(|(date, _)| (date.moment, date.text.clone()));
        Self { sites, skipped, replaced, newest, warnings }
    }

    /// Whether over a tenth of the rows have a fault. Every public feed has a few, beside sites that sell nothing.
    pub fn has_many_faults(&self) -> bool {
        let faults = self.skipped.iter().filter(|row| !matches!(row.fault.cause, Cause::NoPrice | Cause::Closed));
        9 * faults.count()
            > self.sites.quotes.chunk_by(|a, b| a.row == b.row).filter(|row| row[0].end.is_none()).count()
    }

    pub fn rows_skipped(&self) -> usize {
        self.skipped.iter().filter(|skipped| skipped.whole_row).count()
    }
}

#[cfg(test)]
mod tests;
