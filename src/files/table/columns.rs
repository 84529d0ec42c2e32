//! Decides which column holds which field.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use crate::catalog::{nearest_name, words};

/// Words that may follow a field's name in a header: `distance_km`, `Price USD per gal`.
const UNITS: &str =
    "km mi miles kilometers kilometres l litres liters litre liter gal gallon gallons usd eur euro gbp per deg wgs84";
/// The field that `--column` names to keep a column from being read as any field.
const LABEL: &str = "label";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Flag,
    Number,
    Count,
    Fuel,
    Distance,
    /// The one that rises as consumption falls.
    DistancePerFuel,
    FuelPerHundred,
    /// Money a unit of fuel: three decimals are usual, and thousands are not.
    Price,
    /// Never in the thousands.
    Degrees,
}

impl Kind {
    pub(super) fn is_numeric(self) -> bool {
        !matches!(self, Self::Text | Self::Flag)
    }

    /// Whether a header's unit says that its numbers are something else. Units are never converted.
    fn contradicts(self, header: &str) -> bool {
        let units = words(&header.replace('%', " percent ").replace("100", " 100 "));
        let has = |list: &str| units.iter().skip(1).any(|unit| list.split(' ').any(|listed| listed == unit));
        match self {
            Self::Text | Self::Flag => false,
            _ if has("percent pct") => true,
            Self::Fuel => has("km mi miles kilometers kilometres"),
            Self::Distance => has("min mins minutes h hours"),
            Self::DistancePerFuel => has("100"),
            Self::FuelPerHundred => has("mpg"),
            Self::Number | Self::Count | Self::Price | Self::Degrees => false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    /// The path of the message that holds it, for errors.
    pub parent: &'static str,
    /// For the flag of the same name.
    pub help: &'static str,
    pub kind: Kind,
    /// In lower case, without accents or spaces. `*` stands for any beginning, and those after `|` are a last resort.
    synonyms: &'static str,
}

impl Field {
    pub const NAME: Self = Self::new(
        "name",
        Kind::Text,
        "stationname sitename truckstopname station site nombre nome nomeimpianto nom nomstation \
         tankstelle bezeichnung",
    );
    pub const LATITUDE: Self =
        Self::new("latitude", Kind::Degrees, "lat latitud latitudine breitengrad breite | *latitude locationlat");
    pub const LONGITUDE: Self = Self::new(
        "longitude",
        Kind::Degrees,
        "lon lng long longitud longitudine langengrad laengengrad lange laenge | *longitude locationlon locationlng",
    );
    pub const PRICE: Self = Self::new(
        "price",
        Kind::Price,
        "retailprice pumpprice unitprice fuelprice precio pvp prezzo prix preis kraftstoffpreis literpreis",
    );
    pub const DISCOUNT: Self = Self::new("discount", Kind::Price, "rebate descuento sconto remise rabatt");
    pub const RECOVERABLE_TAX: Self = Self::new("recoverable_tax", Kind::Price, "taxcredit iftacredit");
    pub const DETOUR: Self = Self::new("detour", Kind::Distance, "*offroute outofroute desvio deviazione umweg");
    pub const REQUIRED: Self = Self::new("required", Kind::Flag, "mandatory muststop");
    pub const MIN_PURCHASE: Self = Self::new("min_purchase", Kind::Fuel, "minimumpurchase");
    pub const MAX_PURCHASE: Self = Self::new("max_purchase", Kind::Fuel, "maximumpurchase");
    pub const STOP_COST: Self = Self::new("stop_cost", Kind::Number, "costperstop");

    pub const fn new(name: &'static str, kind: Kind, synonyms: &'static str) -> Self {
        Self { name, kind, synonyms, parent: "", help: "" }
    }

    pub const fn within(self, parent: &'static str) -> Self {
        Self { parent, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Lower is a closer match: the name, a synonym, either of them followed by a unit, and last resorts.
    fn rank(&self, header: &Header) -> Option<usize> {
        let own = self.name.replace('_', "");
        let (synonyms, last_resorts) = self.synonyms.split_once('|').unwrap_or((self.synonyms, ""));
        let (whole, bare) = (&header.whole, &header.without_units);
        let tries = [
            (whole, &*own),
            (whole, synonyms),
            (bare, &own),
            (bare, synonyms),
            (whole, last_resorts),
            (bare, last_resorts),
        ];
        tries.iter().position(|(key, list)| {
            list.split_whitespace().any(|known| known.strip_prefix('*').map_or(known == *key, |end| key.ends_with(end)))
        })
    }
}

/// The words of a header, without what is in brackets.
pub fn header_words(header: &str) -> Vec<String> {
    words(header.split(['(', '[', '\u{FF08}']).next().unwrap_or_default())
}

struct Header {
    whole: String,
    without_units: String,
}

impl Header {
    fn new(text: &str) -> Self {
        // The second is how exports from XML write a space.
        let text = &text[..text.floor_char_boundary(200)].replace("_x0020_", " ");
        let mut bare = header_words(text);
        while bare.len() > 1 && bare.pop_if(|last| UNITS.split(' ').any(|unit| unit == last)).is_some() {}
        Self { whole: words(text).concat(), without_units: bare.concat() }
    }
}

/// The fields of one kind of table.
pub struct Vocabulary<'a> {
    pub fields: &'a [Field],
    /// For the message about a file that has no header.
    pub examples: &'static str,
    /// Recognises further headers, which the caller assigns itself.
    pub also_knows: fn(&str) -> bool,
}

impl Vocabulary<'_> {
    /// How much a row looks like this table's header.
    pub(super) fn score<'a>(&self, cells: impl Iterator<Item = &'a str>, choices: &[ColumnChoice]) -> usize {
        let mut known: Vec<String> = Vec::new();
        for text in cells.filter(|text| !text.is_empty() && text.len() <= 200) {
            let header = Header::new(text);
            let is_known = self.fields.iter().any(|field| field.rank(&header).is_some())
                || choices.iter().any(|choice| choice.names(text))
                // Under the wrong delimiter, a whole line would be one header that begins with a known word.
                || ((self.also_knows)(text) && !text.contains([',', ';', '\t', '|']));
            if is_known && !known.contains(&header.whole) {
                known.push(header.whole);
            }
        }
        known.len()
    }
}

/// One `--column FIELD=HEADER`.
#[derive(Clone, Debug)]
pub struct ColumnChoice {
    field: String,
    header: String,
    used: Arc<AtomicBool>,
}

impl FromStr for ColumnChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, header) = text.split_once('=').ok_or("expected FIELD=HEADER, such as price=retail_price")?;
        Ok(Self { field: words(field).join("_"), header: header.trim().to_owned(), used: Arc::default() })
    }
}

