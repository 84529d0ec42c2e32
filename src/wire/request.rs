//! Splits a request into its routes, which stay bytes until a worker takes them.

use std::borrow::Cow;

use bytes::{Buf, Bytes};
use prost::Message;
use prost::encoding::{WireType, encode_key, encode_varint};

use super::pb;
use super::scan::{Fields, Malformed, repeated};

/// A `PlanBatchRequest` or a `PlanStreamRequest`: the two have the same fields.
pub struct Request {
    /// Each is checked only when it is planned.
    pub routes: Routes,
    /// Absent if the message sets none.
    pub defaults: Option<Defaults>,
    /// Whether results must come in input order.
    pub keep_order: bool,
    /// Whether [`Self::catalogs`] has any.
    pub has_catalogs: bool,
    message: Bytes,
}

impl Request {
    /// The field number of `routes`.
    pub const ROUTES: u32 = 1;
    /// The field number of `defaults`.
    pub const DEFAULTS: u32 = 2;
    /// The field number of `catalogs`.
    pub const CATALOGS: u32 = 4;

    /// Checks the outermost fields and reads the small ones.
    pub fn split(message: Bytes) -> Result<Self, Malformed> {
        let (mut defaults, mut keep_order, mut has_catalogs) = (None::<Defaults>, false, false);
        for field in Fields(&message) {
            match field? {
                (number @ (Self::ROUTES | Self::CATALOGS), value) => {
                    value.bytes()?;
                    has_catalogs |= number == Self::CATALOGS;
                }
                (Self::DEFAULTS, value) => defaults.get_or_insert_default().merge(value.bytes()?)?,
                (3, value) => keep_order = value.varint()? != 0,
                _ => {}
            }
        }
        Ok(Self { routes: Routes(message.clone()), defaults, keep_order, has_catalogs, message })
    }

    /// The encoded catalogs.
    pub fn catalogs(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.message, Self::CATALOGS).flatten()
    }
}

/// The encoded routes of a request, cut off one at a time.
#[derive(Default)]
pub struct Routes(Bytes);

impl Iterator for Routes {
    type Item = Bytes;

    fn next(&mut self) -> Option<Bytes> {
        let mut fields = Fields(&self.0);
        let route = fields.find_map(|field| field.ok().filter(|field| field.0 == Request::ROUTES)?.1.bytes().ok());
        let (route, rest) = (route.map(|route| self.0.slice_ref(route)), fields.0.len());
        let used = self.0.len() - rest;
        match rest {
            // Let go of the message, and of its share of the memory budget.
            0 => self.0 = Bytes::new(),
            _ => self.0.advance(used),
        }
        route
    }
}

/// The route in a `PlanRouteRequest`.
pub fn route_of(request: &[u8]) -> Result<Cow<'_, [u8]>, Malformed> {
    // A message field that occurs twice is the two joined.
    repeated(request, 1).try_fold(Cow::Borrowed(&[][..]), |mut route, part| {
        match route.is_empty() {
            true => route = Cow::Borrowed(part?),
            false => route.to_mut().extend_from_slice(part?),
        }
        Ok(route)
    })
}

/// Appends a message or string field.
pub fn put_field(message: &mut Vec<u8>, number: u32, value: &[u8]) {
    encode_key(number, WireType::LengthDelimited, message);
    encode_varint(value.len() as u64, message);
    message.extend_from_slice(value);
}

/// What a route starts from. Decoding the route over it fills field by field, as protobuf merges do.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub(super) vehicle: Option<pb::Vehicle>,
    pub(super) policy: pb::Policy,
    pub(super) report: pb::Report,
    pub(super) corridor: Vec<u8>,
}

impl Defaults {
    /// Sets what an encoded `Defaults` sets.
    pub fn merge(&mut self, encoded: &[u8]) -> Result<(), Malformed> {
        for field in Fields(encoded) {
            match field? {
                (1, value) => self.vehicle.get_or_insert_default().merge(value.bytes()?)?,
                (2, value) => self.policy.merge(value.bytes()?)?,
                (3, value) => self.corridor.extend_from_slice(value.bytes()?),
                (4, value) => self.report.merge(value.bytes()?)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The bytes that these hold on to.
    pub fn memory(&self) -> usize {
        self.corridor.len()
    }
}
