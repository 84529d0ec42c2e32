//! Reads the lists of points in a JSON text before all else. They are most of it, and so are gone through only once.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use crate::files::raw_json::{Json, end_of_string};
use crate::model::LatLng;

/// A longer text is left as it is, since this may copy it.
const LONGEST_TEXT: usize = 16 << 20;

pub struct Lifted {
    points: Vec<LatLng>,
    lists: Vec<Range<usize>>,
    /// That of the first list. It is random, so that no file can hold it.
    first_number: u64,
}

impl Lifted {
    /// Takes each member's value that is plainly a list of points, and leaves `[[N]]`, which is no point, in its place.
    /// A number may be written more loosely there than JSON allows, as `+9.` is.
    pub fn out_of(text: &str) -> (Self, Cow<'_, str>) {
        let first_number = RandomState::new().hash_one(()) >> 1;
        let mut lifted = Self { points: Vec::new(), lists: Vec::new(), first_number };
        let (mut rest, mut copied, mut at) = (String::new(), 0, 0);
        let bytes = Some(text.as_bytes()).filter(|_| text.len() <= LONGEST_TEXT).unwrap_or_default();
        while let Some(end) = memchr::memchr(b'"', &bytes[at..]).and_then(|quote| end_of_string(bytes, at + quote)) {
            at = end;
            let first = lifted.points.len();
            let Some(after_list) = after(&bytes[end..], b":").and_then(|list| lifted.read_list(list)) else {
                lifted.points.truncate(first);
                continue;
            };
            rest.extend([&text[copied..end], &format!(":[[{}]]", first_number + lifted.lists.len() as u64)]);
            lifted.lists.push(first..lifted.points.len());
            (at, copied) = (text.len() - after_list.len(), text.len() - after_list.len());
        }
        (lifted, if copied == 0 { text.into() } else { (rest + &text[copied..]).into() })
    }

    /// The points that `list` stands for.
    pub fn get(&self, list: Json) -> Option<&[LatLng]> {
        let number: u64 = list.raw().strip_prefix("[[")?.strip_suffix("]]")?.parse().ok()?;
        let index = usize::try_from(number.checked_sub(self.first_number)?).ok()?;
        Some(&self.points[self.lists.get(index)?.clone()])
    }

    /// Returns what follows it.
    fn read_list<'a>(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let mut text = after(text, b"[")?;
        loop {
            let (longitude, rest) = number(after(text, b"[")?)?;
            let (latitude, rest) = number(after(rest, b",")?)?;
            let rest = after(rest, b"]").or_else(|| after(number(after(rest, b",")?)?.1, b"]"))?;
            self.points.push(LatLng { latitude, longitude });
            let Some(next) = after(rest, b",") else { return after(rest, b"]") };
            text = next;
        }
    }
}

#[inline]
fn after<'a>(text: &'a [u8], mark: &[u8; 1]) -> Option<&'a [u8]> {
    text.trim_ascii_start().strip_prefix(mark)
}

#[inline]
fn number(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = text.trim_ascii_start();
    let (number, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    number.is_finite().then(|| (number, &text[length..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_lists_of_points_are_taken() {
        let kept = r#"{"a\":[[1,2]]": [[1,2],[3]], "b": [[1,2] [3,4]], "c": [[NaN,2]], "d": "x", "e": [[[1,2]]], "f""#;
        let text = format!("{kept} : [ [9, 45.5] ,[1e1,-2,300]\n], \"g\": [[1,2],");
        let (lifted, rest) = Lifted::out_of(&text);
        let stand_in = format!("[[{}]]", lifted.first_number);
        assert_eq!(rest, format!("{kept}:{stand_in}, \"g\": [[1,2],"));
        let points = |list| lifted.get(Json::all_in(list).next().unwrap().unwrap());
        assert_eq!(points(&stand_in).unwrap(), [LatLng::new(45.5, 9.0), LatLng::new(-2.0, 10.0)]);
        assert_eq!(points("[[0]]"), None);
    }
}
