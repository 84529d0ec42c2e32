//! Which of a draft's prices are in force: the newest, unless the site is closed or the price is stale or a typo.

use std::collections::HashSet;
use std::num::NonZeroU32;

use super::draft::{Draft, DraftSite, Quote};
use super::sites::Sites;
use super::skipped::{Cause, Fault, Skipped};
use super::table::CatalogTable;
use crate::catalog::median;
use crate::files::table::Rivals;
use crate::files::table::date::DAY;

/// A price this many times above or below its product's median is taken for a typo.
const OUTLIER_RATIO: f64 = 3.0;

impl Draft {
    /// Finds the quote with the newest price.
    pub fn newest(&self) -> Option<&Quote> {
        let dated = self.quotes.iter().rev().filter(|quote| quote.offer.is_some() && quote.date.is_some());
        dated.max_by_key(|quote| quote.moment())
    }

    /// Pairs the newest price of each kind with some that differ from it.
    pub fn rivals(&self) -> Vec<Rivals> {
        let mut quotes: Vec<&Quote> = self.quotes.iter().filter(|quote| quote.offer.is_some()).collect();
        quotes.sort_by_key(|quote| (quote.kind(), std::cmp::Reverse(quote.moment())));
        let pairs = quotes.chunk_by(|a, b| a.kind() == b.kind()).flat_map(|kind| {
            let differs = |other: &&&Quote| other.offer != kind[0].offer && other.row != kind[0].row;
            let differing = kind.iter().filter(differs).take(3);
            differing.map(|other| [kind[0], other].map(|quote| (quote.row as usize, quote.moment().unwrap_or(0))))
        });
        pairs.collect()
    }

    /// Keeps the prices of the lowest rank, of each site and product.
    pub fn drop_outranked(&mut self) {
        let can_outrank = self.quotes.iter().map(|quote| quote.rank).max().unwrap_or(0);
        let outranking = self.quotes.iter().filter(|quote| quote.rank < can_outrank);
        let kinds: HashSet<_> = outranking.map(|quote| (quote.kind(), quote.end.is_some())).collect();
        // Only a current price outranks a current one.
        let has_rank = |quote: &Quote, rank| {
            [false, quote.end.is_some()]
                .iter()
                .any(|&is_past| kinds.contains(&((quote.site, quote.product.number, rank), is_past)))
        };
        self.quotes.retain(|quote| !(0..quote.rank).any(|rank| has_rank(quote, rank)));
    }

    /// Gives each price that a newer one replaces its end, or drops it. Returns how many those are.
    pub fn end_replaced(&mut self, keeps_history: bool) -> usize {
        let key = |index: usize| (self.quotes[index].kind(), self.quotes[index].moment());
        let (mut order, mut ends) = (Vec::from_iter(0..self.quotes.len()), vec![None; self.quotes.len()]);
        order.sort_by_key(|&index| key(index));
        for &[index, next] in order.array_windows().rev() {
            let time = key(next).1.and_then(|time| NonZeroU32::new(time.clamp(1, u32::MAX.into()) as u32));
            ends[index] =
                if key(index) == key(next) { ends[next] } else { time.filter(|_| key(index).0 == key(next).0) };
        }
        let (mut ends, mut count) = (ends.into_iter(), 0);
        self.quotes.retain_mut(|quote| {
            quote.end = ends.next().flatten();
            count += usize::from(quote.end.is_some() && quote.offer.is_some());
            (quote.end.is_none() || keeps_history) && quote.offer.is_some()
        });
        count
    }

    pub fn current(&self) -> impl Iterator<Item = &Quote> {
        self.quotes.iter().filter(|quote| quote.end.is_none())
    }

    /// Drops the sites that are closed on `today`, which is the date of the file's newest price.
    pub fn drop_closed(&mut self, today: Option<i64>) {
        let mut sites = std::mem::take(&mut self.sites);
        for DraftSite { closed, line, .. } in &mut sites {
            closed.take_if(|closed| closed.from.zip(today).is_some_and(|(from, today)| from > today));
            self.faults.extend(closed.as_ref().map(|closed| ((0, *line), closed.fault.clone())));
        }
        self.drop_quotes(|quote| Some(sites[quote.site as usize].closed.as_ref()?.fault.clone()));
        self.sites = sites;
    }

