//! The `--terms` table. Any row that cannot be read stops the run: every plan could depend on it.

use anyhow::{Result, bail, ensure};

use super::source::Source;
use super::table::{Cells, Field, Guess, Kind, Reason, Row, Table, TableKind, TableOptions, Values, fields_read_by};
use super::table::{IGNORED, LABEL};
use super::words::Words;
use crate::catalog::{Key, squeeze};
use crate::model::{Labels, RouteError};
use crate::terms::{Effect, MOST_TERMS, Term, Terms};

pub const TERMS: TableKind = TableKind {
    name: "terms",
    fields: || fields_read_by(read_effect),
    also_knows: |header| !matches!(Key::new(header), Key::Label(_)) || Words::of(header).is("address remark"),
    guess,
};

/// A column that sets nothing is a condition, unless it is a remark.
pub(super) fn leave_conditions(table: &mut Guess) {
    for (column, header) in table.open() {
        table.assign(column, if Words::of(&header).is("remark") { IGNORED } else { LABEL }, Reason::Header);
    }
}

pub(super) fn condition_columns(table: &Table) -> Result<Vec<usize>> {
    let (columns, mut seen) = (table.label_columns(), std::collections::HashSet::new());
    if let Some(&twice) = columns.iter().find(|&&column| !seen.insert(squeeze(table.header(column)))) {
        bail!("{} has two columns headed {:?}", table.name, table.header(twice));
    }
    Ok(columns)
}

/// A condition that was dropped would make its row apply more widely, so a cell without a header stops the run.
pub(super) fn conditions_in(table: &Table, row: &Row, columns: &[usize]) -> Result<Labels> {
    let is_stray =
        |&at: &usize| !row.text(at).is_empty() && table.layout.columns.get(at).is_none_or(|it| it.header.is_empty());
    if let Some(column) = (0..row.width()).find(is_stray) {
        bail!(
            "{}: cell {} has no header; a value that holds the separator needs quotes",
            table.origin(row.line),
            column + 1
        );
    }
    Ok(table.labels(row, columns).collect())
}

fn guess(table: &mut Guess) -> Result<()> {
    leave_conditions(table);
    let header = table.column("discount").filter(|_| !table.is_given("discount")).map_or("", |at| table.header(at));
    let advice = format!("if it holds what comes off, say --column \"discount={header}\"");
    ensure!(!Words::of(header).any("price"), "{header:?} may hold prices, which a term cannot set; {advice}");
    Ok(())
}

/// Each column that sets something is declared here, once.
fn read_effect(values: &mut impl Values) -> Result<Effect, RouteError> {
    Ok(Effect {
        discount: values.number(Field::DISCOUNT)?,
        recoverable_tax: values.number(Field::RECOVERABLE_TAX)?,
        vat_percent: values.percent(Field::new("vat_percent", Kind::Percent))?,
        price_factor: values.number(Field::new("price_factor", Kind::Price))?,
        detour: values.number(Field::DETOUR)?,
        min_purchase: values.number(Field::MIN_PURCHASE)?,
        max_purchase: values.number(Field::MAX_PURCHASE)?,
        stop_cost: values.number(Field::STOP_COST)?,
        exclude: values.flag(Field::new("exclude", Kind::Flag))?,
        required: values.flag(Field::REQUIRED)?,
        parking: values.flag(Field::new("parking", Kind::Flag))?,
    })
}

pub struct TermsTable {
    pub terms: Terms,
    /// The file and the line of each term.
    pub origins: Vec<String>,
    pub warnings: Vec<String>,
}

impl TermsTable {
    pub fn read(source: &Source, options: &TableOptions) -> Result<Self> {
        let table = TERMS.open(source, options)?;
        let (name, headers, conditions) = (&table.name, table.headers(), condition_columns(&table)?);
        let sets_something = !table.fields.is_empty();
        ensure!(sets_something, "{name} has no column that sets anything, such as discount, among {headers:?}");

        let (mut terms, mut origins, mut warnings) = (Vec::new(), Vec::new(), table.warnings.clone());
        for row in table.rows()? {
            let row = row?;
            let origin = table.origin(row.line);
            ensure!(terms.len() < MOST_TERMS, "{origin}: there are more than the limit of {MOST_TERMS} terms");
            let conditions = conditions_in(&table, &row, &conditions)?;
            let effect = read_effect(&mut Cells::of(&table, &row)?)?;
            let term = Term { conditions, effect };
            term.check().map_err(|error| error.at(&origin))?;
            let is_a_fraction = effect.vat_percent.is_some_and(|percent| 0.0 < percent && percent < 1.0);
            ensure!(!is_a_fraction, "{origin}: vat_percent is under 1; for 21%, write 21");
            if effect != Effect::default() {
                terms.push(term);
                origins.push(origin);
            } else if term.conditions.bytes() > 0 && warnings.len() < 20 {
                warnings.push(format!("{origin}: this row sets nothing"));
            }
        }
        warnings.extend(terms.is_empty().then(|| format!("{name}: it holds no term")));
        Ok(Self { terms: terms.into_iter().collect(), origins, warnings })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remarks_are_no_conditions_and_no_row_is_taken_for_the_header() {
        let text = "state,recoverable_tax,Remarks\nID,0.3,Tax credit\nWA,0.05,\n";
        let table = TermsTable::read(&Source::of(text), &TableOptions::default()).unwrap();
        let conditions: Vec<_> = table.terms.list().iter().flat_map(|term| term.conditions.iter()).collect();
        assert_eq!(conditions, [("state", "ID"), ("state", "WA")]);
    }

    #[test]
    fn a_discount_that_may_be_a_price_stops_the_run() {
        let error = TermsTable::read(&Source::of("id,Discount (price)\n7,3.31\n"), &TableOptions::default()).err();
        assert!(format!("{:#}", error.unwrap()).contains("Discount (price)"));
    }
}
