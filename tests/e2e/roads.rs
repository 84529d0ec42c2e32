//! Roads for the tests that plan along one.

use fuelplan::internal::pb;
use fuelplan::internal::pb::corridor::Geometry;

use crate::generate::{place, vehicle};

type Place = (f64, f64);

pub const ROAD: [Place; 2] = [(45.0, 9.0), (45.0, 11.0)];

pub fn points(places: &[Place]) -> Geometry {
    Geometry::Path(pb::RoutePath {
        points: places.iter().map(|&(latitude, longitude)| place(latitude, longitude)).collect(),
    })
}

pub fn encoded(places: &[Place], decimals: u32) -> String {
    polyline::encode_coordinates(places.iter().map(|&(y, x)| geo_types::Coord { x, y }), decimals).unwrap()
}

/// It needs no stop, and lists its stations.
pub fn along(geometry: Geometry) -> pb::Route {
    let unit = Some(pb::DistanceUnit::Kilometers.into());
    let corridor =
        pb::Corridor { geometry: Some(geometry), distance_unit: unit, max_offset: Some(5.0), ..Default::default() };
    let report = Some(pb::Report { stations: Some(true), ..Default::default() });
    pb::Route { corridor: Some(corridor), vehicle: vehicle(1e5, 1e5, 1.0), report, ..Default::default() }
}