impl ColumnChoice {
    fn names(&self, header: &str) -> bool {
        let wanted = words(&self.header).concat();
        header == self.header || (!wanted.is_empty() && words(header).concat() == wanted)
    }

    pub(super) fn check_used(&self) -> Result<()> {
        if !self.used.load(Ordering::Relaxed) {
            bail!("--column {}={}: no table here has both that field and that header", self.field, self.header);
        }
        Ok(())
    }
}

pub(super) struct Columns {
    pub fields: Vec<(Field, usize)>,
    pub labels: Vec<usize>,
}

impl Columns {
    pub fn find(headers: &[String], vocabulary: &Vocabulary, choices: &[ColumnChoice]) -> Result<Self> {
        let mut columns = Self { fields: Vec::new(), labels: Vec::new() };
        for choice in choices {
            let exact = headers.iter().position(|header| *header == choice.header);
            let Some(column) = exact.or_else(|| headers.iter().position(|header| choice.names(header))) else {
                continue;
            };
            match vocabulary.fields.iter().find(|field| field.name == choice.field) {
                Some(field) if !columns.has(field) => columns.fields.push((*field, column)),
                None if choice.field == LABEL => columns.labels.push(column),
                _ => continue,
            }
            choice.used.store(true, Ordering::Relaxed);
        }

        let parsed: Vec<Header> = headers.iter().map(|text| Header::new(text)).collect();
        for field in vocabulary.fields {
            let ranked = columns.free(headers.len()).filter_map(|column| Some((field.rank(&parsed[column])?, column)));
            let mut ranked: Vec<_> = ranked.filter(|_| !columns.has(field)).collect();
            ranked.sort_unstable();
            match ranked[..] {
                [(best, first), (next, second), ..] if best == next => bail!(
                    "the columns {:?} and {:?} could both be {name}; choose with --column {name}=HEADER, or rename one",
                    headers[first],
                    headers[second],
                    name = field.name
                ),
                [(_, column), ..] if field.kind.contradicts(&headers[column]) => bail!(
                    "the column {:?} has a unit that {} does not, and nothing is converted; \
                     put it right, or say --column \"{LABEL}={0}\"",
                    headers[column],
                    field.name
                ),
                [(_, column), ..] => columns.fields.push((*field, column)),
                [] => {}
            }
        }

        for column in columns.free(headers.len()).filter(|&column| !(vocabulary.also_knows)(&headers[column])) {
            let lacking = vocabulary.fields.iter().filter(|field| !columns.has(field)).map(|field| field.name);
            if let Some(meant) = nearest_name(&parsed[column].without_units, lacking) {
                let header = &headers[column];
                bail!(
                    "column {} is headed {header:?}: did you mean {meant}? If not, say --column \"{LABEL}={header}\"",
                    column + 1
                );
            }
        }
        Ok(columns)
    }

    fn has(&self, field: &Field) -> bool {
        self.fields.iter().any(|(found, _)| found.name == field.name)
    }

    fn free(&self, width: usize) -> impl Iterator<Item = usize> {
        (0..width).filter(|column| !self.labels.contains(column) && self.fields.iter().all(|field| field.1 != *column))
    }
}
