//! `RoutePath`, in and out. Paths are long, so the usual encoding is read without a decoder.

use std::sync::Arc;

use prost::Message;

use super::identity::read_place;
use super::scan::{Malformed, repeated};
use super::{field, pb};
use crate::model::{LatLng, RouteError};
use crate::planner::Limits;

/// A point as nearly every encoder writes it: its tag and length, then each double after its tag.
const POINT_BYTES: usize = 20;
const POINT_START: [u8; 3] = [0x0A, 18, 0x09];
const LONGITUDE_TAG: u8 = 0x11;

/// The points of an encoded `RoutePath`, if all are in the usual form.
pub fn usual_points(path: &[u8]) -> Option<&[[u8; POINT_BYTES]]> {
    let (points, rest) = path.as_chunks::<POINT_BYTES>();
    let is_usual = |point: &[u8; POINT_BYTES]| point[..3] == POINT_START && point[11] == LONGITUDE_TAG;
    (rest.is_empty() && points.iter().all(is_usual)).then_some(points)
}

pub fn read_points(path: &[u8], limits: &Limits) -> Result<Arc<[LatLng]>, RouteError> {
    if let Some(points) = usual_points(path).filter(|points| points.len() <= limits.path_points) {
        let double = |point: &[u8; POINT_BYTES], at: usize| f64::from_le_bytes(std::array::from_fn(|n| point[at + n]));
        return Ok(points.iter().map(|point| LatLng::new(double(point, 3), double(point, 12))).collect());
    }
    let points = repeated(path, field::RoutePath::Points as u32);
    if points.clone().count() > limits.path_points {
        return Err(RouteError::too_many("corridor.path", limits.path_points, "points"));
    }
    let read = |(index, point): (usize, Result<&[u8], Malformed>)| {
        let point = point.map_err(RouteError::from).and_then(|point| read_place(pb::LatLng::decode(point)?));
        point.map_err(|error| error.within_element("corridor.path.points", index))
    };
    points.enumerate().map(read).collect()
}

pub fn write_points(points: &[LatLng]) -> Vec<u8> {
    let mut path = Vec::with_capacity(POINT_BYTES * points.len());
    for LatLng { latitude, longitude } in points {
        let parts = [&POINT_START[..], &latitude.to_le_bytes(), &[LONGITUDE_TAG], &longitude.to_le_bytes()];
        parts.into_iter().for_each(|part| path.extend_from_slice(part));
    }
    path
}
