//! What has been worked out about paths, so that a lane is measured and searched once.
//!
//! A key holds a hash of all that its entry was made from. So an entry is never stale, whoever asks and whatever has
//! been reloaded since. Prices play no part, and new ones find the same entries.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use quick_cache::sync::Cache;
use quick_cache::{OptionsBuilder, Weighter};

use super::digest::Hash;
use super::path::{Outline, Path};
use super::survey::Survey;

/// The bytes that an entry takes apart from its content, including the table's spare capacity.
const ENTRY_BYTES: usize = 512;
const USUAL_ENTRY_BYTES: usize = 4 << 10;

/// A path's digest, and whether the path is driven backwards.
pub(super) type PathKey = (Hash, bool);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Outline,
    Corners,
    /// Floating-point numbers are given by their bits, so that they can be hashed.
    Sites {
        places: Hash,
        reach: u64,
        part: Option<[u64; 2]>,
    },
}

#[derive(Clone)]
pub(super) enum Entry {
    Outline(Outline),
    Corners(Arc<Path>),
    Sites(Arc<Survey>),
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<(PathKey, Question), Entry> for ByBytes {
    fn weight(&self, _: &(PathKey, Question), entry: &Entry) -> u64 {
        let content = match entry {
            Entry::Outline(_) => 0,
            Entry::Corners(path) => size_of_val(&*path.corners),
            Entry::Sites(survey) => size_of_val(&*survey.sightings),
        };
        (ENTRY_BYTES + content) as u64
    }
}

pub struct LaneCache {
    entries: Cache<(PathKey, Question), Entry, ByBytes>,
    /// How many searches for sites were answered from here, and how many had to be made.
    searches: [AtomicU64; 2],
}

impl std::fmt::Debug for LaneCache {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "LaneCache({} bytes)", self.bytes())
    }
}

impl LaneCache {
    pub fn new(bytes: usize) -> Self {
        let items = (bytes / USUAL_ENTRY_BYTES).max(1);
        // There is one shard, because an entry must fit its shard and a path can be large.
        let options =
            OptionsBuilder::new().shards(1).weight_capacity(bytes as u64).estimated_items_capacity(items).build();
        let entries = match options {
            Ok(options) => Cache::with_options(options, ByBytes, Default::default(), Default::default()),
            Err(_) => Cache::with_weighter(items, bytes as u64, ByBytes),
        };
        Self { entries, searches: Default::default() }
    }

    pub fn bytes(&self) -> u64 {
        self.entries.weight()
    }

    pub fn limit(&self) -> u64 {
        self.entries.capacity()
    }

    pub fn hits_and_misses(&self) -> [u64; 2] {
        self.searches.each_ref().map(|count| count.load(Ordering::Relaxed))
    }

    pub(super) fn get(&self, path: PathKey, question: Question) -> Option<Entry> {
        let entry = self.entries.get(&(path, question));
        if let Question::Sites { .. } = question {
            self.searches[usize::from(entry.is_none())].fetch_add(1, Ordering::Relaxed);
        }
        entry
    }

    pub(super) fn insert(&self, path: PathKey, question: Question, entry: Entry) {
        self.entries.insert((path, question), entry);
    }
}
