//! Where in a route a fault lies.

use std::fmt;

/// The way from a route to one of its fields. It prints as `stations[3].price`, and is empty for the whole route.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FieldPath(Vec<(String, Option<usize>)>);

impl FieldPath {
    /// The path of one element of a list.
    pub(crate) fn element(list: &str, index: usize) -> Self {
        let mut path = Self::from(list);
        if let Some(last) = path.0.last_mut() {
            last.1 = Some(index);
        }
        path
    }

    /// Each field's name, outermost first, with the index of the element if it is a list.
    pub fn steps(&self) -> impl Iterator<Item = (&str, Option<usize>)> {
        self.0.iter().map(|(name, index)| (name.as_str(), *index))
    }

    /// The index of the route's station that the field belongs to, if it belongs to one.
    pub fn station_index(&self) -> Option<usize> {
        self.steps().next().filter(|step| step.0 == "stations")?.1
    }

    pub(crate) fn within(self, parent: impl Into<Self>) -> Self {
        Self([parent.into().0, self.0].concat())
    }
}

/// Reads the form that a path prints in. Any text prints again as it was given.
impl From<&str> for FieldPath {
    fn from(text: &str) -> Self {
        let step = |step: &str| {
            let element = step.strip_suffix(']').and_then(|step| step.rsplit_once('[')).and_then(|(list, digits)| {
                let index = digits.parse().ok().filter(|index: &usize| index.to_string() == digits)?;
                Some((list.to_owned(), Some(index)))
            });
            element.unwrap_or_else(|| (step.to_owned(), None))
        };
        Self(if text.is_empty() { Vec::new() } else { text.split('.').map(step).collect() })
    }
}

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (count, (name, index)) in self.steps().enumerate() {
            write!(f, "{}{name}", if count == 0 { "" } else { "." })?;
            index.map_or(Ok(()), |index| write!(f, "[{index}]"))?;
        }
        Ok(())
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
