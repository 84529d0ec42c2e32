//! Walks the fields of an encoded message without building it. The target in fuzz/ checks it against prost.

use std::ops::Range;

use prost::encoding::{WireType, encode_varint};

use crate::model::RouteError;

/// Bytes that are not the protobuf message that they should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("is not valid protobuf")]
pub struct Malformed;

impl From<Malformed> for RouteError {
    fn from(malformed: Malformed) -> Self {
        Self::invalid("", malformed)
    }
}

impl From<prost::DecodeError> for RouteError {
    fn from(_: prost::DecodeError) -> Self {
        Malformed.into()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Varint(u64),
    Fixed64(u64),
    Bytes(&'a [u8]),
    /// A 32-bit value or a group, which only a field that we do not know can be.
    Other,
}

impl<'a> Value<'a> {
    #[inline]
    pub fn double(self) -> Result<f64, Malformed> {
        if let Self::Fixed64(bits) = self { Ok(f64::from_bits(bits)) } else { Err(Malformed) }
    }

    #[inline]
    pub fn varint(self) -> Result<u64, Malformed> {
        if let Self::Varint(value) = self { Ok(value) } else { Err(Malformed) }
    }

    #[inline]
    pub fn bytes(self) -> Result<&'a [u8], Malformed> {
        if let Self::Bytes(bytes) = self { Ok(bytes) } else { Err(Malformed) }
    }

    pub fn text(self) -> Result<&'a str, Malformed> {
        str::from_utf8(self.bytes()?).map_err(|_| Malformed)
    }
}

/// Yields each field's number and value. It ends after an error.
#[derive(Clone)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Iterator for Fields<'a> {
    type Item = Result<(u32, Value<'a>), Malformed>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.0.is_empty() {
            return None;
        }
        Some(self.field().ok_or_else(|| {
            self.0 = &[];
            Malformed
        }))
    }
}

impl<'a> Fields<'a> {
    #[inline(always)]
    fn field(&mut self) -> Option<(u32, Value<'a>)> {
        let key = u32::try_from(self.varint()?).ok().filter(|key| key >> 3 != 0)?;
        let value = match key & 7 {
            0 => Value::Varint(self.varint()?),
            1 => Value::Fixed64(u64::from_le_bytes(self.take(8)?.try_into().ok()?)),
            2 => {
                let length = self.varint()?.try_into().ok()?;
                Value::Bytes(self.take(length)?)
            }
            _ => {
                self.0 = skip_other(key, self.0)?;
                Value::Other
            }
        };
        Some((key >> 3, value))
    }

    #[inline(always)]
    fn varint(&mut self) -> Option<u64> {
        let (value, rest) = match self.0 {
            [byte @ 0..0x80, rest @ ..] => (u64::from(*byte), rest),
            longer => long_varint(longer)?,
        };
        self.0 = rest;
        Some(value)
    }

    #[inline(always)]
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }
}

fn long_varint(mut bytes: &[u8]) -> Option<(u64, &[u8])> {
    let value = prost::encoding::decode_varint(&mut bytes).ok()?;
    Some((value, bytes))
}

#[cold]
fn skip_other(key: u32, mut bytes: &[u8]) -> Option<&[u8]> {
    let wire_type = u64::from(key & 7).try_into().ok()?;
    prost::encoding::skip_field(wire_type, key >> 3, &mut bytes, Default::default()).ok()?;
    Some(bytes)
}

/// The values of the repeated message or string field `number`.
pub fn repeated(message: &[u8], number: u32) -> impl Iterator<Item = Result<&[u8], Malformed>> + Clone {
    Fields(message).filter_map(move |field| match field {
        Ok((found, value)) => (found == number).then(|| value.bytes()),
        Err(malformed) => Some(Err(malformed)),
    })
}

/// Decodes a small message field over what came of it before.
pub fn merge(field: &str, message: &mut impl prost::Message, value: Value) -> Result<(), RouteError> {
    let merged = value.bytes().and_then(|bytes| message.merge(bytes).map_err(|_| Malformed));
    merged.map_err(|malformed| RouteError::invalid(field, malformed))
}

/// Where `part`, a value that was found in `whole`, lies in it.
#[inline]
pub fn span_of(part: &[u8], whole: &[u8]) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

/// Appends a message or string field.
#[inline]
pub fn put_field(message: &mut Vec<u8>, number: u32, value: &[u8]) {
    put_key(message, number, WireType::LengthDelimited);
    put_varint(message, value.len() as u64);
    message.extend_from_slice(value);
}

#[inline]
pub fn put_key(message: &mut Vec<u8>, number: u32, wire_type: WireType) {
    put_varint(message, u64::from(number << 3 | wire_type as u32));
}

#[inline]
pub fn put_varint(message: &mut Vec<u8>, value: u64) {
    if value < 0x80 { message.push(value as u8) } else { encode_varint(value, message) }
}
