//! What one row of a catalog's table says.

use anyhow::{Result, bail};

use super::skipped::{Cause, Fault};
use super::table::{CatalogTable, PriceColumn};
use crate::catalog::{Listing, SiteRules, squeeze};
use crate::files::table::date::readings;
use crate::files::table::place::read_place;
use crate::files::table::{Column, Row, Unreadable, applies, parking_in, yes_or_no};
use crate::files::text::shortened;
use crate::files::words::Words;
use crate::model::{LatLng, net_price};

/// This leaves enough for the offers, under the limit on one site of a catalog.
const LARGEST_SITE: usize = 64 << 10;

/// The outer error stops the whole load. The inner one is the reason to skip this row.
pub type Read<T> = Result<Result<T, Fault>>;

macro_rules! or_skip {
    ($read:expr) => {
        match $read {
            Ok(value) => value,
            Err(fault) => return Ok(Err(fault)),
        }
    };
}

pub struct Closed {
    pub fault: Fault,
    /// When that begins, if the file says.
    pub from: Option<i64>,
}

/// An offer without its product.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Amounts {
    pub price: f64,
    pub discount: f64,
    pub recoverable_tax: f64,
}

impl CatalogTable {
    fn number(&self, row: &Row, column: Option<usize>) -> Read<Option<f64>> {
        let Some(column) = column else { return Ok(Ok(None)) };
        let header = self.header(column);
        Ok(match self.table.number(row, column) {
            Ok(number) => Ok(number),
            Err(Unreadable::Absent(_)) => Ok(None),
            Err(ambiguous @ Unreadable::Ambiguous(..)) => bail!("{}: {ambiguous}", self.table.place(row, column)),
            Err(unreadable) if is_a_rule(&self.layout.columns[column].field) => {
                Err(Cause::Unreadable
                    .with(format!("{header}: {unreadable}; mend it, or say --column \"label={header}\"")))
            }
            Err(unreadable) => Err(Cause::Unreadable.with(format!("{header}: {unreadable}"))),
        })
    }

    fn field(&self, row: &Row, field: &str) -> Read<Option<f64>> {
        self.number(row, self.table.column(field))
    }

    /// Fails for a row that counts for nothing, whatever else it says.
    pub fn usable(&self, row: &Row) -> Result<(), Fault> {
        self.table.check_alignment(row).map_err(|problem| Cause::Unreadable.with(problem))?;
        self.restriction(row, "members_only", "").map_or(Ok(()), |members_only| Err(members_only.fault))
    }

    fn place(&self, row: &Row) -> Read<LatLng> {
        let (latitude, longitude) = (self.field(row, "latitude")?, self.field(row, "longitude")?);
        let apart =
            latitude.and_then(|latitude| Ok(latitude.zip(longitude?).map(|(north, east)| LatLng::new(north, east))));
        let together =
            || self.column("location").and_then(|at| read_place(row.text(at), self.layout.columns[at].unit.is_some()));
        let place = match apart {
            Ok(Some(place)) if place.is_on_earth() => Some(place),
            apart => or_skip!(together().map_or(apart, |place| Ok(Some(place)))),
        };
        Ok(match place {
            None => Err(Cause::Coordinates.with("no coordinates")),
            Some(LatLng { latitude: 0.0, longitude: 0.0 }) => Err(Cause::Coordinates.with("coordinates are 0, 0")),
            Some(place @ LatLng { latitude, longitude }) if !place.is_on_earth() => {
                let hint = if place.swapped().is_on_earth() { "; they may be swapped" } else { "" };
                Err(Cause::Coordinates.with(format!("coordinates out of range: {latitude}, {longitude}{hint}")))
            }
            Some(place) => Ok(place),
        })
    }

    pub fn rules(&self, row: &Row) -> Read<SiteRules> {
        let rules = SiteRules {
            min_purchase: or_skip!(self.field(row, "min_purchase")?),
            max_purchase: or_skip!(self.field(row, "max_purchase")?),
            stop_cost: or_skip!(self.field(row, "stop_cost")?),
            detour: or_skip!(self.field(row, "detour")?),
            // Parking belongs to the site, whatever the product.
            parking: None,
        };
        Ok(rules.check().map(|()| rules).map_err(|error| Cause::Unreadable.with(error.to_string())))
    }

