//! The path files that the rows of a table name. Each is read once, and held until its last row.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use crate::catalog::Geometry;

/// Past these limits, a path is held only until a row names another.
const MOST_HELD_BYTES: usize = 512 << 20;
const MOST_FILES: usize = 100_000;

type Read = Result<Geometry, String>;

#[derive(Default)]
pub struct SharedPaths {
    /// How many rows will still ask, by the hash of a name, which may be long. A collision only holds a path for
    /// longer.
    rows_left: HashMap<u64, usize>,
    hasher: RandomState,
    held: HashMap<String, Read>,
    held_bytes: usize,
    last: Option<(String, Read)>,
    /// The bytes of paths that have been read since this was reset.
    pub new_bytes: usize,
}

fn bytes_of(name: &str, read: &Read) -> usize {
    name.len() + read.as_ref().map_or_else(String::len, Geometry::bytes)
}

impl SharedPaths {
    /// Counts a row that will ask for `name`.
    pub fn announce(&mut self, name: &str) {
        let hash = self.hasher.hash_one(name);
        if self.rows_left.len() < MOST_FILES || self.rows_left.contains_key(&hash) {
            *self.rows_left.entry(hash).or_default() += 1;
        }
    }

    pub fn get(&mut self, name: String, read: impl FnOnce(&str) -> Read) -> Read {
        let held = self.held.remove(&name).inspect(|read| self.held_bytes -= bytes_of(&name, read));
        let read = held.or_else(|| Some(self.last.take_if(|last| last.0 == name)?.1)).unwrap_or_else(|| {
            let read = read(&name);
            self.new_bytes += bytes_of(&name, &read);
            read
        });
        let is_needed_again = self.rows_left.get_mut(&self.hasher.hash_one(&*name)).is_some_and(|rows| {
            *rows = rows.saturating_sub(1);
            *rows > 0
        });
        if is_needed_again && self.held_bytes + bytes_of(&name, &read) <= MOST_HELD_BYTES {
            self.held_bytes += bytes_of(&name, &read);
            self.held.insert(name, read.clone());
        } else {
            self.last = Some((name, read.clone()));
        }
        read
    }
}
