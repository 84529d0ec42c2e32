//! The paths that a request has named as lanes.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use super::Geometry;
use super::set::Companion;

/// A stream has a version of the paths for each message. Versions share all but the parts that have changed.
const PARTS: usize = 100;

type Part = HashMap<Arc<str>, (Geometry, Option<Companion>)>;

#[derive(Clone, Debug, Default)]
pub struct NamedPaths {
    parts: Vec<Arc<Part>>,
    hasher: RandomState,
    count: usize,
    largest_bytes: usize,
}

impl NamedPaths {
    fn part_of(&self, name: &str) -> usize {
        self.hasher.hash_one(name) as usize % PARTS
    }

    /// Adds a path, or replaces the one of that name.
    pub fn insert(&mut self, name: Arc<str>, path: Geometry, companion: Option<Companion>) {
        self.parts.resize(PARTS, Arc::default());
        self.largest_bytes = self.largest_bytes.max(path.bytes());
        let part = self.part_of(&name);
        self.count += usize::from(Arc::make_mut(&mut self.parts[part]).insert(name, (path, companion)).is_none());
    }

    /// Replaces the name of a lane with that lane's path, and leaves any other geometry as it is.
    pub fn resolve(&self, geometry: &mut Geometry) {
        if let Some((path, _)) = geometry.lane().and_then(|name| self.parts.get(self.part_of(name))?.get(name)) {
            *geometry = path.clone();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Estimates the memory of the parts that this version does not share with `earlier`.
    pub fn bytes_beside(&self, earlier: &Self) -> usize {
        const ENTRY_BYTES: usize = 256;
        let is_own =
            |(index, part): &(usize, &Arc<Part>)| earlier.parts.get(*index).is_none_or(|old| !Arc::ptr_eq(old, part));
        size_of_val(&*self.parts)
            + self.parts.iter().enumerate().filter(is_own).map(|(_, part)| ENTRY_BYTES * part.len()).sum::<usize>()
    }

    /// The size of the largest path that has ever been added.
    pub fn largest_bytes(&self) -> usize {
        self.largest_bytes
    }
}

impl FromIterator<(Arc<str>, Geometry)> for NamedPaths {
    fn from_iter<I: IntoIterator<Item = (Arc<str>, Geometry)>>(named: I) -> Self {
        let mut all = Self::default();
        named.into_iter().for_each(|(name, path)| all.insert(name, path, None));
        all
    }
}
