//! The rows of an export, held compactly: there may be millions.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::headers::{VOCABULARY, columns_named, role};
use super::moment::Moment;
use super::prices::{Group, Problem, number};
use super::products::{Seen, fuels};
use super::tally::Tally;
use crate::catalog::{squeeze, words};
use crate::files::Source;
use crate::files::table::date::DateOrder;
use crate::files::table::{Row, Table, TableOptions, Units, is_among};
use crate::files::text::shortened;

const MOST_ROWS: usize = 20_000_000;
const PRODUCT_COLUMNS: &str =
    "productdescription itemdescription productcode productname fueltype category description";
const STATUS_COLUMNS: &str = "type transactiontype trantype status transactionstatus transtatus";
const UNIT_COLUMNS: &str = "currency currencycode unitofmeasure uom";

/// A text that many rows share, by its number. 0 is the empty one.
pub type Text = u32;

#[derive(Default)]
pub struct Texts {
    all: Vec<Arc<str>>,
    numbers: HashMap<Arc<str>, Text>,
}

impl Texts {
    fn add(&mut self, text: &str) -> Text {
        if text.is_empty() {
            return 0;
        }
        self.numbers.get(text).copied().unwrap_or_else(|| {
            let number = self.all.len() as Text + 1;
            self.numbers.insert(Arc::clone(self.all.push_mut(text.into())), number);
            self.all.len() as Text
        })
    }

    pub fn get(&self, text: Text) -> &str {
        (text as usize).checked_sub(1).map_or("", |index| &self.all[index])
    }
}

/// One product in one row.
pub struct Item {
    pub line: u32,
    row: u32,
    pub trip: Text,
    pub truck: Text,
    pub station_id: Text,
    pub name: Text,
    /// The product's names, a line each, and the units that the row states.
    product: Text,
    units: Text,
    pub moment: Option<Moment>,
    /// Below 0 for a reversal.
    pub quantity: f64,
    pub price: f64,
    pub recoverable_tax: Option<f64>,
    /// Why it has no figures.
    pub problem: Text,
    is_confirmed: Option<bool>,
    /// Why no price of this file can be trusted, if it is fuel.
    doubt: Text,
}

pub struct Export {
    pub name: String,
    /// The truck's fuel, in the file's order.
    pub items: Vec<Item>,
    pub texts: Texts,
    pub tally: Tally,
    pub units: Units,
    pub warnings: Vec<String>,
}

struct Reader<'a> {
    table: &'a Table,
    groups: Vec<Group>,
    /// Of the trip, truck, station id, name, date, time and tax.
    columns: [Option<usize>; 7],
    products: Vec<usize>,
    statuses: Vec<usize>,
    units: Vec<usize>,
    cards: Vec<usize>,
    texts: Texts,
}

impl Reader<'_> {
    /// A cell without any card's number, should one have got into it.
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
        self.statuses.iter().any(|&column| words(row.text(column)).iter().any(|word| is_among(word, list)))
    }

    /// Adds its items. Returns whether it is a transaction at all.
    fn read(&mut self, row: &Row, count: usize, items: &mut Vec<Item>) -> bool {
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
            let (figures, doubt) = match self.groups[group].figures(table, row) {
                Ok(figures) => (figures, 0),
                Err(doubt) => (Err((0, "")), self.texts.add(&doubt)),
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
                doubt,
            });
        }
        true
    }
}

impl Export {
    /// `products` are those that the user calls the truck's fuel.
    pub fn read(source: &Source, options: &TableOptions, products: &[String]) -> Result<Self> {
        let mut table = Table::open(source, &VOCABULARY, options)?;
        // "Tractor gallons" reads as a truck's number with a unit.
        for column in
            (0..table.headers.len()).filter(|&column| role(&table.headers[column]).is_some()).collect::<Vec<_>>()
        {
            if !table.is_chosen(column) {
                table.release(column);
            }
        }
        let groups = Group::all_of(&table)?;
        table.study_numbers(&groups.iter().flat_map(Group::columns).collect::<Vec<_>>())?;
        let is_card =
            |&column: &usize| words(&table.headers[column]).iter().any(|word| is_among(word, "card pan account"));
        let mut reader = Reader {
            table: &table,
            groups,
            columns: ["trip", "truck", "station_id", "name", "date", "time", "recoverable_tax"]
                .map(|field| table.column(field)),
            products: table.column("product").into_iter().chain(columns_named(&table, PRODUCT_COLUMNS)).collect(),
            statuses: columns_named(&table, STATUS_COLUMNS),
            units: columns_named(&table, UNIT_COLUMNS),
            cards: (0..table.headers.len()).filter(is_card).collect(),
            texts: Texts::default(),
        };
        let ([trip, truck, station_id, name, date, ..], file) = (reader.columns, &table.name);
        ensure!(
            trip.is_some() || (truck.is_some() && date.is_some()),
            "{file} needs a column for the trip, or for the truck and the date; name them with --column trip=HEADER, \
             truck=HEADER or date=HEADER"
        );
        let (mut items, mut tally, mut warnings) = (Vec::new(), Tally::default(), table.warnings.clone());
        if station_id.or(name).is_none() {
            warnings
                .push(format!("{file}: no column names the site, so no purchase is placed; say --column name=HEADER"));
        }
        for row in table.rows()? {
            ensure!(tally.rows < MOST_ROWS, "{file} has more than {MOST_ROWS} rows; audit a shorter time");
            tally.void += usize::from(!reader.read(&row?, tally.rows, &mut items));
            tally.rows += 1;
        }
        let mut export =
            Self { name: file.clone(), items, texts: reader.texts, tally, units: table.units.clone(), warnings };
        export.keep_fuel(products).and_then(|()| export.check_prices()).with_context(|| file.clone())?;
        export.cancel_reversals(options.date_order);
        Ok(export)
    }

