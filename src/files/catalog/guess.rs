//! Guesses which columns of a price file hold its ids, places, prices and dates.

use anyhow::{Result, bail, ensure};

use super::headers::{date_rank, id_rank, is_own_price, is_time, without};
use super::restrictions::{RESTRICTIONS, find_restriction};
use crate::files::products::{is_pumped, product_in};
use crate::files::table::date::{is_date, time_of_day};
use crate::files::table::place::{names_longitude_first, read_place};
use crate::files::table::{Field, Guess, Kind, Reason, Row, TableKind, either, looks_numeric, parking_in, roughly};
use crate::files::words::Words;

pub const PRICES: TableKind = TableKind {
    name: "prices",
    fields: || {
        let site = [Field::LATITUDE, Field::LONGITUDE, Field::PRICE, Field::NAME, Field::PRODUCT, Field::CURRENCY];
        let amounts = [Field::DISCOUNT, Field::RECOVERABLE_TAX, Field::by_rule("own_price", Kind::Price)];
        let rules = [Field::MIN_PURCHASE, Field::MAX_PURCHASE, Field::STOP_COST, Field::DETOUR, Field::PARKING];
        let named = ["id", "brand"].map(|name| Field::new(name, Kind::Text));
        let others = RESTRICTIONS.split(' ').chain(["location", "time"]).map(|name| Field::by_rule(name, Kind::Text));
        [&site[..], &named, &amounts, &rules, &[Field::by_rule("date", Kind::Time)], &Vec::from_iter(others)].concat()
    },
    also_knows: |header| id_rank(header).is_some() || product_in(header).is_some(),
    guess: |table| {
        find_id(table);
        find_products(table)?;
        find_own_price(table)?;
        find_dates(table);
        find_location(table);
        table.open().for_each(|(column, header)| find_restriction(table, column, &header));
        let parking =
            table.column("parking").and_then(|at| table.samples[at].iter().find(|text| parking_in(text).is_none()));
        let unclear = parking.map(|text| format!("{}: parking such as {text:?} is neither yes nor no", table.name));
        table.warnings.extend(unclear.map(|unclear| unclear + ", so no pause is planned there"));
        Ok(())
    },
};

fn find_id(table: &mut Guess) {
    // "Site #" has been taken for a name.
    let name = table.column("name").filter(|_| !table.is_given("name")).map(|at| (at, table.header(at).to_owned()));
    let ranked = table.open().chain(name).filter_map(|(column, header)| Some((id_rank(&header)?, column)));
    if let (None, Some((_, column))) = (table.column("id"), ranked.min()) {
        table.assign(column, "id", Reason::Header);
    }
}

/// Finds a price column for each product, or else the column that names each row's product.
pub fn find_products(table: &mut Guess) -> Result<()> {
    let (plain, numeric) = (table.column("price"), table.open().filter(|(at, _)| table.holds_numbers(*at)));
    let prices: Vec<_> = numeric.filter_map(|(at, header)| Some((at, product_in(&header)?))).collect();
    let is_vague = |column| !table.holds_numbers(column) || Words::of_header(table.header(column)).is("amount");
    // If the rows name their fuels, a lone "Card price" is not a fuel of its own.
    let is_lone = prices.len() == 1 && table.column("product").is_some_and(|at| table.samples[at].len() > 1);
    if !prices.is_empty() && !table.is_given("price") && plain.is_none_or(is_vague) {
        plain.into_iter().for_each(|column| table.reopen(column));
        for (at, name) in prices {
            table.assign(at, "price", Reason::Header).product = (!is_lone || is_pumped(&name)).then_some(name);
        }
    }
    // In a feed's list of prices, `name` is the fuel's and not the site's.
    let name = table.column("name").filter(|&column| table.header(column).contains('.') && !table.is_given("name"));
    let are_fuels = |&column: &usize| table.samples[column].iter().all(|text| is_pumped(text) && text.len() < 25);
    let open = table.open().map(|open| open.0).filter(|&column| table.samples[column].len() > 1);
    let lacks_product = table.column_for("price", None).is_some() && table.column("product").is_none();
    if let Some(column) = open.chain(name).find(are_fuels).filter(|_| lacks_product) {
        table.assign(column, "product", Reason::Values);
    }
    Ok(())
}

