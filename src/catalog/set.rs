//! The catalogs that a corridor can name.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

use super::Catalog;
use super::names::listed;
use crate::model::{ErrorKind, FieldPath, RouteError};

pub const DEFAULT_CATALOG: &str = "default";

/// An empty name stands for the default catalog.
pub fn catalog_name(given: &str) -> &str {
    if given.is_empty() { DEFAULT_CATALOG } else { given }
}

/// Something that lives as long as a catalog or a path is in any set, such as its share of a memory budget.
pub(super) type Companion = Arc<dyn Debug + Send + Sync>;
type Loaded = Result<Arc<Catalog>, RouteError>;

/// Catalogs by name. One that could not be read is kept as its error, for the routes that ask for it.
#[derive(Clone, Debug, Default)]
pub struct Catalogs(BTreeMap<String, (Loaded, Option<Companion>)>);

impl Catalogs {
    /// Adds a catalog, or replaces the one of that name.
    pub fn insert(&mut self, name: &str, catalog: Loaded, companion: Option<Companion>) {
        let companion = if catalog.is_ok() { companion } else { None };
        self.0.insert(catalog_name(name).to_owned(), (catalog, companion));
    }

    /// Gives these catalogs, and those of `others` that have other names.
    pub fn over(&self, others: &Self) -> Self {
        Self(others.0.iter().chain(&self.0).map(|(name, catalog)| (name.clone(), catalog.clone())).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Lists the catalogs that could be read, with their names.
    pub fn readable(&self) -> impl Iterator<Item = (&str, &Catalog)> + Clone {
        self.0.iter().filter_map(|(name, (catalog, _))| Some((&**name, catalog.as_deref().ok()?)))
    }

    /// Whether there is a catalog of this name, and each of its prices names a product.
    pub fn needs_product(&self, name: &str) -> bool {
        let catalog = self.0.get(catalog_name(name)).and_then(|(catalog, _)| catalog.as_deref().ok());
        catalog.map(|catalog| &catalog.products.by_folded).is_some_and(|all| !all.is_empty() && !all.contains_key(""))
    }

    /// Finds a catalog by name. `parent` is the path of the message that names it, for the error.
    pub(super) fn find(&self, name: &str, parent: &FieldPath) -> Result<&Catalog, RouteError> {
        let name = catalog_name(name);
        match self.0.get(name) {
            Some((catalog, _)) => catalog.as_deref().map_err(RouteError::clone),
            None => {
                let known: Vec<&str> = self.0.keys().map(String::as_str).collect();
                let problem = format!("is {name:?}, which the planner lacks{}", listed(name, &known));
                Err(RouteError::new(ErrorKind::CatalogNotFound, "catalog", problem).within(parent.clone()))
            }
        }
    }
}
