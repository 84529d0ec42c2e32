//! Where in a route a fault lies.

use std::fmt;

use derive_more::From;

/// The way from a route to one of its fields. It prints as `stations[3].price`, and is empty for the whole route.
#[derive(Clone, Debug, Default, From, PartialEq, Eq)]
#[from(&str)]
pub struct FieldPath(String);

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FieldPath {
    /// The path of one element of a list.
    pub(crate) fn element(list: &str, index: usize) -> Self {
        Self(format!("{list}[{index}]"))
    }

    /// Each field's name, outermost first, with the index of the element if it is a list.
    pub fn steps(&self) -> impl Iterator<Item = (&str, Option<usize>)> {
        self.0.split_terminator('.').map(|step| match step.strip_suffix(']').and_then(|step| step.rsplit_once('[')) {
            Some((list, index)) if let Ok(index) = index.parse() => (list, Some(index)),
            _ => (step, None),
        })
    }

    /// The index of the route's station that the field belongs to, if it belongs to one.
    pub fn station_index(&self) -> Option<usize> {
        self.steps().next().filter(|step| step.0 == "stations")?.1
    }

    pub(crate) fn within(self, parent: impl Into<Self>) -> Self {
        let Self(parent) = parent.into();
        Self(if parent.is_empty() || self.0.is_empty() { parent + &self.0 } else { format!("{parent}.{self}") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_as_it_was() {
        for text in ["", "id", "stations[3].location.latitude", "a..b.", "x[03]", "x[+3]", "[1][2]", "odd[name"] {
            assert_eq!(FieldPath::from(text).to_string(), text);
        }
    }

    #[test]
    fn only_a_routes_own_stations_have_a_station_index() {
        assert_eq!(FieldPath::from("price").within(FieldPath::element("stations", 3)).station_index(), Some(3));
        assert_eq!(["stations", "legs[1]"].map(|text| FieldPath::from(text).station_index()), [None; 2]);
    }
}