/// Finds what the buyer pays, beside the listed price. A column that may lower every price must not pass for a label.
fn find_own_price(table: &mut Guess) -> Result<()> {
    let numeric = table.open().filter(|(column, _)| table.mostly(*column, looks_numeric));
    let listed = table.column_for("price", None).filter(|_| !table.is_given("price") && !table.is_given("own_price"));
    let (own, others): (Vec<_>, Vec<_>) = numeric.partition(|(_, header)| listed.is_some() && is_own_price(header));
    let deductions = ["discount", "recoverable_tax"].map(|field| table.column(field));
    // The first rows show whether a column is only the listed price less the discount, or less the tax too.
    let is_derived = |own: usize, row: Row| {
        let [own, listed] = [Some(own), listed].map(|at| roughly(row.text(at)));
        let [discount, tax] = deductions.map(|at| roughly(row.text(at)).unwrap_or(0.0));
        let fits = |less: f64| own.zip(listed).is_none_or(|(own, listed)| (listed - less - own).abs() <= 0.006);
        fits(discount) || fits(discount + tax)
    };
    let advice =
        "say which to use with --column price=HEADER, and --column label=HEADER for a discount that it includes";
    match own[..] {
        [] => {}
        [(own, _)] if deductions == [None; 2] => _ = table.assign(own, "own_price", Reason::Header),
        [(own, _)] if table.rows()?.take(100).flatten().all(|row| is_derived(own, row)) => {}
        _ => bail!("{:?} may be your own price; {advice}", own.iter().map(|column| &column.1).collect::<Vec<_>>()),
    }
    for (_, header) in others.iter().filter(|_| table.column("own_price").is_none()) {
        ensure!(
            !Words::of_header(header).any("discount"),
            "{header:?} may lower every price. {}",
            either("discount", header)
        );
    }
    Ok(())
}

fn find_dates(table: &mut Guess) {
    let dates: Vec<_> = table.open().filter(|(at, _)| !table.is_given("date") && table.mostly(*at, is_date)).collect();
    for product in table.products().into_iter().map(Some).chain([None]) {
        let name = product.as_deref().unwrap_or_default();
        let own = dates.iter().filter(|(_, header)| product.is_none() || without(header, name).is_some());
        if let Some((_, column)) = own.filter_map(|(column, header)| Some((date_rank(header, name)?, *column))).min() {
            table.assign(column, "date", Reason::Header).product = product;
        }
    }
    let time = table.open().find(|(at, name)| is_time(name) && table.mostly(*at, |text| time_of_day(text).is_some()));
    if let (Some((column, _)), Some(_), None) = (time, table.column("date"), table.column("time")) {
        table.assign(column, "time", Reason::Header);
    }
}

fn find_location(table: &mut Guess) {
    let likely = table.open().filter(|(_, header)| Words::of(header).any("coordinates")).map(|open| open.0);
    let mut likely = table.column("location").into_iter().chain(likely);
    let holds_places = |&column: &usize| table.mostly(column, |text| read_place(text, false).is_some());
    let Some(column) = likely.find(holds_places) else { return };
    let said = names_longitude_first(table.header(column));
    let places: Vec<_> = table.samples[column].iter().filter_map(|text| read_place(text, said)).collect();
    let is_swapped = places.iter().any(|at| !at.is_on_earth()) && places.iter().all(|at| at.swapped().is_on_earth());
    if table.column("location").is_none() {
        table.assign(column, "location", Reason::Values);
    }
    table.layout.columns[column].unit = (said != is_swapped).then(|| "longitude_first".into());
}
