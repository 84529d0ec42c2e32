//! The catalogs of one corridor, each with the product that is wanted from it.

use jiff::ZonedDateTime;

use super::index::IndexedSite;
use super::names::{fold, listed};
use super::offers::{DAY, InForce};
use super::{Catalog, Catalogs, Corridor};
use crate::model::{ErrorKind, FieldPath, RouteError};
use crate::solver::Interrupt;

pub(super) struct Source<'c> {
    pub name: String,
    pub catalog: &'c Catalog,
    /// A price's age counts from the newest price of all the corridor's catalogs, or from the start if that is earlier.
    pub in_force: InForce,
    /// The trip starts before the day of the catalog's first price.
    starts_early: bool,
    product: String,
    /// The path of the message that names the catalog and the product.
    parent: FieldPath,
}

impl<'c> Source<'c> {
    pub fn all_of(
        corridor: &Corridor,
        catalogs: &'c Catalogs,
        start: Option<&ZonedDateTime>,
    ) -> Result<Vec<Self>, RouteError> {
        let mut sources: Vec<Self> = Vec::new();
        for (index, (name, product)) in corridor.catalogs().enumerate() {
            let parent = index
                .checked_sub(1)
                .map_or_else(|| "corridor".into(), |index| FieldPath::element("corridor.more_catalogs", index));
            if sources.iter().any(|earlier| earlier.name == name && fold(&earlier.product) == fold(product)) {
                return Err(RouteError::invalid(parent, format_args!("names the catalog {name:?} a second time")));
            }
            let catalog = catalogs.find(name, &parent)?;
            let offset = |start: &ZonedDateTime| if catalog.local_times { start.offset().seconds() } else { 0 };
            let time = start.map(|start| start.timestamp().as_second() + i64::from(offset(start)));
            let times = time.map(|time| time.clamp(0, u32::MAX.into()) as u32).zip(catalog.offers.span);
            // A trip from before the whole list has nothing better than its first prices.
            let starts_early = times.is_some_and(|(time, [first, _])| time / DAY < first / DAY);
            let time = times.map(|(time, [first, _])| time.max(first));
            sources.push(Self {
                name: name.to_owned(),
                catalog,
                in_force: InForce { time, oldest: 0 },
                starts_early,
                product: product.to_owned(),
                parent,
            });
        }
        let newest = sources.iter().filter_map(|source| Some(source.catalog.offers.span?[1])).max().unwrap_or(0);
        for Self { catalog, in_force, .. } in &mut sources {
            in_force.oldest = catalog.oldest_time_beside(newest.min(in_force.time.unwrap_or(newest)));
        }
        Ok(sources)
    }

    /// Gives a warning if every dated price of the catalog is too old to count, or is of a later day than the start.
    pub fn outdated(&self) -> Option<String> {
        let (name, days) = (&self.name, self.catalog.max_price_age);
        if self.starts_early {
            return Some(format!(
                "the catalog {name:?} has no price as early as the start_time, so its first ones count"
            ));
        }
        (self.catalog.offers.span?[1] < self.in_force.oldest).then(|| {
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
