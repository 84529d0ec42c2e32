//! Protobuf drops a field that its reader does not know, and a plan made without it would be wrong in silence. So a
//! server says which revision of the proto it has, and refuses what is newer.

use super::points::usual_points;
use super::scan::{Fields, Value};
use super::schema::{Kind, Message, REPORT, REVISION, ROUTE_PATH};
use crate::model::{FieldPath, RouteError};

/// On every response of the planner.
pub const REVISION_HEADER: &str = "fuelplan-revision";

/// The oldest revision that has every field of an encoded message. Extras for the result do not count: without one,
/// the plan is still right.
pub fn revision_needed(encoded: &[u8], message: &Message) -> u32 {
    let needed = |(number, value): (u32, Value)| {
        let field = message.fields.iter().find(|field| field.number == number)?;
        Some(match (&field.kind, value) {
            (Kind::Message(inner), _) if std::ptr::eq(*inner, &REPORT) => field.since,
            (Kind::Message(inner), Value::Bytes(bytes)) => field.since.max(revision_needed(bytes, inner)),
            _ => field.since,
        })
    };
    Fields(encoded).flatten().filter_map(needed).max().unwrap_or(1)
}

/// Fails at the first field that is not in the proto. What is malformed is left for its reader.
pub(super) fn check_known(encoded: &[u8], message: &Message) -> Result<(), RouteError> {
    check_known_outside(encoded, message, &[])
}

/// The same, without looking inside the fields `elsewhere`, whose readers check them as they go.
pub(super) fn check_known_outside(encoded: &[u8], message: &Message, elsewhere: &[u32]) -> Result<(), RouteError> {
    if std::ptr::eq(message, &ROUTE_PATH) && usual_points(encoded).is_some() {
        return Ok(());
    }
    let mut fields = Fields(encoded);
    while let Some(Ok((number, value))) = fields.next() {
        if elsewhere.contains(&number) {
            continue;
        }
        let field = message.fields.iter().find(|field| field.number == number).ok_or_else(|| unknown_field(number))?;
        if let (Kind::Message(inner), Value::Bytes(bytes)) = (&field.kind, value) {
            check_known(bytes, inner).map_err(|error| {
                let so_far = Fields(&encoded[..encoded.len() - fields.0.len()]).flatten();
                let index = so_far.filter(|earlier| earlier.0 == number).count() - 1;
                error.within(if field.repeated { FieldPath::element(field.name, index) } else { field.name.into() })
            })?;
        }
    }
    Ok(())
}

#[cold]
pub(super) fn unknown_field(number: u32) -> RouteError {
    let problem = format_args!("has field number {number}, which this server, of revision {REVISION}, does not know");
    RouteError::invalid("", problem)
}
