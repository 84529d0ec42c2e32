//! The texts, labels and locations of stations and sites.

use std::collections::BTreeMap;

use super::pb;
use super::scan::{Fields, Malformed, Value};
use crate::model::{Labels, LatLng, RouteError, check_text};

/// Checks a string field without building it.
#[inline]
pub fn check_string(field: &str, value: Value, limit: usize) -> Result<(), RouteError> {
    let text = value.bytes()?;
    check_text(field, text, limit)?;
    // Nearly all text is ASCII, which is quicker to confirm.
    if text.is_ascii() || str::from_utf8(text).is_ok() {
        Ok(())
    } else {
        Err(RouteError::invalid(field, "is not UTF-8"))
    }
}

pub fn read_string<'a>(field: &str, value: Value<'a>, limit: usize) -> Result<&'a str, RouteError> {
    check_string(field, value, limit)?;
    Ok(value.text()?)
}

pub fn check_label(map: &str, entry: Value, limit: usize) -> Result<(), RouteError> {
    Fields(entry.bytes()?).try_for_each(|field| match field? {
        (1 | 2, text) => check_string(map, text, limit),
        _ => Ok(()),
    })
}

pub fn read_label(entry: Value<'_>) -> Result<(&str, &str), Malformed> {
    Fields(entry.bytes()?).try_fold(("", ""), |(name, text), field| match field? {
        (1, value) => Ok((value.text()?, text)),
        (2, value) => Ok((name, value.text()?)),
        _ => Ok((name, text)),
    })
}

pub fn labels_message(labels: &Labels) -> BTreeMap<String, String> {
    labels.iter().map(|(name, text)| (name.to_owned(), text.to_owned())).collect()
}

pub fn read_place(pb::LatLng { latitude, longitude }: pb::LatLng) -> Result<LatLng, RouteError> {
    LatLng::from_halves(latitude, longitude)
}

pub fn place_message(LatLng { latitude, longitude }: LatLng) -> pb::LatLng {
    pb::LatLng { latitude: Some(latitude), longitude: Some(longitude) }
}
