//! Gathers the rows of a catalog's tables by site. No row is left out without a record.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use anyhow::{Context, Result};

use super::layout::CatalogTable;
use super::row::{Amounts, Closed};
use super::same_site::{SameSite, SiteIndex};
use super::skipped::{Cause, Fault};
use crate::catalog::{Listing, SiteRules, fold};
use crate::files::table::date::{DAY, DateOrder, readings, time_of_day};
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
}

pub struct Date {
    pub moment: i64,
    pub column: usize,
    pub text: String,
}

pub struct Product {
    /// The name as the row spells it.
    pub name: String,
    /// Names that differ only in case or accents have the same number.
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
    /// The row's place in the table, counted from 0. Rows of a feed can share a line.
    pub row: u32,
}

impl Quote {
    /// Quotes that share this key compete with each other.
    pub fn site_and_product(&self) -> (u32, usize) {
        (self.site, self.product.number)
    }

    pub fn moment(&self) -> Option<i64> {
        self.date.as_ref().map(|date| date.moment)
    }
}

/// What the dates have shown of their order.
#[derive(Default)]
pub struct DateEvidence {
    pub day_first: bool,
    pub month_first: bool,
    /// The first date that has two readings, and its place.
    pub ambiguous: Option<String>,
    /// The first cell that holds no date.
    pub unreadable: Option<String>,
}

#[derive(Default)]
pub struct Draft {
    pub sites: Vec<DraftSite>,
    pub quotes: Vec<Quote>,
    pub faults: Vec<(Origin, Fault)>,
    pub dates: DateEvidence,
    /// The index of the file that the quotes are from.
    pub price_file: usize,
    month_first: bool,
    /// The number of each product, by its folded name.
    product_numbers: HashMap<String, usize>,
    products: HashMap<String, Rc<Product>>,
    /// The last date that was read, with the cells of its day and its time. Most rows share it.
    last_date: Option<([String; 2], Rc<Date>)>,
}

impl Draft {
    /// Reads the tables. `order` is for the dates that have two readings.
    pub fn read(files: &[CatalogTable], order: DateOrder) -> Result<Self> {
        let mut draft = Self {
            price_file: files.len().saturating_sub(1),
            month_first: order == DateOrder::MonthFirst,
            ..Self::default()
        };
        match files {
            [both] => draft.read_one_table(both)?,
            [sites, prices] => draft.read_two_tables(sites, prices)?,
            _ => anyhow::bail!("a catalog has one file or two"),
        }
        Ok(draft)
    }

    fn read_one_table(&mut self, file: &CatalogTable) -> Result<()> {
        file.require_location()?;
        file.require_prices()?;
        let (mut same_site, is_dated) = (SameSite::default(), file.is_dated());
        for (count, row) in file.table.rows()?.enumerate() {
            let row = row?;
            let listing = match file.listing(&row, count + 1)? {
                Ok(listing) => listing,
                Err(fault) => {
                    self.faults.push(((0, row.line), fault));
                    continue;
                }
            };
            let index = same_site.of(&listing, is_dated, self.sites.len(), |site| &self.sites[site].listing);
            let (parking, rules) = (listing.rules().parking, SiteRules { parking: None, ..listing.rules() });
            let newest = self.add_quotes(index, file, &row, count, rules)?;
            let (listing, closed) =
                (listing.with_rules(SiteRules { parking, ..SiteRules::default() }), file.closed(&row));
            match self.sites.get_mut(index) {
                None => self.sites.push(DraftSite { listing, line: row.line, closed, newest }),
                Some(known) => {
                    if newest > known.newest {
                        known.listing = listing.with_texts([Some(known.listing.id()), None, None]);
                    }
                    known.note_status(closed, newest);
                }
            }
        }
        Ok(())
    }

