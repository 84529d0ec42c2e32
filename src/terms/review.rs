//! Looks for mistyped conditions, by holding terms against the catalogs.

use std::collections::HashSet;

use super::term::Term;
use crate::catalog::{Catalog, Catalogs, Key, squeeze};

/// Past this many sites compared, the remaining terms are taken on trust.
const MOST_STEPS: usize = 20_000_000;

#[derive(Debug, Default)]
pub struct Review {
    /// Each label that no catalog has, as it was first written, with the term that names it.
    pub unknown_labels: Vec<(usize, String)>,
    /// The terms that apply to no site.
    pub unused: Vec<usize>,
    /// The first term whose id is only a row's number.
    pub by_row: Option<usize>,
}

impl Review {
    pub fn new(terms: &[Term], catalogs: &Catalogs) -> Self {
        let (mut review, mut seen, mut steps) = (Self::default(), HashSet::new(), 0);
        for (number, term) in terms.iter().enumerate() {
            let mut conditions = Vec::new();
            for (name, text) in term.conditions.iter() {
                let key = Key::new(name);
                match &key {
                    Key::Label(label)
                        if seen.insert(label.clone())
                            && !catalogs.readable().any(|(_, catalog)| catalog.has_label(label)) =>
                    {
                        review.unknown_labels.push((number, name.to_owned()));
                    }
                    Key::Id
                        if review.by_row.is_none()
                            && catalogs.readable().any(|(_, catalog)| catalog.has_row_number(text)) =>
                    {
                        review.by_row = Some(number)
                    }
                    _ => {}
                }
                conditions.push((key.value(text), key));
            }
            let applies = |(name, catalog)| has_a_site(name, catalog, &conditions, &mut steps);
            if !conditions.is_empty() && !catalogs.readable().any(applies) {
                review.unused.push(number);
            }
        }
        review
    }
}

fn has_a_site(name: &str, catalog: &Catalog, conditions: &[(String, Key)], steps: &mut usize) -> bool {
    let (on_catalog, on_sites): (Vec<_>, Vec<_>) = conditions.iter().partition(|(_, key)| *key == Key::Catalog);
    if on_catalog.iter().any(|(value, _)| *value != squeeze(name)) {
        return false;
    }
    let mut lists: Vec<_> = on_sites.iter().map(|(value, key)| catalog.sites_with(key, value)).collect();
    lists.sort_by_key(|list| list.len());
    let Some((fewest, others)) = lists.split_first() else { return true };
    fewest.iter().any(|(_, site)| {
        *steps += lists.len();
        *steps > MOST_STEPS || others.iter().all(|list| list.binary_search_by_key(site, |found| found.1).is_ok())
    })
}
