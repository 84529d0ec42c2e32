//! Gathers the rows of a catalog's tables by site. No row is left out without a record.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::rc::Rc;

use anyhow::{Context, Result};

use super::row::{Amounts, Closed};
use super::same_site::{SameSite, SiteIndex};
use super::skipped::{Cause, Fault};
use super::table::{CatalogTable, require_location};
use crate::catalog::{Listing, SiteRules, fold};
use crate::files::table::date::{DAY, DateOrder, readings, time_of_day, without_zone};
use crate::files::table::{Row, parking_in};
use crate::files::text::shortened;

/// The index of a file, and a line in it.
pub type Origin = (usize, usize);

pub struct DraftSite {
    /// The site as its newest row has it, or else its first.
    pub listing: Listing,
    /// The site's line in the first file.
    pub line: usize,
    pub closed: Option<Box<Closed>>,
    newest: Option<i64>,
    /// The rank of the row that the listing is from.
    rank: u8,
}

pub struct Date {
    pub moment: i64,
    pub column: usize,
    pub text: String,
}

pub struct Product {
    /// The name as the row spells it.
    pub name: String,
    pub currency: String,
    /// Names that differ only in case or accents have the same number, as long as their currency is the same.
    pub number: usize,
}

/// What one row of the last file says of one product at a site.
pub struct Quote {
    pub site: u32,
    pub product: Rc<Product>,
    /// This is absent if the product is not sold, or cannot be read. Such a quote still replaces an older price.
    pub offer: Option<Amounts>,
    pub date: Option<Rc<Date>>,
    /// The rules in a file of prices win over the site's own.
    pub rules: Option<Rc<SiteRules>>,
    pub line: usize,
    /// An attended price has a higher rank than a self-service one, and counts only where there is no other.
    pub rank: u8,
    /// The row's place in the table, counted from 0. Rows of a feed can share a line.
    pub row: u32,
    /// The time at which a newer quote replaces this one.
    pub end: Option<NonZeroU32>,
}

impl Quote {
    /// Quotes that share this key are the same kind of price, so a newer one replaces an older.
    pub fn kind(&self) -> (u32, usize, u8) {
        (self.site, self.product.number, self.rank)
    }

    pub fn moment(&self) -> Option<i64> {
        self.date.as_ref().map(|date| date.moment)
    }
}

#[derive(Default)]
pub struct Draft {
    pub sites: Vec<DraftSite>,
    pub quotes: Vec<Quote>,
    pub faults: Vec<(Origin, Fault)>,
    /// The first date that has two readings, and the first cell that holds no date, each with its place.
    pub ambiguous_date: Option<String>,
    pub unreadable_date: Option<String>,
    /// Whether any date names its time zone, or is a count of seconds since 1970.
    pub has_zones: bool,
    /// The index of the file that the quotes are from.
    pub price_file: usize,
    month_first: bool,
    /// The number of each product, by its folded name.
    product_numbers: HashMap<[String; 2], usize>,
    products: HashMap<String, Rc<Product>>,
    /// The last date that was read, with the cells of its day and its time. Most rows share it.
    last_date: Option<([String; 2], Rc<Date>)>,
}

impl Draft {
    /// Reads the tables. `order` is for the dates that have two readings.
    pub fn read(files: &[CatalogTable], order: DateOrder) -> Result<Self> {
        let (price_file, month_first) = (files.len().saturating_sub(1), order == DateOrder::MonthFirst);
        let mut draft = Self { price_file, month_first, ..Self::default() };
        match files {
            [both] => draft.read_one_table(both)?,
            [sites, prices] => draft.read_two_tables(sites, prices)?,
            _ => anyhow::bail!("a catalog has one file or two"),
        }
        let ambiguous = draft.faults.iter().position(|(_, fault)| fault.cause == Cause::Ambiguous);
        ambiguous.map_or(Ok(()), |at| Err(anyhow::anyhow!("{}", draft.faults[at].1.reason))).map(|()| draft)
    }