    pub fn listing(&self, row: &Row, row_number: usize) -> Read<Listing> {
        let (table, place) = (&self.table, self.place(row)?);
        let location = or_skip!(self.usable(row).and(place));
        let [id, name, brand] = ["id", "name", "brand"].map(|field| row.text(table.column(field)));
        let texts = [
            if id.is_empty() { &row_number.to_string() } else { id },
            if name.is_empty() { brand } else { name },
            brand,
        ];
        let labels = table.labels(row, &self.labels).map(|(name, text)| (shortened(name), shortened(text)));
        // A driver must not be sent to pause where the file does not clearly allow it.
        let parking = Some(row.text(table.column("parking"))).filter(|text| !text.is_empty());
        let rules =
            SiteRules { parking: parking.map(|text| parking_in(text) == Some(true)), ..or_skip!(self.rules(row)?) };
        let mut site = Listing::new(texts.map(shortened), location, labels.collect()).with_rules(rules);
        site.id_is_row_number = id.is_empty();
        Ok(if site.labels.bytes() > LARGEST_SITE {
            Err(Cause::Unreadable.with("its labels are too long"))
        } else {
            Ok(site)
        })
    }

    /// Finds a cell that says that the site is `closed` or `members_only`, or that `product` is `sold_out`.
    pub fn restriction(&self, row: &Row, field: &str, product: &str) -> Option<Box<Closed>> {
        let is_relevant = |about: &Column| about.product.as_ref().is_none_or(|own| own == product);
        let columns = self
            .restrictions
            .iter()
            .filter(|(_, about)| [field, "status"].contains(&&*about.field) && is_relevant(about));
        let found = columns.filter(|(column, _)| !row.text(*column).is_empty()).filter_map(|(column, about)| {
            let (text, is_status) = (shortened(row.text(*column)), about.field == "status");
            let from = readings(text).into_iter().flatten().min();
            let lists_it =
                || !product.is_empty() && text.split([',', ';']).any(|listed| squeeze(listed) == squeeze(product));
            let is_so = match yes_or_no(text) {
                None if about.values.is_empty() => {
                    let words = Words::of(text);
                    words.only(field, "for_how_long site filler")
                        || (words.any(field) && words.any("reason_for_closing"))
                        || (!is_status && (from.is_some() || words.is("for_how_long") || lists_it()))
                }
                _ => !is_status && applies(about, text),
            };
            let reason = || format!("the site is {}: {} is {text:?}", field.replace('_', " "), about.header);
            is_so.then(|| Box::new(Closed { fault: Cause::Closed.with(reason()), from }))
        });
        found.max_by_key(|found| found.from)
    }

    /// Of a site's prices for one product, those of the lowest rank count.
    pub fn rank(&self, row: &Row) -> u8 {
        let preferences = self.restrictions.iter().filter(|(_, about)| about.field == "prefer").take(8);
        preferences.fold(0, |rank, (column, about)| 2 * rank + u8::from(!applies(about, row.text(*column))))
    }

    pub fn product<'a>(&self, row: &'a Row, price: &'a PriceColumn) -> &'a str {
        shortened(price.product.as_deref().unwrap_or_else(|| row.text(self.table.column("product"))))
    }

    /// Reads a row's offer, or gives `None` if the product is not sold.
    pub fn offer(&self, row: &Row, columns: &PriceColumn) -> Read<Option<Amounts>> {
        let sold = |price: Option<f64>| price.filter(|&price| price != 0.0);
        let price = match sold(or_skip!(self.number(row, columns.own)?)) {
            None => sold(or_skip!(self.number(row, Some(columns.column))?)),
            own => own,
        };
        let Some(price) = price else { return Ok(Ok(None)) };
        let discount = or_skip!(self.field(row, "discount")?).unwrap_or(0.0);
        let recoverable_tax = or_skip!(self.field(row, "recoverable_tax")?).unwrap_or(0.0);
        or_skip!(
            net_price(price, discount, recoverable_tax).map_err(|error| Cause::Unreadable.with(error.to_string()))
        );
        Ok(Ok(Some(Amounts { price, discount, recoverable_tax })))
    }
}

fn is_a_rule(field: &str) -> bool {
    SiteRules::default().named().iter().any(|rule| rule.0 == field)
}
