//! Looks into JSON one level at a time. A parsed tree would take thirty times the memory of its text.
//!
//! serde_json checks the text once. After that, finding a value's end takes only a look at brackets and quotes.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use memchr::{memchr2, memchr3};
use serde_json::value::RawValue;

const MOST_MEMBERS: usize = 100_000;

/// The text of a valid value. What is asked of the wrong kind of value is absent.
#[derive(Clone, Copy, Default)]
pub struct Json<'a>(&'a str);

/// The members of an object, in order.
#[derive(Default)]
pub struct Object<'a>(pub Vec<(String, Json<'a>)>);

impl<'a> Object<'a> {
    pub fn get(&self, key: &str) -> Json<'a> {
        self.0.iter().find(|member| member.0 == key).map(|member| member.1).unwrap_or_default()
    }

    /// The value at a path of keys, such as `summary.length`.
    pub fn at(&self, path: &str) -> Json<'a> {
        match path.split_once('.') {
            Some((key, rest)) => self.get(key).object().unwrap_or_default().at(rest),
            None => self.get(path),
        }
    }
}

impl<'a> Json<'a> {
    /// The values of a text that holds one, or several in a row.
    pub fn all_in(text: &'a str) -> impl Iterator<Item = Result<Self>> {
        let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
        values.map(|value| Ok(Self(value?.get())))
    }

    pub fn raw(self) -> &'a str {
        self.0
    }

    pub fn is_absent(self) -> bool {
        self.0.is_empty() || self.0 == "null"
    }

    pub fn is_list(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub fn is_list_of_objects(self) -> bool {
        self.0.strip_prefix('[').is_some_and(|inside| inside.trim_start().starts_with('{'))
    }

    pub fn text(self) -> Option<Cow<'a, str>> {
        let inside = self.0.strip_prefix('"')?.strip_suffix('"')?;
        if inside.contains('\\') { serde_json::from_str(self.0).ok().map(Cow::Owned) } else { Some(inside.into()) }
    }

    /// A number, also one in quotes.
    pub fn number(self) -> Option<f64> {
        self.0.trim_matches('"').parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn object(self) -> Result<Object<'a>> {
        let (mut members, mut inside) = (Vec::new(), Elements(self.0.strip_prefix('{').unwrap_or_default()));
        while let Some(key) = inside.next() {
            ensure!(members.len() < MOST_MEMBERS, "an object has more than {MOST_MEMBERS} members");
            let key = key.text().with_context(|| format!("the name {:.60} is not valid text", key.0))?;
            members.push((key.into_owned(), inside.next().unwrap_or_default()));
        }
        Ok(Object(members))
    }

    fn elements(self) -> Elements<'a> {
        Elements(self.0.strip_prefix('[').unwrap_or_default())
    }

    /// Calls `each` with every element of a list.
    pub fn each(self, each: impl FnMut(Self) -> Result<()>) -> Result<()> {
        self.elements().try_for_each(each)
    }

    /// The first element of a list.
    pub fn first(self) -> Self {
        self.elements().next().unwrap_or_default()
    }
}

/// What is left of a list or an object.
struct Elements<'a>(&'a str);

fn is_between_values(byte: u8) -> bool {
    byte <= b' ' || byte == b',' || byte == b':'
}

impl<'a> Iterator for Elements<'a> {
    type Item = Json<'a>;

    fn next(&mut self) -> Option<Json<'a>> {
        let text = &self.0[self.0.bytes().position(|byte| !is_between_values(byte))?..];
        let length = match text.as_bytes() {
            [b']' | b'}', ..] => None,
            text @ [b'"', ..] => end_of_string(text, 0),
            text @ [b'{', ..] => end_of_nested(text, *b"{}"),
            text @ [b'[', ..] => end_of_nested(text, *b"[]"),
            text => text.iter().position(|&byte| is_between_values(byte) || byte == b']' || byte == b'}'),
        };
        let value;
        (value, self.0) = text.split_at(length?);
        Some(Json(value))
    }
}

pub fn end_of_string(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at += memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

fn end_of_nested(text: &[u8], [open, close]: [u8; 2]) -> Option<usize> {
    let (mut at, mut depth) = (1, 1_usize);
    while depth > 0 {
        at += memchr3(b'"', open, close, &text[at..])?;
        (at, depth) = match text[at] {
            b'"' => (end_of_string(text, at)?, depth),
            byte => (at + 1, if byte == open { depth + 1 } else { depth - 1 }),
        };
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use serde_json::{Value, json};

    use super::*;

    fn any_value(rng: &mut impl RngExt, depth: u32) -> Value {
        let text = |rng: &mut dyn FnMut() -> usize| {
            (0..4).map(|_| ["\"", "\\", "[", "]", "{", "}", ",", ":", "é", "\n"][rng()]).collect::<String>()
        };
        let count = rng.random_range(0..4);
        match rng.random_range(0..if depth == 0 { 4 } else { 8 }) {
            0 => json!([null, true, false, -12.5])[count].clone(),
            1 => json!([rng.random_range(-180.0..180.0), 1e-9]),
            2 => json!(rng.random_range(-1e9..1e9)),
            3 => json!(text(&mut || rng.random_range(0..10))),
            4 | 5 => (0..count).map(|_| any_value(rng, depth - 1)).collect(),
            _ => (0..count).map(|_| (text(&mut || rng.random_range(0..10)), any_value(rng, depth - 1))).collect(),
        }
    }

    fn rebuilt(json: Json) -> Value {
        match () {
            _ if json.is_list() => json.elements().map(rebuilt).collect(),
            _ if json.is_object() => {
                json.object().unwrap().0.into_iter().map(|(key, value)| (key, rebuilt(value))).collect()
            }
            _ => serde_json::from_str(json.raw()).unwrap(),
        }
    }

    #[test]
    fn walking_gives_what_parsing_does() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..5000 {
            let value = any_value(&mut rng, 4);
            for text in [format!("{value}"), format!("{value:#}")] {
                assert_eq!(rebuilt(Json::all_in(&text).next().unwrap().unwrap()), value, "{text}");
            }
        }
    }
}
