//! Looks into JSON one level at a time. A parsed tree would take thirty times the memory of its text.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

const MOST_MEMBERS: usize = 100_000;

type Parser<'a> = serde_json::Deserializer<serde_json::de::StrRead<'a>>;

/// The text of a valid value. What is asked of the wrong kind of value is absent.
#[derive(Clone, Copy, Default)]
pub struct Json<'a>(&'a str);

/// The members of an object, in order.
#[derive(Clone, Default)]
pub struct Object<'a>(pub Vec<(String, Json<'a>)>);

impl<'a> Object<'a> {
    /// Checks a whole text and lists its members, in one pass. Those of a list have empty keys.
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let object = Self::read(&mut parser)?;
        parser.end().context("more follows its first value")?;
        Ok(object)
    }

    fn read(parser: &mut Parser<'a>) -> Result<Self> {
        let mut members = Vec::new();
        walk(parser, |key, value| {
            ensure!(members.len() < MOST_MEMBERS, "an object or a list has more than {MOST_MEMBERS} members");
            members.push((key, value));
            Ok(())
        })?;
        Ok(Self(members))
    }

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

    pub fn is_list_of_lists(self) -> bool {
        self.0.strip_prefix('[').is_some_and(|inside| inside.trim_start().starts_with('['))
    }

    pub fn text(self) -> Option<Cow<'a, str>> {
        let inside = self.0.strip_prefix('"')?.strip_suffix('"')?;
        if inside.contains('\\') { serde_json::from_str(self.0).ok().map(Cow::Owned) } else { Some(inside.into()) }
    }

    /// Reads a number, also one in quotes.
    pub fn number(self) -> Option<f64> {
        self.0.trim_matches('"').parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn object(self) -> Result<Object<'a>> {
        if self.is_object() { Object::read(&mut Parser::from_str(self.0)) } else { Ok(Object::default()) }
    }

    /// Calls `each` with every element of a list.
    pub fn each(self, mut each: impl FnMut(Self) -> Result<()>) -> Result<()> {
        if self.is_list() { walk(&mut Parser::from_str(self.0), |_, element| each(element)) } else { Ok(()) }
    }

    /// The elements of a list of a few values, such as coordinates. A long list has none.
    pub fn short_list(self) -> Vec<Self> {
        let list = Some(self.0).filter(|text| text.len() < 200).and_then(|text| serde_json::from_str(text).ok());
        list.into_iter().flat_map(Vec::<&RawValue>::into_iter).map(|element| Self(element.get())).collect()
    }

    /// The first element of a list, if that is an object.
    pub fn first_object(self) -> Result<Option<Object<'a>>> {
        // Walking stops where the object ends, so what follows it does no harm.
        self.is_list_of_objects().then(|| Self(self.0[1..].trim_start()).object()).transpose()
    }
}

fn walk<'a>(parser: &mut Parser<'a>, each: impl FnMut(String, Json<'a>) -> Result<()>) -> Result<()> {
    let mut walk = Walk { each, outcome: Ok(()) };
    let parsed = parser.deserialize_any(&mut walk);
    walk.outcome.and_then(|()| Ok(parsed?))
}

/// Hands on the members of an object, or the elements of a list with empty keys, until that fails.
struct Walk<F> {
    each: F,
    outcome: Result<()>,
}

impl<'a, F: FnMut(String, Json<'a>) -> Result<()>> Visitor<'a> for &mut Walk<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<(), A::Error> {
        while let (true, Some(element)) = (self.outcome.is_ok(), list.next_element::<&RawValue>()?) {
            self.outcome = (self.each)(String::new(), Json(element.get()));
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<(), A::Error> {
        while let (true, Some((key, value))) = (self.outcome.is_ok(), object.next_entry::<_, &RawValue>()?) {
            self.outcome = (self.each)(key, Json(value.get()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_found_by_their_path_and_the_wrong_kind_is_absent() {
        let text = r#"{"a": {"b": [{"t": " x\"y"}, 2], "n": "1.5"}, "z": null}"#;
        let object = Object::parse(text).unwrap();
        assert_eq!(object.at("a.b").first_object().unwrap().unwrap().get("t").text().unwrap(), " x\"y");
        assert_eq!(object.at("a.n").number(), Some(1.5));
        assert!(["z", "a.n.deeper", "a.b.c", "other"].iter().all(|path| object.at(path).is_absent()));
    }
}
