//! A list of terms that any number of trips share, with what is worked out from it only once.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::index::Index;
use super::review::Review;
use super::term::Term;
use crate::catalog::Catalogs;
use crate::model::RouteError;

/// The most terms in one list, and the most conditions in all of its terms together.
pub const MOST_TERMS: usize = 100_000;
pub const MOST_CONDITIONS: usize = 300_000;

#[derive(Clone, Debug, Default)]
pub struct Terms(Option<Arc<Shared>>);

/// Each catalog's name and digest.
type Versions = Vec<(String, String)>;

#[derive(Debug, Default)]
struct Shared {
    terms: Vec<Term>,
    index: OnceLock<Result<Index, RouteError>>,
    last_review: Mutex<Option<(Versions, Arc<Review>)>>,
}

impl FromIterator<Term> for Terms {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let terms: Vec<Term> = terms.into_iter().collect();
        Self((!terms.is_empty()).then(|| Arc::new(Shared { terms, ..Shared::default() })))
    }
}

impl Terms {
    pub fn list(&self) -> &[Term] {
        self.0.as_ref().map_or(&[], |shared| &shared.terms)
    }

    /// Joins these terms and `later`, in that order.
    pub fn and(&self, later: &Self) -> Self {
        match (&self.0, &later.0) {
            (None, _) => later.clone(),
            (_, None) => self.clone(),
            _ => self.list().iter().chain(later.list()).cloned().collect(),
        }
    }

    /// Checks and indexes the terms, once. It gives `None` if there are no terms.
    pub fn index(&self) -> Result<Option<&Index>, RouteError> {
        let Some(Shared { terms, index, .. }) = self.0.as_deref() else { return Ok(None) };
        let check =
            |(number, term): (usize, &Term)| term.check().map_err(|error| error.within_element("terms", number));
        let index = index.get_or_init(|| match terms.iter().map(|term| term.conditions.iter().count()).sum() {
            _ if terms.len() > MOST_TERMS => Err(RouteError::too_many("terms", MOST_TERMS, "terms")),
            ..=MOST_CONDITIONS => terms.iter().enumerate().try_for_each(check).map(|()| Index::new(terms)),
            _ => Err(RouteError::too_many("terms", MOST_CONDITIONS, "conditions")),
        });
        index.as_ref().map(Some).map_err(RouteError::clone)
    }

    pub(super) fn review(&self, catalogs: &Catalogs) -> Arc<Review> {
        let Some(shared) = &self.0 else { return Arc::default() };
        let versions: Versions =
            catalogs.readable().map(|(name, found)| (name.into(), found.digest().into())).collect();
        let mut last = shared.last_review.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(known, _)| *known != versions);
        let new = || (versions, Arc::new(Review::new(&shared.terms, catalogs)));
        Arc::clone(&last.get_or_insert_with(new).1)
    }
}
