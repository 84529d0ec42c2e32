//! The items in each row of an export.

use super::headers::columns_named;
use super::item::{Item, Text, Texts};
use super::moment::Moment;
use super::prices::{Group, Problem, number};
use crate::catalog::{any_among, is_among, squeeze, words};
use crate::files::table::{Row, Table};
use crate::files::text::shortened;

const PRODUCT_COLUMNS: &str =
    "productdescription itemdescription productcode productname fueltype category description";
const STATUS_COLUMNS: &str = "type transactiontype trantype status transactionstatus transtatus";
const UNIT_COLUMNS: &str = "currency currencycode unitofmeasure uom";

pub struct Reader<'a> {
    table: &'a Table,
    groups: Vec<Group>,
    /// The columns of the trip, the truck, the station's id and name, the date, the time and the tax.
    pub columns: [Option<usize>; 7],
    products: Vec<usize>,
    statuses: Vec<usize>,
    units: Vec<usize>,
    cards: Vec<usize>,
    pub texts: Texts,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Table, groups: Vec<Group>) -> Self {
        let is_card = |&column: &usize| any_among(&words(&table.headers[column]), "card pan account");
        Self {
            table,
            groups,
            columns: ["trip", "truck", "station_id", "name", "date", "time", "recoverable_tax"]
                .map(|field| table.column(field)),
            products: table.column("product").into_iter().chain(columns_named(table, PRODUCT_COLUMNS)).collect(),
            statuses: columns_named(table, STATUS_COLUMNS),
            units: columns_named(table, UNIT_COLUMNS),
            cards: (0..table.headers.len()).filter(is_card).collect(),
            texts: Texts::default(),
        }
    }

    /// Takes a cell's text without any card's number, should one have got into it.
    fn text(&mut self, row: &Row, column: Option<usize>) -> Text {
        const LONG_NUMBER: usize = 12;
        let text = shortened(row.text(column));
        let cards = self.cards.iter().map(|&card| row.text(card)).filter(|card| card.len() > 4 && text.contains(card));
        let digits = text.split(|c: char| !c.is_ascii_digit() && c != ' ' && c != '-').map(str::trim);
        let long = digits.filter(|run| run.bytes().filter(u8::is_ascii_digit).count() >= LONG_NUMBER);
        match cards.chain(long).collect::<Vec<_>>() {
            secrets if secrets.is_empty() => self.texts.add(text),
            secrets => {
                self.texts.add(&secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "****")))
            }
        }
    }

    fn joined(&mut self, row: &Row, columns: fn(&Self) -> &[usize]) -> Text {
        match columns(self).to_vec()[..] {
            [only] => self.text(row, Some(only)),
            ref several => {
                let texts: Vec<Text> =
                    several.iter().map(|&column| self.text(row, Some(column))).filter(|&text| text != 0).collect();
                let joined = texts.iter().map(|&text| self.texts.get(text)).collect::<Vec<_>>().join("\n");
                self.texts.add(&joined)
            }
        }
    }

    fn says(&self, row: &Row, list: &str) -> bool {
        self.statuses.iter().any(|&column| any_among(&words(row.text(column)), list))
    }

    /// Adds a row's items. Returns whether the row is a transaction at all.
    pub fn read(&mut self, row: &Row, count: usize, items: &mut Vec<Item>) -> bool {
        let (table, [trip, truck, station_id, name, date, time, tax]) = (self.table, self.columns);
        let moment = Moment::read(row.text(date), row.text(time));
        let is_total = |column| is_among(&squeeze(row.text(column)), "total totals subtotal grandtotal sum");
        if (moment.is_none() && (0..row.width()).any(is_total)) || self.says(row, "declined denied rejected failed") {
            return false;
        }
        let has_any = self.groups.iter().any(|group| group.is_in(table, row));
        for group in 0..self.groups.len() {
            // A price with no quantity of anything is a purchase that lacks a value.
            if !(self.groups[group].is_in(table, row) || (!has_any && self.groups[group].has_a_price(table, row))) {
                continue;
            }
            let (figures, price_problem) = match self.groups[group].figures(table, row) {
                Ok(figures) => (figures, 0),
                Err(price_problem) => (Err((0, "")), self.texts.add(&price_problem)),
            };
            let recoverable_tax = number(table, row, tax);
            let in_words =
                |(column, problem): Problem| format!("column {} ({}) {problem}", column + 1, table.headers[column]);
            let problem = table.check_alignment(row).map_err(|problem| format!("the row {problem}")).err();
            let problem = problem.or_else(|| figures.as_ref().err().copied().or(recoverable_tax.err()).map(in_words));
            let (mut quantity, price, is_confirmed) =
                figures.map_or((0.0, 0.0, None), |figures| (figures.quantity, figures.price, figures.is_confirmed));
            if quantity > 0.0 && self.says(row, "void voided cancelled canceled reversed") {
                return false;
            }
            quantity = if self.says(row, "reversal refund return") { -quantity.abs() } else { quantity };
            // These are only compared, so they need no mask.
            let [trip, truck] = [trip, truck].map(|column| self.texts.add(shortened(row.text(column))));
            items.push(Item {
                line: row.line as u32,
                row: count as u32,
                trip,
                truck,
                station_id: self.text(row, station_id),
                name: self.text(row, name),
                product: match &self.groups[group].product {
                    Some(product) => self.texts.add(product),
                    None => self.joined(row, |reader| &reader.products),
                },
                units: self.joined(row, |reader| &reader.units),
                moment,
                quantity,
                price,
                recoverable_tax: recoverable_tax.unwrap_or_default(),
                problem: self.texts.add(&problem.unwrap_or_default()),
                is_confirmed,
                price_problem,
            });
        }
        true
    }
}
