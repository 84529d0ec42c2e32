//! One function both declares the fields of a kind of record and reads them, so no field can be in only one list.

use std::fmt::Display;

use super::date::DateOrder;
use super::field::Field;
use super::place::read_place;
use super::share::Level;
use super::when::When;
use crate::model::{LatLng, RouteError};

/// Where the values of one record come from: a row, or flags. An absent or empty value is `None`.
pub trait Values {
    fn text(&mut self, field: Field) -> Option<String>;
    fn number(&mut self, field: Field) -> Result<Option<f64>, RouteError>;
    fn flag(&mut self, field: Field) -> Result<Option<bool>, RouteError>;
    fn percent(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        self.number(field)
    }

    fn hours(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        self.number(field)
    }

    fn level(&mut self, field: Field) -> Result<Option<Level>, RouteError> {
        Ok(self.number(field)?.map(Level::Fuel))
    }

    fn place(&mut self, field: Field) -> Result<Option<LatLng>, RouteError> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let place = read_place(&text, false)
            .ok_or_else(|| self.fault(field, format_args!("{text:?} is not LATITUDE,LONGITUDE")));
        place?.checked().map(Some).map_err(|error| self.fault(field, error))
    }

    /// How dates such as 02/03/2031 are written here, if that is known.
    fn date_order(&self) -> Option<DateOrder> {
        None
    }

    /// Reads `text`, which is a field's value or a part of it, as a date and a time.
    fn when(&self, field: Field, text: &str) -> Result<When, RouteError> {
        When::read(text, self.date_order()).map_err(|problem| self.fault(field, format_args!("{text:?} {problem}")))
    }

    /// Whether a plain number such as 1400 may be a time of day here, and not a count of hours.
    fn may_be_a_clock_time(&self, _: Field) -> bool {
        false
    }

    /// An error that says where the field's value was given.
    fn fault(&self, field: Field, problem: impl Display) -> RouteError;

    fn required(&mut self, field: Field) -> Result<f64, RouteError> {
        self.number(field)?.ok_or_else(|| self.fault(field, "the cell is empty"))
    }

    fn count(&mut self, field: Field) -> Result<Option<u32>, RouteError> {
        let whole = |number: f64| Some(number as u32).filter(|&whole| f64::from(whole) == number);
        self.number(field)?
            .map(|number| whole(number).ok_or_else(|| self.fault(field, "must be a whole number")))
            .transpose()
    }
}

/// Notes each field that it is asked for, and has no value for any.
pub struct Asked(Vec<Field>);

/// The fields that `read` asks for, in order. It must ask for each one, whatever the others hold.
pub fn fields_read_by<T>(read: impl FnOnce(&mut Asked) -> T) -> Vec<Field> {
    let mut asked = Asked(Vec::new());
    read(&mut asked);
    let mut seen = std::collections::HashSet::new();
    asked.0.retain(|field| seen.insert(field.name));
    asked.0
}

impl Values for Asked {
    fn text(&mut self, field: Field) -> Option<String> {
        self.0.push(field);
        None
    }

    fn number(&mut self, field: Field) -> Result<Option<f64>, RouteError> {
        self.0.push(field);
        Ok(None)
    }

    fn flag(&mut self, field: Field) -> Result<Option<bool>, RouteError> {
        self.0.push(field);
        Ok(None)
    }

    fn fault(&self, field: Field, problem: impl Display) -> RouteError {
        RouteError::invalid(field.name, problem)
    }

    fn required(&mut self, field: Field) -> Result<f64, RouteError> {
        self.number(field).map(|_| 0.0)
    }
}
