//! The values in one row of a routes or stations table.

use crate::catalog::fold;
use crate::files::table::{Row, Table};
use crate::model::checked;

/// A field's name, and a message that says where and what.
pub type Fault = (String, String);

/// A row, read by field. `parent` is the start of the field's path in a route.
pub struct Cells<'a> {
    table: &'a Table,
    row: &'a Row,
}

impl<'a> Cells<'a> {
    pub fn of(table: &'a Table, row: &'a Row) -> Result<Self, Fault> {
        let aligned = table.check_alignment(row).map(|()| Self { table, row });
        aligned.map_err(|problem| (String::new(), format!("{}, line {}: the row {problem}", table.name, row.line)))
    }

    pub fn text(&self, field: &str) -> &'a str {
        self.row.text(self.table.column(field))
    }

    pub fn number(&self, parent: &str, field: &str) -> Result<Option<f64>, Fault> {
        let Some(column) = self.table.column(field) else { return Ok(None) };
        let number = self.table.number(self.row, column).map_err(|problem| self.fault(parent, field, problem))?;
        number.map(|number| checked(field, number).map_err(|problem| self.fault(parent, field, problem))).transpose()
    }

    pub fn flag(&self, parent: &str, field: &str) -> Result<Option<bool>, Fault> {
        match fold(self.text(field)).as_str() {
            "" => Ok(None),
            "true" | "yes" | "y" | "x" | "1" | "1.0" | "si" | "oui" | "ja" | "verdadero" | "vero" | "vrai" | "wahr" => {
                Ok(Some(true))
            }
            "false" | "no" | "n" | "0" | "0.0" | "non" | "nein" | "falso" | "faux" | "falsch" => Ok(Some(false)),
            _ => Err(self.fault(parent, field, format_args!("{:?} is neither yes nor no", self.text(field)))),
        }
    }

    pub fn fault(&self, parent: &str, field: &str, problem: impl std::fmt::Display) -> Fault {
        let place = self.table.place(self.row, self.table.column(field).unwrap_or_default());
        (format!("{parent}{field}"), format!("{place}: {problem}"))
    }
}