    fn read_one_table(&mut self, file: &CatalogTable) -> Result<()> {
        require_location(file)?;
        file.require_prices()?;
        let (mut same_site, is_dated) = (SameSite::default(), file.column("date").is_some());
        for (count, row) in file.table.rows()?.enumerate() {
            let row = row?;
            let read = file.listing(&row, count + 1).and_then(|listing| Ok((listing, file.rules(&row)?)));
            let Ok((listing, rules)) = read.map_err(|fault| self.faults.push(((0, row.line), fault))) else { continue };
            let index = same_site.of(&listing, is_dated, self.sites.len(), |site| &self.sites[site].listing);
            let newest = self.add_quotes(index, file, (count, &row), rules);
            let (closed, rank) = (file.restriction(&row, "closed", ""), file.rank(&row));
            match self.sites.get_mut(index) {
                None => self.sites.push(DraftSite { listing, line: row.line, closed, newest, rank }),
                Some(known) => {
                    if (known.rank, newest) > (rank, known.newest) {
                        known.rank = rank;
                        known.listing = listing.with_texts([Some(known.listing.id()), None, None]);
                    }
                    known.note_status(closed, newest);
                }
            }
        }
        Ok(())
    }

    fn read_two_tables(&mut self, sites: &CatalogTable, prices: &CatalogTable) -> Result<()> {
        require_location(sites).context("the first of two files holds the sites, and the second the prices")?;
        prices.require_prices()?;
        let id_column = |file: &CatalogTable| file.require("id").context("two tables are joined on their id columns");
        let (site_id, price_id) = (id_column(sites)?, id_column(prices)?);
        let (mut known, mut skipped) = (SiteIndex::default(), HashMap::new());
        for row in sites.table.rows()? {
            let row = row?;
            let id = shortened(row.text(site_id));
            let has_id = |site: usize| self.sites[site].listing.id() == id;
            let listing = match known.find(id, has_id) {
                _ if id.is_empty() => Err(Cause::Id.with("no id")),
                Some(_) => Err(Cause::Id.with(format!("the id {id} is that of an earlier row"))),
                None => sites.listing(&row, 0).and_then(|site| Ok((sites.rules(&row)?.or(site.rules()), site))),
            };
            match listing {
                Ok((rules, listing)) => {
                    known.find_or(self.sites.len(), id, has_id);
                    let closed = sites.restriction(&row, "closed", "");
                    // No row of prices opens a site that the list of sites has as closed.
                    let newest = closed.as_ref().map(|_| i64::MAX);
                    let listing = listing.with_rules(rules);
                    self.sites.push(DraftSite { listing, line: row.line, newest, closed, rank: 0 });
                }
                Err(fault) => {
                    skipped.insert(id.to_owned(), fault.cause);
                    self.faults.push(((0, row.line), fault));
                }
            }
        }
        for (count, row) in prices.table.rows()?.enumerate() {
            let row = row?;
            let id = shortened(row.text(price_id));
            let site =
                known.find(id, |site| self.sites[site].listing.id() == id).ok_or_else(|| match skipped.get(id) {
                    Some(Cause::Closed) => Cause::Closed.with("its site is for members only"),
                    Some(_) => Cause::Id.with("its site was skipped"),
                    None => Cause::Id.with(format!("no site has the id {id:?}")),
                });
            match prices.usable(&row).and(site).and_then(|site| Ok((site, prices.rules(&row)?))) {
                Ok((site, rules)) => {
                    let newest = self.add_quotes(site, prices, (count, &row), rules);
                    self.sites[site].note_status(prices.restriction(&row, "closed", ""), newest);
                }
                Err(fault) => self.faults.push(((1, row.line), fault)),
            }
        }
        Ok(())
    }

