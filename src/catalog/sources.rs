//! The catalogs of one corridor, each with the product that is wanted from it.

use super::index::IndexedSite;
use super::names::{fold, listed};
use super::{Catalog, Catalogs, Corridor};
use crate::model::{ErrorKind, FieldPath, RouteError};
use crate::solver::Interrupt;

pub(super) struct Source<'c> {
    pub name: String,
    pub catalog: &'c Catalog,
    /// The time of the oldest price that counts, beside the newest price of all the corridor's catalogs.
    pub oldest_price: u32,
    product: String,
    /// The path of the message that names the catalog and the product.
    parent: FieldPath,
}

impl<'c> Source<'c> {
    pub fn all_of(corridor: &Corridor, catalogs: &'c Catalogs) -> Result<Vec<Self>, RouteError> {
        let mut sources: Vec<Self> = Vec::new();
        for (index, (name, product)) in corridor.catalogs().enumerate() {
            let parent = index
                .checked_sub(1)
                .map_or_else(|| "corridor".into(), |index| FieldPath::element("corridor.more_catalogs", index));
            if sources.iter().any(|earlier| earlier.name == name && fold(&earlier.product) == fold(product)) {
                return Err(RouteError::invalid(parent, format_args!("names the catalog {name:?} a second time")));
            }
            sources.push(Self {
                name: name.to_owned(),
                catalog: catalogs.find(name, &parent)?,
                oldest_price: 0,
                product: product.to_owned(),
                parent,
            });
        }
        let newest = sources.iter().filter_map(|source| source.catalog.newest_price).max().unwrap_or(0);
        sources.iter_mut().for_each(|source| source.oldest_price = source.catalog.oldest_time_beside(newest));
        Ok(sources)
    }

    /// Gives a warning if every dated price of the catalog is too old to count.
    pub fn outdated(&self) -> Option<String> {
        let (name, days) = (&self.name, self.catalog.max_price_age);
        (self.catalog.newest_price? < self.oldest_price).then(|| {
            format!("the prices of the catalog {name:?} do not count: they are over {days} days older than another's")
        })
    }

    pub fn product(&self) -> Result<u32, RouteError> {
        let is_rest_area = |site: &IndexedSite| site.rules().parking == Some(true);
        let (products, sites) = (&self.catalog.products.by_folded, &self.catalog.sites);
        // A list of rest areas lacks every product, and that is no mistake.
        let none = (products.is_empty() && sites.iter().any(is_rest_area)).then_some(u32::MAX);
        products.get(&fold(&self.product)).copied().or(none).ok_or_else(|| {
            let problem = match &*self.product {
                "" => format!("is required for the catalog {:?}", self.name),
                product => format!("is {product:?}, which the catalog {:?} lacks", self.name),
            };
            RouteError::invalid("product", problem + &listed(&self.product, &self.catalog.products()))
                .within(self.parent.clone())
        })
    }
}

pub(super) fn interrupted(interrupt: Interrupt) -> RouteError {
    let problem = "takes in so many sites that matching needs more work than one route may use; lower it";
    interrupt.into_error(|| RouteError::new(ErrorKind::WorkLimitExceeded, "corridor.max_offset", problem))
}
