//! Guesses which columns of a price file hold its ids, places, prices and dates, and which say that a row does not count.

use anyhow::{Result, bail, ensure};

use super::headers::{date_rank, id_rank, is_own_price, is_time, without};
use crate::files::products::{is_pumped, product_in};
use crate::files::table::date::{is_date, time_of_day};
use crate::files::table::place::{names_longitude_first, read_place};
use crate::files::table::{Field, Guess, Kind, LABEL, Reason, TableKind, looks_numeric, roughly, yes_or_no};
use crate::files::words::Words;

pub const PRICES: TableKind = TableKind {
    name: "prices",
    fields: || {
        let (id, brand) = (Field::new("id", Kind::Text), Field::new("brand", Kind::Text));
        let site =
            [Field::LATITUDE, Field::LONGITUDE, Field::PRICE, Field::NAME, id, brand, Field::PRODUCT, Field::CURRENCY];
        let amounts = [Field::DISCOUNT, Field::RECOVERABLE_TAX, Field::by_rule("own_price", Kind::Price)];
        let rules = [Field::MIN_PURCHASE, Field::MAX_PURCHASE, Field::STOP_COST, Field::DETOUR, Field::PARKING];
        let texts = "location time closed status members_only sold_out prefer"
            .split(' ')
            .map(|name| Field::by_rule(name, Kind::Text));
        site.into_iter().chain(amounts).chain(rules).chain(texts).chain([Field::by_rule("date", Kind::Time)]).collect()
    },
    also_knows: |header| id_rank(header).is_some() || product_in(header).is_some(),
    guess: |table| {
        find_id(table);
        find_products(table)?;
        find_own_price(table)?;
        find_dates(table);
        find_location(table);
        table.open().into_iter().for_each(|(column, header)| find_restriction(table, column, &header));
        Ok(())
    },
};

fn find_id(table: &mut Guess) {
    // "Site #" has been taken for a name.
    let name = table.column("name").filter(|_| !table.is_given("name")).map(|at| (at, table.header(at).to_owned()));
    let ranked = table.open().into_iter().chain(name).filter_map(|(column, header)| Some((id_rank(&header)?, column)));
    if let (None, Some((_, column))) = (table.column("id"), ranked.min()) {
        table.assign(column, "id", Reason::Header);
    }
}

/// Finds a price column for each product, or else the column that names each row's product.
pub fn find_products(table: &mut Guess) -> Result<()> {
    let (plain, open) = (table.column("price"), table.open().into_iter());
    let mut prices: Vec<_> = open
        .filter(|(at, _)| table.holds_numbers(*at))
        .filter_map(|(at, header)| Some((at, product_in(&header)?)))
        .collect();
    let is_vague = |column| !table.holds_numbers(column) || Words::of_header(table.header(column)).is("amount");
    if !prices.is_empty() && !table.is_given("price") && plain.is_none_or(is_vague) {
        plain.into_iter().for_each(|column| table.reopen(column));
        // If the rows name their fuels, a lone "Card price" is not a fuel of its own.
        let is_lone =
            prices.len() == 1 && table.column("product").is_some_and(|column| table.samples[column].len() > 1);
        for (column, product) in prices.drain(..) {
            table.assign(column, "price", Reason::Header).product =
                (!is_lone || is_pumped(&product)).then_some(product);
        }
    }
    // In a feed's list of prices, `name` is the fuel's and not the site's.
    let name = table.column("name").filter(|&column| table.header(column).contains('.') && !table.is_given("name"));
    let are_fuels = |&column: &usize| table.samples[column].iter().all(|text| is_pumped(text) && text.len() < 25);
    let open = table.open().into_iter().map(|open| open.0).filter(|&column| table.samples[column].len() > 1);
    if let (Some(column), Some(_), None) =
        (open.chain(name).find(are_fuels), table.column_for("price", None), table.column("product"))
    {
        table.assign(column, "product", Reason::Values);
    }
    Ok(())
}

/// Finds what the buyer pays, beside the listed price. A column that may lower every price must not pass for a label.
fn find_own_price(table: &mut Guess) -> Result<()> {
    let numeric = table.open().into_iter().filter(|(column, _)| table.mostly(*column, looks_numeric));
    let listed = table.column_for("price", None).filter(|_| !table.is_given("price") && !table.is_given("own_price"));
    let (own, others): (Vec<_>, Vec<_>) = numeric.partition(|(_, header)| listed.is_some() && is_own_price(header));
    let deductions = ["discount", "recoverable_tax"].map(|field| table.column(field));
    // The first rows show whether a column is only the listed price less the discount, or less the tax too.
    let is_derived = |own: usize| {
        anyhow::Ok(table.rows()?.take(100).flatten().all(|row| {
            let [own, listed, discount, tax] =
                [Some(own), listed, deductions[0], deductions[1]].map(|at| roughly(row.text(at)));
            let fits = |less: f64| own.zip(listed).is_none_or(|(own, listed)| (listed - less - own).abs() <= 0.006);
            fits(discount.unwrap_or(0.0)) || fits(discount.unwrap_or(0.0) + tax.unwrap_or(0.0))
        }))
    };
    match own[..] {
        [] => {}
        [(own, _)] if deductions == [None; 2] => _ = table.assign(own, "own_price", Reason::Header),
        [(own, _)] if is_derived(own)? => {}
        _ => bail!(
            "{:?} may be your own price; say which to use with --column price=HEADER, and --column label=HEADER for \
             any discount that it already includes",
            own.iter().map(|column| &column.1).collect::<Vec<_>>()
        ),
    }
    for (_, header) in others.iter().filter(|_| table.column("own_price").is_none()) {
        let advice = format!("say --column \"discount={header}\"; if not, --column \"label={header}\"");
        ensure!(!Words::of_header(header).any("discount"), "if {header:?} comes off every price, {advice}");
    }
    Ok(())
}

