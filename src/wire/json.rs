//! Turns proto3 JSON straight into protobuf bytes, guided by the proto's own descriptors.
//!
//! Going through the generated structs would take sixty times the memory of a line of `{}`s, build every string
//! twice, and report errors without the field's path.

use std::cell::RefCell;
use std::fmt;

use bytes::Bytes;
use prost::encoding::WireType;
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::route_of;
use super::scan::{put_field, put_key, put_varint};
use super::schema::{Field, Kind, Message, PLAN_ROUTE_REQUEST, ROUTE};
use crate::catalog::nearest_name;

/// JSON that is not the message that it should be.
#[derive(Debug)]
pub struct JsonError {
    /// The path to the value at fault. Empty if the text is not JSON at all.
    pub field: String,
    /// What is wrong.
    pub problem: String,
    /// Counted from 1 within the text.
    pub line: usize,
    /// Counted from 1.
    pub column: usize,
}

impl JsonError {
    /// For a message. `first_line` is where the JSON text begins in its file.
    pub fn describe(&self, first_line: usize) -> String {
        let field = if self.field.is_empty() { String::new() } else { format!("{}: ", self.field) };
        format!("line {}, column {}: {field}{}", first_line + self.line.max(1) - 1, self.column, self.problem)
    }
}

/// The encoded route of a `Route`, or of the `PlanRouteRequest` around one that a user has tried with grpcurl.
pub fn route_from_json(json: &str) -> Result<Bytes, JsonError> {
    let is_request = json.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with("\"route\""));
    let mut encoded = Vec::with_capacity(json.len() / 4 * 3);
    json_to_protobuf(json, if is_request { &PLAN_ROUTE_REQUEST } else { &ROUTE }, Unknowns::Refused, &mut encoded)?;
    Ok(if is_request { route_of(&encoded.into()).unwrap_or_default() } else { encoded.into() })
}

/// What becomes of a name that the message does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    Refused,
    Ignored,
}

/// Appends the encoded message to `out`.
pub fn json_to_protobuf(
    json: &str,
    message: &'static Message,
    unknowns: Unknowns,
    out: &mut Vec<u8>,
) -> Result<(), JsonError> {
    let reading = Reading { unknowns, path: RefCell::default() };
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.deserialize_map(Object { message, out, reading: &reading }).and_then(|()| parser.end()).map_err(|error| {
        let field: String = reading.path.take().into_iter().rev().collect();
        let field = field.trim_start_matches('.').to_owned();
        JsonError { field, problem: problem(&error, json), line: error.line(), column: error.column() }
    })
}

/// The parser's words without its position, and the likely cause where they give none.
fn problem(error: &serde_json::Error, json: &str) -> String {
    const LONGEST: usize = 300;
    let text = error.to_string();
    let problem = text.rsplit_once(" at line ").map_or(&*text, |(problem, _)| problem);
    let line = json.lines().nth(error.line().saturating_sub(1)).filter(|_| error.is_syntax());
    let cause = match line.and_then(|line| line.get(error.column().saturating_sub(1)..)?.chars().next()) {
        Some('/' | '#') => "; JSON has no comments",
        Some('`') => "; remove the Markdown fence",
        Some('\'' | '\u{201C}' | '\u{201D}') => "; JSON needs straight double quotes",
        Some('N' | 'I') if problem == "expected value" => "; NaN, Infinity and None are not JSON",
        _ => "",
    };
    format!("{}{cause}", &problem[..problem.floor_char_boundary(LONGEST)])
}

/// The `id` of a route that cannot be read as a whole, if it can be found.
pub fn route_id_in_json(json: &str) -> String {
    struct Id<'a>(&'a mut String);
    impl<'de> Visitor<'de> for Id<'_> {
        type Value = ();
        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a route")
        }
        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
            while let Some(key) = map.next_key::<String>()? {
                match key.as_str() {
                    "id" => *self.0 = map.next_value()?,
                    _ => drop(map.next_value::<IgnoredAny>()?),
                }
            }
            Ok(())
        }
    }
    let mut id = String::new();
    // Whatever was read before the fault still counts.
    let _ = serde_json::Deserializer::from_str(json).deserialize_map(Id(&mut id));
    id
}

struct Reading {
    unknowns: Unknowns,
    /// The parts of the failing field's path, innermost first. Empty until something fails.
    path: RefCell<Vec<String>>,
}

struct Object<'a> {
    message: &'static Message,
    out: &'a mut Vec<u8>,
    reading: &'a Reading,
}

impl<'de> Visitor<'de> for Object<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a {} object", self.message.name)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut filled = 0;
        while let Some(field) = map.next_key_seed(Name { message: self.message, reading: self.reading })? {
            let Some(field) = field else {
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            let before = self.out.len();
            let read = map
                .next_value_seed(Slot { field, in_list: false, out: self.out, reading: self.reading })
                .and_then(|()| {
                    let slot = if self.out.len() > before { field.slot } else { 0 };
                    let clashes = filled & slot != 0;
                    filled |= slot;
                    if clashes {
                        Err(A::Error::custom("is given twice, or beside a field that excludes it"))
                    } else {
                        Ok(())
                    }
                });
            read.inspect_err(|_| self.reading.path.borrow_mut().push(format!(".{}", field.name)))?;
        }
        Ok(())
    }
}

