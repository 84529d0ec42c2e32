//! What one row of a catalog's table says.

use super::restrictions::AROUND;
use super::skipped::{Cause, Fault};
use super::table::{CatalogTable, PriceColumn};
use crate::catalog::{Listing, SiteRules, squeeze};
use crate::files::products::{DIESEL, class_of};
use crate::files::table::date::readings;
use crate::files::table::place::read_place;
use crate::files::table::{Column, Row, Unreadable, applies, parking_in};
use crate::files::text::shortened;
use crate::files::words::Words;
use crate::model::{LatLng, net_price};

/// This leaves enough for the offers, under the limit on one site of a catalog.
const LARGEST_SITE: usize = 64 << 10;

/// The error is the reason to skip the row.
type Read<T> = Result<T, Fault>;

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
        let Some(column) = column else { return Ok(None) };
        let Column { header, field, .. } = &self.layout.columns[column];
        let is_a_rule = || SiteRules::default().named().iter().any(|rule| rule.0 == field);
        let advice =
            || if is_a_rule() { format!("; mend it, or say --column \"label={header}\"") } else { String::new() };
        self.table.number(row, column).or_else(|problem| match problem {
            Unreadable::Absent(_) => Ok(None),
            Unreadable::Ambiguous(..) => {
                Err(Cause::Ambiguous.with(format!("{}: {problem}", self.table.place(row, column))))
            }
            _ => Err(Cause::Unreadable.with(format!("{header}: {problem}{}", advice()))),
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
        let (latitude, longitude) = (self.field(row, "latitude"), self.field(row, "longitude"));
        let apart = latitude.and_then(|north| Ok(north.zip(longitude?).map(|(north, east)| LatLng::new(north, east))));
        let together = |at: usize| read_place(row.text(at), self.layout.columns[at].unit.is_some());
        let is_usable = matches!(apart, Ok(Some(place)) if place.is_on_earth());
        match self.column("location").filter(|_| !is_usable).and_then(together).map(Some).map_or(apart, Ok)? {
            None => Err(Cause::Coordinates.with("no coordinates")),
            Some(LatLng { latitude: 0.0, longitude: 0.0 }) => Err(Cause::Coordinates.with("coordinates are 0, 0")),
            Some(place @ LatLng { latitude, longitude }) if !place.is_on_earth() => {
                let hint = if place.swapped().is_on_earth() { "; they may be swapped" } else { "" };
                Err(Cause::Coordinates.with(format!("coordinates out of range: {latitude}, {longitude}{hint}")))
            }
            Some(place) => Ok(place),
        }
    }

    pub fn rules(&self, row: &Row) -> Read<SiteRules> {
        let field = |name| self.field(row, name);
        let (min_purchase, max_purchase) = (field("min_purchase")?, field("max_purchase")?);
        let (stop_cost, detour) = (field("stop_cost")?, field("detour")?);
        // Parking belongs to the site, whatever the product.
        let rules = SiteRules { min_purchase, max_purchase, stop_cost, detour, parking: None };
        rules.check().map(|()| rules).map_err(|error| Cause::Unreadable.with(error.to_string()))
    }

    pub fn listing(&self, row: &Row, row_number: usize) -> Read<Listing> {
        let location = self.usable(row).and_then(|()| self.place(row))?;
        let cell = |field| shortened(row.text(self.column(field)));
        let [id, name, brand, parking] = ["id", "name", "brand", "parking"].map(cell);
        let number = if id.is_empty() { &row_number.to_string() } else { id };
        let labels = self.labels(row, &self.labels).map(|(name, text)| (shortened(name), shortened(text))).collect();
        // A driver must not be sent to pause where the file does not clearly allow it.
        let parking = (!parking.is_empty()).then(|| parking_in(parking) == Some(true));
        let site = Listing::new([number, if name.is_empty() { brand } else { name }, brand], location, labels);
        let mut site = site.with_rules(SiteRules { parking, ..SiteRules::default() });
        site.id_is_row_number = id.is_empty();
        if site.labels.bytes() > LARGEST_SITE {
            Err(Cause::Unreadable.with("its labels are too long"))
        } else {
            Ok(site)
        }
    }

    /// Finds a cell that says that the site is `closed` or `members_only`, or that `product` is `sold_out`.
    pub fn restriction(&self, row: &Row, field: &str, product: &str) -> Option<Box<Closed>> {
        // A price that names no product is taken for diesel's.
        let is_plain = product.is_empty() && field == "sold_out";
        let is_it = |own: &String| squeeze(own) == squeeze(product) || (is_plain && class_of(own) == DIESEL);
        let is_relevant = |(column, about): &&(usize, Column)| {
            let is_of_product = || about.product.as_ref().is_none_or(is_it);
            [field, "status"].contains(&&*about.field) && !row.text(*column).is_empty() && is_of_product()
        };
        let found = self.restrictions.iter().filter(is_relevant).filter_map(|(column, about)| {
            let (text, is_status) = (shortened(row.text(*column)), about.field == "status");
            let (words, from) = (Words::of(text), readings(text).into_iter().flatten().min());
            let lists_it = !product.is_empty() && text.split([',', ';']).any(|one| squeeze(one) == squeeze(product));
            let says_it = words.any(field) && (words.only(field, AROUND) || words.any("reason_for_closing"));
            let implies_it = from.is_some() || words.is("for_how_long") || lists_it;
            let is_in_words = about.values.is_empty() && (says_it || (implies_it && !is_status));
            let reason = || format!("the site is {}: {} is {text:?}", field.replace('_', " "), about.header);
            let is_so = is_in_words || (!is_status && applies(about, text));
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
        let sold = |column| self.number(row, column).map(|price| price.filter(|&price| price != 0.0));
        let price = sold(columns.own)?.map_or_else(|| sold(Some(columns.column)), |own| Ok(Some(own)))?;
        let Some(price) = price else { return Ok(None) };
        let discount = self.field(row, "discount")?.unwrap_or(0.0);
        let recoverable_tax = self.field(row, "recoverable_tax")?.unwrap_or(0.0);
        net_price(price, discount, recoverable_tax).map_err(|error| Cause::Unreadable.with(error.to_string()))?;
        Ok(Some(Amounts { price, discount, recoverable_tax }))
    }
}
