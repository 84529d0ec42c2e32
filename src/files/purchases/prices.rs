//! The quantity of one product in a row, and the price that was paid for it.

use anyhow::{Result, ensure};

use super::guess::FIGURES;
use crate::files::table::{Column, Row, Table, Unreadable};

/// The columns for one product, or for the one that each row names.
pub struct Group {
    pub product: Option<String>,
    quantity: usize,
    /// The columns of the other [`FIGURES`], in their order.
    others: [Option<usize>; 6],
}

/// Why a row has no figures. It never quotes a cell, which could hold a card's number.
pub type Problem = (usize, &'static str);

#[derive(Clone, Copy, Default)]
pub struct Figures {
    /// The quantity is below 0 for a reversal.
    pub quantity: f64,
    pub price: f64,
    /// Whether the row's amount confirms that price, where it has one.
    pub is_confirmed: Option<bool>,
}

/// Reads a cell's number. Accountants put one that is below 0 in brackets, or write the sign last.
pub fn number(table: &Table, row: &Row, column: Option<usize>) -> Result<Option<f64>, Problem> {
    let Some(column) = column else { return Ok(None) };
    let text = row.text(column);
    let in_brackets = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let negative = in_brackets.or(text.strip_suffix('-').filter(|rest| rest.len() > 1));
    let negative = negative.map(|inner| table.read_number(inner, column).map(|number| Some(-number)));
    match negative.unwrap_or_else(|| table.number(row, column)) {
        Ok(Some(number)) if number.abs() > 1e6 => Err((column, "is impossibly large")),
        Ok(number) => Ok(number),
        Err(Unreadable::Absent(_)) => Ok(None),
        Err(Unreadable::NotANumber(_)) => Err((column, "is not a number")),
        Err(Unreadable::Ambiguous(..)) => Err((column, "has two readings; say --decimal-mark point or comma")),
    }
}

impl Group {
    pub fn all_of(table: &Table) -> Result<Vec<Self>> {
        table.require("quantity")?;
        let group = |(quantity, Column { product, .. }): (usize, &Column)| {
            let columns = |product| FIGURES.map(|figure| table.column_for(figure, product));
            let own = Some(columns(product.as_deref())).filter(|own| own[1..].iter().any(Option::is_some));
            let [_, others @ ..] = own.unwrap_or_else(|| columns(None));
            let [own, listed, _, _, net, gross] = others;
            let (name, has_price) = (&table.name, own.or(listed).or(net).or(gross).is_some() || product.is_some());
            ensure!(has_price, "{name} has no column for the price; name one with --column price=HEADER");
            Ok(Self { product: product.clone(), quantity, others })
        };
        table.columns_of("quantity").map(group).collect()
    }

    /// Whether a row has any of this group's product.
    pub fn is_in(&self, table: &Table, row: &Row) -> bool {
        self.product.is_none() || !matches!(number(table, row, Some(self.quantity)), Ok(None | Some(0.0)))
    }

    pub fn has_a_price(&self, table: &Table, row: &Row) -> bool {
        self.others.iter().any(|&column| number(table, row, column).is_ok_and(|number| number.unwrap_or(0.0) != 0.0))
    }

    /// Reads a row's figures. The inner error is the row's own. The outer one means that no price can be trusted.
    pub fn figures(&self, table: &Table, row: &Row) -> Result<Result<Figures, Problem>, String> {
        let quantity = number(table, row, Some(self.quantity)).and_then(|read| read.ok_or((self.quantity, "is empty")));
        let others = self.others.map(|column| number(table, row, column));
        if let Some(problem) = quantity.err().or(others.iter().find_map(|other| other.err())) {
            return Ok(Err(problem));
        }
        let nonzero = |number: Result<Option<f64>, _>| number.unwrap_or(None).filter(|number| *number != 0.0);
        let (quantity, [own, listed, discount, deduction, net, gross]) = (quantity.unwrap_or(0.0), others.map(nonzero));
        let [own_at, listed_at, discount_at, deduction_at, net_at, gross_at] = self.others;
        let is_reversal = quantity < 0.0 || net.or(gross).is_some_and(|amount| amount < 0.0);
        let by_amount =
            |amount: Option<f64>| amount.map(|amount| (amount / quantity).abs()).filter(|price| price.is_finite());
        // Amounts are rounded to cents, and prices often to tenths of one.
        let fits = |price: f64, amount: Option<f64>| {
            amount.map(|amount| ((price * quantity).abs() - amount.abs()).abs() <= 0.02 + 0.006 * quantity.abs())
        };
        let header = |column: Option<usize>| column.map_or("", |column| table.header(column));
        let is_lower =
            |listed: f64, amount| fits(listed, amount) == Some(false) && by_amount(amount) < Some(listed.abs());
        let price = match (own, listed) {
            (Some(own), Some(listed)) if own.abs() < listed.abs() / 2.0 => {
                let advice = "if it is a discount, say --column discount=HEADER";
                return Err(format!("{:?} is too low for a price; {advice}", header(own_at)));
            }
            (Some(own), _) => Some(own),
            (None, Some(listed)) if is_lower(listed, net) => by_amount(net),
            (None, Some(listed)) if deduction.is_some() && is_lower(listed, gross) => by_amount(gross),
            (None, Some(_)) if deduction.is_some() => {
                let advice = "say --column discount=HEADER if it is for each unit, or --column amount=HEADER if not";
                return Err(format!("{:?} may or may not be in the price; {advice}", header(deduction_at)));
            }
            (None, Some(listed)) => Some(listed - discount.unwrap_or(0.0).abs().copysign(listed)),
            (None, None) => by_amount(net.or(gross)).map(|price| price - discount.unwrap_or(0.0).abs()),
        };
        let column = own_at.or(listed_at).or(net_at).or(gross_at).unwrap_or(self.quantity);
        Ok(match price {
            None if quantity == 0.0 => Ok(Figures { quantity, price: 0.0, is_confirmed: None }),
            None => Err((column, "gives no price")),
            Some(price) if price < 0.0 && !is_reversal => Err((column, "gives a price below 0")),
            Some(price) => {
                let checks = [price, listed.unwrap_or(price)].map(|price| fits(price, net).max(fits(price, gross)));
                let is_confirmed = checks[0].max(checks[1]).filter(|_| discount_at.is_none());
                let quantity = if is_reversal { -quantity.abs() } else { quantity };
                Ok(Figures { quantity, price: price.abs(), is_confirmed })
            }
        })
    }
}
