//! What tells people which station is meant. Terms can name these values, but the solver never sees them.

use std::borrow::Cow;
use std::fmt;

use super::{RouteError, Station, check_text};

/// A place, in WGS 84 degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatLng {
    /// The latitude, from -90 to 90.
    pub latitude: f64,
    /// The longitude, from -180 to 180.
    pub longitude: f64,
}

impl LatLng {
    /// Latitude comes first. GeoJSON has the two the other way round.
    pub fn new(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude }
    }

    /// A place from a form in which either half can be missing.
    pub(crate) fn from_halves(latitude: Option<f64>, longitude: Option<f64>) -> Result<Self, RouteError> {
        let latitude = latitude.ok_or_else(|| RouteError::missing("latitude"))?;
        Self { latitude, longitude: longitude.ok_or_else(|| RouteError::missing("longitude"))? }.checked()
    }

    pub(crate) fn checked(self) -> Result<Self, RouteError> {
        if self.is_on_earth() {
            return Ok(self);
        }
        let hint = if self.swapped().is_on_earth() { "; latitude and longitude are probably swapped" } else { "" };
        Err(match self.latitude.abs() <= 90.0 {
            true => RouteError::invalid("longitude", format_args!("is {:?}, outside -180 to 180", self.longitude)),
            false => RouteError::invalid("latitude", format_args!("is {:?}, outside -90 to 90{hint}", self.latitude)),
        })
    }

    pub(crate) fn is_on_earth(self) -> bool {
        self.latitude.abs() <= 90.0 && self.longitude.abs() <= 180.0
    }

    pub(crate) fn swapped(self) -> Self {
        Self { latitude: self.longitude, longitude: self.latitude }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { latitude: self.latitude * factor, longitude: self.longitude * factor }
    }
}

/// Texts by name, such as an address or an exit. Collect them from pairs; of two with one name, the later counts.
#[derive(Clone, Default, PartialEq, Eq)]
// They are one string, as in `4:exit2:12`. A map would take ten times the memory, and every site has labels.
pub struct Labels(Box<str>);

/// The label that says which currency a station's price is in.
pub(crate) const CURRENCY: &str = "currency";

impl Labels {
    /// Each name and its text, ordered by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut rest = &*self.0;
        let mut next = move || {
            let (length, after) = rest.split_once(':')?;
            let text;
            (text, rest) = after.split_at_checked(length.parse().ok()?)?;
            Some(text)
        };
        std::iter::from_fn(move || next().zip(next()))
    }

    /// The text of the label with exactly this name.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|label| label.0 == name).map(|label| label.1)
    }

    pub(crate) fn check(&self, field: &str, text_limit: usize) -> Result<(), RouteError> {
        let mut texts = self.iter().take_while(|_| self.bytes() > text_limit).flat_map(<[&str; 2]>::from);
        texts.try_for_each(|text| check_text(field, text, text_limit))
    }

    /// Estimates the bytes that the labels take, in memory or in a message.
    pub(crate) fn bytes(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<Name: AsRef<str>, Text: AsRef<str>> FromIterator<(Name, Text)> for Labels {
    fn from_iter<I: IntoIterator<Item = (Name, Text)>>(labels: I) -> Self {
        let mut labels: Vec<_> = labels.into_iter().collect();
        labels.reverse();
        labels.sort_by(|a, b| a.0.as_ref().cmp(b.0.as_ref()));
        labels.dedup_by(|a, b| a.0.as_ref() == b.0.as_ref());
        let texts = labels.iter().flat_map(|(name, text)| [name.as_ref(), text.as_ref()]);
        Self(texts.flat_map(|text| [Cow::Owned(text.len().to_string()), ":".into(), text.into()]).collect())
    }
}

impl fmt::Debug for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// What names a station. Start from `Identity::default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Identity {
    /// The caller's own key for the station.
    pub id: String,
    /// The name that a driver looks for.
    pub name: String,
    /// The chain that the station belongs to, which terms can name.
    pub brand: String,
    /// Where the station is, if that is known.
    pub location: Option<LatLng>,
    /// Any other texts, such as the address, the exit or the state.
    pub labels: Labels,
}

impl Identity {
    pub(super) const TEXT_FIELDS: [&str; 3] = ["id", "name", "brand"];

    pub(super) fn texts(&self) -> [&str; Self::TEXT_FIELDS.len()] {
        [&self.id, &self.name, &self.brand]
    }

    pub(crate) fn new([id, name, brand]: [&str; 3], location: Option<LatLng>, labels: Labels) -> Self {
        Self { id: id.into(), name: name.into(), brand: brand.into(), location, labels }
    }

    pub(crate) fn check(&self, text_limit: usize) -> Result<(), RouteError> {
        let mut texts = Self::TEXT_FIELDS.into_iter().zip(self.texts());
        texts.try_for_each(|(field, text)| check_text(field, text, text_limit))?;
        self.labels.check("labels", text_limit)?;
        self.location.map(LatLng::checked).transpose().map(drop).map_err(|error| error.within("location"))
    }

    /// Estimates the bytes that the texts take, in memory or in a message.
    pub(crate) fn bytes(&self) -> usize {
        self.texts().map(str::len).iter().sum::<usize>() + self.labels.bytes()
    }
}

/// A station together with what names it.
#[derive(Clone, Debug)]
pub struct NamedStation {
    /// The numbers that a plan depends on.
    pub station: Station,
    /// The texts that name the station.
    pub identity: Identity,
}

impl NamedStation {
    /// The position at which the vehicle leaves the route.
    pub fn position(&self) -> f64 {
        self.station.position
    }

    /// The distance from the route to the pump, one way.
    pub fn detour(&self) -> f64 {
        self.station.detour
    }

    /// The listed price, before the discount.
    pub fn price(&self) -> f64 {
        self.station.price
    }

    /// Whether the station is only a place to pause at. Its price is then 0.
    pub fn is_rest_area(&self) -> bool {
        self.station.is_rest_area
    }
}

impl From<Station> for NamedStation {
    fn from(station: Station) -> Self {
        Self { station, identity: Identity::default() }
    }
}

impl Station {
    /// The same station with an id and a name, for a [`Trip`](crate::Trip).
    pub fn named(self, id: impl Into<String>, name: impl Into<String>) -> NamedStation {
        NamedStation { station: self, identity: Identity { id: id.into(), name: name.into(), ..Identity::default() } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_keep_any_text_in_order_and_the_later_of_two() {
        let labels: Labels = [("z", "1"), ("3:a", "é:"), ("", ""), ("z", "2")].into_iter().collect();
        assert_eq!(labels.iter().collect::<Vec<_>>(), [("", ""), ("3:a", "é:"), ("z", "2")]);
    }
}
