//! The values in one row, by field.

use std::fmt::Display;

use super::date::DateOrder;
use super::field::{Field, Kind};
use super::hours::{hours_in, is_overdue};
use super::share::{Level, percentage, share};
use super::units::TIMES;
use super::values::Values;
use super::{Column, Row, Table};
use crate::catalog::fold;
use crate::files::words::is_in;
use crate::model::{ErrorKind, RouteError, checked};

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    table: &'a Table,
    row: &'a Row,
}

impl<'a> Cells<'a> {
    pub fn of(table: &'a Table, row: &'a Row) -> Result<Self, RouteError> {
        table.check_alignment(row).map(|()| Self { table, row }).map_err(|problem| {
            RouteError::worded(ErrorKind::Invalid, "", format_args!("{}: the row {problem}", table.origin(row.line)))
        })
    }

    /// Gives the cells as they stand, even if the row has more of them than its header.
    pub fn unchecked(table: &'a Table, row: &'a Row) -> Self {
        Self { table, row }
    }

    /// Names the row for a message.
    pub fn origin(&self) -> String {
        self.table.origin(self.row.line)
    }

    fn unit(&self, field: Field) -> Option<&'a str> {
        self.table.layout.columns[self.table.column(field.name)?].unit.as_deref()
    }

    /// Reads a field's number, times `scale`, and checks its range.
    fn scaled(&self, field: Field, scale: f64) -> Result<Option<f64>, RouteError> {
        let Some(column) = self.table.column(field.name) else { return Ok(None) };
        let number = self.table.number(self.row, column).map_err(|problem| self.fault(field, problem))?;
        let check = |number| if field.kind == Kind::Degrees { Ok(number) } else { checked(field.name, number * scale) };
        number.map(check).transpose().map_err(|problem| self.fault(field, problem))
    }

    fn cell(&self, field: Field) -> &'a str {
        self.row.text(self.table.column(field.name))
    }
}

impl Values for Cells<'_> {
    fn text(&mut self, field: Field) -> Option<String> {
        let text = Some(self.cell(field)).filter(|text| !text.is_empty())?;
        let is_midnight = field.kind == Kind::Time
            && !field.goes_by_name
            && text.len() == "2031-03-02".len()
            && self.table.column(field.name).is_some_and(|column| self.table.hides_midnight.contains(&column));
        Some(if is_midnight { format!("{text} 00:00") } else { text.to_owned() })
    }

    fn number(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        self.scaled(field, 1.0)
    }

    fn percent(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        percentage(self.cell(field)).map_or_else(|| self.number(field), |percent| Ok(Some(percent)))
    }

    fn hours(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        let in_hours = TIMES.iter().find(|unit| Some(unit.0) == self.unit(field)).map_or(1.0, |unit| unit.1);
        let overdue = (field.kind == Kind::Clock && is_overdue(self.cell(field))).then_some(0.0);
        overdue.or(hours_in(self.cell(field))).map_or_else(|| self.scaled(field, in_hours), |hours| Ok(Some(hours)))
    }

    fn level(&mut self, field: Field) -> Result<Option<Level>, RouteError> {
        if let Some(share) = share(self.cell(field)) {
            return share.map(Some).map_err(|problem| self.fault(field, problem));
        }
        match (self.number(field)?, self.unit(field)) {
            (Some(number), Some(unit @ ("percent" | "fraction"))) => {
                // Up to 1, it could as well be a spreadsheet's own way to store a percentage.
                let is_percent = unit == "percent" && 1.0 < number && number <= 100.0;
                let problem = "the header says that this is a share of the tank; write it as 45% or 3/8";
                is_percent.then_some(Some(Level::Share(number / 100.0))).ok_or_else(|| self.fault(field, problem))
            }
            (fuel, _) => Ok(fuel.map(Level::Fuel)),
        }
    }

    fn flag(&mut self, field: Field) -> Result<Option<bool>, RouteError> {
        let Some(text) = self.text(field) else { return Ok(None) };
        yes_or_no(&text).map(Some).ok_or_else(|| self.fault(field, format_args!("{text:?} is neither yes nor no")))
    }

    fn date_order(&self) -> Option<DateOrder> {
        self.table.layout.date_order
    }

    fn may_be_a_clock_time(&self, field: Field) -> bool {
        !self.table.column(field.name).is_some_and(|column| self.table.header(column).to_lowercase().contains("hour"))
    }

    fn fault(&self, field: Field, problem: impl Display) -> RouteError {
        let column = self.table.column(field.name);
        let place = column.map_or_else(|| self.origin(), |at| self.table.place(self.row, at));
        // Such a column often holds a town's name.
        let remedy = if field.kind == Kind::Place { "; --column label=HEADER makes it a label" } else { "" };
        RouteError::worded(ErrorKind::Invalid, field.name, format_args!("{place}: {problem}{remedy}"))
            .within(field.parent)
    }
}

pub fn yes_or_no(text: &str) -> Option<bool> {
    let word = fold(&text[..text.floor_char_boundary(20)]);
    [("yes", true), ("no", false)].into_iter().find(|(list, _)| is_in(&word, list)).map(|answer| answer.1)
}

/// Whether a cell is one of the `values` that a layout gives for its column. Without any, that is a yes.
pub fn applies(Column { values, .. }: &Column, text: &str) -> bool {
    let is_it = |value: &String| match &**value {
        "yes" | "no" => yes_or_no(text) == yes_or_no(value),
        _ => value == text || fold(value) == fold(text),
    };
    if values.is_empty() { yes_or_no(text) == Some(true) } else { values.iter().any(is_it) }
}

/// Reads parking as yes, no, or a number of spaces.
pub fn parking_in(text: &str) -> Option<bool> {
    let text = Some(text).filter(|text| !text.is_empty())?;
    yes_or_no(text).or_else(|| Some(text.parse::<f64>().ok().filter(|spaces| *spaces >= 0.0)? > 0.0))
}