struct Name<'a> {
    message: &'static Message,
    reading: &'a Reading,
}

impl<'de> DeserializeSeed<'de> for Name<'_> {
    type Value = Option<&'static Field>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Name<'_> {
    type Value = Option<&'static Field>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a field name")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Self::Value, E> {
        let fields = self.message.fields;
        // For names this short, a loop is quicker than the call that `==` makes.
        let is_named = |known: &str| known.len() == name.len() && known.bytes().eq(name.bytes());
        let found = fields.iter().find(|field| is_named(field.json_name) || is_named(field.name));
        if self.reading.unknowns == Unknowns::Ignored {
            return Ok(found);
        }
        found.map(Some).ok_or_else(|| {
            self.reading.path.borrow_mut().push(format!(".{}", &name[..name.floor_char_boundary(64)]));
            let names = fields.iter().map(|field| field.name);
            E::custom(match nearest_name(name, names.clone()) {
                Some(meant) => format!("unknown field; did you mean {meant}?"),
                None => format!("unknown field; a {} has {}", self.message.name, names.collect::<Vec<_>>().join(", ")),
            })
        })
    }
}

/// The value of one field, or one element of a repeated field.
struct Slot<'a> {
    field: &'static Field,
    in_list: bool,
    out: &'a mut Vec<u8>,
    reading: &'a Reading,
}

impl Slot<'_> {
    /// What this value must be, unless that is a list.
    fn kind(&self) -> Option<&'static Kind> {
        (self.field.repeated == self.in_list).then_some(&self.field.kind)
    }

    fn varint<E>(self, value: u64) -> Result<(), E> {
        put_key(self.out, self.field.number, WireType::Varint);
        put_varint(self.out, value);
        Ok(())
    }

    fn refuse<E: Error>(&self, found: impl fmt::Display) -> Result<(), E> {
        Err(E::custom(format_args!("expected {}, found {found}", self as &dyn serde::de::Expected)))
    }
}

impl<'de> DeserializeSeed<'de> for Slot<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Slot<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.kind() {
            None => f.write_str("a list"),
            Some(Kind::Double) => f.write_str("a number"),
            Some(Kind::Unsigned) => f.write_str("a whole number from 0 to 4294967295"),
            Some(Kind::Bool) => f.write_str("true or false"),
            Some(Kind::Text) => f.write_str("a string"),
            Some(Kind::Message(_) | Kind::TextMap) => f.write_str("an object"),
            Some(Kind::Enum(values)) => {
                let names: Vec<&str> = values.iter().skip(1).map(|value| value.0).collect();
                f.write_str(&names.join(" or "))
            }
        }
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        if self.in_list { self.refuse("null") } else { Ok(()) }
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        if matches!(self.kind(), Some(Kind::Bool)) { self.varint(value.into()) } else { self.refuse(value) }
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        match self.kind() {
            Some(Kind::Double) => {
                put_key(self.out, self.field.number, WireType::SixtyFourBit);
                self.out.extend_from_slice(&value.to_le_bytes());
                Ok(())
            }
            Some(Kind::Unsigned | Kind::Enum(_)) if f64::from(value as u32) == value => self.varint(value as u64),
            _ => self.refuse(value),
        }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        let number = match self.kind() {
            Some(Kind::Text) => {
                put_field(self.out, self.field.number, text.as_bytes());
                return Ok(());
            }
            Some(Kind::Double | Kind::Unsigned) => text.parse().ok(),
            Some(Kind::Enum(values)) => values.iter().find(|value| value.0 == text).map(|value| f64::from(value.1)),
            _ => None,
        };
        match number {
            Some(number) => self.visit_f64(number),
            None => self.refuse(format_args!("{text:?}")),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        if self.kind().is_some() {
            return self.refuse("a list");
        }
        for index in 0.. {
            let element =
                list.next_element_seed(Slot { field: self.field, in_list: true, out: self.out, reading: self.reading });
            if element.inspect_err(|_| self.reading.path.borrow_mut().push(format!("[{index}]")))?.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        match self.kind() {
            Some(Kind::Message(message)) => {
                nested(self.out, self.field.number, |out| Object { message, out, reading: self.reading }.visit_map(map))
            }
            Some(Kind::TextMap) => {
                while let Some((key, value)) = map.next_entry::<String, String>()? {
                    nested(self.out, self.field.number, |out| {
                        put_field(out, 1, key.as_bytes());
                        put_field(out, 2, value.as_bytes());
                        Ok::<_, A::Error>(())
                    })?;
                }
                Ok(())
            }
            _ => self.refuse("an object"),
        }
    }
}

/// Writes a message field whose length is known only afterwards. Most take one byte for it.
fn nested<E>(out: &mut Vec<u8>, number: u32, write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Result<(), E> {
    put_key(out, number, WireType::LengthDelimited);
    let at = out.len();
    out.push(0);
    write(out)?;
    match out.len() - at - 1 {
        length @ 0..0x80 => out[at] = length as u8,
        length => {
            let mut prefix = Vec::new();
            put_varint(&mut prefix, length as u64);
            out.splice(at..=at, prefix);
        }
    }
    Ok(())
}
