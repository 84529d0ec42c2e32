//! Guesses what the columns of an export hold. Whatever an audit does not need is left unread.

use anyhow::Result;

use crate::catalog::{any_among, median};
use crate::files::products::{Class, class_of};
use crate::files::table::{Field, Guess, IGNORED, Kind, Reason, TableKind, could_both_be, roughly, yes_or_no};
use crate::files::table::{LARGE_PRICE, Row};
use crate::files::words::{Words, entry, is_in};

/// These come once, or once for each product. A deduction is for each unit or in all, and may be in the price.
pub const FIGURES: [&str; 7] = ["quantity", "own_price", "price", "discount", "deduction", "net_amount", "amount"];

/// These say where a purchase was made, and become its labels.
pub const PLACE_LABELS: [&str; 4] = ["city", "state", "country", "brand"];

pub const PURCHASES: TableKind = TableKind {
    name: "purchases",
    fields: || {
        let named = ["truck", "trip", "name", "time", "station_id", "product", "odometer", "transaction_id"];
        let named = named.map(|name| Field::new(name, Kind::Text));
        let texts = ["status", "void", "reversal", "unit", "currency"].map(|name| Field::by_rule(name, Kind::Text));
        let degrees = ["latitude", "longitude"].map(|name| Field::new(name, Kind::Degrees));
        let place = PLACE_LABELS.map(|name| Field::new(name, Kind::Text)).into_iter().chain(degrees);
        let others = [Field::new("date", Kind::Time), Field::RECOVERABLE_TAX].into_iter().chain(place);
        others.chain(named).chain(texts).chain(FIGURES.map(|name| Field::by_rule(name, Kind::Price))).collect()
    },
    also_knows: |header| role(header).is_some() || Words::of(header).any("card status_column unit_column"),
    guess: |table| {
        find_figures(table)?;
        find_total_in_price(table)?;
        table.open().for_each(|(column, header)| find_other(table, column, &Words::of(&header)));
        Ok(())
    },
};

/// Tells a column's figure from its header, with the product that the header names, if any.
fn role(header: &str) -> Option<(&'static str, Option<String>)> {
    let words = Words::of(header);
    let is_known = |word: &&String| is_in(word, "quantity unit_price amount as_paid retail deduction beside_a_figure");
    let product = words.iter().filter(|word| !is_known(word)).cloned().collect::<Vec<_>>().join(" ");
    let (has, says) = (|lists| words.iter().any(|word| is_in(word, lists)), |list| any_among(&words, list));
    let is_rate = has("unit_price") || (has("amount") && says("unit per"));
    let figure = match () {
        _ if header.contains('%') || (!product.is_empty() && class_of(&product) == Class::Unknown) => return None,
        _ if is_rate && (has("as_paid") || (says("discount") && has("unit_price"))) => "own_price",
        _ if has("deduction") || (says("disc") && !says("cost total")) => "deduction",
        _ if is_rate => "price",
        _ if has("quantity") || (says("gal l") && !has("amount")) => "quantity",
        _ if has("amount") && has("as_paid") => "net_amount",
        _ if has("amount") => "amount",
        _ => return None,
    };
    Some((figure, Some(product).filter(|product| !product.is_empty())))
}

