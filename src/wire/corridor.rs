//! Converts a `Corridor`, and the path in one or in a `Lane`.

use std::sync::Arc;

use super::convert::{Convert, converted, same_variants};
use super::decoding::{decode_in_parts, screen};
use super::fields::repeated;
use super::generated::pb::{self, corridor::Geometry as Path};
use crate::catalog::{Corridor, DistanceUnit, Geometry, Shape};
use crate::model::{LatLng, RouteError, check_text};
use crate::planner::Limits;

same_variants!(DistanceUnit = pb::DistanceUnit { Kilometers, Miles });

pub fn corridor_of(message: pb::Corridor, limits: &Limits) -> Result<Corridor, RouteError> {
    let unit = |number: i32| {
        let unknown = || RouteError::invalid("distance_unit", format_args!("is {number}, not kilometres or miles"));
        Option::ok_or_else(number.convert(), unknown)
    };
    if let Some(Path::Lane(name)) = &message.geometry {
        check_text("lane", name, limits.text_bytes)?;
    }
    let corridor = converted!(message => Corridor {
        catalog, product, max_offset, detour_factor, reverse, far_side_detour, left_hand_traffic;
        distance_unit: message.distance_unit.filter(|&number| number != 0).map(unit).transpose()?,
        geometry: message.geometry.map(geometry_of),
        more_catalogs: message.more_catalogs.into_iter().map(|more| (more.catalog, more.product)).collect(),
        brands: message.brands.into_iter().map(Box::from).collect(),
        exclude_ids: message.exclude_ids.into_iter().map(Box::from).collect()
    });
    Ok(corridor)
}

pub fn corridor_message(corridor: &Corridor) -> Result<pb::Corridor, RouteError> {
    let more = corridor.more_catalogs.iter().cloned().map(|(catalog, product)| pb::CatalogProduct { catalog, product });
    Ok(converted!(corridor => pb::Corridor {
        catalog, product, distance_unit, max_offset, detour_factor, reverse, far_side_detour, left_hand_traffic;
        geometry: corridor.geometry.as_ref().map(geometry_message).transpose()?,
        more_catalogs: more.collect(),
        brands: corridor.brands.iter().map(ToString::to_string).collect(),
        exclude_ids: corridor.exclude_ids.iter().map(ToString::to_string).collect()
    }))
}

pub fn geometry_of(path: Path) -> Geometry {
    let point = |(index, point): (usize, &pb::LatLng)| {
        let point = LatLng::from_halves(point.latitude, point.longitude);
        point.map_err(|error| error.within_element("corridor.path.points", index))
    };
    let points = |points: &[pb::LatLng]| points.iter().enumerate().map(point).collect::<Result<_, _>>();
    Geometry::of(match path {
        Path::Polyline(text) => Shape::Polyline(text.into()),
        Path::Polyline6(text) => Shape::Polyline6(text.into()),
        Path::Lane(name) => return Geometry::of_lane(&name, hex::FromHex::from_hex(&name).ok()),
        Path::Path(path) => points(&path.points).map_or_else(Shape::Unreadable, Shape::Points),
    })
}

/// Fails only for a path that could not be read.
pub fn geometry_message(geometry: &Geometry) -> Result<Path, RouteError> {
    Ok(match &geometry.shape {
        Shape::Polyline(text) => Path::Polyline(text.to_string()),
        Shape::Polyline6(text) => Path::Polyline6(text.to_string()),
        Shape::Lane(name) => Path::Lane(name.to_string()),
        Shape::Points(points) => Path::Path(pb::RoutePath { points: points[..].convert() }),
        Shape::Unreadable(error) => return Err(error.clone()),
    })
}

/// A lane has no path if `geometry` has no points.
pub fn lane_message(name: String, geometry: &Geometry) -> pb::Lane {
    let geometry = match geometry_message(geometry) {
        Ok(Path::Polyline(text)) => Some(pb::lane::Geometry::Polyline(text)),
        Ok(Path::Polyline6(text)) => Some(pb::lane::Geometry::Polyline6(text)),
        Ok(Path::Path(points)) => Some(pb::lane::Geometry::Path(points)),
        Ok(Path::Lane(_)) | Err(_) => None,
    };
    pb::Lane { name, geometry }
}

/// Reads the encoded `Lane` at `index` of its request.
pub fn read_lane(index: usize, encoded: &[u8], limits: &Limits) -> Result<(Arc<str>, Geometry), RouteError> {
    const NAME: u32 = 1;
    let Err(error) = screen::<pb::Lane>(encoded, limits) else {
        let lane = decode_in_parts(encoded, |_| Ok(())).map_err(|error| error.within_element("lanes", index))?;
        return lane_of(index, lane, limits);
    };
    let name = String::from_utf8_lossy(repeated(encoded, NAME).last().unwrap_or_default()).into_owned();
    let (name, _) = lane_of(index, pb::Lane { name, geometry: None }, limits)?;
    Ok((name, Geometry::of(Shape::Unreadable(error.within_element("lanes", index)))))
}

/// A fault in a lane's name is the request's error. A fault in its path is the error of each route that uses it.
pub fn lane_of(index: usize, lane: pb::Lane, limits: &Limits) -> Result<(Arc<str>, Geometry), RouteError> {
    let within = |error: RouteError| error.within_element("lanes", index);
    check_text("name", &lane.name, limits.text_bytes).map_err(within)?;
    let geometry = match lane.geometry {
        _ if lane.name.is_empty() => return Err(within(RouteError::missing("name"))),
        Some(pb::lane::Geometry::Polyline(text)) => geometry_of(Path::Polyline(text)),
        Some(pb::lane::Geometry::Polyline6(text)) => geometry_of(Path::Polyline6(text)),
        Some(pb::lane::Geometry::Path(path)) => geometry_of(Path::Path(path)),
        None => Geometry::of(Shape::Unreadable(within(RouteError::missing("geometry")))),
    };
    Ok((lane.name.into(), geometry))
}