    /// Drops the prices that are more than `days` old, and returns how many those are.
    pub fn drop_stale(&mut self, today: i64, days: f64) -> usize {
        self.drop_quotes(|quote| {
            let date = quote
                .date
                .as_ref()
                .filter(|date| quote.end.is_none() && (today - date.moment) as f64 > days * DAY as f64)?;
            let age = format!("over {days} days before the newest (--max-price-age changes that)");
            Some(Cause::Stale.with(format!("stale: the price is of {}, {age}", date.text)))
        })
    }

    /// The planner would seek out every typo that is too low.
    pub fn drop_outliers(&mut self) {
        let mut prices: Vec<Vec<f64>> = Vec::new();
        for Quote { product, offer, .. } in self.current() {
            prices.resize_with(prices.len().max(product.number + 1), Vec::new);
            prices[product.number].extend(offer.map(|offer| offer.price));
        }
        let medians: Vec<_> = prices.into_iter().map(|mut all| (!all.is_empty()).then(|| median(&mut all))).collect();
        self.drop_quotes(|Quote { product, offer, .. }| {
            let (price, median) = (offer.as_ref()?.price, (*medians.get(product.number)?)?);
            let is_outlier = price * OUTLIER_RATIO < median || price > median * OUTLIER_RATIO;
            let how = is_outlier.then_some(if price < median { "under a third of" } else { "over three times" })?;
            let of = if product.name.is_empty() { String::new() } else { format!(" for {}", product.name) };
            let reason = format!("outlier: the price {price}{of} is {how} the median, {median}");
            Some(Cause::Outlier.with(reason + " (--keep-outliers keeps it)"))
        });
    }

    fn drop_quotes(&mut self, fault: impl Fn(&Quote) -> Option<Fault>) -> usize {
        let before = self.quotes.len();
        let mut record = |quote: &Quote, fault| {
            self.faults.extend(quote.end.is_none().then_some(((self.price_file, quote.line), fault)))
        };
        self.quotes.retain(|quote| fault(quote).map(|fault| record(quote, fault)).is_none());
        before - self.quotes.len()
    }

    pub fn finish(mut self, files: &[CatalogTable]) -> (Sites, Vec<Skipped>) {
        let mut is_unused: HashSet<_> = self.faults.iter().map(|fault| fault.0).collect();
        let mut has_price = vec![false; self.sites.len()];
        self.current().for_each(|quote| has_price[quote.site as usize] = true);
        for (site, _) in self.sites.iter().zip(has_price).filter(|(_, has_price)| files.len() > 1 && !has_price) {
            if !site.is_rest_area() && is_unused.insert((0, site.line)) {
                self.faults.push(((0, site.line), Cause::NoPrice.with("no price")));
            }
        }
        if !is_unused.is_empty() {
            self.quotes.iter().for_each(|quote| _ = is_unused.remove(&(self.price_file, quote.line)));
        }
        // A row is listed under its first cause, and being closed explains the others.
        self.faults.sort_by_key(|(origin, fault)| (*origin, fault.cause != Cause::Closed));
        self.faults.dedup_by(|(origin, later), (earlier_origin, earlier)| {
            if origin == earlier_origin && !earlier.reason.contains(&later.reason) {
                earlier.reason = format!("{}; {}", earlier.reason, later.reason);
            }
            origin == earlier_origin
        });
        let skipped = self.faults.into_iter().map(|(origin @ (file, line), fault)| Skipped {
            origin: files[file].table.origin(line),
            fault,
            whole_row: is_unused.contains(&origin),
        });
        self.quotes.sort_by_key(|quote| quote.site);
        let (headers, local_times) = (files[self.price_file].headers(), !self.has_zones);
        (Sites { sites: self.sites, quotes: self.quotes, headers, local_times }, skipped.collect())
    }
}
