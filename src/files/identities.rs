//! The identities of a table's stations in one string, since there can be millions and few become stops.

use crate::model::{Identity, Labels, LatLng};
use crate::planner::{Identities, LazyIdentities, Limits};

#[derive(Debug, Default)]
pub struct PackedIdentities {
    texts: String,
    /// Where each one's id and its name end.
    ends: Vec<[usize; 2]>,
    /// Up to the last station that has either.
    extras: Vec<(Option<LatLng>, Labels)>,
    has_a_fault: bool,
}

impl PackedIdentities {
    pub fn push(&mut self, identity: Identity) {
        self.has_a_fault |= identity.check(Limits::LOCAL.text_bytes).is_err();
        let Identity { id, name, location, labels } = identity;
        if location.is_some() || labels.bytes() > 0 {
            self.extras.resize_with(self.ends.len(), Default::default);
            self.extras.push((location, labels));
        }
        self.ends.push([id, name].map(|text| {
            self.texts += &text;
            self.texts.len()
        }));
    }

    pub fn finish(self) -> Identities {
        // The planner checks only those that are built, and a fault is the error of its own route alone.
        match self.has_a_fault {
            true => Identities::Built((0..self.ends.len()).map(|index| self.build(index)).collect()),
            false => Identities::Lazy(Box::new(self)),
        }
    }

    fn id_and_name(&self, index: usize) -> [&str; 2] {
        let (start, [middle, end]) = (index.checked_sub(1).map_or(0, |before| self.ends[before][1]), self.ends[index]);
        [&self.texts[start..middle], &self.texts[middle..end]]
    }
}

impl LazyIdentities for PackedIdentities {
    fn build(&self, index: usize) -> Identity {
        let [id, name] = self.id_and_name(index).map(str::to_owned);
        let (location, labels) = self.extras.get(index).cloned().unwrap_or_default();
        Identity { id, name, location, labels }
    }

    fn bytes(&self, index: usize) -> usize {
        let labels = self.extras.get(index).map_or(0, |extra| extra.1.bytes());
        self.id_and_name(index).iter().map(|text| text.len()).sum::<usize>() + labels
    }
}
