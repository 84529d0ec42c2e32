//! A route's path with its stations and stops, north up.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::frame::{polyline, stop_marker};
use crate::model::{LatLng, NamedStation};
use crate::planner::{Answer, Trip};

const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 250.0;
const MARGIN: f64 = 26.0;
/// This many points are enough for any road at this size, and bound a path that scribbles.
const MOST_POINTS: usize = 2000;

/// Draws the map, if the trip has a path.
pub fn draw(trip: &Trip, answer: &Answer) -> Option<Markup> {
    let mut path = Vec::new();
    for (road, is_reversed) in trip.roads() {
        let before = path.len();
        path.extend_from_slice(&road.places(usize::MAX).ok()?);
        if is_reversed {
            path[before..].reverse();
        }
    }
    let middle = *path.get(path.len() / 2)?;
    // Longitude counts from the middle of the path, so that one across the antimeridian stays in one piece.
    let flat = |place: LatLng| {
        let east = (place.longitude - middle.longitude + 540.0) % 360.0 - 180.0;
        [east * middle.latitude.to_radians().cos().max(0.05), -place.latitude]
    };
    let extent = |axis: usize| {
        let values = path.iter().map(|&place| flat(place)[axis]);
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        ((low + high) / 2.0, (high - low).max(1e-6))
    };
    let ((center_x, span_x), (center_y, span_y)) = (extent(0), extent(1));
    let scale = f64::min((WIDTH - 2.0 * MARGIN) / span_x, (HEIGHT - 2.0 * MARGIN) / span_y);
    let pixel = |place: LatLng| {
        let [x, y] = flat(place);
        ((WIDTH / 2.0 + (x - center_x) * scale).round() as i32, (HEIGHT / 2.0 + (y - center_y) * scale).round() as i32)
    };
    let locate = |station: &NamedStation| station.identity.location.map(pixel);

    let mut line: Vec<_> = path.iter().map(|&place| pixel(place)).collect();
    let last = line[line.len() - 1];
    let start = trip.start_location.map(pixel).or((trip.start_position.unwrap_or(0.0) == 0.0).then_some(line[0]));
    let ends = [("start", start, 21), ("end", trip.end_position.is_none().then_some(last), -12)];
    line.dedup_by(|next, kept| (next.0 - kept.0).abs() + (next.1 - kept.1).abs() < 4);
    let line: Vec<_> = line.iter().copied().step_by(line.len().div_ceil(MOST_POINTS)).chain([last]).collect();
    let mut markers = Vec::new();
    Some(html! {
        svg .map viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label="The path with its stops" {
            (dots(answer.stations().filter_map(locate)))
            path .level d=(polyline(&line)) {}
            @for (name, (x, y), offset) in ends.into_iter().filter_map(|(name, at, offset)| Some((name, at?, offset))) {
                rect .bar x=(x - 4) y=(y - 4) width="8" height="8" {}
                text x=(x) y=(y + offset) { (name) }
            }
            @for (index, (_, station)) in answer.stop_events().enumerate() {
                @if let Some(pixel) = locate(station) {
                    @let (x, y) = free_spot(pixel, &mut markers);
                    line .lead x1=(pixel.0) y1=(pixel.1) x2=(x) y2=(y) {}
                    (stop_marker(index, &x.to_string(), y.into()))
                }
            }
        }
    })
}

/// Draws any number of dots as one element, with each pixel once.
fn dots(pixels: impl Iterator<Item = (i32, i32)>) -> Markup {
    let path: String = pixels.collect::<BTreeSet<_>>().iter().map(|(x, y)| format!("M{x} {y}h0")).collect();
    html! { path .stations d=(path) {} }
}

/// Finds a place near `(x, y)` where a marker hides none of those `taken`.
fn free_spot((x, y): (i32, i32), taken: &mut Vec<(i32, i32)>) -> (i32, i32) {
    const APART: i32 = 19;
    const STEPS: [i32; 5] = [0, -1, 1, -2, 2];
    let mut spots = STEPS.into_iter().flat_map(|right| STEPS.map(|down| (x + APART * right, y + APART * down)));
    let is_free = |&(x, y): &(i32, i32)| {
        let is_inside = (10..WIDTH as i32 - 10).contains(&x) && (10..HEIGHT as i32 - 10).contains(&y);
        is_inside && taken.iter().rev().take(100).all(|other| (other.0 - x).abs().max((other.1 - y).abs()) >= APART)
    };
    let spot = spots.find(is_free).unwrap_or((x, y));
    *taken.push_mut(spot)
}
