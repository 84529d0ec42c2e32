//! Goes through a table once, to settle the forms of its numbers and dates, and to hold it to those of a saved layout.

use anyhow::{Result, ensure};

use super::date::{DateOrder, readings};
use super::field::Kind;
use super::format::Form;
use super::layout::{Column, Reason};
use super::number::Evidence;
use super::options::TableOptions;
use super::reader::Table;
use super::units::Units;

/// No fuel costs this much in whole dollars, euros or pounds.
pub const LARGE_PRICE: f64 = 30.0;

pub fn study(table: &mut Table, options: &TableOptions) -> Result<()> {
    let numeric = table.fields.iter().filter(|(field, _)| field.kind.is_numeric());
    let mut numbers: Vec<_> = numeric.map(|&(field, at)| (at, field.kind, Evidence::default())).collect();
    let dates: Vec<_> = table.fields.iter().filter(|(field, _)| field.kind == Kind::Time).map(|(_, at)| *at).collect();
    let (mut orders, mut last_day) = ([false; 2], String::new());
    for row in table.rows()? {
        let row = row?;
        numbers.iter_mut().for_each(|(at, kind, evidence)| evidence.note(row.text(*at), row.stored_number(*at), *kind));
        if table.form.sheet().is_some() {
            let is_new = |at: &&usize| row.text(**at).contains(':') && !table.hides_midnight.contains(at);
            table.hides_midnight.extend(dates.iter().filter(is_new).copied().collect::<Vec<_>>());
        }
        // Only the day can show the order, and most rows share theirs with the row before.
        let days = dates.iter().filter_map(|&at| row.text(at).split(' ').next());
        for day in days.filter(|day| day.find(['/', '-']) < Some(3)) {
            let [day_first, month_first] = if day == last_day { [None; 2] } else { readings(day) };
            orders[usize::from(month_first.is_some())] |= day_first.xor(month_first).is_some();
            day.clone_into(&mut last_day);
        }
    }

    let name = &table.name;
    let shown = (orders[0] != orders[1]).then_some(if orders[0] { DateOrder::DayFirst } else { DateOrder::MonthFirst });
    let is_saved = table.layout.columns.iter().any(|column| matches!(column.reason, Reason::Saved(_)));
    let saved = table.layout.date_order.filter(|_| is_saved && options.date_order.is_none());
    let is_as_saved = shown.zip(saved).is_none_or(|(new, old)| new == old);
    ensure!(is_as_saved, "{name} no longer fits its layout: the day and the month of its dates have changed places");
    table.layout.date_order = options.date_order.or(shown).or(table.layout.date_order);

    let in_file = numbers.iter().fold(Evidence::default(), |all, (_, _, column)| all.and(*column));
    for &(at, kind, evidence) in &numbers {
        let Column { header, decimal_mark, .. } = &mut table.layout.columns[at];
        let advice = "give them all in one, or put the currency in a column and give each its price_factor in --terms";
        let is_one_currency = !evidence.mixes_currencies;
        ensure!(is_one_currency, "{name}: the column {header:?} mixes currencies, and nothing is converted; {advice}");
        let is_as_saved = options.decimal_mark.is_some() || decimal_mark.is_none_or(|mark| evidence.allows(mark, kind));
        ensure!(is_as_saved, "{name} no longer fits its layout: the column {header:?} has another decimal mark");
        let shown = evidence.mark_among(in_file, kind, matches!(table.form, Form::Delimited(_, b';', _)));
        *decimal_mark = options.decimal_mark.or(*decimal_mark).or(shown);
    }
    agreed_units(table, &numbers).map(|units| table.units = units)
}

fn agreed_units(table: &Table, numbers: &[(usize, Kind, Evidence)]) -> Result<Units> {
    let (mut all, mut main, mut prices_are_large) = (Units::default(), Units::default(), false);
    for &(at, kind, evidence) in numbers {
        let Column { header, field, product, unit, .. } = &table.layout.columns[at];
        let units = Units::in_text(unit.as_deref().unwrap_or_default(), &format!("{header:?} in {}", table.name));
        if product.is_some() || ["price", "own_price", "position", "distance"].contains(&&**field) {
            // Each product's column may have a unit of its own.
            main.agree(&units).or_else(|differs| if product.is_some() { Ok(()) } else { Err(differs) })?;
            prices_are_large |= kind == Kind::Price && evidence.first >= Some(LARGE_PRICE);
        } else if !["amount", "net_amount", "deduction"].contains(&&**field) {
            all.agree(&units)?;
        }
    }
    all.check_scale(&main, prices_are_large)?;
    main.agree(&all).map(|()| main)
}