    /// Adds a quote for each price in a row, which comes `at` its place in the table. Returns their newest date.
    fn add_quotes(&mut self, site: usize, file: &CatalogTable, at: (usize, &Row), rules: SiteRules) -> Option<i64> {
        let (count, row) = at;
        let (origin, rules) = ((self.price_file, row.line), (rules != SiteRules::default()).then(|| Rc::new(rules)));
        let (mut has_price, mut newest, mut date) = (false, None, None::<Rc<Date>>);
        for columns in &file.prices {
            let offer = file.offer(row, columns).map_err(|fault| self.faults.push((origin, fault)));
            has_price |= offer != Ok(None);
            let mut offer = offer.unwrap_or(None);
            if date.as_ref().map(|date| date.column) != columns.date {
                date = columns.date.and_then(|column| self.shared_date(file, row, column));
            }
            let (product, moment) = (file.product(row, columns), date.as_ref().map(|date| date.moment));
            newest = newest.max(moment);
            // A price that is newer than a shortage shows that the shortage is over.
            let sold_out = offer.and_then(|_| file.restriction(row, "sold_out", product));
            if let Some(sold_out) = sold_out.filter(|sold_out| sold_out.from.is_none() || sold_out.from >= moment) {
                self.faults.push((origin, sold_out.fault));
                offer = None;
            }
            if offer.is_some() || date.is_some() {
                let product = self.product(product, shortened(row.text(file.column("currency"))));
                let (site, line, rank, row) = (site as u32, row.line, file.rank(row), count as u32);
                self.quotes.push(Quote {
                    date: date.clone(),
                    rules: rules.clone(),
                    site,
                    product,
                    offer,
                    line,
                    rank,
                    row,
                    end: None,
                });
            }
        }
        if !has_price && parking_in(row.text(file.table.column("parking"))) != Some(true) {
            self.faults.push((origin, Cause::NoPrice.with("no price")));
        }
        newest
    }

    fn product(&mut self, name: &str, currency: &str) -> Rc<Product> {
        let last = self.quotes.last().map(|quote| &quote.product).filter(|last| last.name == name);
        if let Some(known) = last.or_else(|| self.products.get(name)).filter(|known| known.currency == currency) {
            return Rc::clone(known);
        }
        let next = self.product_numbers.len();
        let number = *self.product_numbers.entry([name, currency].map(fold)).or_insert(next);
        let product = Rc::new(Product { name: name.into(), currency: currency.into(), number });
        Rc::clone(self.products.entry(name.into()).insert_entry(product).get())
    }

    fn shared_date(&mut self, file: &CatalogTable, row: &Row, column: usize) -> Option<Rc<Date>> {
        let cells = [row.text(column), row.text(file.column("time"))];
        if self.last_date.as_ref().is_none_or(|(last, date)| *last != cells || date.column != column) {
            self.last_date = Some((cells.map(str::to_owned), Rc::new(self.date(file, row, column)?)));
        }
        self.last_date.as_ref().map(|last| Rc::clone(&last.1))
    }

    fn date(&mut self, file: &CatalogTable, row: &Row, column: usize) -> Option<Date> {
        let text = Some(row.text(column)).filter(|text| !text.is_empty())?;
        let quoted = || format!("{}: {:?}", file.table.place(row, column), shortened(text));
        let moment = match readings(text) {
            [Some(day_first), Some(month_first)] if day_first != month_first => {
                self.ambiguous_date.get_or_insert_with(quoted);
                if self.month_first { month_first } else { day_first }
            }
            [Some(only), _] | [_, Some(only)] => only,
            [None, None] => {
                self.unreadable_date.get_or_insert_with(quoted);
                return None;
            }
        };
        self.has_zones =
            self.has_zones || without_zone(text).is_some() || !text.contains(['-', '/', '.', ' ']) && text.len() > 8;
        let time = time_of_day(row.text(file.column("time"))).filter(|_| moment % DAY == 0);
        Some(Date { moment: moment + time.unwrap_or(0), column, text: shortened(text).to_owned() })
    }
}

impl DraftSite {
    /// Whether the site is of use even without a price.
    pub fn is_rest_area(&self) -> bool {
        self.listing.rules().parking == Some(true) && self.closed.is_none()
    }

    /// A site's newest rows say whether it is closed.
    fn note_status(&mut self, closed: Option<Box<Closed>>, date: Option<i64>) {
        if date > self.newest || (date == self.newest && self.closed.is_none()) {
            (self.closed, self.newest) = (closed, date);
        }
    }
}
