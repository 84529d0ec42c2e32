//! The rows of one truck, read as one. Where two of them have a value for one field, it must be the same.

use std::fmt::Display;

use super::tables::OF_THE_LOAD;
use crate::catalog::is_among;
use crate::files::table::date::DateOrder;
use crate::files::table::share::Level;
use crate::files::table::{Cells, Field, Values};
use crate::model::{LatLng, RouteError};

type Read<T> = Result<Option<T>, RouteError>;

pub struct Joined<'a> {
    /// The truck's own rows, of which there is at least one, and then those of its loads.
    rows: Vec<Cells<'a>>,
    own_rows: usize,
    /// Reading a text cannot fail, so a difference between two texts waits here.
    pub conflict: Option<RouteError>,
}

impl<'a> Joined<'a> {
    pub fn new(own: Vec<Cells<'a>>, of_loads: Vec<Cells<'a>>) -> Self {
        Self { own_rows: own.len(), rows: [own, of_loads].concat(), conflict: None }
    }

    fn rows_for(&self, field: Field) -> impl Iterator<Item = Cells<'a>> {
        let count = if is_among(field.name, OF_THE_LOAD) { self.own_rows } else { self.rows.len() };
        self.rows[..count].iter().copied()
    }

    /// The first row that has a value for the field.
    pub fn row_with(&self, field: Field) -> Cells<'a> {
        self.rows_for(field).find(|row| { *row }.text(field).is_some()).unwrap_or(self.rows[0])
    }

    fn agreed<T: PartialEq>(&self, field: Field, read: fn(&mut Cells<'a>, Field) -> Read<T>) -> Read<T> {
        let mut agreed = None;
        for mut row in self.rows_for(field) {
            let value = read(&mut row, field)?;
            if agreed.is_some() && value.is_some() && value != agreed {
                let other = self.row_with(field).origin();
                return Err(row.fault(field, format_args!("{other} gives this truck another {}", field.name)));
            }
            agreed = agreed.or(value);
        }
        Ok(agreed)
    }
}

impl Values for Joined<'_> {
    fn text(&mut self, field: Field) -> Option<String> {
        // The rows were joined on the truck, which each may write in its own way.
        if field.name == "truck" {
            return self.row_with(field).text(field);
        }
        self.agreed(field, |row, field| Ok(row.text(field))).map_err(|error| self.conflict = Some(error)).ok()?
    }

    fn number(&mut self, field: Field) -> Read<f64> {
        self.agreed(field, Cells::number)
    }

    fn flag(&mut self, field: Field) -> Read<bool> {
        self.agreed(field, Cells::flag)
    }

    fn hours(&mut self, field: Field) -> Read<f64> {
        self.agreed(field, Cells::hours)
    }

    fn level(&mut self, field: Field) -> Read<Level> {
        self.agreed(field, Cells::level)
    }

    /// A truck's place is where its first road begins, and no position on a path.
    fn place(&mut self, _: Field) -> Read<LatLng> {
        Ok(None)
    }

    fn date_order(&self) -> Option<DateOrder> {
        self.rows.iter().find_map(Values::date_order)
    }

    fn fault(&self, field: Field, problem: impl Display) -> RouteError {
        self.row_with(field).fault(field, problem)
    }
}
