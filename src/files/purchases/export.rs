//! A whole export: the truck's fuel in it, checked, and without what was reversed.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use super::guess::PURCHASES;
use super::item::{Item, Text, Texts};
use super::moment::Moment;
use super::prices::Group;
use super::reader::Reader;
use super::tally::{Seen, Tally};
use crate::catalog::squeeze;
use crate::files::Source;
use crate::files::products::{Class, Wanted, class_of};
use crate::files::table::date::DateOrder;
use crate::files::table::{TableOptions, Units};

const MOST_ROWS: usize = 20_000_000;

pub struct Export {
    pub name: String,
    /// The purchases of the truck's fuel, in the file's order.
    pub items: Vec<Item>,
    pub texts: Texts,
    pub tally: Tally,
    pub units: Units,
    pub date_order: Option<DateOrder>,
    pub warnings: Vec<String>,
}

impl Export {
    /// Reads an export. `wanted` is what the user calls the truck's fuel.
    pub fn read(source: &Source, options: &TableOptions, mut wanted: Wanted) -> Result<Self> {
        let table = PURCHASES.open(source, options)?;
        let product = table.columns_of("product").find(|found| !found.1.values.is_empty() && !wanted.is_its_own);
        if let Some((_, product)) = product {
            wanted = Wanted { names: product.values.clone(), is_its_own: true };
        }
        let mut reader = Reader::new(&table, Group::all_of(&table)?);
        let ([trip, truck, station_id, name, date, ..], file) = (reader.columns, &table.name);
        let advice = "name them with --column trip=HEADER, truck=HEADER or date=HEADER";
        let has_keys = trip.or(truck.and(date)).is_some();
        ensure!(has_keys, "{file} needs a column for the trip, or for the truck and the date; {advice}");
        let (mut items, mut tally, mut warnings) = (Vec::new(), Tally::default(), table.warnings.clone());
        let unplaced = format!("{file}: no column names the site, so no purchase is placed; say --column name=HEADER");
        warnings.extend(station_id.or(name).is_none().then_some(unplaced));
        for row in table.rows()? {
            ensure!(tally.rows < MOST_ROWS, "{file} has more than {MOST_ROWS} rows; audit a shorter time");
            tally.void += usize::from(!reader.read(&row?, tally.rows, &mut items));
            tally.rows += 1;
        }
        let (texts, units, date_order) = (reader.texts, table.units.clone(), table.layout.date_order);
        let mut export = Self { name: file.clone(), items, texts, tally, units, date_order, warnings };
        export.keep_fuel(&wanted).and_then(|()| export.check_prices()).with_context(|| file.clone())?;
        export.cancel_reversals_and_repeats();
        Ok(export)
    }