fn find_figures(table: &mut Guess) -> Result<()> {
    let has_given_figure = FIGURES.iter().any(|figure| table.is_given(figure));
    for (at, column) in table.layout.columns.clone().into_iter().enumerate() {
        // "Tractor gallons" has been taken for a truck's number with a unit.
        let is_misread = column.reason == Reason::Header && role(&column.header).is_some();
        let is_overruled = has_given_figure && matches!(column.reason, Reason::Publisher(_));
        if is_misread || (is_overruled && FIGURES.contains(&&*column.field)) {
            table.reopen(at);
        }
    }
    let mut found: Vec<_> = table.open().filter_map(|(at, header)| Some((at, role(&header)?))).collect();
    let quantities = found.iter().filter(|found| found.1.0 == "quantity").map(|found| found.1.1.clone());
    let products: Vec<String> =
        quantities.chain(table.columns_of("quantity").map(|known| known.1.product.clone())).flatten().collect();
    if let Some(quantity) = table.column("quantity").filter(|_| table.is_given("quantity")) {
        let product = role(table.header(quantity)).and_then(|role| role.1);
        let product = product.filter(|product| found.iter().any(|found| found.1.1.as_ref() == Some(product)));
        found.retain_mut(|(_, (figure, own))| *figure != "quantity" && own.take() == product);
    } else if !products.is_empty() {
        // The tractor's columns hold all of its fuel, which the columns for each grade only repeat.
        let tractor = products.iter().find(|name| Words::of(name).any("tractor") && class_of(name) != Class::Other);
        let is_all_other = products.iter().all(|name| class_of(name) == Class::Other);
        let counts = |name: &String| tractor.is_none_or(|own| own == name || class_of(name) == Class::Other);
        found.retain_mut(|(_, (figure, product))| match product {
            Some(name) => products.contains(name) && counts(name),
            None if is_all_other => product.replace("tractor".into()).is_none(),
            None => figure.ends_with("price"),
        });
    } else {
        found.retain(|found| found.1.1.is_none());
    }
    // What the user has said of the price is the whole of it.
    let (has_price, has_discount) = (table.is_given("price") || table.is_given("amount"), table.is_given("discount"));
    let has_listed = found.iter().any(|found| found.1.0 == "price");
    found.retain(|(_, (figure, _))| match *figure {
        "quantity" => true,
        "price" => !has_price,
        "amount" | "net_amount" => !(has_price || (has_discount && has_listed)),
        _ => !has_price && !has_discount,
    });
    let is_retail = |table: &Guess, at| Words::of(table.header(at)).any("retail");
    found.sort_by_key(|found| is_retail(table, found.0));
    for (at, (figure, product)) in found {
        let must_be_one = figure.ends_with("price") || figure == "quantity" || (figure == "amount" && !has_listed);
        let Some(other) = table.column_for(figure, product.as_deref()) else {
            table.assign(at, figure, Reason::Header).product = product;
            continue;
        };
        if must_be_one && !is_retail(table, at) && table.layout.columns[other].reason == Reason::Header {
            return Err(could_both_be(figure.trim_start_matches("own_"), table.header(other), table.header(at)));
        }
    }
    Ok(())
}

/// A column headed "price" holds the whole fill's cost if it is large, and steadier once it is divided by the quantity.
fn find_total_in_price(table: &mut Guess) -> Result<()> {
    let columns = ["quantity", "price", "amount", "net_amount"].map(|field| table.column_for(field, None));
    let ([Some(quantity), Some(price), None, None], false) = (columns, table.is_given("price")) else { return Ok(()) };
    let number = |row: &Row, column: usize| roughly(row.text(column)).filter(|&number| number > 0.0);
    let rows = table.rows()?.take(200).flatten().filter_map(|row| number(&row, price).zip(number(&row, quantity)));
    let (mut prices, mut ratios): (Vec<f64>, Vec<f64>) = rows.map(|row| (row.0, row.0 / row.1)).unzip();
    let spread = |values: &mut [f64]| {
        let middle = median(values);
        median(&mut values.iter().map(|value| (value / middle - 1.0).abs()).collect::<Vec<_>>())
    };
    if !prices.is_empty() && median(&mut prices) > LARGE_PRICE && spread(&mut ratios) < spread(&mut prices) {
        table.assign(price, "amount", Reason::Values);
    }
    Ok(())
}

fn find_other(table: &mut Guess, column: usize, words: &Words) {
    let is_flag = table.mostly(column, |text| yes_or_no(text).is_some());
    let field = match () {
        _ if words.is("product_column") => "product",
        _ if words.is("status_column") => "status",
        _ if words.is("unit_column") => "unit",
        _ if words.any("debit_or_credit") || (is_flag && words.any("reversal")) => "reversal",
        _ if is_flag && words.any("void declined") => "void",
        _ => IGNORED,
    };
    let credit = entry("words", "credit").filter(|_| words.any("debit_or_credit")).unwrap_or_default();
    let column = table.assign(column, field, if field == IGNORED { Reason::Nothing } else { Reason::Header });
    column.values = credit.split_whitespace().map(str::to_owned).collect();
}
