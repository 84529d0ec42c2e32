//! A path, in a `Corridor` or a `Lane`, in and out.

use std::borrow::Cow;
use std::sync::Arc;

use super::field;
use super::identity::read_string;
use super::points::{read_points, write_points};
use super::revision::check_known;
use super::scan::{Fields, Malformed, Value, put_field};
use super::schema::LANE;
use crate::catalog::{Geometry, Shape, has_more_points_than};
use crate::model::RouteError;
use crate::planner::Limits;

pub enum EncodedGeometry<'a> {
    Polyline(&'a str),
    Polyline6(&'a str),
    Path(Cow<'a, [u8]>),
    Lane(&'a str),
}

impl<'a> EncodedGeometry<'a> {
    /// A message field that occurs twice is the two joined.
    pub fn path_after(earlier: Option<Self>, value: Value<'a>) -> Result<Self, Malformed> {
        let Some(Self::Path(mut path)) = earlier else { return Ok(Self::Path(value.bytes()?.into())) };
        path.to_mut().extend_from_slice(value.bytes()?);
        Ok(Self::Path(path))
    }

    pub fn read(self, limits: &Limits) -> Geometry {
        // Refused here, so that it is not copied first.
        let is_too_long = |text: &str| has_more_points_than(text, limits.path_points);
        let refused = |field| Shape::Unreadable(RouteError::too_many(field, limits.path_points, "points"));
        Geometry::of(match self {
            Self::Polyline(text) if is_too_long(text) => refused("corridor.polyline"),
            Self::Polyline6(text) if is_too_long(text) => refused("corridor.polyline6"),
            Self::Polyline(text) => Shape::Polyline(text.into()),
            Self::Polyline6(text) => Shape::Polyline6(text.into()),
            Self::Path(path) => read_points(&path, limits).map_or_else(Shape::Unreadable, Shape::Points),
            Self::Lane(name) => Shape::Lane(name.into()),
        })
    }
}

/// Reads the encoded `Lane` at `index` of its request. Only a fault in its name is the request's error.
pub fn read_lane(index: usize, encoded: &[u8], limits: &Limits) -> Result<(Arc<str>, Geometry), RouteError> {
    use field::Lane::*;
    let (mut name, mut geometry) = ("", None);
    let mut read = || {
        for field in Fields(encoded) {
            let (number, value) = field?;
            match field::Lane::numbered(number) {
                Some(Name) => name = read_string("name", value, limits.text_bytes)?,
                Some(Polyline) => geometry = Some(EncodedGeometry::Polyline(value.text()?)),
                Some(Polyline6) => geometry = Some(EncodedGeometry::Polyline6(value.text()?)),
                Some(Path) => geometry = Some(EncodedGeometry::path_after(geometry.take(), value)?),
                None => {}
            }
        }
        if name.is_empty() { Err(RouteError::missing("name")) } else { Ok(()) }
    };
    read().map_err(|error| error.within_element("lanes", index))?;
    let known = if limits.refuses_unknown_fields { check_known(encoded, &LANE) } else { Ok(()) };
    let geometry = known.and_then(|()| geometry.ok_or_else(|| RouteError::missing("geometry")));
    let unreadable = |error: RouteError| Geometry::of(Shape::Unreadable(error.within_element("lanes", index)));
    Ok((name.into(), geometry.map_or_else(unreadable, |geometry| geometry.read(limits))))
}

/// Appends the field `corridor`, with a geometry alone, to an encoded `Route` or `Defaults`.
pub fn put_geometry(message: &mut Vec<u8>, corridor: u32, geometry: &Geometry) -> Result<(), RouteError> {
    use field::Corridor::*;
    let (field, content) = match &geometry.shape {
        Shape::Polyline(text) => (Polyline, text.as_bytes().into()),
        Shape::Polyline6(text) => (Polyline6, text.as_bytes().into()),
        Shape::Lane(name) => (Lane, name.as_bytes().into()),
        Shape::Points(points) => (Path, Cow::Owned(write_points(points))),
        Shape::Unreadable(error) => return Err(error.clone()),
    };
    let mut inner = Vec::new();
    put_field(&mut inner, field as u32, &content);
    put_field(message, corridor, &inner);
    Ok(())
}