    fn keep_fuel(&mut self, wanted: &Wanted) -> Result<()> {
        let mut seen = BTreeMap::<Text, Seen>::new();
        self.items.iter().for_each(|item| seen.entry(item.product).or_default().add(item.quantity.abs(), item.price));
        let fuels = fuels(&seen, &self.texts, wanted)?;
        let (tally, mut last_row) = (&mut self.tally, None);
        let (mut rows_with_fuel, mut of_nothing) = (0, 0);
        self.items.retain(|item| {
            if !fuels.contains(&item.product) {
                let name = if item.product == 0 { "no product" } else { self.texts.get(item.product) };
                tally.left_out.entry(name.replace('\n', " ")).or_default().add(item.quantity, item.price);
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
        let advice = "say --product purchases=NAME, or --column quantity=HEADER";
        ensure!(!self.items.is_empty() || others.is_empty(), "none of {others:?} looks like a truck's fuel; {advice}");
        Ok(())
    }

    fn check_prices(&mut self) -> Result<()> {
        if let Some(item) = self.items.iter().find(|item| item.price_problem != 0) {
            bail!("line {}: {}", item.line, self.texts.get(item.price_problem));
        }
        let first = self.items.first().map(|item| format!("; line {}: {}", item.line, self.texts.get(item.problem)));
        let any_is_read = self.items.iter().any(|item| item.problem == 0);
        ensure!(any_is_read, "no purchase of fuel could be read{}", first.unwrap_or_default());
        let mut stated = self.items.iter().filter(|item| item.units != 0);
        if let Some(first @ Item { line, .. }) = stated.next() {
            let words = |item: &Item| self.texts.get(item.units).replace('\n', " ");
            let (units, place) = (words(first), format!("line {line} of {}", self.name));
            if let Some(other) =
                stated.find(|item| item.units != first.units && squeeze(&words(item)) != squeeze(&units))
            {
                bail!(
                    "line {line} is in {units:?}, but line {} in {:?}, and nothing is converted",
                    other.line,
                    words(other)
                );
            }
            self.units.agree(&Units::in_text(&format!("{units} ").replace("GA ", "gal "), &place))?;
        }
        let mut differing = self.items.iter().filter(|item| item.is_confirmed == Some(false));
        let Some(Item { line, .. }) = differing.next() else { return Ok(()) };
        let (count, all) = (1 + differing.count(), self.items.len());
        let problem =
            format!("in {count} of {all} rows, from line {line} on, the amount is not the quantity times the price");
        ensure!(2 * count <= all, "{problem}; say which was paid with --column price=HEADER or amount=HEADER");
        self.warnings.push(format!("{}: {problem}; using the price", self.name));
        Ok(())
    }

    /// Each reversal takes with it the nearest purchase in time that is the same in all else. Of the rows that are
    /// left, those that only repeat another go too, as when two downloads overlap.
    fn cancel_reversals_and_repeats(&mut self) {
        let order = Moment::orders(self.items.iter().filter_map(|item| item.moment), self.date_order)[0];
        let key =
            |item: &Item| (item.keys[1], item.site, item.quantity.abs().to_bits(), (item.price * 100.0).round() as i64);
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
                (other.keys != reversal.keys, when(other) > when(reversal), when(other).abs_diff(when(reversal)))
            };
            let Some(purchases) = alike.get_mut(&key(reversal)) else { continue };
            if let Some(at) = (0..purchases.len().min(MOST_COMPARED)).min_by_key(|&at| rank(&items[purchases[at]])) {
                (gone[index], gone[purchases.swap_remove(at)]) = (true, true);
                self.tally.reversed += 2;
            }
        }
        let paired = items.iter().zip(&gone).filter(|(item, is_gone)| **is_gone && item.quantity < 0.0);
        let identity = |item: &Item| Some(item.fingerprint?.get() ^ u64::from(item.product));
        let mut known: HashSet<_> = paired.filter_map(|(item, _)| identity(item)).collect();
        let mut gone = gone.into_iter();
        self.items.retain(|_| gone.next() == Some(false));
        let repeats = self.items.extract_if(.., |item| identity(item).is_some_and(|identity| !known.insert(identity)));
        self.tally.repeated = repeats.map(|item| item.line).collect();
        let unmatched = self.texts.add("it is a reversal, but the file has no purchase that it cancels");
        self.items.iter_mut().filter(|item| item.quantity < 0.0).for_each(|item| item.problem = unmatched);
    }
}

/// Picks the products that are the truck's fuel. One that is not known as fuel, nor as anything else, stops the run.
fn fuels(seen: &BTreeMap<Text, Seen>, texts: &Texts, wanted: &Wanted) -> Result<BTreeSet<Text>> {
    let is_named = |product: &Text| texts.get(*product).lines().any(|name| wanted.has(name));
    let named: BTreeSet<Text> = seen.keys().copied().filter(is_named).collect();
    if wanted.is_its_own && !named.is_empty() {
        return Ok(named);
    }
    let (class, chosen) = (|product: Text| class_of(texts.get(product)), named.first().copied());
    let is_alone = seen.keys().all(|&product| product == 0 || class(product) == Class::Other);
    let may_be_fuel = |product: &Text| match class(*product) {
        Class::Unknown => seen[product].quantity > 0.0 || is_alone,
        Class::Fuel(_) if let Some(Class::Fuel(family)) = chosen.map(class) => class(*product) == Class::Fuel(family),
        other => other != Class::Other,
    };
    let all: BTreeSet<Text> =
        seen.keys().copied().filter(|product| is_named(product) || may_be_fuel(product)).collect();
    let mut families = all.iter().filter(|product| !is_named(product) && !is_alone).map(|&product| class(product));
    let is_clear = families.next().is_none_or(|first| first != Class::Unknown && families.all(|other| other == first));
    let names: Vec<String> = all.iter().take(12).map(|&product| texts.get(product).replace('\n', " ")).collect();
    ensure!(is_clear, "any of {names:?} may be the trucks' fuel; say which with --product purchases=NAME,NAME");
    Ok(all)
}
