//! Reads a number for the generated JSON code, in every form that proto3 JSON allows.

use std::fmt;

use num_traits::NumCast;
use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

pub struct Number<T>(pub T);

impl<'de, T: NumCast + Copy> Deserialize<'de> for Number<T> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        let number = json.deserialize_any(AnyNumber)?;
        let exact = T::from(number).filter(|cast| cast.to_f64() == Some(number) || number.is_nan());
        exact.map(Self).ok_or_else(|| Error::invalid_value(Unexpected::Float(number), &"a whole number, at least 0"))
    }
}

struct AnyNumber;

impl Visitor<'_> for AnyNumber {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_f64<E>(self, number: f64) -> Result<f64, E> {
        Ok(number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_u64<E>(self, number: u64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<f64, E> {
        text.parse().map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }

    /// `null` stands for a field's default.
    fn visit_unit<E>(self) -> Result<f64, E> {
        Ok(0.0)
    }
}
