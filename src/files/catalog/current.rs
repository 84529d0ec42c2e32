//! Which of a draft's prices are in force: the newest, unless the site is closed or the price is stale or a typo.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::draft::{Draft, DraftSite, Origin, Quote};
use super::layout::CatalogTable;
use super::skipped::{Cause, Fault, Skipped};
use crate::catalog::{FOR_PRODUCT, Site, SiteRules};
use crate::files::table::date::DAY;
use crate::files::text::shortened;
use crate::model::net_price;

/// A price this many times above or below its product's median is taken for a typo.
const OUTLIER_RATIO: f64 = 3.0;

/// The median price of each product. The planner would seek out every typo that is too low.
pub struct Medians(HashMap<usize, f64>);

impl Medians {
    pub fn of(quotes: &[Quote]) -> Self {
        let mut prices: HashMap<usize, Vec<f64>> = HashMap::new();
        for quote in quotes {
            quote.offer.iter().for_each(|offer| prices.entry(quote.product).or_default().push(offer.price));
        }
        Self(prices.into_iter().map(|(product, mut prices)| (product, median(&mut prices))).collect())
    }

    pub fn outlier(&self, quote: &Quote) -> Option<Fault> {
        let offer = quote.offer.as_ref()?;
        let (price, median) = (offer.price, *self.0.get(&quote.product)?);
        let how = match price {
            _ if price * OUTLIER_RATIO < median => "under a third of",
            _ if price > median * OUTLIER_RATIO => "over three times",
            _ => return None,
        };
        let of = if offer.product.is_empty() { String::new() } else { format!(" for {}", offer.product) };
        Some(
            Cause::Outlier.with(format!(
                "outlier: the price {price}{of} is {how} the median, {median} (--keep-outliers keeps it)"
            )),
        )
    }
}

/// Of two middle values the upper: a price that is too low does the greater harm.
pub fn median(prices: &mut [f64]) -> f64 {
    *prices.select_nth_unstable_by(prices.len() / 2, f64::total_cmp).1
}

impl Draft {
    /// The quote of the newest price.
    pub fn newest(&self) -> Option<&Quote> {
        self.quotes
            .iter()
            .rev()
            .filter(|quote| quote.offer.is_some() && quote.date.is_some())
            .max_by_key(|quote| quote.moment())
    }

    /// Keeps the newest prices of each site and product. Returns how many they replace.
    pub fn drop_replaced(&mut self) -> usize {
        let mut newest = HashMap::new();
        for quote in self.quotes.iter().filter(|quote| quote.date.is_some()) {
            let moment = newest.entry((quote.site, quote.product)).or_insert(None);
            *moment = quote.moment().max(*moment);
        }
        self.quotes.retain(|quote| quote.offer.is_some());
        let before = self.quotes.len();
        self.quotes
            .retain(|quote| newest.get(&(quote.site, quote.product)).is_none_or(|&newest| newest == quote.moment()));
        before - self.quotes.len()
    }

    /// `today` is the date of the file's newest price.
    pub fn drop_closed(&mut self, today: Option<i64>) {
        let mut sites = std::mem::take(&mut self.sites);
        for DraftSite { closed, line, .. } in &mut sites {
            closed.take_if(|closed| closed.from.zip(today).is_some_and(|(from, today)| from > today));
            self.faults.extend(closed.as_ref().map(|closed| ((0, *line), closed.fault.clone())));
        }
        self.drop_quotes(|quote| Some(sites[quote.site].closed.as_ref()?.fault.clone()));
        self.sites = sites;
    }

    /// Returns how many prices it dropped.
    pub fn drop_stale(&mut self, today: i64, days: f64) -> usize {
        self.drop_quotes(|quote| {
            let date = quote.date.as_ref().filter(|date| (today - date.moment) as f64 > days * DAY as f64)?;
            let age = format!("over {days} days before the newest (--max-price-age changes that)");
            Some(Cause::Stale.with(format!("stale: the price is of {}, {age}", date.text)))
        })
    }

