//! What the library offers of the readers.

use std::path::Path;

use super::catalog::{CatalogOptions, CatalogSpec, LoadedCatalog};
use super::source::Source;
use super::table::TableOptions;
use super::terms::TermsTable;
use crate::catalog::{Catalog, DEFAULT_CATALOG, Geometry, MAX_PRICE_AGE};
use crate::terms::Term;

/// Why a file could not be read. It prints as a message for people, with the line where one is at fault.
#[derive(Debug, derive_more::Display, derive_more::Error)]
#[display("{_0:#}")]
pub struct FileError(#[error(not(source))] anyhow::Error);

/// What a file holds, and the warnings about it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What was read.
    pub value: T,
    /// A sentence for each row that was skipped, and for each guess that was made.
    pub warnings: Vec<String>,
}

/// Reads one file of sites and prices, or one of sites and then one of prices.
pub fn read_catalog(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Reading<Catalog>, FileError> {
    let files = files.into_iter().map(|file| file.as_ref().to_owned()).collect();
    let spec = CatalogSpec { name: DEFAULT_CATALOG.into(), files };
    let read = || {
        let LoadedCatalog { sites, skipped, mut warnings, .. } =
            LoadedCatalog::load(&spec, &spec.read()?, &CatalogOptions::default())?;
        warnings.extend(skipped.iter().map(|row| format!("skipped {row}")));
        Ok(Reading { value: sites.into_catalog(MAX_PRICE_AGE)?, warnings })
    };
    read().map_err(FileError)
}

/// Reads a road path, in any form that `fuelplan plan --path` takes.
pub fn read_path(file: impl AsRef<Path>) -> Result<Reading<Geometry>, FileError> {
    let mut warnings = Vec::new();
    let value = super::path::read_path(file.as_ref(), None, &mut warnings).map_err(FileError)?;
    Ok(Reading { value, warnings })
}

/// Reads a table of terms, as `fuelplan plan --terms` does.
pub fn read_terms(file: impl AsRef<Path>) -> Result<Reading<Vec<Term>>, FileError> {
    let table = Source::file(file.as_ref()).and_then(|source| TermsTable::read(&source, &TableOptions::default()));
    table.map(|table| Reading { value: table.terms.list().to_vec(), warnings: table.warnings }).map_err(FileError)
}
