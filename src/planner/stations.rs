//! The stations that a trip lists. Trips can share them, and only those that become stops need their texts.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use crate::model::{Identity, NamedStation, RouteError, Station};

/// Identities that stay where they were read, and are built on demand. Their reader has checked them.
pub trait LazyIdentities: Any + Debug + Send + Sync {
    fn build(&self, index: usize) -> Identity;
    /// No less than [`Identity::bytes`] of it.
    fn bytes(&self, index: usize) -> usize;
}

#[derive(Debug)]
pub enum Identities {
    Built(Vec<Identity>),
    Lazy(Box<dyn LazyIdentities>),
}

/// The stations of one source, such as a request or a table.
#[derive(Debug)]
pub struct StationList {
    pub stations: Vec<Station>,
    /// One for each station.
    pub identities: Identities,
}

impl StationList {
    pub fn named(&self, index: usize) -> NamedStation {
        let identity = match &self.identities {
            Identities::Built(identities) => identities[index].clone(),
            Identities::Lazy(identities) => identities.build(index),
        };
        NamedStation { station: self.stations[index], identity }
    }
}

impl FromIterator<NamedStation> for StationList {
    fn from_iter<I: IntoIterator<Item = NamedStation>>(named: I) -> Self {
        let (stations, identities) = named.into_iter().map(|named| (named.station, named.identity)).unzip();
        Self { stations, identities: Identities::Built(identities) }
    }
}

/// Runs of stations from any number of lists, counted as one.
#[derive(Clone, Debug, Default)]
pub struct Stations {
    /// Each with the index of its first station.
    runs: Vec<(usize, Arc<StationList>, Range<usize>)>,
    count: usize,
    /// Why the station after the last could not be read. Faults of the fields before it are reported first.
    pub unreadable: Option<RouteError>,
}

impl Stations {
    pub fn push(&mut self, list: StationList) {
        let all = 0..list.stations.len();
        self.push_run(&Arc::new(list), all);
    }

    pub fn push_run(&mut self, list: &Arc<StationList>, run: Range<usize>) {
        if !run.is_empty() && self.unreadable.is_none() {
            self.runs.push((self.count, Arc::clone(list), run.clone()));
            self.count += run.len();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn runs(&self) -> impl Iterator<Item = (&StationList, Range<usize>)> {
        self.runs.iter().map(|(_, list, run)| (&**list, run.clone()))
    }

    /// The list that the station at `index` comes from, and its index there.
    pub fn source(&self, index: usize) -> Option<(&Arc<StationList>, usize)> {
        let (first, list, run) = self.runs[..self.runs.partition_point(|run| run.0 <= index)].last()?;
        Some((list, run.clone().nth(index - first)?))
    }

    pub(super) fn identity_bytes(&self, index: usize) -> Option<usize> {
        self.source(index).map(|(list, index)| match &list.identities {
            Identities::Built(identities) => identities[index].bytes(),
            Identities::Lazy(identities) => identities.bytes(index),
        })
    }

    pub(super) fn check_identities(&self, text_limit: usize) -> Result<(), RouteError> {
        for (first, list, run) in &self.runs {
            let Identities::Built(identities) = &list.identities else { continue };
            for (index, identity) in (*first..).zip(&identities[run.clone()]) {
                identity.check(text_limit).map_err(|error| error.within_element("stations", index))?;
            }
        }
        Ok(())
    }
}