    fn read_two_tables(&mut self, sites: &CatalogTable, prices: &CatalogTable) -> Result<()> {
        sites.require_location().context("the first of two files holds the sites, and the second the prices")?;
        prices.require_prices()?;
        let id_column = |file: &CatalogTable| {
            file.id.map_or_else(|| file.table.require("id"), Ok).context("two files are joined on their id columns")
        };
        let (_, price_id) = (id_column(sites)?, id_column(prices)?);
        let (mut known, mut skipped) = (SiteIndex::default(), HashSet::new());
        for row in sites.table.rows()? {
            let row = row?;
            let id = shortened(row.text(sites.id));
            let has_id = |site: usize| self.sites[site].listing.id() == id;
            let listing = match sites.listing(&row, 0)? {
                _ if id.is_empty() => Err(Cause::Id.with("no id")),
                _ if known.find(id, has_id).is_some() => {
                    Err(Cause::Id.with(format!("the id {id} is that of an earlier row")))
                }
                listing => listing,
            };
            match listing {
                Ok(listing) => {
                    known.find_or(self.sites.len(), id, has_id);
                    let closed = sites.closed(&row);
                    // No row of prices opens a site that the list of sites has as closed.
                    let newest = closed.as_ref().map(|_| i64::MAX);
                    self.sites.push(DraftSite { listing, line: row.line, newest, closed });
                }
                Err(fault) => {
                    skipped.insert(id.to_owned());
                    self.faults.push(((0, row.line), fault));
                }
            }
        }
        for (count, row) in prices.table.rows()?.enumerate() {
            let row = row?;
            let id = shortened(row.text(price_id));
            let site =
                prices.aligned(&row).and_then(|()| match known.find(id, |site| self.sites[site].listing.id() == id) {
                    Some(site) => Ok(site),
                    None if skipped.contains(id) => Err(Cause::Id.with("its site was skipped")),
                    None => Err(Cause::Id.with(format!("no site has the id {id:?}"))),
                });
            let rules = prices.rules(&row)?;
            match site.and_then(|site| Ok((site, rules?))) {
                Ok((site, rules)) => {
                    let newest = self.add_quotes(site, prices, &row, count, rules)?;
                    self.sites[site].note_status(prices.closed(&row), newest);
                }
                Err(fault) => self.faults.push(((1, row.line), fault)),
            }
        }
        Ok(())
    }

    /// Adds a quote for each price in a row, and returns the newest of their dates.
    fn add_quotes(
        &mut self,
        site: usize,
        file: &CatalogTable,
        row: &Row,
        count: usize,
        rules: SiteRules,
    ) -> Result<Option<i64>> {
        let (origin, rules) = ((self.price_file, row.line), (rules != SiteRules::default()).then(|| Rc::new(rules)));
        let (mut has_price, mut newest, mut date) = (false, None, None::<Rc<Date>>);
        for columns in &file.prices {
            let offer = file.offer(row, columns)?.unwrap_or_else(|fault| {
                self.faults.push((origin, fault));
                has_price = true;
                None
            });
            has_price |= offer.is_some();
            if date.as_ref().map(|date| date.column) != columns.date {
                date = columns.date.and_then(|column| self.shared_date(file, row, column));
            }
            newest = newest.max(date.as_ref().map(|date| date.moment));
            if offer.is_some() || date.is_some() {
                let (product, date, rules) = (self.product(file.product(row, columns)), date.clone(), rules.clone());
                let (site, line, row) = (site as u32, row.line, count as u32);
                self.quotes.push(Quote { site, product, offer, date, rules, line, row });
            }
        }
        if !has_price && parking_in(row.text(file.table.column("parking"))) != Some(true) {
            self.faults.push((origin, Cause::NoPrice.with("no price")));
        }
        Ok(newest)
    }

    fn product(&mut self, name: &str) -> Rc<Product> {
        // An empty name is the usual one, and the slowest to look up.
        let unnamed = self.quotes.last().map(|quote| &quote.product).filter(|last| last.name.len() + name.len() == 0);
        if let Some(known) = unnamed.or_else(|| self.products.get(name)) {
            return Rc::clone(known);
        }
        let next = self.product_numbers.len();
        let number = *self.product_numbers.entry(fold(name)).or_insert(next);
        Rc::clone(self.products.entry(name.into()).or_insert(Rc::new(Product { name: name.into(), number })))
    }

    fn shared_date(&mut self, file: &CatalogTable, row: &Row, column: usize) -> Option<Rc<Date>> {
        let cells = [row.text(column), row.text(file.time)];
        if self.last_date.as_ref().is_none_or(|(last, date)| {
            last[0] != cells[0] || (file.time.is_some() && last[1] != cells[1]) || date.column != column
        }) {
            self.last_date = Some((cells.map(str::to_owned), Rc::new(self.date(file, row, column)?)));
        }
        self.last_date.as_ref().map(|last| Rc::clone(&last.1))
    }

    fn date(&mut self, file: &CatalogTable, row: &Row, column: usize) -> Option<Date> {
        let text = Some(row.text(column)).filter(|text| !text.is_empty())?;
        let quoted = || format!("{}: {:?}", file.table.place(row, column), shortened(text));
        let moment = match readings(text) {
            [Some(day_first), Some(month_first)] if day_first != month_first => {
                self.dates.ambiguous.get_or_insert_with(quoted);
                if self.month_first { month_first } else { day_first }
            }
            [Some(only), other] => {
                self.dates.day_first |= other.is_none();
                only
            }
            [None, Some(only)] => {
                self.dates.month_first = true;
                only
            }
            [None, None] => {
                self.dates.unreadable.get_or_insert_with(quoted);
                return None;
            }
        };
        let time = time_of_day(row.text(file.time)).filter(|_| moment % DAY == 0);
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
