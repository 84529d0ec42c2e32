//! Units in headers. Nothing is converted, so a header that says that its numbers mean something else stops the run.

use anyhow::{Result, bail};

use super::field::Kind;
use crate::catalog::{any_among, is_among, words};

/// For each dimension, its units and the words for them.
const DIMENSIONS: [&[(&str, &str)]; 3] = [
    &[
        ("kilometres", "km kms kilometer kilometers kilometre kilometres kml kmpl kmh kph"),
        ("miles", "mi mile miles milepost milemarker mpg mph"),
        (METRES, "m meters metres"),
    ],
    &[
        ("litres", "l lt ltr litre litres liter liters kml kmpl cpl ppl"),
        ("gallons", "gal gals gallon gallons mpg cpg"),
    ],
    &[
        (CENTS, "cent cents ct cts c pence p cpl cpg ppl centimes centimos centesimi"),
        ("whole money", "usd eur euro euros gbp dollars"),
    ],
];
const CENTS: &str = "cents";
const METRES: &str = "metres";

fn unit_words(header: &str) -> Vec<String> {
    let signs = [
        ("%", " percent "),
        ("¢", " cents "),
        ("$", " usd "),
        ("€", " eur "),
        ("£", " gbp "),
        ("100km", " 100 km "),
        ("l100", " l 100"),
    ];
    words(&signs.iter().fold(header.to_owned(), |text, (sign, word)| text.replace(sign, word)))
}

/// Whether a header's unit cannot be that of a field of this kind.
pub fn contradicts(kind: Kind, header: &str) -> bool {
    let units = unit_words(header);
    let has = |list: &str| units.iter().skip(1).any(|unit| is_among(unit, list));
    let is_fraction = ["/4", "/8", "/10", "/16", "⅛", "¼"].iter().any(|part| header.contains(part));
    match kind {
        Kind::Text | Kind::Time | Kind::Flag | Kind::Place | Kind::Percent => false,
        // The cells of a gauge can say themselves that they are shares.
        Kind::Gauge => has("km mi miles kilometers kilometres"),
        _ if has("percent pct thousands thousand 000 000s x1000 hundredths tenths") => true,
        Kind::Fuel => is_fraction || has("km mi miles kilometers kilometres eighths 8ths quarters fraction share"),
        Kind::Distance => has("min mins minutes h hours ft feet yd yards"),
        Kind::DistancePerFuel => units.iter().skip(1).any(|unit| unit.contains("100")),
        Kind::FuelPerHundred => has("mpg"),
        Kind::Price => has("100 100l 1000 1000l hl m3"),
        Kind::Hours => has("min mins minutes s sec seconds ms days"),
        Kind::Speed => has("knots s"),
        Kind::Number | Kind::Count | Kind::Degrees => false,
    }
}

/// Whether a header says that its numbers are not fuel itself, but a share of the tank.
pub fn is_a_share(header: &str) -> bool {
    contradicts(Kind::Fuel, header)
}

/// For each dimension, the unit that has been stated, and where.
#[derive(Clone, Default)]
pub struct Units([Option<(&'static str, String)>; DIMENSIONS.len()]);

impl Units {
    /// Finds the units that `text` states. `place` says where the text is, for messages.
    pub fn in_text(text: &str, place: &str) -> Self {
        let words = unit_words(text);
        Self(DIMENSIONS.map(|units| {
            let unit = units.iter().find(|unit| any_among(&words, unit.1))?;
            Some((unit.0, place.to_owned()))
        }))
    }

    /// Gives the symbols for distance and for fuel. Each is empty where no unit is stated.
    pub fn symbols(&self) -> [&'static str; 2] {
        const SYMBOLS: [(&str, &str); 5] =
            [("kilometres", "km"), ("miles", "mi"), (METRES, "m"), ("litres", "L"), ("gallons", "gal")];
        let symbol = |(unit, _): &(&str, String)| SYMBOLS.iter().find(|known| known.0 == *unit).map(|known| known.1);
        [0, 1].map(|dimension| self.0[dimension].as_ref().and_then(symbol).unwrap_or_default())
    }

    /// Adds the units of `other`, and fails if they differ from these.
    pub fn agree(&mut self, other: &Self) -> Result<()> {
        for (known, new) in self.0.iter_mut().zip(&other.0) {
            match (&known, new) {
                (Some((unit, place)), Some((other_unit, other_place))) if unit != other_unit => {
                    bail!("{place} is in {unit}, but {other_place} is in {other_unit}, and nothing is converted")
                }
                (None, _) => known.clone_from(new),
                _ => {}
            }
        }
        Ok(())
    }

    /// Fails if these are in a small unit that `main`, the table's prices and positions, are not in.
    pub fn check_scale(&self, main: &Self, prices_are_large: bool) -> Result<()> {
        for ((unit, place), main) in self.0.iter().zip(&main.0).filter_map(|(own, main)| Some((own.as_ref()?, main))) {
            if main.is_none() && (*unit == METRES || (*unit == CENTS && !prices_are_large)) {
                bail!("{place} is in {unit}, but the other numbers are not, and nothing is converted");
            }
        }
        Ok(())
    }
}
