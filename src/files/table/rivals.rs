//! The one rule for a site that has different prices for one product. The newest counts, and then the cheapest. But if
//! only a column that is not understood tells the rows apart, they may be for different things, and the run stops.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::date::is_date;
use super::layout::UNKNOWN;
use super::options::either;
use super::reader::Table;
use super::row::Row;
use crate::catalog::fold;
use crate::files::words::Words;

/// This many pairs are compared, of which those of one moment come first.
const MOST_PAIRS: usize = 2000;
/// A publisher enters the kinds of one price within this many seconds.
const SAME_SITTING: i64 = 3600;

/// Two rows with different prices for one product at one site, each as its place among the rows and its time.
pub type Rivals = [(usize, i64); 2];

/// `pairs` is called only if the table has a column that is not understood, since finding them sorts every price.
pub fn check_rivals(table: &Table, pairs: impl FnOnce() -> Vec<Rivals>) -> Result<()> {
    let mut pairs = table.columns_of(UNKNOWN).next().map(|_| pairs()).unwrap_or_default();
    if pairs.is_empty() {
        return Ok(());
    }
    pairs.sort_by_key(|[first, second]| first.1.abs_diff(second.1));
    pairs.truncate(MOST_PAIRS);
    let times: HashMap<usize, i64> = pairs.iter().flatten().copied().collect();
    let wanted = table.rows()?.enumerate().filter(|(count, _)| times.contains_key(count)).take(times.len());
    let rows = wanted.map(|(count, row)| Ok((count, row?))).collect::<Result<HashMap<usize, Row>>>()?;
    let cells = |pair: &Rivals, column: usize| pair.map(|(row, _)| rows.get(&row).map_or("", |row| row.text(column)));
    let differ = |pair: &Rivals, column| matches!(cells(pair, column), [first, second] if fold(first) != fold(second));
    pairs.retain(|pair| !table.columns_of("label name brand").any(|(column, _)| differ(pair, column)));

    let telling = table.columns_of(UNKNOWN).filter_map(|(column, about)| {
        // For each value: how many rows have it, and the times of the first and the last of them.
        let mut spans = HashMap::<&str, (usize, i64, i64)>::new();
        for (count, row) in &rows {
            let span = spans.entry(row.text(column)).or_insert((0, i64::MAX, i64::MIN));
            *span = (span.0 + 1, span.1.min(times[count]), span.2.max(times[count]));
        }
        // A history's own columns, such as a batch's number, follow the time. Kinds of price go on side by side.
        let are_kinds = |pair: &Rivals| {
            let [first, second] = cells(pair, column).map(|value| spans[value]);
            let overlap = first.1.max(second.1) <= first.2.min(second.2).saturating_add(SAME_SITTING);
            overlap && (first.0.min(second.0) > 1 || rows.len() == 2) && !Words::of(&about.header).any("history price")
        };
        let pair = pairs.iter().find(|pair| differ(pair, column) && (pair[0].1 == pair[1].1 || are_kinds(pair)))?;
        Some((spans.len(), &about.header, cells(pair, column), pair.map(|(row, _)| rows[&row].line)))
    });
    let Some((_, header, values, [line, other_line])) = telling.min() else { return Ok(()) };
    let [first, second] = values.map(|value| &value[..value.floor_char_boundary(60)]);
    let field = if is_date(first) && table.kind_of("date").is_some() { "date" } else { "product" };
    let (origin, advice) = (table.origin(line), either(field, header));
    let problem = format!("one site has two prices, and only {header:?} tells them apart: {first:?} and {second:?}");
    bail!("{origin} and {other_line}: {problem}. {advice}, and the cheaper counts")
}
