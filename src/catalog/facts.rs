//! What can be asked of a station or a site by name, and which sites of a catalog have a given answer.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::OnceLock;

use super::names::{each_beginning, squeeze};
use crate::model::Labels;

/// What a condition is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Id,
    Name,
    Brand,
    Catalog,
    /// A label, by its name as [`squeeze`] gives it.
    Label(String),
}

impl Key {
    pub fn new(text: &str) -> Self {
        match &*squeeze(text) {
            "id" => Self::Id,
            "name" => Self::Name,
            "brand" => Self::Brand,
            "catalog" => Self::Catalog,
            label => Self::Label(label.to_owned()),
        }
    }

    /// Gives a value in the form in which it is compared.
    pub fn value(&self, text: &str) -> String {
        if *self == Self::Id { whole(text).to_owned() } else { squeeze(whole(text)) }
    }
}

/// A spreadsheet or a data frame may write the number 112 as `112.0`.
fn whole(text: &str) -> &str {
    text.strip_suffix(".0").filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
}

/// A station or a site, as conditions see it. A text that it lacks is empty.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub id: &'a str,
    pub name: &'a str,
    pub brand: &'a str,
    pub catalog: &'a str,
    pub labels: &'a Labels,
}

impl Facts<'_> {
    /// Calls `each` with every value of `key` that a condition could name.
    pub fn values(&self, key: &Key, buffer: &mut String, mut each: impl FnMut(&str)) {
        match key {
            Key::Id => each(whole(self.id)),
            Key::Name => each_beginning(self.name, buffer, each),
            Key::Brand => each_beginning(if self.brand.is_empty() { self.name } else { self.brand }, buffer, each),
            Key::Catalog => each(&squeeze(self.catalog)),
            Key::Label(wanted) => {
                for (name, text) in self.labels.iter() {
                    each_beginning(name, buffer, |_| {});
                    if buffer == wanted {
                        each_beginning(whole(text), buffer, |_| {});
                        each(buffer);
                    }
                }
            }
        }
    }
}

/// The hash of each value, with the site that has the value. The pairs are sorted.
type Postings = OnceLock<Vec<(u64, u32)>>;

/// An index from values to sites. Each part is built when it is first asked for.
#[derive(Default)]
pub(super) struct FactIndex {
    ids: Postings,
    names: Postings,
    brands: Postings,
    /// The labels by their squeezed names. Each has its name as it was first spelled.
    labels: OnceLock<BTreeMap<String, (String, Postings)>>,
}

fn hash(value: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

impl FactIndex {
    pub fn labels<'a>(&self, sites: impl Iterator<Item = Facts<'a>>) -> &BTreeMap<String, (String, Postings)> {
        self.labels.get_or_init(|| {
            let (mut seen, mut labels) = (HashSet::new(), BTreeMap::new());
            for (name, _) in sites.flat_map(|site| site.labels.iter()).filter(|label| seen.insert(label.0)) {
                labels.entry(squeeze(name)).or_insert_with(|| (name.to_owned(), Postings::new()));
            }
            labels
        })
    }

    /// Finds the sites for which `key` is `value`, as the second of each pair and in rising order.
    ///
    /// Two values share a hash too seldom to matter to a warning.
    pub fn sites_with<'a>(
        &self,
        key: &Key,
        value: &str,
        sites: impl Iterator<Item = Facts<'a>> + Clone,
    ) -> &[(u64, u32)] {
        let postings = match key {
            Key::Id => Some(&self.ids),
            Key::Name => Some(&self.names),
            Key::Brand => Some(&self.brands),
            Key::Catalog => None,
            Key::Label(name) => self.labels(sites.clone()).get(name).map(|label| &label.1),
        };
        let Some(postings) = postings else { return &[] };
        let postings = postings.get_or_init(|| {
            let (mut all, mut buffer) = (Vec::new(), String::new());
            (0..)
                .zip(sites)
                .for_each(|(site, facts)| facts.values(key, &mut buffer, |value| all.push((hash(value), site))));
            all.sort_unstable();
            all
        });
        let wanted = hash(whole(value));
        &postings
            [postings.partition_point(|found| found.0 < wanted)..postings.partition_point(|found| found.0 <= wanted)]
    }
}
