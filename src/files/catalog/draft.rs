//! Gathers the rows of a catalog's tables by site. No row is left out without a record.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result};

use super::layout::CatalogTable;
use super::row::Closed;
use super::skipped::{Cause, Fault};
use crate::catalog::{Offer, Site, SiteRules, fold, length_km};
use crate::files::table::date::{DAY, DateOrder, readings, time_of_day};
use crate::files::table::{Row, parking_in};
use crate::files::text::shortened;
use crate::model::LatLng;

/// In a history of prices, one id this near its earlier place is the same site, whose coordinates were corrected.
const SAME_SITE_KM: f64 = 1.0;
/// An id that is at more places than this is no site's own.
const PLACES_COMPARED: usize = 8;

/// A file's index and a line.
pub type Origin = (usize, usize);

pub struct DraftSite {
    /// As its newest row has it, or its first.
    pub site: Site,
    /// Of the first file.
    pub line: usize,
    pub closed: Option<Closed>,
    newest: Option<i64>,
}

pub struct Date {
    pub moment: i64,
    pub column: usize,
    pub text: String,
}

/// What one row says of one product at a site.
pub struct Quote {
    pub site: usize,
    /// The same for names that differ only in case or accents.
    pub product: usize,
    /// Absent if it is not sold, or cannot be read. That still replaces an older price.
    pub offer: Option<Offer>,
    pub date: Option<Rc<Date>>,
    /// Those of a file of prices are over the site's own.
    pub rules: Option<Rc<SiteRules>>,
    pub origin: Origin,
    /// Counts the table's rows from 0. Rows of a feed can share a line.
    pub row: usize,
}

impl Quote {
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
    month_first: bool,
    products: HashMap<String, usize>,
}

impl Draft {
    /// `order` is for dates that have two readings.
    pub fn read(files: &[CatalogTable], order: DateOrder) -> Result<Self> {
        let mut draft = Self { month_first: order == DateOrder::MonthFirst, ..Self::default() };
        match files {
            [both] => draft.read_one_table(both)?,
            [sites, prices] => draft.read_two_tables(sites, prices)?,
            _ => anyhow::bail!("a catalog has one file or two"),
        }
        Ok(draft)
    }

    /// Rows are of one site if they have one place and one id or, without ids, one name.
    fn read_one_table(&mut self, file: &CatalogTable) -> Result<()> {
        file.require_location()?;
        file.require_prices()?;
        let (mut known, mut places_of_id) = (HashMap::new(), HashMap::<String, Vec<(LatLng, usize)>>::new());
        for (count, row) in file.table.rows()?.enumerate() {
            let row = row?;
            let site = match file.site(&row, count + 1)? {
                Ok(site) => site,
                Err(fault) => {
                    self.faults.push(((0, row.line), fault));
                    continue;
                }
            };
            let (place, new) = (site.location, self.sites.len());
            let name = if site.id_is_row_number { fold(&site.name) } else { site.id.clone() };
            let key = (site.id_is_row_number, name, place.latitude.to_bits(), place.longitude.to_bits());
            let index = *known.entry(key).or_insert_with(|| {
                if site.id_is_row_number || !file.is_dated() {
                    return new;
                }
                let places = places_of_id.entry(site.id.clone()).or_default();
                let near = places.iter().find(|other| length_km(&[other.0, place]) < SAME_SITE_KM).map(|other| other.1);
                places.extend((near.is_none() && places.len() < PLACES_COMPARED).then_some((place, new)));
                near.unwrap_or(new)
            });
            let (parking, rules) = (site.rules.parking, SiteRules { parking: None, ..site.rules });
            let newest = self.add_quotes(index, file, &row, (0, count), rules)?;
            let (site, closed) =
                (Site { rules: SiteRules { parking, ..SiteRules::default() }, ..site }, file.closed(&row));
            match self.sites.get_mut(index) {
                None => self.sites.push(DraftSite { site, line: row.line, closed, newest }),
                Some(known) => {
                    if newest > known.newest {
                        known.site = Site { id: std::mem::take(&mut known.site.id), ..site };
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
        let mut known = HashMap::new();
        for row in sites.table.rows()? {
            let row = row?;
            let id = row.text(sites.id);
            let site = match sites.site(&row, 0)? {
                _ if id.is_empty() => Err(Cause::Id.with("no id")),
                _ if matches!(known.get(id), Some(Some(_))) => {
                    Err(Cause::Id.with(format!("the id {id} is that of an earlier row")))
                }
                site => site,
            };
            match site {
                Ok(site) => {
                    known.insert(id.to_owned(), Some(self.sites.len()));
                    // No row of prices opens a site that the list of sites has as closed.
                    let closed = sites.closed(&row);
                    self.sites.push(DraftSite {
                        site,
                        line: row.line,
                        newest: closed.as_ref().map(|_| i64::MAX),
                        closed,
                    });
                }
                Err(fault) => {
                    known.entry(id.to_owned()).or_insert(None);
                    self.faults.push(((0, row.line), fault));
                }
            }
        }
        for (count, row) in prices.table.rows()?.enumerate() {
            let row = row?;
            let site = prices.aligned(&row).and_then(|()| match known.get(row.text(price_id)) {
                Some(Some(site)) => Ok(*site),
                Some(None) => Err(Cause::Id.with("its site was skipped")),
                None => Err(Cause::Id.with(format!("no site has the id {:?}", row.text(price_id)))),
            });
            let rules = prices.rules(&row)?;
            match site.and_then(|site| Ok((site, rules?))) {
                Ok((site, rules)) => {
                    let newest = self.add_quotes(site, prices, &row, (1, count), rules)?;
                    self.sites[site].note_status(prices.closed(&row), newest);
                }
                Err(fault) => self.faults.push(((1, row.line), fault)),
            }
        }
        Ok(())
    }

    /// Returns the newest of their dates.
    fn add_quotes(
        &mut self,
        site: usize,
        file: &CatalogTable,
        row: &Row,
        (file_index, count): (usize, usize),
        rules: SiteRules,
    ) -> Result<Option<i64>> {
        let (origin, rules) = ((file_index, row.line), (rules != SiteRules::default()).then(|| Rc::new(rules)));
        let (mut has_price, mut newest, mut date) = (false, None, None::<Rc<Date>>);
        for columns in &file.prices {
            let offer = file.offer(row, columns)?.unwrap_or_else(|fault| {
                self.faults.push((origin, fault));
                has_price = true;
                None
            });
            has_price |= offer.is_some();
            if date.as_ref().map(|date| date.column) != columns.date {
                date = columns.date.and_then(|column| self.date(file, row, column)).map(Rc::new);
            }
            newest = newest.max(date.as_ref().map(|date| date.moment));
            if offer.is_some() || date.is_some() {
                let known = self.products.len();
                let product = *self.products.entry(fold(file.product(row, columns))).or_insert(known);
                self.quotes.push(Quote {
                    site,
                    product,
                    offer,
                    date: date.clone(),
                    rules: rules.clone(),
                    origin,
                    row: count,
                });
            }
        }
        if !has_price && parking_in(row.text(file.table.column("parking"))) != Some(true) {
            self.faults.push((origin, Cause::NoPrice.with("no price")));
        }
        Ok(newest)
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
    /// Its newest rows say whether it is closed.
    fn note_status(&mut self, closed: Option<Closed>, date: Option<i64>) {
        if date > self.newest || (date == self.newest && self.closed.is_none()) {
            (self.closed, self.newest) = (closed, date);
        }
    }
}
