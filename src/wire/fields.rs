//! Cuts an encoded message into its fields without decoding them.
//!
//! prost decodes a whole message at once. For a request of 30 MB of empty stations, that would take over 3 GB.

use bytes::Bytes;
use prost::DecodeError;
use prost::encoding::{WireType, check_wire_type, decode_key, decode_varint, encode_key, encode_varint, skip_field};

use crate::model::RouteError;

impl From<DecodeError> for RouteError {
    fn from(_: DecodeError) -> Self {
        Self::invalid("", "is not valid protobuf")
    }
}

pub struct Field<'a> {
    pub number: u32,
    /// The bytes of a text or a message. It is empty for any other kind of value.
    pub content: &'a [u8],
    /// The field with its key, which is a message in itself.
    pub whole: &'a [u8],
}

impl Field<'_> {
    /// Fails, as decoding would, if the field's value is of another kind than a text or a message.
    pub fn check_is_message(&self) -> Result<(), DecodeError> {
        check_wire_type(WireType::LengthDelimited, decode_key(&mut { self.whole })?.1)
    }
}

/// Yields each field in turn, and ends after an error.
pub fn fields(mut rest: &[u8]) -> impl Iterator<Item = Result<Field<'_>, DecodeError>> {
    std::iter::from_fn(move || {
        let field = (!rest.is_empty()).then(|| first_field(rest))?;
        rest = field.as_ref().map_or(&[], |field| &rest[field.whole.len()..]);
        Some(field)
    })
}

#[inline]
fn first_field(message: &[u8]) -> Result<Field<'_>, DecodeError> {
    let mut rest = message;
    let (number, wire_type) = decode_key(&mut rest)?;
    let length = if wire_type == WireType::LengthDelimited { decode_varint(&mut { rest })? } else { 0 };
    skip_field(wire_type, number, &mut rest, Default::default())?;
    let whole = &message[..message.len() - rest.len()];
    Ok(Field { number, content: &whole[whole.len() - length as usize..], whole })
}

/// The contents of the repeated field `number`, as far as the message can be read.
pub fn repeated(message: &[u8], number: u32) -> impl Iterator<Item = &[u8]> {
    fields(message).flatten().filter(move |field| field.number == number).map(|field| field.content)
}

/// The content of the message field `number`, if it is there. A message that occurs twice is the two joined.
pub fn joined(message: &Bytes, number: u32) -> Option<Bytes> {
    let mut parts = repeated(message, number);
    let first = parts.next()?;
    Some(match parts.next() {
        None => message.slice_ref(first),
        Some(_) => repeated(message, number).flatten().copied().collect(),
    })
}

/// Appends a message or a text as the field `number`.
pub fn put_field(message: &mut Vec<u8>, number: u32, content: &[u8]) {
    encode_key(number, WireType::LengthDelimited, message);
    encode_varint(content.len() as u64, message);
    message.extend_from_slice(content);
}
