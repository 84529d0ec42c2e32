//! Splits a request into its routes, which stay bytes until a worker takes them.

use std::sync::Arc;

use bytes::{Buf, Bytes};
use prost::{DecodeError, Message};

use super::catalog::read_catalog;
use super::corridor::read_lane;
use super::decoding::unknown_field;
use super::fields::{Field, fields, joined, repeated};
use super::generated::pb;
use super::route::read_defaults;
use crate::model::RouteError;
use crate::planner::Planner;

/// These are the field numbers of `PlanBatchRequest` and `PlanStreamRequest`. `PlanRouteRequest` has the first two.
pub const ROUTES: u32 = 1;
pub const DEFAULTS: u32 = 2;
pub const KEEP_ORDER: u32 = 3;
pub const CATALOGS: u32 = 4;
pub const LANES: u32 = 5;
/// A `PlanFleetRequest` has this too, and always keeps the order.
pub const CONTRACTS: u32 = 6;

/// A `PlanBatchRequest` or a `PlanStreamRequest`, which have the same fields.
#[derive(Default)]
pub struct Request {
    /// Each route is checked only when it is planned.
    pub routes: Routes,
    /// The encoded defaults, if the message sets any.
    pub defaults: Option<Bytes>,
    /// Whether results must come in input order.
    pub keep_order: bool,
    /// Whether [`Self::catalogs`] has any.
    pub has_catalogs: bool,
    /// Whether [`Self::lanes`] has any.
    pub has_lanes: bool,
    /// The error for the first of its own fields that is not in the proto.
    pub unknown_field: Option<RouteError>,
}

impl Request {
    /// Checks the outermost fields and reads the small ones.
    pub fn split(message: Bytes) -> Result<Self, DecodeError> {
        Self::split_as(message, false)
    }

    /// Does the same for a message that may be a `PlanFleetRequest`.
    pub fn split_as(message: Bytes, is_fleet: bool) -> Result<Self, DecodeError> {
        let mut request = Self::default();
        for field in fields(&message) {
            let field = field?;
            match field.number {
                ROUTES | DEFAULTS | CATALOGS | LANES => field.check_is_message()?,
                CONTRACTS if is_fleet => field.check_is_message()?,
                KEEP_ORDER if !is_fleet => request.keep_order = pb::PlanBatchRequest::decode(field.whole)?.keep_order,
                unknown => _ = request.unknown_field.get_or_insert_with(|| unknown_field(unknown).within("request")),
            }
            request.has_catalogs |= field.number == CATALOGS;
            request.has_lanes |= field.number == LANES;
        }
        Ok(Self { defaults: joined(&message, DEFAULTS), routes: Routes(message), ..request })
    }

    /// The encoded catalogs. Ask for them before any route is taken.
    pub fn catalogs(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.routes.0, CATALOGS)
    }

    /// The encoded lanes. Ask for them before any route is taken.
    pub fn lanes(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.routes.0, LANES)
    }

    /// The encoded contracts. Ask for them before any route is taken.
    pub fn contracts(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.routes.0, CONTRACTS)
    }

    /// Gives `planner` this request's defaults, lanes and catalogs, with no regard for their memory.
    pub fn planner(&self, mut planner: Planner) -> Result<Planner, RouteError> {
        if let Some(defaults) = &self.defaults {
            planner.defaults = read_defaults(defaults, &planner.limits)?.into();
        }
        let lanes = self.lanes().enumerate().map(|(index, encoded)| read_lane(index, encoded, &planner.limits));
        Arc::make_mut(&mut planner.defaults).lanes = Arc::new(lanes.collect::<Result<_, _>>()?);
        for (index, encoded) in self.catalogs().enumerate() {
            let (name, catalog) = read_catalog(index, encoded, &planner.limits);
            planner.catalogs.insert(&name, catalog.map(Into::into), None);
        }
        Ok(planner)
    }
}

/// The encoded routes of a request, cut off one at a time.
#[derive(Default)]
pub struct Routes(Bytes);

impl Iterator for Routes {
    type Item = Bytes;

    fn next(&mut self) -> Option<Bytes> {
        let route = repeated(&self.0, ROUTES).next().map(|route| (self.0.slice_ref(route), route.as_ptr_range().end));
        let used = route.as_ref().map_or(self.0.len(), |(_, end)| end.addr() - self.0.as_ptr().addr());
        self.0.advance(used);
        if self.0.is_empty() {
            // This lets go of the message, and of its share of the memory budget.
            self.0 = Bytes::new();
        }
        route.map(|(route, _)| route)
    }
}

/// The encoded route in a `PlanRouteRequest`, and its encoded defaults if it has any.
pub fn single_request(request: &Bytes) -> Result<(Bytes, Option<Bytes>), RouteError> {
    let check = |field: Field| match field.number {
        ROUTES | DEFAULTS => Ok(field.check_is_message()?),
        unknown => Err(unknown_field(unknown)),
    };
    fields(request).try_for_each(|field| check(field?)).map_err(|error| error.within("request"))?;
    Ok((joined(request, ROUTES).unwrap_or_default(), joined(request, DEFAULTS)))
}
