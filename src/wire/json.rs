//! Reads proto3 JSON with pbjson's generated code. It counts long lists first, and words the errors for people.

use std::fmt;

use heck::ToSnakeCase;
use prost::Name;
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_path_to_error::Segment;

use super::lists::Counts;
use super::route::trip_of;
use super::schema::{KnownField, fields_of};
use crate::catalog::nearest_name;
use crate::model::{ErrorKind, RouteError};
use crate::planner::{Limits, Trip, TripIdentity};

/// JSON with no more commas than this takes a few megabytes at most, and needs no counting.
const FEW_COMMAS: usize = 10_000;
/// What any element of a list takes once it is parsed, what a map does, and what each of its entries does.
const ELEMENT_BYTES: usize = 32;
const MAP_BYTES: usize = 544;
const ENTRY_BYTES: usize = 96;

/// Reads a `Route` from a text that begins on `line` of its file. If it is unreadable, its error begins with a line.
pub fn trip_from_json(json: &str, line: usize, limits: &Limits) -> Trip {
    match from_json(json, line, limits).map(|route| trip_of(route, limits)) {
        Ok(trip) => Trip { unreadable: trip.unreadable.map(|error| error.at(format_args!("line {line}"))), ..trip },
        Err(error) => {
            // Whatever was read before the fault still names the route.
            let mut id = String::new();
            let _ = serde_json::Deserializer::from_str(json).deserialize_map(Id(&mut id));
            Trip::unreadable(TripIdentity { id, ..TripIdentity::default() }, error)
        }
    }
}

/// Reads a message from a text that begins on `line` of its file. An error's message begins with a line.
pub fn from_json<M: DeserializeOwned + Name>(json: &str, line: usize, limits: &Limits) -> Result<M, RouteError> {
    let parser = || serde_json::Deserializer::from_str(json);
    if memchr::memchr_iter(b',', json.as_bytes()).count() > FEW_COMMAS {
        let (mut counts, mut too_long) = (Counts::new(limits), None);
        // Whatever else stops the count stops the parsing below at the same place, and is reported there.
        let _ = Counting { field: None, inner: fields_of::<M>(), counts: &mut counts, too_long: &mut too_long }
            .deserialize(&mut parser());
        if counts.memory > limits.parsed_json_bytes {
            too_long.get_or_insert(RouteError::new(ErrorKind::LimitExceeded, "", "is too large as JSON; use protobuf"));
        }
        too_long.map_or(Ok(()), |error| Err(error.at(format_args!("line {line}"))))?;
    }
    serde_json::from_str(json).map_err(|error| {
        // Following the path slows parsing down, so that is done only once it has failed.
        let path = serde_path_to_error::deserialize::<_, M>(&mut parser()).err().map(|error| error.path().clone());
        let step = |step: &Segment| match step {
            Segment::Seq { index } => format!("[{index}]"),
            Segment::Map { key } => format!(".{}", key[..key.floor_char_boundary(64)].to_snake_case()),
            _ => String::new(),
        };
        let (problem, last_step) = explain(&error, json);
        let path: String = path.iter().flatten().map(step).chain(last_step).collect();
        let (field, line) = (path.trim_start_matches('.'), line + error.line().max(1) - 1);
        let message = format!("{field}{}{problem}", if field.is_empty() { "" } else { ": " });
        RouteError::worded(ErrorKind::Invalid, field, format_args!("line {line}, column {}: {message}", error.column()))
    })
}

/// Words the parser's error without its position. It also gives the last step of the path, where only the error has it.
fn explain(error: &serde_json::Error, json: &str) -> (String, Option<String>) {
    const LONGEST: usize = 300;
    let text = error.to_string();
    let problem = text.rsplit_once(" at line ").map_or(&*text, |(problem, _)| problem);
    let mut names = problem.split('`').skip(1).step_by(2);
    let name = names.next().unwrap_or_default();
    if problem.starts_with("duplicate field") {
        let step = format!(".{}", name.to_snake_case());
        return ("is given twice, or beside a field that excludes it".into(), Some(step));
    }
    if problem.starts_with("unknown field") {
        let known: Vec<&str> = names.filter(|known| !known.contains(char::is_uppercase)).take(30).collect();
        let advice = nearest_name(name, known.iter().copied()).map(|meant| format!("did you mean {meant}?"));
        let advice = advice.unwrap_or_else(|| format!("expected {}", known.join(", ")));
        return (format!("unknown field; {advice}"), None);
    }
    let line = json.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let cause = match line.get(error.column().saturating_sub(1)..).and_then(|rest| rest.chars().next()) {
        _ if !error.is_syntax() => "",
        Some('/' | '#') => "; JSON has no comments",
        Some('`') => "; remove the Markdown fence",
        Some('\'' | '\u{201C}' | '\u{201D}') => "; JSON needs straight double quotes",
        Some('N' | 'I') if problem == "expected value" => "; NaN, Infinity and None are not JSON",
        _ => "",
    };
    let problem = problem.replace("struct fuelplan.v1.", "an object of the type ");
    (format!("{}{cause}", &problem[..problem.floor_char_boundary(LONGEST)]), None)
}

/// Finds the `id` of a route that cannot be read as a whole.
struct Id<'a>(&'a mut String);

impl<'de> Visitor<'de> for Id<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a route")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key::<String>()?.is_some_and(|key| key != "id") {
            map.next_value::<IgnoredAny>()?;
        }
        map.next_value().map(|id| *self.0 = id)
    }
}

/// Counts the elements in the value of a message, a list or a map, and builds nothing.
struct Counting<'a, 'l> {
    /// The list or the map that the value is, if it is one.
    field: Option<&'static KnownField>,
    inner: &'static [KnownField],
    counts: &'a mut Counts<'l>,
    /// The error for the first list that is too long. Its path grows as the pass unwinds.
    too_long: &'a mut Option<RouteError>,
}

impl<'de> DeserializeSeed<'de> for Counting<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        match self.inner.is_empty() && self.field.is_none() {
            true => json.deserialize_ignored_any(IgnoredAny).map(drop),
            false => json.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Counting<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        let Self { field, inner, counts, too_long } = self;
        let list = field.and_then(|field| field.list);
        let mut next = |counts: &mut Counts, too_long: &mut _| {
            elements.next_element_seed(Counting { field: None, inner, counts, too_long })
        };
        while counts.inside(list, |counts| next(counts, too_long))?.is_some() {
            counts.memory += ELEMENT_BYTES;
            *too_long = counts.add(list).err();
            too_long.iter().try_for_each(|error| Err(serde::de::Error::custom(error)))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let Self { field, inner, counts, too_long } = self;
        counts.memory += field.map_or(0, |_| MAP_BYTES);
        while let Some(key) = members.next_key::<String>()? {
            counts.memory += field.map_or(0, |_| ENTRY_BYTES);
            let known = inner.iter().find(|known| known.name == key || known.json_name == key);
            let list = known.filter(|known| known.is_repeated);
            let inner = known.and_then(|known| known.inner.as_deref()).unwrap_or_default();
            let counted = members.next_value_seed(Counting { field: list, inner, counts, too_long });
            if let (Some(known), None) = (known, list) {
                *too_long = too_long.take().map(|error| error.within(&*known.name));
            }
            counted?;
        }
        Ok(())
    }
}
