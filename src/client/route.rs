//! A route on its way to a server. Its path goes by its digest to a server that has had it, and whole to any other.

use prost::Message;

use crate::catalog::{Geometry, Hash};
use crate::model::RouteError;
use crate::planner::Trip;
use crate::wire::{ROUTES, geometry_message, pb, put_field, route_message};

/// A path's digest, and whether it is driven backwards: a server remembers each direction apart.
pub(super) type PathId = (Hash, bool);

#[derive(Default)]
pub struct OutboundRoute {
    /// The encoded route without its path.
    encoded: Vec<u8>,
    path: Option<Geometry>,
    /// This is absent once a server has asked for the path itself.
    pub(super) path_id: Option<PathId>,
}

impl OutboundRoute {
    pub fn new(mut trip: Trip) -> Result<Self, RouteError> {
        let is_reversed = trip.corridor.as_ref().is_some_and(|corridor| corridor.reverse == Some(true));
        let has_points = |path: &mut Geometry| path.lane().is_none() && path.fault().is_none();
        let path = trip.corridor.as_mut().and_then(|corridor| corridor.geometry.take_if(has_points));
        let path_id = path.as_ref().and_then(Geometry::digest).map(|digest| (digest, is_reversed));
        Ok(Self { encoded: route_message(&trip)?.encode_to_vec(), path, path_id })
    }

    /// The size of the route with its path.
    pub fn bytes(&self) -> usize {
        self.encoded.len() + self.path_bytes()
    }

    pub fn path_bytes(&self) -> usize {
        self.path.as_ref().map_or(0, Geometry::bytes)
    }

    /// Appends the route to an encoded `PlanBatchRequest`.
    pub(super) fn put(&self, request: &mut Vec<u8>, by_digest: bool) {
        let geometry = match self.path_id {
            Some((digest, _)) if by_digest => Some(pb::corridor::Geometry::Lane(hex::encode(digest))),
            _ => self.path.as_ref().and_then(|path| geometry_message(path).ok()),
        };
        // Two encoded messages, one after the other, are read as one.
        let corridor = geometry.map(|geometry| pb::Corridor { geometry: Some(geometry), ..Default::default() });
        let path = pb::Route { corridor, ..Default::default() }.encode_to_vec();
        put_field(request, ROUTES, &[&self.encoded[..], &path].concat());
    }
}
