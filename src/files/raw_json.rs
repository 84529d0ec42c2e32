//! Looks into JSON one level at a time. A parsed tree would take thirty times the memory of its text.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Result, anyhow, ensure};
use serde::Deserializer;
use serde::de::{MapAccess, SeqAccess, Visitor};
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
        let mut members = Vec::new();
        if self.is_object() {
            self.visit(|key, value| {
                ensure!(members.len() < MOST_MEMBERS, "an object has more than {MOST_MEMBERS} members");
                members.push((key, value));
                Ok(())
            })?;
        }
        Ok(Object(members))
    }

    /// Calls `each` with every element of a list.
    pub fn each(self, mut each: impl FnMut(Self) -> Result<()>) -> Result<()> {
        if self.is_list() { self.visit(|_, element| each(element)) } else { Ok(()) }
    }

    /// The first element of a list.
    pub fn first(self) -> Self {
        let first = self.0.strip_prefix('[').and_then(|inside| {
            serde::Deserialize::deserialize(&mut serde_json::Deserializer::from_str(inside)).ok().map(RawValue::get)
        });
        Self(first.unwrap_or_default())
    }

    fn visit(self, each: impl FnMut(String, Self) -> Result<()>) -> Result<()> {
        let mut stopped = None;
        let visited = serde_json::Deserializer::from_str(self.0).deserialize_any(Members(each, &mut stopped));
        visited.map_err(|error| stopped.unwrap_or_else(|| anyhow!(error)))
    }
}

/// Keeps the callback's own error, which serde could carry only as words.
struct Members<'e, F>(F, &'e mut Option<anyhow::Error>);

impl<'a, F: FnMut(String, Json<'a>) -> Result<()>> Members<'_, F> {
    fn take<E: serde::de::Error>(&mut self, key: String, value: &'a RawValue) -> Result<(), E> {
        (self.0)(key, Json(value.get())).map_err(|error| E::custom(self.1.insert(error)))
    }
}

impl<'a, F: FnMut(String, Json<'a>) -> Result<()>> Visitor<'a> for Members<'_, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<(), A::Error> {
        while let Some(element) = list.next_element()? {
            self.take(String::new(), element)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<(), A::Error> {
        while let Some((key, value)) = object.next_entry()? {
            self.take(key, value)?;
        }
        Ok(())
    }
}
