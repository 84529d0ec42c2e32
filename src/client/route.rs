//! A route on its way to a server. Its path goes by its digest to a server that has had it, and whole to any other.

use crate::catalog::{Corridor, Geometry, Hash, Shape, hex};
use crate::model::RouteError;
use crate::wire::{ROUTE, field, put_field, put_geometry, revision_needed};

/// The first that takes a digest for a path.
pub(super) const REVISION_OF_LANES: u32 = 7;

/// A path's digest, and whether it is driven backwards: a server remembers each direction apart.
pub(super) type PathId = (Hash, bool);

#[derive(Default)]
pub struct OutboundRoute {
    /// All but the path.
    encoded: Vec<u8>,
    path: Option<Geometry>,
    /// Absent once a server has asked for the path itself.
    pub(super) path_id: Option<PathId>,
}

impl OutboundRoute {
    /// `encoded` has no geometry, and `corridor` is the route's own.
    pub fn new(mut encoded: Vec<u8>, corridor: Option<Corridor>) -> Result<Self, RouteError> {
        let (mut path, reverse) = corridor.map(|corridor| (corridor.geometry, corridor.reverse)).unwrap_or_default();
        if let Some(no_path) = path.take_if(|path| path.lane().is_some() || path.fault().is_some()) {
            put_geometry(&mut encoded, field::Route::Corridor as u32, &no_path)?;
        }
        let path_id = path.as_ref().and_then(Geometry::digest).map(|digest| (digest, reverse == Some(true)));
        Ok(Self { encoded, path, path_id })
    }

    /// With its path.
    pub fn bytes(&self) -> usize {
        self.encoded.len() + self.path_bytes()
    }

    pub fn path_bytes(&self) -> usize {
        self.path.as_ref().map_or(0, Geometry::bytes)
    }

    pub(super) fn revision(&self) -> u32 {
        revision_needed(&self.encoded, &ROUTE)
    }

    /// Appends it to a `PlanBatchRequest`.
    pub(super) fn put(&self, request: &mut Vec<u8>, by_digest: bool) {
        let named = self.path_id.filter(|_| by_digest).map(|id| Geometry::of(Shape::Lane(hex(&id.0).into())));
        let Some(path) = named.as_ref().or(self.path.as_ref()) else {
            return put_field(request, field::PlanBatchRequest::Routes as u32, &self.encoded);
        };
        let mut whole = self.encoded.clone();
        // A path that cannot be written was refused when this was made.
        let _ = put_geometry(&mut whole, field::Route::Corridor as u32, path);
        put_field(request, field::PlanBatchRequest::Routes as u32, &whole);
    }
}
