//! A route on its way to a server. It names each of its paths by that path's digest. A server that has not had a path
//! gets it as a lane of that name.

use prost::Message;

use crate::catalog::{Geometry, Hash};
use crate::model::RouteError;
use crate::planner::Trip;
use crate::wire::{LANES, ROUTES, lane_message, put_field, route_message};

/// A path's digest, and whether it is driven backwards: a server remembers each direction apart.
pub(super) type PathId = (Hash, bool);

#[derive(Default)]
pub struct OutboundRoute {
    encoded: Vec<u8>,
    pub(super) paths: Vec<(PathId, Geometry)>,
    /// A server has asked for the paths themselves.
    pub(super) needs_its_paths: bool,
}

impl OutboundRoute {
    pub fn new(mut trip: Trip) -> Result<Self, RouteError> {
        let own = trip.corridor.iter_mut().map(|corridor| (&mut corridor.geometry, corridor.reverse == Some(true)));
        let mut paths = Vec::new();
        for (path, is_reversed) in trip.legs.iter_mut().map(|leg| (&mut leg.road, leg.reverse)).chain(own) {
            if let Some(digest) = path.as_ref().filter(|path| path.lane().is_none()).and_then(Geometry::digest) {
                let whole = path.replace(Geometry::of_lane(&hex::encode(digest), Some(digest)));
                paths.extend(whole.map(|whole| ((digest, is_reversed), whole)));
            }
        }
        Ok(Self { encoded: route_message(&trip)?.encode_to_vec(), paths, needs_its_paths: false })
    }

    /// The size of the route with its paths.
    pub fn bytes(&self) -> usize {
        self.encoded.len() + self.path_bytes()
    }

    pub fn path_bytes(&self) -> usize {
        self.paths.iter().map(|(_, path)| path.bytes()).sum()
    }

    /// Appends the route, and `lanes`, to an encoded `PlanBatchRequest`.
    pub(super) fn put(&self, request: &mut Vec<u8>, lanes: &[&(PathId, Geometry)]) {
        for ((digest, _), path) in lanes {
            put_field(request, LANES, &lane_message(hex::encode(digest), path).encode_to_vec());
        }
        put_field(request, ROUTES, &self.encoded);
    }
}
