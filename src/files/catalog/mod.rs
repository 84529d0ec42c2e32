//! Turns a price file, or a file of sites and one of prices, into a catalog and an account of what was left out.

mod layout;
mod rows;

use std::collections::HashMap;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use bytes::Bytes;

use super::Source;
use super::table::TableOptions;
use crate::catalog::{DEFAULT_CATALOG, Site, fold};
use layout::CatalogTable;
use rows::Draft;

const LARGEST_FILE: usize = 1 << 30;
/// A price this many times above or below its product's median is taken for a typo.
const OUTLIER_RATIO: f64 = 3.0;

/// `[NAME=]FILE[,FILE]`.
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
    /// The files' contents, read once so that everything made of them is of one moment.
    pub fn read(&self) -> Result<Vec<Bytes>> {
        let read = |path: &PathBuf| {
            let content = Source::file(path)?.start(LARGEST_FILE + 1)?;
            ensure!(content.len() <= LARGEST_FILE, "{} is larger than 1 GiB", path.display());
            Ok(content.into())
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

#[derive(Clone, Debug, Default)]
pub struct CatalogOptions {
    pub table: TableOptions,
    pub keep_outliers: bool,
}

/// A row, or one price in it, that could not be used.
#[derive(Debug)]
pub struct Skipped {
    /// An index into the spec's files.
    pub file: usize,
    pub line: usize,
    pub reason: String,
    /// False if other prices of the row are in use.
    pub whole_row: bool,
}

impl Skipped {
    pub fn describe(&self, spec: &CatalogSpec) -> String {
        format!("{}, line {}: {}", spec.files[self.file].display(), self.line, self.reason)
    }
}

pub struct LoadedCatalog {
    pub sites: Vec<Site>,
    /// For each file: what each column was taken for, and its header.
    pub columns: Vec<Vec<(String, String)>>,
    /// By file and line.
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
}

impl LoadedCatalog {
    /// `contents` are those of the spec's files.
    pub fn load(spec: &CatalogSpec, contents: &[Bytes], options: &CatalogOptions) -> Result<Self> {
        let open = |(path, content): (&PathBuf, &Bytes)| {
            CatalogTable::open(&Source::memory(path.display().to_string(), content.clone()), &options.table)
        };
        let tables = spec.files.iter().zip(contents).map(open).collect::<Result<Vec<_>>>()?;
        let mut draft = match &tables[..] {
            [both] => Draft::from_one_table(both)?,
            [sites, prices] => Draft::from_two_tables(sites, prices)?,
            _ => bail!("a catalog has one file or two"),
        };
        if !options.keep_outliers {
            drop_outliers(&mut draft);
        }
        let (sites, skipped) = draft.finish();
        if sites.is_empty() {
            let first = skipped
                .first()
                .map(|row| format!("; line {} of {}: {}", row.line, tables[row.file].table.name, row.reason));
            bail!("{} has no usable row{}", tables[0].table.name, first.unwrap_or_default());
        }
        let warnings = tables.iter().flat_map(|file| file.table.warnings.clone()).collect();
        let columns = tables.iter().map(CatalogTable::describe).collect();
        Ok(Self { sites, columns, skipped, warnings })
    }

    pub fn rows_skipped(&self) -> usize {
        self.skipped.iter().filter(|skipped| skipped.whole_row).count()
    }
}

/// The planner would seek out every typo that is too low.
fn drop_outliers(draft: &mut Draft) {
    let mut prices: HashMap<String, Vec<f64>> = HashMap::new();
    for offer in draft.offers() {
        prices.entry(fold(&offer.product)).or_default().push(offer.price);
    }
    let medians: HashMap<String, f64> =
        prices.into_iter().map(|(product, mut prices)| (product, median(&mut prices))).collect();
    draft.drop_offers(|offer| {
        let (price, median) = (offer.price, medians[&fold(&offer.product)]);
        let how = match price {
            _ if price * OUTLIER_RATIO < median => "under a third of",
            _ if price > median * OUTLIER_RATIO => "over three times",
            _ => return None,
        };
        let of = if offer.product.is_empty() { String::new() } else { format!(" for {}", offer.product) };
        Some(format!("outlier: the price {price}{of} is {how} the median, {median} (--keep-outliers keeps it)"))
    });
}

/// Of two middle values the upper: a price that is too low does the greater harm.
pub fn median(prices: &mut [f64]) -> f64 {
    *prices.select_nth_unstable_by(prices.len() / 2, f64::total_cmp).1
}
