//! The `--terms` table. Any row that cannot be read stops the run: every plan could depend on it.

use anyhow::{Result, bail, ensure};

use super::source::Source;
use super::table::{Cells, Field, Guess, Kind, Reason, TableKind, TableOptions, Values, fields_read_by};
use super::table::{IGNORED, LABEL};
use super::words::Words;
use crate::catalog::{Key, squeeze};
use crate::model::RouteError;
use crate::terms::{Effect, MOST_TERMS, Term, Terms};

pub const TERMS: TableKind = TableKind {
    name: "terms",
    fields: || fields_read_by(read_effect),
    also_knows: |header| !matches!(Key::new(header), Key::Label(_)) || Words::of(header).is("address remark"),
    guess,
};

/// A column that sets nothing is a condition, unless it is a remark.
fn guess(table: &mut Guess) -> Result<()> {
    for (column, header) in table.open() {
        table.assign(column, if Words::of(&header).is("remark") { IGNORED } else { LABEL }, Reason::Header);
    }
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
        let (name, headers, conditions) = (&table.name, table.headers(), table.label_columns());
        let sets_something = !table.fields.is_empty();
        ensure!(sets_something, "{name} has no column that sets anything, such as discount, among {headers:?}");
        let mut seen = std::collections::HashSet::new();
        if let Some(&twice) = conditions.iter().find(|&&column| !seen.insert(squeeze(&headers[column]))) {
            bail!("{name} has two columns headed {:?}", headers[twice]);
        }

        let (mut terms, mut origins, mut warnings) = (Vec::new(), Vec::new(), table.warnings.clone());
        for row in table.rows()? {
            let row = row?;
            let origin = table.origin(row.line);
            ensure!(terms.len() < MOST_TERMS, "{origin}: there are more than the limit of {MOST_TERMS} terms");
            // A condition that was dropped would make the term apply more widely.
            let is_stray = |&at: &usize| !row.text(at).is_empty() && headers.get(at).is_none_or(String::is_empty);
            if let Some(column) = (0..row.width()).find(is_stray) {
                bail!("{origin}: cell {} has no header; a value that holds the separator needs quotes", column + 1);
            }
            let effect = read_effect(&mut Cells::of(&table, &row)?)?;
            let term = Term { conditions: table.labels(&row, &conditions).collect(), effect };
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
