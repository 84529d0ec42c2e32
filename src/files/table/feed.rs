//! JSON or GeoJSON as tables: one for each list of objects in it, with nested names joined by dots.

use std::hash::RandomState;

use hashbrown::HashMap;

use anyhow::{Result, ensure};

use super::row::{Cell, MAX_COLUMNS};
use super::sheet::{Allowance, Sheet, TOO_LARGE};
use crate::files::Source;
use crate::files::raw_json::{Json, Object};
use crate::files::text::whole_text;
use crate::files::words::Words;

const DEEPEST: usize = 5;
const LONGEST_NAME: usize = 200;
/// A list inside an entry whose objects have one of these words gives a row for each of them.
const PRICE_WORDS: &str = "price";
/// What a feed says of itself under one of these words goes to each row.
const DATE_WORDS: &str = "date date_changed";

type Values = Vec<(String, Cell)>;

pub fn lists(source: &Source) -> Result<Vec<Sheet>> {
    let (text, mut allowance) = (whole_text(source)?, Allowance::default());
    allowance.take(text.len(), 0)?;
    let (mut values, mut lists) = (Json::all_in(&text).peekable(), Vec::new());
    let first = values.next().transpose()?.unwrap_or_default();
    if values.peek().is_none() {
        find_lists(first, "", 0, &Values::new(), &mut lists, &mut allowance)?;
    } else {
        let mut list = List::new("", Values::new());
        std::iter::once(Ok(first)).chain(values).try_for_each(|entry| list.add(entry?, &mut allowance))?;
        lists.push(list.sheet.finish(&mut allowance)?);
    }
    ensure!(!lists.is_empty(), "it holds no list of objects");
    Ok(lists)
}

fn find_lists(
    json: Json,
    name: &str,
    depth: usize,
    dates: &Values,
    lists: &mut Vec<Sheet>,
    allowance: &mut Allowance,
) -> Result<()> {
    if json.is_list_of_objects() {
        allowance.take(size_of::<Sheet>() + name.len(), 0)?;
        let mut list = List::new(name, dates.clone());
        json.each(|entry| list.add(entry, allowance))?;
        lists.push(list.sheet.finish(allowance)?);
    } else if depth < DEEPEST {
        let Object(members) = json.object()?;
        let is_date = |(key, value): &&(String, Json)| value.raw().len() < 100 && has_word(key, DATE_WORDS);
        let own = members.iter().filter(is_date);
        let own = own.filter_map(|(key, value)| Some((format!("feed.{key}"), Cell::text(&value.text()?))));
        let dates = own.chain(dates.iter().cloned()).take(1).collect();
        members.iter().try_for_each(|(key, value)| find_lists(*value, key, depth + 1, &dates, lists, allowance))?;
    }
    Ok(())
}

fn has_word(key: &str, list: &str) -> bool {
    key.len() <= LONGEST_NAME && Words::of(key).any(list)
}

struct List {
    sheet: Sheet,
    columns: HashMap<String, u32, RandomState>,
    for_every_row: Values,
    entries: u32,
}

impl List {
    fn new(name: &str, for_every_row: Values) -> Self {
        let mut sheet = Sheet::named(name);
        // The first row is the header, which has the number 0.
        sheet.numbers.push(0);
        Self { sheet, columns: HashMap::default(), for_every_row, entries: 0 }
    }

    fn add(&mut self, entry: Json, allowance: &mut Allowance) -> Result<()> {
        self.entries += 1;
        let (mut own, mut offers) = (self.for_every_row.clone(), None);
        flatten(entry, "", 0, &mut own, &mut offers)?;
        match offers {
            None => self.add_row(&own, &Values::new(), allowance),
            Some((name, offers)) => offers.each(|offer| {
                let mut values = Values::new();
                flatten(offer, &name, 1, &mut values, &mut Some(Default::default()))?;
                self.add_row(&own, &values, allowance)
            }),
        }
    }

    fn add_row(&mut self, own: &Values, offer: &Values, allowance: &mut Allowance) -> Result<()> {
        let row = self.sheet.numbers.len() as u32;
        allowance.take(size_of::<u32>(), 0)?;
        self.sheet.numbers.push(self.entries);
        for (name, cell) in own.iter().chain(offer) {
            let next = self.columns.len() as u32;
            let column = *self.columns.entry_ref(name).or_insert(next);
            if column == next {
                ensure!(self.columns.len() <= MAX_COLUMNS, "its entries have more than {MAX_COLUMNS} names");
                self.sheet.put((0, column), &Cell::text(name), allowance)?;
            }
            self.sheet.put((row, column), cell, allowance)?;
        }
        Ok(())
    }
}

/// Adds the values in `json`. The first list of prices goes to `offers`, and any other list is one text.
fn flatten<'a>(
    json: Json<'a>,
    name: &str,
    depth: usize,
    values: &mut Values,
    offers: &mut Option<(String, Json<'a>)>,
) -> Result<()> {
    ensure!(values.len() < MAX_COLUMNS, TOO_LARGE);
    let inner = |key: &str| match key {
        "properties" if depth == 0 => String::new(),
        _ if name.is_empty() => key[..key.floor_char_boundary(LONGEST_NAME)].to_owned(),
        _ => format!("{name}.{}", &key[..key.floor_char_boundary(LONGEST_NAME)]),
    };
    if json.is_object() && depth < DEEPEST {
        let object = json.object()?;
        let kind = object.get("type").text();
        if kind.as_deref() == Some("Point") {
            let degrees = object.get("coordinates").short_list().into_iter().filter_map(Json::number);
            let halves = ["longitude", "latitude"].iter().zip(degrees);
            values.extend(halves.map(|(half, degrees)| (inner(half), Cell::number(degrees))));
            return Ok(());
        }
        let mut members = object.0.iter().filter(|(key, _)| key != "type" || kind.as_deref() != Some("Feature"));
        return members.try_for_each(|(key, value)| flatten(*value, &inner(key), depth + 1, values, offers));
    }
    let is_price = |key: &str| has_word(key, PRICE_WORDS) || key == "valeur";
    let first = if offers.is_none() { json.first_object()? } else { None };
    if first.is_some_and(|first| is_price(name) || first.0.iter().any(|member| is_price(&member.0))) {
        *offers = Some((name.to_owned(), json));
    } else if !json.is_absent() && json.raw() != "[]" {
        // A number keeps its own digits: a long id does not fit a double.
        let bare = || Cell { text: json.raw().to_owned(), number: json.number() };
        values.push((name.to_owned(), json.text().map_or_else(bare, |text| Cell::text(&text))));
    }
    Ok(())
}
