//! The hashes of catalogs and of paths. One list of sites has one digest, however it was read and in every release.
//!
//! That fixes the bytes that are hashed, which are laid out much as in the `Site` message.

use sha2::{Digest as _, Sha256};

use super::{Offer, Site};
use crate::model::LatLng;

pub type Hash = [u8; 32];

#[derive(Default)]
pub struct Digest {
    hashes: Vec<Hash>,
    record: Record,
}

impl Digest {
    pub fn add(&mut self, Site { listing, offers }: &Site) {
        let ([id, name, brand], location, labels, rules) = listing.parts();
        // The digest is that of today's list, whether or not earlier prices are kept beside it.
        let current = || offers.iter().filter(|offer| offer.end_time.is_none());
        if current().next().is_none() && !offers.is_empty() && rules.parking != Some(true) {
            return;
        }
        let record = &mut self.record;
        record.0.clear();
        record.text(1, id).text(2, name).text(3, brand);
        record.nested(4, |place| place.number(1, location.latitude).number(2, location.longitude));
        for Offer { product, price, discount, recoverable_tax, price_time, .. } in current() {
            record.nested(5, |offer| {
                offer.text(1, product).number(2, *price).unless_zero(3, *discount).unless_zero(4, *recoverable_tax);
                price_time.iter().fold(offer, |offer, &time| offer.number(5, time.into()))
            });
        }
        for (name, text) in labels.iter() {
            record.nested(6, |label| label.text(1, name).text(2, text));
        }
        for (tag, value) in (7..).zip(rules.named()).filter_map(|(tag, rule)| Some((tag, rule.1?))) {
            record.number(tag, value);
        }
        if let Some(parking) = rules.parking {
            record.bytes(11, &[parking.into()]);
        }
        self.hashes.push(Sha256::digest(&record.0).into());
    }

    pub fn finish(mut self) -> String {
        // The order of the sites changes no plan, so it does not change the digest.
        self.hashes.sort_unstable();
        short_hex(Sha256::new_with_prefix(self.hashes.as_flattened()))
    }
}

/// One digest for several catalogs, whatever their order.
pub fn combined(mut digests: Vec<&str>) -> String {
    digests.sort_unstable();
    if let [only] = digests[..] { only.to_owned() } else { short_hex(Sha256::new_with_prefix(digests.concat())) }
}

pub fn short_hex(hash: Sha256) -> String {
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn hash_of_text(prefix: &str, text: &str) -> Hash {
    Sha256::new_with_prefix(prefix).chain_update(text).finalize().into()
}

pub fn hash_of_places(prefix: &str, places: impl Iterator<Item = LatLng>) -> Hash {
    // Hashing is quicker in long runs of bytes.
    const RUN_BYTES: usize = 4096;
    let (mut hash, mut run) = (Sha256::new_with_prefix(prefix), Vec::with_capacity(RUN_BYTES));
    for LatLng { latitude, longitude } in places {
        run.extend_from_slice([latitude, longitude].map(f64::to_le_bytes).as_flattened());
        if run.len() == RUN_BYTES {
            hash.update(&run);
            run.clear();
        }
    }
    hash.chain_update(run).finalize().into()
}

/// The bytes of one site, as fields that each have a tag below 16. This module must build without prost.
#[derive(Default)]
struct Record(Vec<u8>);

impl Record {
    fn number(&mut self, tag: u8, value: f64) -> &mut Self {
        self.0.push(tag << 3 | 1);
        self.0.extend(value.to_le_bytes());
        self
    }

    fn unless_zero(&mut self, tag: u8, value: f64) -> &mut Self {
        if value == 0.0 { self } else { self.number(tag, value) }
    }

    fn text(&mut self, tag: u8, text: &str) -> &mut Self {
        if text.is_empty() { self } else { self.bytes(tag, text.as_bytes()) }
    }

    fn nested(&mut self, tag: u8, fill: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        let start = self.0.len();
        let length = fill(self).0.len() - start;
        self.begin(tag, length).0[start..].rotate_left(length);
        self
    }

    fn bytes(&mut self, tag: u8, bytes: &[u8]) -> &mut Self {
        self.begin(tag, bytes.len()).0.extend_from_slice(bytes);
        self
    }

    fn begin(&mut self, tag: u8, mut length: usize) -> &mut Self {
        self.0.push(tag << 3 | 2);
        while length >= 0x80 {
            self.0.push(length as u8 | 0x80);
            length >>= 7;
        }
        self.0.push(length as u8);
        self
    }
}