    pub fn drop_outliers(&mut self) {
        let medians = Medians::of(&self.quotes);
        self.drop_quotes(|quote| medians.outlier(quote));
    }

    fn drop_quotes(&mut self, fault: impl Fn(&Quote) -> Option<Fault>) -> usize {
        let before = self.quotes.len();
        self.quotes.retain(|quote| fault(quote).map(|fault| self.faults.push((quote.origin, fault))).is_none());
        before - self.quotes.len()
    }

    pub fn finish(mut self, files: &[CatalogTable]) -> (Vec<Site>, Vec<Skipped>) {
        let in_use: HashSet<Origin> = self.quotes.iter().map(|quote| quote.origin).collect();
        let explained: HashSet<Origin> = self.faults.iter().map(|fault| fault.0).collect();
        self.quotes.sort_by_key(|quote| quote.site);
        let mut by_site = self.quotes.chunk_by(|a, b| a.site == b.site).peekable();
        let mut sites = Vec::new();
        for (index, DraftSite { site, line, closed, .. }) in self.sites.into_iter().enumerate() {
            match by_site.next_if(|quotes| quotes[0].site == index) {
                Some(quotes) => add_site(&mut sites, site, quotes, &files[files.len() - 1].table.headers),
                None if site.rules.parking == Some(true) && closed.is_none() => sites.push(site),
                None if explained.contains(&(0, line)) || files.len() == 1 => {}
                None => self.faults.push(((0, line), Cause::NoPrice.with("no price"))),
            }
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
            whole_row: !in_use.contains(&origin),
        });
        (sites, skipped.collect())
    }
}

/// A site has one set of rules, so products whose rows differ in theirs become sites of their own.
fn add_site(sites: &mut Vec<Site>, site: Site, quotes: &[Quote], headers: &[String]) {
    if quotes.iter().all(|quote| quote.rules == quotes[0].rules) {
        return sites.push(with_quotes(site, quotes.iter(), quotes[0].rules.as_deref(), headers));
    }
    let net = |quote: &&Quote| {
        quote.offer.as_ref().and_then(|offer| net_price(offer.price, offer.discount, offer.recoverable_tax).ok())
    };
    let mut by_product: BTreeMap<usize, Vec<&Quote>> = BTreeMap::new();
    quotes.iter().for_each(|quote| by_product.entry(quote.product).or_default().push(quote));
    for quotes in by_product.into_values() {
        let rules = quotes.iter().copied().min_by_key(net).and_then(|cheapest| cheapest.rules.as_deref());
        sites.push(with_quotes(site.clone(), quotes.iter().copied(), rules, headers));
    }
}

fn with_quotes<'a>(
    mut site: Site,
    quotes: impl Iterator<Item = &'a Quote> + Clone,
    rules: Option<&SiteRules>,
    headers: &[String],
) -> Site {
    site.rules = rules.map_or(site.rules, |rules| rules.or(site.rules));
    site.offers = quotes.clone().filter_map(|quote| quote.offer.clone()).collect();
    let dated = quotes.clone().filter_map(|quote| Some((quote.date.as_deref()?, &quote.offer.as_ref()?.product)));
    let Some((first, _)) = dated.clone().next() else { return site };
    let is_shared = quotes
        .clone()
        .all(|quote| quote.date.as_ref().is_some_and(|date| date.column != first.column || date.text == first.text));
    let dates = dated.map(|(date, product)| {
        let header = &headers[date.column];
        let name = if is_shared || date.column != first.column {
            header.clone()
        } else {
            format!("{header}{FOR_PRODUCT}{product}")
        };
        (shortened(&name).to_owned(), &*date.text)
    });
    let others = site.labels.iter().filter(|label| label.0 != headers[first.column]);
    site.labels = others.map(|(name, text)| (name.to_owned(), text)).chain(dates).collect();
    site
}