    fn keep_fuel(&mut self, chosen: &[String]) -> Result<()> {
        let mut seen = BTreeMap::<Text, Seen>::new();
        self.items.iter().for_each(|item| seen.entry(item.product).or_default().add(item.quantity.abs(), item.price));
        let names: BTreeMap<Text, Vec<String>> = seen
            .keys()
            .map(|&product| (product, self.texts.get(product).lines().map(str::to_owned).collect()))
            .collect();
        let fuels: BTreeSet<_> =
            fuels(&seen.iter().map(|(product, seen)| (&names[product][..], *seen)).collect(), chosen)?
                .into_iter()
                .collect();
        let (tally, mut last_row) = (&mut self.tally, None);
        let (mut rows_with_fuel, mut of_nothing) = (0, 0);
        self.items.retain(|item| {
            if !fuels.contains(&names[&item.product][..]) {
                let name = Some(names[&item.product].join(" ")).filter(|name| !name.is_empty());
                tally
                    .left_out
                    .entry(name.unwrap_or_else(|| "no product".into()))
                    .or_default()
                    .add(item.quantity, item.price);
                return false;
            }
            rows_with_fuel += usize::from(last_row.replace(item.row) != Some(item.row));
            let is_nothing = item.quantity == 0.0 && item.problem == 0;
            of_nothing += usize::from(is_nothing);
            !is_nothing
        });
        tally.without_fuel = tally.rows.saturating_sub(tally.void + rows_with_fuel);
        tally.void += of_nothing;
        let others: Vec<&String> = tally.left_out.keys().take(12).collect();
        ensure!(
            !self.items.is_empty() || others.is_empty(),
            "none of {others:?} looks like a truck's fuel; say --product purchases=NAME, or --column quantity=HEADER"
        );
        self.warnings.extend(self.items.is_empty().then(|| format!("{}: it holds no fuel for a truck", self.name)));
        Ok(())
    }

    fn check_prices(&mut self) -> Result<()> {
        if let Some(item) = self.items.iter().find(|item| item.doubt != 0) {
            bail!("line {}: {}", item.line, self.texts.get(item.doubt));
        }
        let mut stated = self.items.iter().filter(|item| item.units != 0);
        if let Some(first) = stated.next() {
            let words = |item: &Item| self.texts.get(item.units).replace('\n', " ");
            let other =
                stated.find(|item| item.units != first.units && squeeze(&words(item)) != squeeze(&words(first)));
            if let Some(other) = other {
                bail!(
                    "line {} is in {:?}, but line {} in {:?}, and nothing is converted",
                    first.line,
                    words(first),
                    other.line,
                    words(other)
                );
            }
            self.units.agree(&Units::in_text(
                &words(first).replace("GA", "gal"),
                &format!("line {} of {}", first.line, self.name),
            ))?;
        }
        let differing: Vec<u32> =
            self.items.iter().filter(|item| item.is_confirmed == Some(false)).map(|item| item.line).collect();
        let Some(first) = differing.first() else { return Ok(()) };
        let problem = format!(
            "in {} of {} rows, from line {first} on, the amount is not the quantity times the price",
            differing.len(),
            self.items.len()
        );
        let advice = "say which was paid with --column price=HEADER or amount=HEADER";
        self.warnings.push(format!("{}: {problem}; using the price", self.name));
        if 2 * differing.len() > self.items.len() { Err(anyhow!("{problem}; {advice}")) } else { Ok(()) }
    }

    /// Each reversal takes with it the nearest purchase in time that is the same in all else.
    fn cancel_reversals(&mut self, told: Option<DateOrder>) {
        let order = Moment::orders(self.items.iter().filter_map(|item| item.moment), told)[0];
        let key = |item: &Item| {
            (item.truck, item.name, item.station_id, item.quantity.abs().to_bits(), (item.price * 100.0).round() as i64)
        };
        let (items, mut gone) = (&self.items, vec![false; self.items.len()]);
        let mut alike: HashMap<_, Vec<usize>> =
            items.iter().filter(|item| item.quantity < 0.0).map(|item| (key(item), Vec::new())).collect();
        for (index, item) in items.iter().enumerate().filter(|(_, item)| item.quantity > 0.0) {
            alike.get_mut(&key(item)).into_iter().for_each(|purchases| purchases.push(index));
        }
        for (index, reversal) in items.iter().enumerate().filter(|(_, item)| item.quantity < 0.0) {
            const MOST_COMPARED: usize = 1000;
            let when = |item: &Item| item.moment.map_or(0, |moment| moment.seconds(order, true));
            let rank = |other: &Item| {
                (other.trip != reversal.trip, when(other) > when(reversal), when(other).abs_diff(when(reversal)))
            };
            let Some(purchases) = alike.get_mut(&key(reversal)) else { continue };
            if let Some(at) = (0..purchases.len().min(MOST_COMPARED)).min_by_key(|&at| rank(&items[purchases[at]])) {
                (gone[index], gone[purchases.swap_remove(at)]) = (true, true);
                self.tally.reversed += 2;
            }
        }
        let mut gone = gone.into_iter();
        self.items.retain(|_| gone.next() == Some(false));
        let unmatched = self.texts.add("it is a reversal, but the file has no purchase that it cancels");
        self.items.iter_mut().filter(|item| item.quantity < 0.0).for_each(|item| item.problem = unmatched);
    }
}
