//! The lists that a caller can make long: how long each may be, and what memory its elements take.

use crate::audit::MOST_PURCHASES;
use crate::catalog::MOST_CATALOGS;
use crate::contracts::{MOST_CONTRACTS, MOST_COVERS, MOST_TIERS};
use crate::model::RouteError;
use crate::planner::Limits;
use crate::terms::{MOST_CONDITIONS, MOST_TERMS};

/// A field's name, what its elements are called, their limit, and the bytes that one takes apart from its texts.
type List = (&'static str, &'static str, fn(&Limits) -> usize, usize);

/// The first two are converted one element at a time, so the lists inside each element are counted from 0.
const LISTS: [List; 15] = [
    ("stations", "stations", |limits| limits.stations, 256),
    ("sites", "sites", |_| usize::MAX, 400),
    ("offers", "offers", |_| 20_000, 160),
    ("labels", "labels", |_| 100_000, 0),
    ("legs", "legs", |limits| limits.legs, 320),
    ("points", "points", |limits| limits.path_points, 0),
    ("brands", "entries", |limits| limits.stations, 64),
    ("exclude_ids", "entries", |limits| limits.stations, 64),
    ("more_catalogs", "entries", |_| MOST_CATALOGS, 64),
    ("terms", "terms", |_| MOST_TERMS, 224),
    ("where", "conditions", |_| MOST_CONDITIONS, 96),
    ("purchases", "purchases", |_| MOST_PURCHASES, 128),
    ("contracts", "contracts", |_| MOST_CONTRACTS, 512),
    ("covers", "covers", |_| MOST_COVERS, 768),
    ("tiers", "tiers", |_| MOST_TIERS, 64),
];

pub fn list_named(name: &str) -> Option<usize> {
    LISTS.iter().position(|list| list.0 == name)
}

/// How many elements each list has had so far, in a whole message.
pub struct Counts<'a> {
    limits: &'a Limits,
    by_list: [usize; LISTS.len()],
    /// What those elements take, in bytes.
    pub memory: usize,
}

impl<'a> Counts<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, by_list: [0; LISTS.len()], memory: 0 }
    }

    /// Counts one more element, and fails if that is past the limit.
    pub fn add(&mut self, list: Option<usize>) -> Result<(), RouteError> {
        let Some(list) = list else { return Ok(()) };
        let (name, elements, limit, bytes) = LISTS[list];
        (self.by_list[list], self.memory) = (self.by_list[list] + 1, self.memory + bytes);
        // A path is nothing but its points, so an error names the path.
        let (field, limit) = (if name == "points" { "" } else { name }, limit(self.limits));
        if self.by_list[list] > limit { Err(RouteError::too_many(field, limit, elements)) } else { Ok(()) }
    }

    /// Runs `count` for what lies inside one element of a list.
    pub fn inside<T>(&mut self, list: Option<usize>, count: impl FnOnce(&mut Self) -> T) -> T {
        let outer = matches!(list, Some(0 | 1)).then(|| std::mem::take(&mut self.by_list));
        let counted = count(self);
        self.by_list = outer.unwrap_or(self.by_list);
        counted
    }
}
