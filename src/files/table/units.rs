//! The units of columns. Times and gauges are read in theirs. Nothing else is converted, so a header that says that its
//! numbers mean something else stops the run.

use anyhow::{Result, ensure};

use super::field::{Field, Kind};
use super::layout::Column;
use crate::catalog::{any_among, words};
use crate::files::words::Words;

/// For distance, fuel, money and weight, each unit with its symbol. Their words are in `words.toml`.
const DIMENSIONS: [&[(&str, &str)]; 4] = [
    &[("kilometres", "km"), ("miles", "mi"), ("metres", "m")],
    &[("litres", "L"), ("gallons", "gal")],
    &[("cents", ""), ("money", "")],
    &[("pounds", "lb"), ("kilograms", "kg"), ("tons", "t")],
];
/// The units of time, with the hours in each.
pub const TIMES: [(&str, f64); 4] =
    [("milliseconds", 1.0 / 3.6e6), ("seconds", 1.0 / 3600.0), ("minutes", 1.0 / 60.0), ("days", 24.0)];

fn unit_words(header: &str) -> Words {
    let signs = ["%", "¢", "$", "€", "£", "100km", "l100"].into_iter();
    let signs = signs.zip([" percent ", " cents ", " usd ", " eur ", " gbp ", " 100 km ", " l 100"]);
    Words(words(&signs.fold(header.replace("'s", "").replace("’s", ""), |text, (sign, word)| text.replace(sign, word))))
}

/// Finds the unit that a column's header states, and fails if the field cannot have it.
pub fn unit_of(field: Field, Column { header, product, .. }: &Column) -> Result<Option<String>> {
    let all = unit_words(&product.as_ref().map_or(header.clone(), |product| header.replace(product, "product")));
    let after_name = all.get(1..).unwrap_or_default();
    let has = |list: &str| any_among(after_name, list);
    let has_fraction = ["/4", "/8", "/10", "/16", "⅛", "¼"].iter().any(|part| header.contains(part));
    let is_fraction = has_fraction || all.any("fraction");
    let contradicts = match field.kind {
        Kind::Text | Kind::Time | Kind::Flag | Kind::Place | Kind::Percent | Kind::Degrees => return Ok(None),
        Kind::Gauge if all.any("percent") => return Ok(Some("percent".into())),
        Kind::Gauge if is_fraction => return Ok(Some("fraction".into())),
        _ if has("percent pct thousands thousand 000 000s x1000 hundredths tenths") => true,
        Kind::Hours | Kind::Clock => return Ok(TIMES.iter().find(|unit| all.any(unit.0)).map(|unit| unit.0.into())),
        Kind::Fuel | Kind::Gauge => is_fraction || has("km mi miles kilometers kilometres"),
        Kind::Distance => has("min mins minutes h hours ft feet yd yards"),
        Kind::DistancePerFuel => after_name.iter().any(|unit| unit.contains("100")),
        Kind::FuelPerHundred => has("mpg"),
        Kind::Price => has("100 100l 1000 1000l hl m3"),
        Kind::Speed => has("knots s"),
        Kind::Number | Kind::Count => false,
    };
    let (name, advice) = (field.name, format!("put it right, or say --column \"label={header}\""));
    ensure!(!contradicts, "the column {header:?} has a unit that {name} does not, and nothing is converted; {advice}");
    let units: Vec<_> = Units::in_text(&all.join(" "), "").0.into_iter().flatten().map(|unit| unit.0.0).collect();
    Ok((!units.is_empty()).then(|| units.join(" ")))
}

/// For each dimension, the unit that has been stated with its symbol, and where.
#[derive(Clone, Debug, Default)]
pub struct Units([Option<((&'static str, &'static str), String)>; DIMENSIONS.len()]);

impl Units {
    /// Finds the units that `text` states. `place` says where the text is, for messages.
    pub fn in_text(text: &str, place: &str) -> Self {
        let words = unit_words(text);
        Self(DIMENSIONS.map(|units| Some((*units.iter().find(|unit| words.any(unit.0))?, place.to_owned()))))
    }

    /// Gives the symbols for distance and for fuel. Each is empty where no unit is stated.
    pub fn symbols(&self) -> [&'static str; 2] {
        [0, 1].map(|dimension| self.0[dimension].as_ref().map_or("", |((_, symbol), _)| symbol))
    }

    /// Adds the units of `other`, and fails if they differ from these.
    pub fn agree(&mut self, other: &Self) -> Result<()> {
        for (known, new) in self.0.iter_mut().zip(&other.0) {
            if let (Some(((unit, _), place)), Some(((other, _), other_place))) = (&known, new) {
                ensure!(
                    unit == other,
                    "{place} is in {unit}, but {other_place} is in {other}, and nothing is converted"
                );
            }
            *known = known.take().or_else(|| new.clone());
        }
        Ok(())
    }

    /// Fails if these are in a small unit that `main`, the table's prices and positions, are not in.
    pub fn check_scale(&self, main: &Self, prices_are_large: bool) -> Result<()> {
        let only_here = self.0.iter().zip(&main.0).filter_map(|(own, main)| own.as_ref().filter(|_| main.is_none()));
        for ((unit, _), place) in only_here {
            let is_small = *unit == "metres" || (*unit == "cents" && !prices_are_large);
            ensure!(!is_small, "{place} is in {unit}, but the other numbers are not, and nothing is converted");
        }
        Ok(())
    }
}
