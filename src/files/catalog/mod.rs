//! Turns a price file, or a file of sites and one of prices, into a catalog and an account of what was left out.

mod current;
mod draft;
mod headers;
mod layout;
mod mixing;
mod row;
mod same_site;
mod sites;
mod skipped;

use std::collections::HashSet;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use bytes::Bytes;

pub use headers::date_rank;
pub use sites::Sites;
pub use skipped::Skipped;

use super::Source;
use super::table::TableOptions;
use super::table::date::DateOrder;
use crate::catalog::{DEFAULT_CATALOG, MAX_PRICE_AGE};
use draft::{DateEvidence, Draft};
use layout::CatalogTable;
use skipped::Cause;

const LARGEST_FILE: usize = 1 << 30;

/// A catalog as a flag names it: `[NAME=]FILE[,FILE]`.
#[derive(Clone, Debug)]
pub struct CatalogSpec {
    pub name: String,
    pub files: Vec<PathBuf>,
}

impl FromStr for CatalogSpec {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // A file's own name may hold `=` or `,`.
        let exists = |path: &str| PathBuf::from(path).exists();
        let named = text.split_once('=').filter(|(name, _)| !name.contains(['/', '\\']) && !exists(text));
        let (name, files) = named.unwrap_or((DEFAULT_CATALOG, text));
        let files: Vec<PathBuf> =
            if exists(files) { vec![files.into()] } else { files.split(',').map(PathBuf::from).collect() };
        if name.is_empty() || files.len() > 2 || files.iter().any(|file| file.as_os_str().is_empty()) {
            return Err("expected [NAME=]FILE, or [NAME=]SITES,PRICES");
        }
        Ok(Self { name: name.to_owned(), files })
    }
}

impl CatalogSpec {
    /// Reads the files' contents once, so that everything made of them is of one moment.
    pub fn read(&self) -> Result<Vec<Bytes>> {
        let read = |path: &PathBuf| {
            let source = Source::file(path)?;
            ensure!(source.length()? <= LARGEST_FILE as u64, "{} is larger than 1 GiB", path.display());
            Ok(source.start(LARGEST_FILE)?.into())
        };
        self.files.iter().map(read).collect()
    }
}

pub fn check_names(specs: &[CatalogSpec]) -> Result<()> {
    for (index, spec) in specs.iter().enumerate() {
        let is_new = specs[..index].iter().all(|earlier| earlier.name != spec.name);
        ensure!(
            is_new,
            "two catalogs are named {:?}: write NAME=FILE for each, or SITES,PRICES to join two files",
            spec.name
        );
    }
    Ok(())
}

#[derive(Clone, Debug)]
pub struct CatalogOptions {
    pub table: TableOptions,
    pub keep_outliers: bool,
    /// How many days before the file's newest price a price still counts. It is infinite for no limit.
    pub max_price_age: f64,
}

impl Default for CatalogOptions {
    fn default() -> Self {
        Self { table: TableOptions::default(), keep_outliers: false, max_price_age: MAX_PRICE_AGE }
    }
}

pub struct LoadedCatalog {
    pub sites: Sites,
    /// For each file: what each column was taken for, and its header.
    pub columns: Vec<Vec<(String, String)>>,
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
        let open = |(path, content): (&PathBuf, &Bytes)| {
            CatalogTable::open(&Source::memory(path.display().to_string(), content.clone()), &options.table)
        };
        let mut files = spec.files.iter().zip(contents).map(open).collect::<Result<Vec<_>>>()?;
        if let [sites, prices] = &mut files[..] {
            find_shared_id(sites, prices)?;
        }
        let chosen = options.table.date_order;
        let mut draft = Draft::read(&files, chosen.unwrap_or(DateOrder::DayFirst))?;
        let DateEvidence { day_first, month_first, ambiguous, .. } = &draft.dates;
        let mut other_reading = None;
        if let Some(example) = ambiguous.clone().filter(|_| chosen.is_none() && (*month_first || !day_first)) {
            let other = Draft::read(&files, DateOrder::MonthFirst)?;
            match *month_first && !day_first {
                true => draft = other,
                false => other_reading = Some((Self::from_draft(other, &files, options), example)),
            }
        }
        if let Some(prices) = files.last() {
            mixing::check(&draft, prices)?;
        }

        let loaded = Self::from_draft(draft, &files, options);
        if let Some((_, example)) = other_reading.filter(|(other, _)| !other.sites.prices().eq(loaded.sites.prices())) {
            bail!("{example} could be day or month first, which changes the prices; say --date-order dmy or mdy");
        }
        if !loaded.sites.has_prices() && !loaded.sites.has_rest_areas() {
            // Ids that do not join explain why no site has a price.
            let first = loaded.skipped.iter().min_by_key(|row| row.fault.cause == Cause::NoPrice);
            let first = first.map(|row| format!("; {row}"));
            bail!("{} has no usable row{}", files[0].table.name, first.unwrap_or_default());
        }
        Ok(loaded)
    }

    fn from_draft(mut draft: Draft, files: &[CatalogTable], options: &CatalogOptions) -> Self {
        let mut warnings: Vec<String> = files.iter().flat_map(|file| file.table.warnings.clone()).collect();
        warnings.extend(
            draft
                .dates
                .unreadable
                .take()
                .map(|cell| format!("{cell} is no date, so any dated price of its site replaces it")),
        );
        let newest = draft.newest().and_then(|quote| Some((quote.date.clone()?, quote.line)));
        let replaced = draft.drop_replaced();
        draft.drop_closed(newest.as_ref().map(|newest| newest.0.moment));
        if let Some((date, line)) = &newest
            && draft.drop_stale(date.moment, options.max_price_age) > draft.quotes.len()
        {
            let origin = files[draft.price_file].table.origin(*line);
            warnings.push(format!(
                "{origin}: most prices are skipped as stale beside this one, of {}; is that date right?",
                date.text
            ));
        }
        if !options.keep_outliers {
            draft.drop_outliers();
        }
        let (sites, skipped) = draft.finish(files);
        let (columns, newest) = (
            files.iter().map(CatalogTable::describe).collect(),
            newest.map(|(date, _)| (date.moment, date.text.clone())),
        );
        Self { sites, columns, skipped, replaced, newest, warnings }
    }

    /// Whether over a tenth of the rows have a fault. Every public feed has a few, beside sites that sell nothing.
    pub fn has_many_faults(&self) -> bool {
        let faults = self.skipped.iter().filter(|row| !matches!(row.fault.cause, Cause::NoPrice | Cause::Closed));
        9 * faults.count() > self.sites.priced_rows()
    }

    pub fn rows_skipped(&self) -> usize {
        self.skipped.iter().filter(|skipped| skipped.whole_row).count()
    }
}

/// A file of prices may call the sites' id something else, such as "Site", beside a "Rack ID".
fn find_shared_id(sites: &CatalogTable, prices: &mut CatalogTable) -> Result<()> {
    let is_sure = prices.table.column("id").is_some()
        || prices.id.is_some_and(|id| headers::id_rank(&prices.table.headers[id]) < Some(2));
    let Some((name, id)) = prices.table.column("name").zip(sites.id).filter(|_| !is_sure) else { return Ok(()) };
    let ids = sites.table.rows()?.map(|row| Ok(row?.text(id).to_owned())).collect::<Result<HashSet<_>>>()?;
    if prices.table.mostly_holds(name, |text| ids.contains(text))? == Some(true) {
        prices.id = Some(name);
    }
    Ok(())
}
