//! Decodes a message with prost, after one generic pass that counts its lists and refuses unknown fields.
//!
//! prost would drop a field that it does not know, and a plan made without it would be wrong in silence.

use prost::{Message, Name};

use super::fields::{fields, repeated};
use super::generated::REVISION;
use super::lists::Counts;
use super::schema::{KnownField, fields_of};
use crate::model::{FieldPath, RouteError};
use crate::planner::Limits;

/// Fails at the first list that is too long, field that is unknown, or text that is not UTF-8.
pub fn screen<M: Name>(encoded: &[u8], limits: &Limits) -> Result<(), RouteError> {
    walk(encoded, fields_of::<M>(), &mut Counts::new(limits))
}

/// An upper estimate of the memory that encoded defaults, or an encoded catalog, take once they are read.
pub fn memory_of<M: Name>(encoded: &[u8], limits: &Limits) -> usize {
    let mut counts = Counts::new(limits);
    // A message that fails here is never decoded.
    walk(encoded, fields_of::<M>(), &mut counts).map_or(0, |()| 2 * encoded.len() + counts.memory)
}

/// What is malformed is left for prost to find.
fn walk(encoded: &[u8], known: &[KnownField], counts: &mut Counts) -> Result<(), RouteError> {
    for found in fields(encoded).flatten() {
        let field = known.iter().find(|field| field.number == found.number);
        let field = field.ok_or_else(|| unknown_field(found.number))?;
        counts.add(field.list)?;
        let checked = match &field.inner {
            Some(inner) => counts.inside(field.list, |counts| walk(found.content, inner, counts)),
            // Nearly all text is ASCII, which is quicker to confirm.
            None if !field.is_text || found.content.is_ascii() || str::from_utf8(found.content).is_ok() => Ok(()),
            None => Err(RouteError::invalid("", "is not UTF-8")),
        };
        checked.map_err(|error| {
            let earlier = repeated(encoded, found.number).take_while(|other| other.as_ptr() < found.content.as_ptr());
            let name = &*field.name;
            error.within(if field.is_repeated { FieldPath::element(name, earlier.count()) } else { name.into() })
        })?;
    }
    Ok(())
}

#[cold]
pub fn unknown_field(number: u32) -> RouteError {
    let problem = format_args!("has field number {number}, which this server, of revision {REVISION}, does not know");
    RouteError::invalid("", problem)
}

/// Decodes one field at a time. After each, `take` converts and removes the elements of long lists, which would take
/// several times the memory if they were all held as messages.
pub fn decode_in_parts<M: Message + Default>(
    encoded: &[u8],
    mut take: impl FnMut(&mut M) -> Result<(), RouteError>,
) -> Result<M, RouteError> {
    let mut message = M::default();
    for field in fields(encoded) {
        message.merge(field?.whole)?;
        take(&mut message)?;
    }
    Ok(message)
}
