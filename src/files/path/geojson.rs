//! The lines in GeoJSON, and in lists of points.

use anyhow::{Context, Result, ensure};

use super::line::Line;
use crate::files::raw_json::{Json, Object};
use crate::model::LatLng;

const DEEPEST: usize = 8;
/// A list of more bytes than this is read point by point, so that it is refused before it fills the memory.
const LARGEST_AT_ONCE: usize = 16 << 20;

/// Adds each line in a GeoJSON object as a piece. Anything else in the object is passed over.
pub fn add_lines(object: &Object, line: &mut Line, depth: usize) -> Result<()> {
    ensure!(depth < DEEPEST, "its collections are nested too deeply");
    let coordinates = object.get("coordinates");
    let mut add_inner = |member: Json| add_lines(&member.object()?, line, depth + 1);
    match object.get("type").text().as_deref() {
        Some("LineString") => add_points(coordinates, line),
        // Some trimmed replies keep only the coordinates.
        None if coordinates.is_list_of_lists() => add_points(coordinates, line),
        None => object.get("paths").each(|part| if part.is_list() { add_points(part, line) } else { Ok(()) }),
        Some("MultiLineString") => coordinates.each(|part| add_points(part, line)),
        Some("Feature") => add_inner(object.get("geometry")),
        Some("FeatureCollection") => object.get("features").each(add_inner),
        Some("GeometryCollection") => object.get("geometries").each(add_inner),
        _ => Ok(()),
    }
}

/// Adds a list of `[longitude, latitude]`, or of objects that name both, as a piece.
pub fn add_points(points: Json, line: &mut Line) -> Result<()> {
    ensure!(points.is_list(), "its line has no coordinates");
    line.begin_piece();
    // Nearly every line is plain pairs, which are quicker to read as a whole than point by point.
    if points.raw().len() < LARGEST_AT_ONCE
        && let Ok(pairs) = serde_json::from_str::<Vec<[f64; 2]>>(points.raw())
    {
        return pairs.into_iter().try_for_each(|[longitude, latitude]| line.push(LatLng { latitude, longitude }));
    }
    let mut count = 0;
    points.each(|point| {
        count += 1;
        line.push(place(point).with_context(|| format!("point {count} of its line is not [longitude, latitude]"))?)
    })
}

fn place(point: Json) -> Option<LatLng> {
    if point.is_object() {
        let point = point.object().ok()?;
        let half = |names: &[&str]| names.iter().find_map(|name| point.get(name).number());
        return Some(LatLng::new(half(&["latitude", "lat"])?, half(&["longitude", "lng", "lon"])?));
    }
    let halves = point.raw().strip_prefix('[')?.strip_suffix(']')?.split(',');
    let mut halves = halves.map(|half| half.trim().trim_matches('"').parse().ok());
    let (longitude, latitude) = (halves.next()??, halves.next()??);
    Some(LatLng { latitude, longitude })
}
