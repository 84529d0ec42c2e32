//! A field that a column can hold, and the headers that name it.

use crate::catalog::{is_among, words};
use crate::files::words::{Words, entry, innermost};

/// Words that may follow a field's name in a header: `distance_km`, `Price USD per gal`.
const UNITS: &str = "km mi miles kilometers kilometres l litres liters litre liter gal gallon gallons usd eur euro gbp per deg wgs84 \
     lb lbs kg";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// A date, a time of day or both, which is kept as it is written.
    Time,
    Flag,
    Number,
    Count,
    Fuel,
    /// An amount of fuel, or a share of the tank.
    Gauge,
    /// A percentage, with the sign or without.
    Percent,
    /// Both coordinates of a place.
    Place,
    Distance,
    /// An economy that rises as consumption falls.
    DistancePerFuel,
    FuelPerHundred,
    /// Money per unit of fuel, where three decimals are usual and thousands are not.
    Price,
    /// A coordinate, which is never in the thousands.
    Degrees,
    /// A length of time, which may also be written as `7:30`.
    Hours,
    /// The hours that a driver has left, which are below 0 for one who is over.
    Clock,
    /// A distance per hour.
    Speed,
}

impl Kind {
    pub(super) fn is_numeric(self) -> bool {
        !matches!(self, Self::Text | Self::Time | Self::Flag | Self::Place)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    /// The path of the message that holds it, for errors.
    pub parent: &'static str,
    /// The help for the flag of the same name.
    pub help: &'static str,
    pub kind: Kind,
    /// Whether its name and its synonyms in `words.toml` find its column. Otherwise its kind of table has a rule.
    pub(super) goes_by_name: bool,
}

impl Field {
    pub const NAME: Self = Self::new("name", Kind::Text);
    pub const LATITUDE: Self = Self::new("latitude", Kind::Degrees);
    pub const LONGITUDE: Self = Self::new("longitude", Kind::Degrees);
    pub const PRODUCT: Self = Self::new("product", Kind::Text);
    pub const PRICE: Self = Self::new("price", Kind::Price);
    pub const CURRENCY: Self = Self::by_rule("currency", Kind::Text);
    pub const DISCOUNT: Self = Self::new("discount", Kind::Price);
    pub const RECOVERABLE_TAX: Self = Self::new("recoverable_tax", Kind::Price);
    pub const DETOUR: Self = Self::new("detour", Kind::Distance);
    pub const REQUIRED: Self = Self::new("required", Kind::Flag);
    pub const MIN_PURCHASE: Self = Self::new("min_purchase", Kind::Fuel);
    pub const MAX_PURCHASE: Self = Self::new("max_purchase", Kind::Fuel);
    /// Parking is text, since it may be a word or a number of spaces. [`parking_in`](super::parking_in) reads it.
    pub const PARKING: Self = Self::new("parking", Kind::Text);
    pub const STOP_COST: Self = Self::new("stop_cost", Kind::Number);

    pub const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, parent: "", help: "", goes_by_name: true }
    }

    pub const fn by_rule(name: &'static str, kind: Kind) -> Self {
        Self { goes_by_name: false, ..Self::new(name, kind) }
    }

    pub const fn within(self, parent: &'static str) -> Self {
        Self { parent, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Ranks a header in one kind of table, where lower is a closer match. First come the name and its synonyms, then
    /// those followed by a unit, then the last resorts, and then the last part of a dotted header.
    pub(super) fn rank(&self, table: &str, Name { whole, without_units: bare, innermost }: &Name) -> Option<usize> {
        let own = &*self.goes_by_name.then(|| self.name.replace('_', ""))?;
        let more_general = if is_among(table, "trucks loads") { "routes" } else { table };
        let all = [table, more_general, "headers"].into_iter().find_map(|section| entry(section, self.name));
        let all = all.unwrap_or_default();
        let (synonyms, last_resorts) = all.split_once('|').unwrap_or((all, ""));
        let keys = [whole, whole, bare, bare, whole, bare, innermost, innermost, innermost];
        let lists = [own, synonyms, own, synonyms, last_resorts, last_resorts, own, synonyms, last_resorts];
        keys.into_iter().zip(lists).position(|(key, list)| {
            list.split_whitespace().any(|known| known.strip_prefix('*').map_or(known == key, |end| key.ends_with(end)))
        })
    }
}

/// A header in the forms in which it is compared with the names of fields.
pub(super) struct Name {
    whole: String,
    pub without_units: String,
    innermost: String,
}

impl Name {
    pub fn new(text: &str) -> Self {
        // Exports from XML write a space as `_x0020_`.
        let text = &text[..text.floor_char_boundary(200)].replace("_x0020_", " ");
        let bare = |text| {
            let Words(mut bare) = Words::outside_brackets(text);
            while bare.len() > 1 && bare.pop_if(|last| is_among(last, UNITS)).is_some() {}
            bare.concat()
        };
        Self { whole: words(text).concat(), without_units: bare(text), innermost: bare(innermost(text)) }
    }
}
