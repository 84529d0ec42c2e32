//! `Corridor`, in and out.

use std::borrow::Cow;

use prost::Message;

use super::identity::{place_message, read_place, read_string};
use super::scan::{Fields, Malformed, merge, repeated};
use super::{field, pb};
use crate::catalog::{Corridor, DistanceUnit, Geometry, MOST_CATALOGS, Shape, points_in};
use crate::model::RouteError;
use crate::planner::Limits;

/// What an entry of a list takes apart from its text, while it is read and afterwards.
const ENTRY_BYTES: usize = 64;

enum EncodedGeometry<'a> {
    Polyline(&'a str),
    Polyline6(&'a str),
    Path(Cow<'a, [u8]>),
}

pub fn read_corridor(encoded: &[u8], limits: &Limits) -> Result<Corridor, RouteError> {
    use field::Corridor::*;
    let (mut corridor, mut geometry, mut unit) = (Corridor::default(), None, 0);
    let (mut brands, mut exclude_ids) = (Vec::new(), Vec::new());
    let mut more_catalogs = Vec::<pb::CatalogProduct>::new();
    for field in Fields(encoded) {
        let (number, value) = field?;
        // The planner refuses a text or a list that is too long. For a list, one entry more is enough to tell.
        let text = |field| read_string(field, value, usize::MAX);
        let push = |field, list: &mut Vec<_>| {
            text(field).map(|entry| list.extend((list.len() <= limits.stations).then_some(entry)))
        };
        match field::Corridor::numbered(number) {
            Some(Catalog) => corridor.catalog = text("catalog")?.to_owned(),
            Some(Product) => corridor.product = text("product")?.to_owned(),
            Some(Polyline) => geometry = Some(EncodedGeometry::Polyline(value.text()?)),
            Some(Polyline6) => geometry = Some(EncodedGeometry::Polyline6(value.text()?)),
            Some(Path) => match &mut geometry {
                Some(EncodedGeometry::Path(earlier)) => earlier.to_mut().extend_from_slice(value.bytes()?),
                _ => geometry = Some(EncodedGeometry::Path(value.bytes()?.into())),
            },
            Some(DistanceUnit) => unit = value.varint()? as i32,
            Some(MaxOffset) => corridor.max_offset = Some(value.double()?),
            Some(DetourFactor) => corridor.detour_factor = Some(value.double()?),
            Some(Brands) => push("brands", &mut brands)?,
            Some(ExcludeIds) => push("exclude_ids", &mut exclude_ids)?,
            Some(MoreCatalogs) if more_catalogs.len() > MOST_CATALOGS => {}
            Some(MoreCatalogs) => merge("more_catalogs", more_catalogs.push_mut(Default::default()), value)?,
            Some(Reverse) => corridor.reverse = Some(value.varint()? != 0),
            Some(FarSideDetour) => corridor.far_side_detour = Some(value.double()?),
            Some(LeftHandTraffic) => corridor.left_hand_traffic = Some(value.varint()? != 0),
            None => {}
        }
    }
    corridor.distance_unit = read_unit(unit)?;
    // Refused here, so that it is not copied first.
    let is_too_long = |text: &str| text.len() / 2 > limits.path_points && points_in(text) > limits.path_points;
    let refused = |field| Geometry(Shape::Unreadable(RouteError::too_many(field, limits.path_points, "points")));
    corridor.geometry = geometry.map(|geometry| match geometry {
        EncodedGeometry::Polyline(text) if is_too_long(text) => refused("corridor.polyline"),
        EncodedGeometry::Polyline6(text) if is_too_long(text) => refused("corridor.polyline6"),
        EncodedGeometry::Polyline(text) => Geometry::polyline(text),
        EncodedGeometry::Polyline6(text) => Geometry::polyline6(text),
        EncodedGeometry::Path(path) => {
            read_path(&path, limits).unwrap_or_else(|error| Geometry(Shape::Unreadable(error)))
        }
    });
    let more_catalogs = more_catalogs.into_iter().map(|pb::CatalogProduct { catalog, product }| (catalog, product));
    Ok(corridor.brands(brands).exclude_ids(exclude_ids).more_catalogs(more_catalogs))
}

fn read_unit(number: i32) -> Result<Option<DistanceUnit>, RouteError> {
    match pb::DistanceUnit::try_from(number) {
        Ok(pb::DistanceUnit::Unspecified) => Ok(None),
        Ok(pb::DistanceUnit::Kilometers) => Ok(Some(DistanceUnit::Kilometers)),
        Ok(pb::DistanceUnit::Miles) => Ok(Some(DistanceUnit::Miles)),
        Err(_) => Err(RouteError::invalid("distance_unit", format_args!("is {number}, not kilometres or miles"))),
    }
}

fn read_path(path: &[u8], limits: &Limits) -> Result<Geometry, RouteError> {
    let points = repeated(path, field::RoutePath::Points as u32);
    if points.clone().count() > limits.path_points {
        return Err(RouteError::too_many("corridor.path", limits.path_points, "points"));
    }
    let read = |(index, point): (usize, Result<&[u8], Malformed>)| {
        let point = point.map_err(RouteError::from).and_then(|point| read_place(pb::LatLng::decode(point)?));
        point.map_err(|error| error.within_element("corridor.path.points", index))
    };
    Ok(Geometry(Shape::Points(points.enumerate().map(read).collect::<Result<_, _>>()?)))
}

/// An upper estimate of the memory that reading an encoded `Corridor` takes.
pub fn corridor_memory(encoded: &[u8], limits: &Limits) -> usize {
    let entries = |list: field::Corridor| repeated(encoded, list as u32).take(limits.stations + 1).count();
    encoded.len() + ENTRY_BYTES * (entries(field::Corridor::Brands) + entries(field::Corridor::ExcludeIds))
}

pub fn corridor_message(corridor: &Corridor) -> Result<pb::Corridor, RouteError> {
    use pb::corridor::Geometry as Message;
    let Corridor {
        catalog,
        product,
        geometry,
        distance_unit,
        max_offset,
        detour_factor,
        brands,
        exclude_ids,
        more_catalogs,
        reverse,
        far_side_detour,
        left_hand_traffic,
    } = corridor;
    let geometry = geometry.as_ref().map(|Geometry(shape)| match shape {
        Shape::Polyline(text) => Ok(Message::Polyline(text.to_string())),
        Shape::Polyline6(text) => Ok(Message::Polyline6(text.to_string())),
        Shape::Points(points) => {
            Ok(Message::Path(pb::RoutePath { points: points.iter().copied().map(place_message).collect() }))
        }
        Shape::Unreadable(error) => Err(error.clone()),
    });
    let unit = |unit| match unit {
        DistanceUnit::Kilometers => pb::DistanceUnit::Kilometers.into(),
        DistanceUnit::Miles => pb::DistanceUnit::Miles.into(),
    };
    Ok(pb::Corridor {
        catalog: catalog.clone(),
        product: product.clone(),
        geometry: geometry.transpose()?,
        distance_unit: distance_unit.map(unit),
        max_offset: *max_offset,
        detour_factor: *detour_factor,
        brands: brands.iter().map(ToString::to_string).collect(),
        exclude_ids: exclude_ids.iter().map(ToString::to_string).collect(),
        more_catalogs: more_catalogs
            .iter()
            .cloned()
            .map(|(catalog, product)| pb::CatalogProduct { catalog, product })
            .collect(),
        reverse: *reverse,
        far_side_detour: *far_side_detour,
        left_hand_traffic: *left_hand_traffic,
    })
}
