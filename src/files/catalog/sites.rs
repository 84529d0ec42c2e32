//! A draft's sites with their prices. Each is put together when it is asked for, so that none is held twice.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use super::draft::{Date, DraftSite, Quote};
use super::row::Amounts;
use crate::catalog::{Catalog, FOR_PRODUCT, Listing, Offer, Site, SiteRules};
use crate::files::text::shortened;
use crate::model::{CURRENCY, RouteError, net_price};

pub struct Sites {
    pub(super) sites: Vec<DraftSite>,
    /// The quotes that are in force, sorted by site.
    pub(super) quotes: Vec<Quote>,
    /// The headers of the file of prices.
    pub(super) headers: Vec<String>,
    /// The dates name no time zone.
    pub local_times: bool,
}

impl Sites {
    /// Lists each distinct offer, with its site's id, its product and its end.
    pub(super) fn prices(&self) -> impl Iterator<Item = (&str, &str, Option<Amounts>, Option<NonZeroU32>)> {
        self.quotes.chunk_by(|a, b| a.site == b.site).flat_map(|quotes| {
            let id = self.sites[quotes[0].site as usize].listing.id();
            let mut offers: Vec<_> =
                quotes.iter().map(|quote| (id, &*quote.product.name, quote.offer, quote.end)).collect();
            offers.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            offers.dedup();
            offers
        })
    }

    pub fn into_catalog(self, max_price_age: f64) -> Result<Catalog, RouteError> {
        let local_times = self.local_times;
        Ok(Catalog::new(self.take_each())?.max_price_age(max_price_age).local_times(local_times))
    }

    /// Gives the sites in the file's order.
    pub fn take_each(self) -> impl Iterator<Item = Site> {
        let (mut drafts, mut quotes) = ((0..).zip(drained(self.sites)), drained(self.quotes).peekable());
        let (mut own, mut ready) = (Vec::new(), Vec::new());
        std::iter::from_fn(move || {
            while ready.is_empty() {
                let (index, draft) = drafts.next()?;
                own.clear();
                own.extend(std::iter::from_fn(|| quotes.next_if(|quote| quote.site == index)));
                if !own.is_empty() || draft.is_rest_area() {
                    let past = Vec::from_iter(own.extract_if(.., |quote| quote.end.is_some()));
                    add_site(&mut ready, draft.listing, &own, &self.headers);
                    past.iter().for_each(|quote| add_past(&mut ready, quote, &self.headers));
                    ready.reverse();
                }
            }
            ready.pop()
        })
    }
}

/// Iterates over a list, and gives its memory back as it goes.
fn drained<T>(mut all: Vec<T>) -> impl Iterator<Item = T> {
    all.reverse();
    std::iter::from_fn(move || {
        if all.len() < all.capacity() / 8 * 7 {
            all.shrink_to_fit();
        }
        all.pop()
    })
}

/// A site has one set of rules and one currency, so products whose rows differ in theirs become sites of their own.
fn add_site(sites: &mut Vec<Site>, listing: Listing, quotes: &[Quote], headers: &[String]) {
    let is_as_first = |one: &Quote| one.rules == quotes[0].rules && one.product.currency == quotes[0].product.currency;
    if quotes.iter().all(is_as_first) {
        let rules = quotes.first().and_then(|quote| quote.rules.as_deref());
        return sites.push(with_quotes(listing, quotes.iter(), rules, headers));
    }
    let net_of = |offer: Amounts| net_price(offer.price, offer.discount, offer.recoverable_tax).ok();
    let net = |quote: &&Quote| quote.offer.and_then(net_of);
    let mut by_product: BTreeMap<usize, Vec<&Quote>> = BTreeMap::new();
    quotes.iter().for_each(|quote| by_product.entry(quote.product.number).or_default().push(quote));
    for quotes in by_product.into_values() {
        let rules = quotes.iter().copied().min_by_key(net).and_then(|cheapest| cheapest.rules.as_deref());
        sites.push(with_quotes(listing.clone(), quotes.iter().copied(), rules, headers));
    }
}

/// Adds a replaced price to the one of a listing's sites that sells its product, or else to the first.
fn add_past(sites: &mut [Site], quote: &Quote, headers: &[String]) {
    let sells = |site: &Site| site.offers.first().is_some_and(|offer| offer.product == quote.product.name);
    let labels = quote.date.iter().map(|date| (shortened(&headers[date.column]), &date.text)).collect();
    let site = sites.iter().position(sells).unwrap_or(0);
    sites[site].offers.extend(offer(quote).map(|offer| Offer { labels, ..offer }));
}

fn offer(quote: &Quote) -> Option<Offer> {
    let Amounts { price, discount, recoverable_tax } = quote.offer?;
    let (price_time, end_time) = (quote.moment().and_then(|moment| moment.try_into().ok()), quote.end.map(u32::from));
    Some(Offer {
        product: quote.product.name.clone(),
        discount,
        recoverable_tax,
        price_time,
        end_time,
        ..Offer::new(price)
    })
}

fn with_quotes<'a>(
    mut listing: Listing,
    quotes: impl Iterator<Item = &'a Quote> + Clone,
    rules: Option<&SiteRules>,
    headers: &[String],
) -> Site {
    if let Some(rules) = rules.map(|rules| rules.or(listing.rules())) {
        listing = listing.with_rules(rules);
    }
    if let Some(currency) = quotes.clone().map(|quote| &*quote.product.currency).find(|code| !code.is_empty()) {
        let others = listing.labels.iter().filter(|label| !label.0.eq_ignore_ascii_case(CURRENCY));
        listing.labels = others.chain([(CURRENCY, currency)]).collect();
    }

    let offers = quotes.clone().filter_map(offer).collect();
    let dated = quotes.clone().filter_map(|quote| Some((quote.date.as_deref()?, &quote.product.name)));
    let Some((first, _)) = dated.clone().next() else { return Site { listing, offers } };
    let is_as_first = |date: &Date| date.column != first.column || date.text == first.text;
    let is_shared = quotes.clone().all(|quote| quote.date.as_deref().is_some_and(is_as_first));
    let dates = dated.map(|(date, product)| {
        let (header, is_for_all) = (&headers[date.column], is_shared || date.column != first.column);
        let name = if is_for_all { header.clone() } else { format!("{header}{FOR_PRODUCT}{product}") };
        (shortened(&name).to_owned(), &*date.text)
    });
    let others = listing.labels.iter().filter(|label| label.0 != headers[first.column]);
    listing.labels = others.map(|(name, text)| (name.to_owned(), text)).chain(dates).collect();
    Site { listing, offers }
}
