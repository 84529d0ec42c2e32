//! A catalog's prices: those of today, and those that they replaced.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::model::{Labels, Price, RouteError, Station, net_price};

use super::site::Offer;

/// The time of a price that has none. It is later than any other, so such a price never counts as old.
const UNDATED: u32 = u32::MAX;
pub(super) const DAY: u32 = 86_400;

pub(super) struct IndexedOffer {
    pub product: u32,
    price_time: u32,
    pub price: f64,
    discount: f64,
    recoverable_tax: f64,
    pub net_price: Price,
}

impl IndexedOffer {
    /// Gives `station` this offer's price, discount and tax.
    pub fn at(&self, station: Station) -> Station {
        let Self { price, discount, recoverable_tax, .. } = *self;
        Station { price, discount, recoverable_tax, ..station }
    }
}

struct PastOffer {
    site: u32,
    end_time: u32,
    /// The index of its labels, which most offers of a day share.
    labels: u32,
    offer: IndexedOffer,
}

/// Which of a catalog's prices count.
#[derive(Clone, Copy)]
pub(super) struct InForce {
    /// The time that prices are wanted for. Without one, the newest count.
    pub time: Option<u32>,
    /// The time of the oldest price that counts.
    pub oldest: u32,
}

#[derive(Default)]
pub(super) struct Offers {
    pub current: Vec<IndexedOffer>,
    /// These are sorted by site, product and end time.
    past: Vec<PastOffer>,
    labels: Vec<Labels>,
    label_numbers: BTreeMap<String, u32>,
    /// The times of the oldest price and of the newest, if any price has a time.
    pub span: Option<[u32; 2]>,
}

impl Offers {
    /// Adds an offer of the site that was added last.
    pub fn add(&mut self, site: u32, product: u32, given: &Offer) -> Result<(), RouteError> {
        let Offer { price, discount, recoverable_tax, price_time, end_time, ref labels, .. } = *given;
        let net_price = net_price(price, discount, recoverable_tax)?;
        if let Some(time) = price_time.filter(|&time| time != UNDATED) {
            let [oldest, newest] = self.span.unwrap_or([time; 2]);
            self.span = Some([oldest.min(time), newest.max(time)]);
        }
        let price_time = price_time.unwrap_or(UNDATED);
        let offer = IndexedOffer { product, price_time, price, discount, recoverable_tax, net_price };
        let Some(end_time) = end_time else {
            self.current.push(offer);
            return Ok(());
        };
        let labels = *self.label_numbers.entry(format!("{labels:?}")).or_insert_with(|| {
            self.labels.push(labels.clone());
            self.labels.len() as u32 - 1
        });
        self.past.push(PastOffer { site, end_time, labels, offer });
        Ok(())
    }

    pub fn finish(mut self) -> Self {
        for of_a_site in self.past.chunk_by_mut(|a, b| a.site == b.site) {
            of_a_site.sort_by_key(|past| (past.offer.product, past.end_time));
        }
        Self { label_numbers: BTreeMap::new(), ..self }
    }

    /// Finds the offers that were the next to be replaced after `time`, and whether any was replaced before.
    fn next_replaced(&self, site: u32, product: u32, time: Option<u32>) -> (&[PastOffer], bool) {
        let Some(time) = time else { return (&[], false) };
        let is_own = |past: &PastOffer| (past.site, past.offer.product) == (site, product);
        let is_over = |past: &PastOffer| (past.site, past.offer.product, past.end_time) <= (site, product, time);
        let (earlier, later) = self.past.split_at(self.past.partition_point(is_over));
        let count = later.iter().take_while(|past| is_own(past) && past.end_time == later[0].end_time).count();
        (&later[..count], earlier.last().is_some_and(is_own))
    }

    /// Lists a site's prices for a product. `current` is the site's place among the current offers.
    pub fn in_force(
        &self,
        (site, current): (u32, Range<u32>),
        product: u32,
        InForce { time, oldest }: InForce,
    ) -> impl Iterator<Item = &IndexedOffer> {
        let (past, has_earlier) = self.next_replaced(site, product, time);
        let current = if past.is_empty() { &self.current[current.start as usize..current.end as usize] } else { &[] };
        // A feed has only each site's last change, so a first price counts for all of its day.
        let latest =
            time.map_or(UNDATED, |time| if has_earlier { time } else { (time / DAY * DAY).saturating_add(DAY - 1) });
        let counts = move |time: u32| (oldest..=latest).contains(&time) || time == UNDATED;
        past.iter()
            .map(|past| &past.offer)
            .chain(current)
            .filter(move |it| it.product == product && counts(it.price_time))
    }

    /// The labels that replace a site's own while an earlier price is in force.
    pub fn labels(&self, site: u32, product: u32, time: Option<u32>) -> Option<&Labels> {
        self.next_replaced(site, product, time).0.first().map(|past| &self.labels[past.labels as usize])
    }
}