fn products(table: &Guess) -> Vec<String> {
    table.columns_of("price").filter_map(|(_, price)| price.product.clone()).collect()
}

fn find_dates(table: &mut Guess) {
    let mut dates = table.open();
    dates.retain(|(column, _)| table.column("date").is_none() && table.mostly(*column, is_date));
    for product in products(table).into_iter().map(Some).chain([None]) {
        let name = product.as_deref().unwrap_or_default();
        let own = dates.iter().filter(|(_, header)| product.is_none() || without(header, name).is_some());
        if let Some((_, column)) = own.filter_map(|(column, header)| Some((date_rank(header, name)?, *column))).min() {
            table.assign(column, "date", Reason::Header).product = product;
        }
    }
    let time = table
        .open()
        .into_iter()
        .find(|(at, header)| is_time(header) && table.mostly(*at, |text| time_of_day(text).is_some()));
    if let (Some((column, _)), Some(_), None) = (time, table.column("date"), table.column("time")) {
        table.assign(column, "time", Reason::Header);
    }
}

fn find_location(table: &mut Guess) {
    let likely = table.open().into_iter().filter(|(_, header)| Words::of(header).any("coordinates")).map(|open| open.0);
    let mut likely = table.column("location").into_iter().chain(likely);
    let Some(column) = likely.find(|&column| table.mostly(column, |text| read_place(text, false).is_some())) else {
        return;
    };
    let said = names_longitude_first(table.header(column));
    let places: Vec<_> = table.samples[column].iter().filter_map(|text| read_place(text, said)).collect();
    let is_swapped = places.iter().any(|at| !at.is_on_earth()) && places.iter().all(|at| at.swapped().is_on_earth());
    if table.column("location").is_none() {
        table.assign(column, "location", Reason::Values);
    }
    table.layout.columns[column].unit = (said != is_swapped).then(|| "longitude_first".into());
}

/// Sees whether a column says that a site is closed, is for members or has run out, or which of its prices counts.
fn find_restriction(table: &mut Guess, column: usize, header: &str) {
    let named = products(table).into_iter().filter_map(|product| Some((without(header, &product)?, Some(product))));
    let (words, product) = named.min_by_key(|named| named.0.len()).unwrap_or((Words::of_header(header), None));
    let sample = table.samples[column].clone();
    let saying = |lists: &str| {
        sample.iter().filter(|text| Words::of(text).only(lists, "service filler")).cloned().collect::<Vec<_>>()
    };
    let (is_flag, holds_dates) = (sample.iter().all(|text| yes_or_no(text).is_some()), table.mostly(column, is_date));
    let (is, no) =
        (|lists: &str, beside: &str| words.only(lists, &format!("{beside} site filler")), vec!["no".to_owned()]);
    // A date may be that of a closure that is over, or was called off. A flag says how things stand.
    let has_flag =
        |field| table.headers().iter().any(|other| Words::of_header(other).only(field, "for_how_long site filler"));
    let (field, values) = match () {
        _ if is("closed", "for_how_long") => ("closed", vec![]),
        _ if is("closed", "for_how_long date beside_a_date") => {
            (if has_flag("closed") { LABEL } else { "closed" }, vec![])
        }
        _ if words.any("sold_out") => (if words.any("ended") { LABEL } else { "sold_out" }, vec![]),
        _ if is("members_only", "access") || (is_flag && words.any("access") && is("private", "access")) => {
            ("members_only", vec![])
        }
        _ if is_flag && is("trading", "status") => ("closed", no),
        _ if is_flag && is("public", "access") => ("members_only", no),
        _ if is_flag && is("available", "tank") => ("sold_out", no),
        _ if is_flag && is("self_service card_price", "service") => ("prefer", vec![]),
        _ if is_flag && is("attended cash_price", "service") => ("prefer", no),
        _ if is("access", "status") && !saying("private").is_empty() => {
            ("members_only", saying("private members_only"))
        }
        _ if is("status trading available", "status") || !saying("members_only sold_out").is_empty() => {
            ("status", vec![])
        }
        _ if !holds_dates && !saying("self_service").is_empty() && !saying("attended").is_empty() => {
            ("prefer", saying("self_service"))
        }
        _ if !saying("card_price").is_empty() && !saying("cash_price").is_empty() => ("prefer", saying("card_price")),
        _ => return,
    };
    let column = table.assign(column, field, Reason::Header);
    (column.values, column.product) = (values, product.filter(|_| field != LABEL));
}
