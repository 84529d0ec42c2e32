//! The items in each row of an export.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::item::{Item, Text, Texts};
use super::moment::Moment;
use super::prices::{Group, Problem, number};
use crate::files::table::{Row, Table, applies};
use crate::files::text::shortened;
use crate::files::words::Words;

/// In a file that names no products, a toll or a fee has a quantity of 1.
const ONE_OF_SOMETHING: &str = "other items, with a quantity of 1";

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
        let is_card = |&column: &usize| Words::of(table.header(column)).any("card");
        let all = |fields| table.columns_of(fields).map(|(column, _)| column).collect();
        Self {
            table,
            groups,
            columns: ["trip", "truck", "station_id", "name", "date", "time", "recoverable_tax"]
                .map(|field| table.column(field)),
            products: all("product"),
            statuses: all("status void reversal"),
            units: all("currency unit"),
            cards: (0..table.layout.columns.len()).filter(is_card).collect(),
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

    /// Whether the row is `declined`, `void` or a `reversal`, in words or by a flag of that name.
    fn says(&self, row: &Row, what: &str) -> bool {
        self.statuses.iter().map(|&column| (&self.table.layout.columns[column], row.text(column))).any(
            |(about, text)| {
                if about.field == "status" {
                    Words::of(text).any(what)
                } else {
                    about.field == what && applies(about, text)
                }
            },
        )
    }

    /// Adds a row's items. Returns whether the row is a transaction at all.
    pub fn read(&mut self, row: &Row, count: usize, items: &mut Vec<Item>) -> bool {
        let (table, [trip, truck, station_id, name, date, time, tax]) = (self.table, self.columns);
        let moment = Moment::read(row.text(date), row.text(time));
        let is_total = |column| Words::of(row.text(column)).is("total");
        if (moment.is_none() && (0..row.width()).any(is_total)) || self.says(row, "declined") {
            return false;
        }
        let is_unique =
            moment.is_some_and(|moment| moment.has_time) || !row.text(table.column("transaction_id")).is_empty();
        let mut fingerprint = DefaultHasher::new();
        (0..row.width()).for_each(|column| row.text(column).hash(&mut fingerprint));
        let odometer =
            row.text(table.column("odometer")).replace([',', ' '], "").parse().ok().filter(|&reading| reading > 0.0);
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
                |(column, problem): Problem| format!("column {} ({}) {problem}", column + 1, table.header(column));
            let problem = table.check_alignment(row).map_err(|problem| format!("the row {problem}")).err();
            let problem = problem.or_else(|| figures.as_ref().err().copied().or(recoverable_tax.err()).map(in_words));
            let (mut quantity, price, is_confirmed) =
                figures.map_or((0.0, 0.0, None), |figures| (figures.quantity, figures.price, figures.is_confirmed));
            if quantity > 0.0 && self.says(row, "void") {
                return false;
            }
            quantity = if self.says(row, "reversal") { -quantity.abs() } else { quantity };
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
                    None => match self.joined(row, |reader| &reader.products) {
                        0 if quantity.abs() == 1.0 => self.texts.add(ONE_OF_SOMETHING),
                        names => names,
                    },
                },
                units: self.joined(row, |reader| &reader.units),
                moment,
                odometer,
                fingerprint: fingerprint.finish().try_into().ok().filter(|_| is_unique),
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
