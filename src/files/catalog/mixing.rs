//! Of a site's prices for one product the cheapest counts. That is wrong if a column that was not understood says
//! that they are of different fuels, or of different days.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, bail};

use super::current::Medians;
use super::draft::{Draft, Quote};
use super::headers::is_fuel;
use super::layout::CatalogTable;
use crate::catalog::fold;
use crate::files::counted;
use crate::files::table::Row;
use crate::files::table::date::{DAY, is_date};

/// One fuel's prices at one site do not differ by this much, within this time.
const SPREAD: f64 = 1.5;
const SEASON: i64 = 90 * DAY;
const PAIRS_COMPARED: usize = 200;

/// The cheapest and the dearest row of one site and product.
struct Pair {
    rows: [usize; 2],
    is_spread: bool,
}

pub fn check(draft: &Draft, file: &CatalogTable) -> Result<()> {
    let mut pairs = pairs(draft);
    let spread = pairs.iter().filter(|pair| pair.is_spread).count();
    let is_spread = spread > 1 && 20 * spread >= pairs.len();
    let has_product = file.table.column("product").is_some() || file.prices.iter().any(|price| price.product.is_some());
    if !is_spread && (pairs.is_empty() || (has_product && file.is_dated())) {
        return if has_product { Ok(()) } else { refuse_a_fuel_a_site(file) };
    }
    pairs.retain(|pair| pair.is_spread || !is_spread);
    pairs.truncate(PAIRS_COMPARED);
    let rows = &rows_of(&pairs, file)?;
    // The values, in each pair, of a column in which they differ.
    let differing = |column: usize| {
        let values =
            pairs.iter().map(move |pair| pair.rows.map(|row| rows.get(&row).map_or("", |row| row.text(column))));
        values.filter(|[cheap, dear]| fold(cheap) != fold(dear)).collect::<Vec<_>>()
    };
    let is_understood = |column| {
        file.time == Some(column)
            || file.prices.iter().any(|price| [Some(price.column), price.own, price.date].contains(&Some(column)))
    };
    let open: Vec<_> = file
        .open_columns()
        .filter(|(column, _)| !is_understood(*column))
        .map(|(column, header)| (header, differing(column)))
        .collect();
    let both = |kind: fn(&str) -> bool| {
        open.iter().find(|(_, values)| {
            !values.is_empty()
                && 2 * values.iter().filter(|pair| pair.iter().all(|value| kind(value))).count() >= values.len()
        })
    };
    let name = &file.table.name;
    let advice = |field: &str, (header, values): &(&str, Vec<[&str; 2]>)| {
        let [cheap, dear] = values[0].map(|value| &value[..value.floor_char_boundary(60)]);
        format!(
            "{header:?} is {cheap:?} in one and {dear:?} in another. If it is the {field}, say \
             --column \"{field}={header}\"; if not, --column \"label={header}\""
        )
    };
    if let Some(fuels) = both(is_fuel).filter(|_| !has_product || is_spread) {
        bail!("{name}: the rows of one site are for different fuels: {}", advice("product", fuels));
    }
    if let Some(dates) = both(is_date).filter(|_| !file.is_dated()) {
        bail!("{name}: the rows of one site are for different days: {}", advice("date", dates));
    }
    let was_explained = (0..file.table.headers.len())
        .any(|column| file.table.is_declared_label(column) && 2 * differing(column).len() >= pairs.len());
    if is_spread && !was_explained {
        // A product differs in every pair, and has few values.
        let likely = open.iter().filter(|(_, values)| 2 * values.len() >= pairs.len());
        let likely = likely.min_by_key(|(_, values)| {
            (values.iter().flatten().collect::<HashSet<_>>().len(), pairs.len() - values.len())
        });
        let dates_differ =
            file.prices.iter().filter_map(|price| price.date).any(|column| 2 * differing(column).len() >= pairs.len());
        let sites = counted(spread, "site");
        let problem =
            format!("{name}: at {sites} the rows' prices differ by over half, with no product to tell them apart");
        match likely.filter(|(_, values)| {
            !dates_differ || values.iter().flatten().collect::<HashSet<_>>().len() <= values.len().max(2)
        }) {
            Some(likely) => bail!("{problem}: {}", advice("product", likely)),
            None if dates_differ => {}
            None => bail!("{problem}; add a product column, or keep the rows of one fuel"),
        }
    }
    Ok(())
}

fn pairs(draft: &Draft) -> Vec<Pair> {
    let medians = Medians::of(&draft.quotes);
    let price = |quote: &Quote| quote.offer.as_ref().map_or(0.0, |offer| offer.price);
    let mut quotes: Vec<&Quote> =
        draft.quotes.iter().filter(|quote| quote.offer.is_some() && medians.outlier(quote).is_none()).collect();
    quotes.sort_by_key(|quote| quote.site_and_product());
    let groups = quotes.chunk_by(|a, b| a.site_and_product() == b.site_and_product());
    let pair = |group: &[&Quote]| {
        let newest = group.iter().filter_map(|quote| quote.moment()).max().unwrap_or(0);
        let recent = group.iter().filter(|quote| quote.moment().is_none_or(|moment| newest - moment <= SEASON));
        let (cheap, dear) = (
            recent.clone().min_by(|a, b| price(a).total_cmp(&price(b)))?,
            recent.max_by(|a, b| price(a).total_cmp(&price(b)))?,
        );
        (price(cheap) < price(dear)).then(|| Pair {
            rows: [cheap.row, dear.row].map(|row| row as usize),
            is_spread: price(dear) > SPREAD * price(cheap),
        })
    };
    groups.filter_map(pair).collect()
}

fn rows_of(pairs: &[Pair], file: &CatalogTable) -> Result<HashMap<usize, Row>> {
    let wanted: HashSet<usize> = pairs.iter().flat_map(|pair| pair.rows).collect();
    let rows = file.table.rows()?.enumerate().filter(|(count, _)| wanted.contains(count)).take(wanted.len());
    rows.map(|(count, row)| Ok((count, row?))).collect()
}

/// With one row a site, a column of fuels may name each price's product, or only describe the site.
fn refuse_a_fuel_a_site(file: &CatalogTable) -> Result<()> {
    let mut values: BTreeMap<(usize, &str), HashSet<String>> =
        file.open_columns().map(|column| (column, HashSet::new())).collect();
    for row in file.table.rows()?.take(PAIRS_COMPARED) {
        let row = row?;
        values.retain(|(column, _), _| row.text(*column).is_empty() || is_fuel(row.text(*column)));
        for ((column, _), seen) in &mut values {
            seen.extend(Some(fold(row.text(*column))).filter(|fuel| !fuel.is_empty()));
        }
    }
    let fuels = values.into_iter().find(|(_, seen)| seen.len() > 1).map(|((_, header), _)| header.to_owned());
    if let Some(header) = fuels {
        bail!(
            "{}: {header:?} names different fuels. If it is the product, say --column \"product={header}\"; \
             if not, --column \"label={header}\"",
            file.table.name
        );
    }
    Ok(())
}
