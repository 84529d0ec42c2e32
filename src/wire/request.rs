//! Splits a request into its routes, which stay bytes until a worker takes them.

use std::sync::Arc;

use bytes::{Buf, Bytes};

use super::revision::{check_known_outside, unknown_field};
use super::scan::{Fields, Malformed, repeated};
use super::schema::PLAN_ROUTE_REQUEST;
use super::{field, read_catalog, read_defaults, read_lane};
use crate::model::RouteError;
use crate::planner::{Limits, Planner};

/// A `PlanBatchRequest` or a `PlanStreamRequest`: the two have the same fields, as the build checks.
pub struct Request {
    /// Each is checked only when it is planned.
    pub routes: Routes,
    /// Encoded. Absent if the message sets none.
    pub defaults: Option<Bytes>,
    /// Whether results must come in input order.
    pub keep_order: bool,
    /// Whether [`Self::catalogs`] has any.
    pub has_catalogs: bool,
    /// Whether [`Self::lanes`] has any.
    pub has_lanes: bool,
    /// The error for the first of its own fields that is not in the proto.
    pub unknown_field: Option<RouteError>,
    message: Bytes,
}

impl Request {
    /// Checks the outermost fields and reads the small ones.
    pub fn split(message: Bytes) -> Result<Self, Malformed> {
        use field::PlanBatchRequest::*;
        let (mut has_defaults, mut keep_order, mut has_catalogs) = (false, false, false);
        let (mut has_lanes, mut unknown) = (false, None);
        for field in Fields(&message) {
            let (number, value) = field?;
            match field::PlanBatchRequest::numbered(number) {
                Some(Routes) => drop(value.bytes()?),
                Some(Defaults) => has_defaults = true,
                Some(KeepOrder) => keep_order = value.varint()? != 0,
                Some(Catalogs) => has_catalogs = value.bytes().map(|_| true)?,
                Some(Lanes) => has_lanes = value.bytes().map(|_| true)?,
                None => unknown = unknown.or(Some(number)),
            }
        }
        let defaults = has_defaults.then(|| joined(&message, Defaults as u32)).transpose()?;
        let unknown_field = unknown.map(|number| unknown_field(number).within("request"));
        let routes = self::Routes(message.clone());
        Ok(Self { routes, defaults, keep_order, has_catalogs, has_lanes, unknown_field, message })
    }

    /// The encoded catalogs.
    pub fn catalogs(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.message, field::PlanBatchRequest::Catalogs as u32).flatten()
    }

    /// The encoded lanes.
    pub fn lanes(&self) -> impl Iterator<Item = &[u8]> {
        repeated(&self.message, field::PlanBatchRequest::Lanes as u32).flatten()
    }

    /// `planner` with this request's defaults, lanes and catalogs, and no regard for their memory.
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
        const ROUTES: u32 = field::PlanBatchRequest::Routes as u32;
        let mut fields = Fields(&self.0);
        let route = fields.find_map(|field| field.ok().filter(|field| field.0 == ROUTES)?.1.bytes().ok());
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
pub fn route_of(request: &Bytes) -> Result<Bytes, Malformed> {
    joined(request, field::PlanRouteRequest::Route as u32)
}

/// The same, for a server, with its errors in words.
pub fn checked_route_of(request: &Bytes, limits: &Limits) -> Result<Bytes, RouteError> {
    let route = field::PlanRouteRequest::Route as u32;
    let known = if limits.refuses_unknown_fields {
        check_known_outside(request, &PLAN_ROUTE_REQUEST, &[route])
    } else {
        Ok(())
    };
    known.and_then(|()| Ok(route_of(request)?)).map_err(|error| error.within("request"))
}

/// A message field that occurs twice is the two joined.
fn joined(message: &Bytes, number: u32) -> Result<Bytes, Malformed> {
    let mut parts = repeated(message, number);
    let first = parts.next().transpose()?.unwrap_or_default();
    let Some(second) = parts.next().transpose()? else { return Ok(message.slice_ref(first)) };
    let mut whole = [first, second].concat();
    parts.try_for_each(|part| part.map(|part| whole.extend_from_slice(part)))?;
    Ok(whole.into())
}
