//! The items in each row of an export.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::guess::PLACE_LABELS;
use super::item::{Item, Texts};
use super::moment::Moment;
use super::prices::{Figures, Group, Problem, number};
use crate::files::table::{Row, Table, Unreadable, applies};
use crate::files::text::shortened;
use crate::files::words::Words;

/// In a file that names no products, a toll or a fee has a quantity of 1.
const ONE_OF_SOMETHING: &str = "other items, with a quantity of 1";

pub struct Reader<'a> {
    table: &'a Table,
    groups: Vec<Group>,
    /// The columns of the trip, the truck, the station's id and name, the date and the time.
    pub columns: [Option<usize>; 6],
    place: [Option<usize>; PLACE_LABELS.len()],
    degrees: [Option<usize>; 2],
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
        let columns = ["trip", "truck", "station_id", "name", "date", "time"].map(|field| table.column(field));
        let [products, statuses, units] = ["product", "status void reversal", "currency unit"].map(all);
        let cards = (0..table.layout.columns.len()).filter(is_card).collect();
        let (place, degrees) =
            (PLACE_LABELS.map(|field| table.column(field)), ["latitude", "longitude"].map(|field| table.column(field)));
        Self { table, groups, columns, place, degrees, products, statuses, units, cards, texts: Texts::default() }
    }

    /// Joins the texts of some cells, without any card's number, should one have got into them.
    fn masked(&self, row: &Row, columns: &[usize]) -> String {
        const LONG_NUMBER: usize = 12;
        let cells = columns.iter().map(|&column| shortened(row.text(column))).filter(|text| !text.is_empty());
        let text = cells.collect::<Vec<_>>().join("\n");
        let cards = self.cards.iter().map(|&card| row.text(card)).filter(|card| card.len() > 4 && text.contains(card));
        let digits = text.split(|c: char| !c.is_ascii_digit() && c != ' ' && c != '-').map(str::trim);
        let long = digits.filter(|run| run.bytes().filter(u8::is_ascii_digit).count() >= LONG_NUMBER);
        cards.chain(long).fold(text.clone(), |text, secret| text.replace(secret, "****"))
    }

    /// Whether the row is `declined`, `void` or a `reversal`, in words or by a flag of that name.
    fn says(&self, row: &Row, what: &str) -> bool {
        let mut cells = self.statuses.iter().map(|&column| (&self.table.layout.columns[column], row.text(column)));
        cells.any(|(about, text)| match &*about.field {
            "status" => Words::of(text).any(what),
            flag => flag == what && applies(about, text),
        })
    }

    /// Adds a row's items. Returns whether the row is a transaction at all.
    pub fn read(&mut self, row: &Row, count: usize, items: &mut Vec<Item>) -> bool {
        let (table, [trip, truck, station_id, name, date, time]) = (self.table, self.columns);
        let moment = Moment::read(row.text(date), row.text(time));
        // Total is also a brand.
        let names_a_site = |column| !row.text(trip).is_empty() && [name, table.column("brand")].contains(&Some(column));
        let is_total = |column| Words::of(row.text(column)).is("total") && !names_a_site(column);
        if (moment.is_none() && (0..row.width()).any(is_total)) || self.says(row, "declined") {
            return false;
        }
        let has_id = !row.text(table.column("transaction_id")).is_empty();
        let odometer = table.column("odometer").and_then(|column| match table.number(row, column) {
            // No odometer shows thousandths.
            Err(Unreadable::Ambiguous(_, [one, other])) => Some(one.max(other)),
            reading => reading.ok().flatten(),
        });
        let mut fingerprint = DefaultHasher::new();
        (0..row.width()).for_each(|column| row.text(column).hash(&mut fingerprint));
        let is_unique = has_id || moment.is_some_and(|moment| moment.has_time);
        let has_any = self.groups.iter().any(|group| group.is_in(table, row));
        // A price with no quantity of anything is a purchase that lacks a value.
        for group in self.groups.iter().filter(|one| one.is_in(table, row) || (!has_any && one.has_a_price(table, row)))
        {
            let figures = group.figures(table, row).map_err(|problem| self.texts.add(&problem));
            let (figures, price_problem) = figures.map_or_else(|problem| (Err((0, "")), problem), |read| (read, 0));
            let recoverable_tax = number(table, row, table.column("recoverable_tax"));
            let in_words = |(at, problem): Problem| format!("column {} ({}) {problem}", at + 1, table.header(at));
            let problem = table.check_alignment(row).map_err(|problem| format!("the row {problem}")).err();
            let problem = problem.or_else(|| figures.err().or(recoverable_tax.err()).map(in_words));
            let Figures { quantity, price, is_confirmed } = figures.unwrap_or_default();
            if quantity > 0.0 && self.says(row, "void") {
                return false;
            }
            let product = group.product.clone().unwrap_or_else(|| self.masked(row, &self.products));
            let product = if product.is_empty() && quantity.abs() == 1.0 { ONE_OF_SOMETHING.into() } else { product };
            let site = [station_id, name].map(|column| self.masked(row, column.as_slice()));
            let (units, problem) = (self.masked(row, &self.units), problem.unwrap_or_default());
            let place = self.place.map(|column| self.masked(row, column.as_slice()).replace('\n', " ")).join("\n");
            let degrees =
                self.degrees.map(|column| number(table, row, column).ok().flatten().unwrap_or(f64::NAN) as f32);
            // These are only compared, so they need no mask.
            let keys = [trip, truck].map(|column| shortened(row.text(column)));
            items.push(Item {
                line: row.line as u32,
                row: count as u32,
                keys: keys.map(|text| self.texts.add(text)),
                site: site.map(|text| self.texts.add(&text)),
                place: self.texts.add(place.trim_end()),
                degrees,
                product: self.texts.add(&product),
                units: self.texts.add(&units),
                moment,
                odometer: odometer.map(|reading| reading as f32).filter(|&reading| reading > 0.0),
                fingerprint: fingerprint.finish().try_into().ok().filter(|_| is_unique),
                quantity: if self.says(row, "reversal") { -quantity.abs() } else { quantity },
                price,
                recoverable_tax: recoverable_tax.unwrap_or_default(),
                problem: self.texts.add(&problem),
                is_confirmed,
                price_problem,
            });
        }
        true
    }
}
