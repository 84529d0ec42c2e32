//! Converts a `Station`, and the places and labels that other messages have too.

use std::collections::BTreeMap;

use super::convert::{Convert, conversions, converted};
use super::generated::pb;
use crate::model::{Identity, LatLng, NamedStation, RouteError, Station};

conversions! {
    LatLng => pb::LatLng: |place| pb::LatLng { latitude: Some(place.latitude), longitude: Some(place.longitude) };
}

/// Checks a place that is the field `field` of its message.
pub fn place_of(place: Option<pb::LatLng>, field: &str) -> Result<Option<LatLng>, RouteError> {
    let place = place.map(|place| LatLng::from_halves(place.latitude, place.longitude));
    place.transpose().map_err(|error| error.within(field))
}

/// The text of a field or, if that is empty, of the label with the field's name.
///
/// In a table, a column with a field's name is that field. Without the same here, a stored route with the label `brand`
/// would lose its discounts in silence.
pub fn field_or_label(text: String, name: &str, labels: &BTreeMap<String, String>) -> String {
    let label = || labels.iter().find(|label| label.0.eq_ignore_ascii_case(name)).map(|label| label.1.clone());
    if text.is_empty() { label().unwrap_or_default() } else { text }
}

pub fn station_of(message: pb::Station) -> Result<NamedStation, RouteError> {
    let position = message.position.ok_or_else(|| RouteError::missing("position"))?;
    let is_rest_area = message.price.is_none() && message.parking == Some(true);
    let price = message.price.or(is_rest_area.then_some(0.0)).ok_or_else(|| RouteError::missing("price"))?;
    let station = converted!(message => Station {
        discount, recoverable_tax, detour, min_purchase, max_purchase, stop_cost, required, parking;
        position, price, is_rest_area, is_excluded: false
    });
    let pb::Station { id, name, brand, location, labels, .. } = message;
    let (brand, location) = (field_or_label(brand, "brand", &labels), place_of(location, "location")?);
    Ok(NamedStation { station, identity: Identity { id, name, brand, location, labels: labels.convert() } })
}

pub fn station_message(NamedStation { station, identity }: NamedStation) -> pb::Station {
    let Identity { id, name, brand, location, labels } = identity;
    converted!(station => pb::Station {
        discount, recoverable_tax, detour, min_purchase, max_purchase, stop_cost, required, parking;
        position: Some(station.position), price: (!station.is_rest_area).then_some(station.price),
        id, name, brand, location: location.convert(), labels: labels.convert()
    })
}
