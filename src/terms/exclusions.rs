//! A corridor's `brands` and `exclude_ids`, as terms that come after the fleet's own and apply only to matched sites.

use super::index::{Index, Lookup};
use super::term::{Effect, Term};
use crate::catalog::{Catalog, Corridor, Facts, Key, Matched, listed, some_of, squeeze};
use crate::model::{FieldPath, RouteError};

pub struct Exclusions {
    terms: Vec<Term>,
    index: Index,
    lookup: Lookup,
}

impl Exclusions {
    /// Makes the terms, if the corridor needs any. An unknown brand is an error, and an unknown id gets a warning.
    pub fn of(corridor: &Corridor, matched: &mut Matched) -> Result<Option<Self>, RouteError> {
        let is_known = |key, value: &str| matched.catalogs().any(|found| !found.sites_with(&key, value).is_empty());
        let mut terms = Vec::from_iter((!corridor.brands.is_empty()).then(|| Term::new().exclude(true)));
        for (index, brand) in corridor.brands.iter().enumerate() {
            if !is_known(Key::Brand, &squeeze(brand)) {
                let chains: Vec<&str> = matched.catalogs().flat_map(Catalog::chains).collect();
                let problem = format!("is {brand:?}, which the catalog lacks{}", listed(brand, &chains));
                return Err(RouteError::invalid(FieldPath::element("corridor.brands", index), problem));
            }
            terms.push(Term::new().when("brand", brand).exclude(false));
        }
        let (known, unknown): (Vec<_>, Vec<_>) = corridor.exclude_ids.iter().partition(|id| is_known(Key::Id, id));
        terms.extend(known.into_iter().map(|id| Term::new().when("id", id).exclude(true)));
        let unknown = some_of(unknown.iter(), |id| format!("{id:?}"));
        let by_row = corridor.excluded_by_row(|id| matched.catalogs().any(|catalog| catalog.has_row_number(id)));
        matched.warnings.extend(unknown.map(|ids| format!("corridor.exclude_ids has {ids}, which the catalog lacks")));
        matched.warnings.extend(by_row);
        Ok((!terms.is_empty()).then(|| Self { index: Index::new(&terms), terms, lookup: Lookup::default() }))
    }

    /// What these terms do to a site. A wanted brand does not bring back a site that the fleet's own terms exclude.
    pub(super) fn effect(&mut self, site: Facts) -> Option<Effect> {
        self.index.find(site, &mut self.lookup);
        let last = self.terms[*self.lookup.terms.last()? as usize].effect;
        (last.exclude == Some(true)).then_some(Effect { required: Some(false), ..last })
    }
}
