//! The stations that a trip lists. There can be millions and few become stops, so their texts are packed.

use std::ops::Range;
use std::sync::Arc;

use super::{Identity, Labels, LatLng, NamedStation, RouteError, Station};

const TEXTS: usize = Identity::TEXT_FIELDS.len();

/// The stations of one source, such as a request or a table.
#[derive(Debug, Default)]
pub(crate) struct StationList {
    pub stations: Vec<Station>,
    /// The texts of all identities, one after another. `ends` says where each of them ends.
    texts: String,
    ends: Vec<usize>,
    /// The locations and labels, up to the last station that has either.
    extras: Vec<(Option<LatLng>, Labels)>,
    /// While no identity is larger than a text may be, and none is off the earth, there is nothing to check.
    largest_identity: usize,
    has_bad_location: bool,
}

impl StationList {
    pub fn with_capacity(count: usize) -> Self {
        Self { stations: Vec::with_capacity(count), ends: Vec::with_capacity(TEXTS * count), ..Self::default() }
    }

    pub fn push(&mut self, NamedStation { station, identity }: NamedStation) {
        self.largest_identity = self.largest_identity.max(identity.bytes());
        self.has_bad_location |= identity.location.is_some_and(|place| !place.is_on_earth());
        for text in identity.texts() {
            self.texts += text;
            self.ends.push(self.texts.len());
        }
        if identity.location.is_some() || !identity.labels.is_empty() {
            self.extras.resize_with(self.stations.len(), Default::default);
            self.extras.push((identity.location, identity.labels));
        }
        self.stations.push(station);
    }

    pub fn named(&self, index: usize) -> NamedStation {
        let text = |at: usize| &self.texts[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]];
        let (location, labels) = self.extras.get(index).cloned().unwrap_or_default();
        let identity = Identity::new(std::array::from_fn(|field| text(TEXTS * index + field)), location, labels);
        NamedStation { station: self.stations[index], identity }
    }
}

/// Runs of stations from any number of lists, which trips can share, counted as one list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stations {
    /// Each run comes after the index that its first station has here.
    runs: Vec<(usize, Arc<StationList>, Range<usize>)>,
    count: usize,
}

impl Stations {
    pub fn push(&mut self, list: StationList) {
        let all = 0..list.stations.len();
        self.push_run(&Arc::new(list), all);
    }

    pub fn push_run(&mut self, list: &Arc<StationList>, run: Range<usize>) {
        if !run.is_empty() {
            self.runs.push((self.count, Arc::clone(list), run.clone()));
            self.count += run.len();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn runs(&self) -> impl Iterator<Item = &[Station]> {
        self.runs.iter().map(|(_, list, run)| &list.stations[run.clone()])
    }

    pub fn named(&self) -> impl Iterator<Item = NamedStation> {
        self.runs.iter().flat_map(|(_, list, run)| run.clone().map(|index| list.named(index)))
    }

    /// The list that the station at `index` comes from, and its index there.
    pub fn source(&self, index: usize) -> Option<(&Arc<StationList>, usize)> {
        let (first, list, run) = self.runs[..self.runs.partition_point(|run| run.0 <= index)].last()?;
        Some((list, run.clone().nth(index - first)?))
    }

    /// Whether any of the stations has this label.
    pub fn has_label(&self, name: &str) -> bool {
        self.runs.iter().any(|(_, list, run)| {
            list.extras.iter().take(run.end).skip(run.start).any(|extra| extra.1.get(name).is_some())
        })
    }

    pub fn check_identities(&self, text_limit: usize) -> Result<(), RouteError> {
        if self.runs.iter().all(|(_, list, _)| list.largest_identity <= text_limit && !list.has_bad_location) {
            return Ok(());
        }
        self.named().enumerate().try_for_each(|(index, named)| {
            named.identity.check(text_limit).map_err(|error| error.within_element("stations", index))
        })
    }
}
