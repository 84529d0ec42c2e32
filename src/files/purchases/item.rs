//! One product in one row of an export, held compactly: there may be millions.

use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use super::moment::Moment;

/// A text that many rows share, by its number. 0 is the empty one.
pub type Text = u32;

#[derive(Default)]
pub struct Texts {
    all: Vec<Arc<str>>,
    numbers: HashMap<Arc<str>, Text>,
}

impl Texts {
    pub fn add(&mut self, text: &str) -> Text {
        if text.is_empty() {
            return 0;
        }
        self.numbers.get(text).copied().unwrap_or_else(|| {
            let number = self.all.len() as Text + 1;
            self.numbers.insert(Arc::clone(self.all.push_mut(text.into())), number);
            number
        })
    }

    pub fn get(&self, text: Text) -> &str {
        (text as usize).checked_sub(1).map_or("", |index| &self.all[index])
    }
}

/// One product in one row.
pub struct Item {
    pub line: u32,
    pub row: u32,
    /// The trip and the truck.
    pub keys: [Text; 2],
    /// The site's id and its name.
    pub site: [Text; 2],
    /// The town, the state, the country and the brand, a line each.
    pub place: Text,
    /// The latitude and the longitude, which are not numbers where the row has none.
    pub degrees: [f32; 2],
    /// The product's names, a line each. `units` are those that the row states.
    pub product: Text,
    pub units: Text,
    pub moment: Option<Moment>,
    pub odometer: Option<f32>,
    /// The hash of the whole row, if that has a transaction's id or a time of day, and so cannot be twice the same.
    pub fingerprint: Option<NonZeroU64>,
    /// The quantity is below 0 for a reversal.
    pub quantity: f64,
    pub price: f64,
    pub recoverable_tax: Option<f64>,
    /// Why the item has no figures, if it has none.
    pub problem: Text,
    pub is_confirmed: Option<bool>,
    /// If the item is fuel, this says why no price of the file can be trusted.
    pub price_problem: Text,
}
