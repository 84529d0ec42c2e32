//! A route's path with its stations and stops, north up.

use maud::{Markup, html};

use super::charts::{dots, polyline, stop_marker};
use crate::catalog::LatLng;
use crate::wire::pb;

const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 250.0;
const MARGIN: f64 = 26.0;
/// Enough for any road at this size, and a bound for a path that scribbles.
const MOST_POINTS: usize = 2000;

/// `path` has at least two points.
pub fn draw(path: &[LatLng], stations: &[pb::Station], stops: &[pb::Stop]) -> Markup {
    let middle = path[path.len() / 2];
    // Longitude counts from the middle of the path, so that one across the antimeridian stays in one piece.
    let flat = |place: LatLng| {
        let east = (place.longitude - middle.longitude + 540.0) % 360.0 - 180.0;
        [east * middle.latitude.to_radians().cos().max(0.05), -place.latitude]
    };
    let extent = |axis: usize| {
        let (low, high) = path
            .iter()
            .map(|&place| flat(place)[axis])
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        ((low + high) / 2.0, (high - low).max(1e-6))
    };
    let ((center_x, span_x), (center_y, span_y)) = (extent(0), extent(1));
    let scale = f64::min((WIDTH - 2.0 * MARGIN) / span_x, (HEIGHT - 2.0 * MARGIN) / span_y);
    let pixel = |place: LatLng| {
        let [x, y] = flat(place);
        ((WIDTH / 2.0 + (x - center_x) * scale).round() as i32, (HEIGHT / 2.0 + (y - center_y) * scale).round() as i32)
    };
    let locate = |station: &pb::Station| {
        station.location.map(|at| pixel(LatLng { latitude: at.latitude(), longitude: at.longitude() }))
    };

    let mut line: Vec<_> = path.iter().map(|&place| pixel(place)).collect();
    let ends = [("start", line[0]), ("end", line[line.len() - 1])];
    line.dedup_by(|next, kept| (next.0 - kept.0).abs() + (next.1 - kept.1).abs() < 4);
    let line: Vec<_> = line.iter().copied().step_by(line.len().div_ceil(MOST_POINTS)).chain([ends[1].1]).collect();
    html! {
        svg .map viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label="The path with its stops" {
            (dots(stations.iter().filter_map(locate)))
            path .level d=(polyline(&line)) {}
            @for ((name, (x, y)), offset) in ends.into_iter().zip([21, -12]) {
                rect .bar x=(x - 4) y=(y - 4) width="8" height="8" {}
                text x=(x) y=(y + offset) { (name) }
            }
            @for (index, stop) in stops.iter().enumerate() {
                @if let Some(pixel) = stop.station.as_ref().and_then(locate) { (stop_marker(index, pixel)) }
            }
        }
    }
}
