//! Encoded polylines. Their text does not say how many decimals they have, or whether they hold elevation.

use anyhow::{Result, anyhow, ensure};
use flexpolyline::Polyline;

use super::line::MOST_POINTS;
use crate::catalog::{Geometry, decode_polyline, ends_a_number};
use crate::model::LatLng;

/// A road's points take up to about this many characters each.
const POINT_BYTES: usize = 10;
const SAMPLE_POINTS: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Five = 5,
    Six = 6,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Encoding {
    pub precision: Precision,
    pub has_elevation: bool,
}

fn check_size(text: &str, ends_a_number: impl Fn(&u8) -> bool) -> Result<()> {
    let is_small = text.len() <= 2 * MOST_POINTS
        || (text.len() <= POINT_BYTES * MOST_POINTS && text.bytes().filter(ends_a_number).count() <= 2 * MOST_POINTS);
    ensure!(is_small, "it has more than the limit of {MOST_POINTS} points");
    Ok(())
}

impl Encoding {
    pub fn decode(self, text: &str) -> Result<Vec<LatLng>> {
        check_size(text, |&byte| ends_a_number(byte))?;
        let flat = self.has_elevation.then(|| without_elevation(text).ok_or(anyhow!("its polyline is cut short")));
        let flat = flat.transpose()?;
        let flat = flat.as_deref().unwrap_or(text);
        decode_polyline(flat, self.precision as u32).map_err(|problem| anyhow!("its polyline {problem}"))
    }
}

/// Drops every third number of a polyline.
fn without_elevation(text: &str) -> Option<String> {
    let (mut flat, mut count) = (String::new(), 0);
    for number in text.split_inclusive(|c: char| c.is_ascii() && ends_a_number(c as u8)) {
        count += 1;
        flat.extend((count % 3 != 0).then_some(number));
    }
    (count % 3 == 0).then_some(flat)
}

/// Whether a polyline is a road when it is read with elevation, and a zigzag when it is read without.
pub fn shows_elevation(text: &str) -> bool {
    // With many decimals, any reading stays on the earth.
    let straightness = |text: &str| {
        let points = decode_polyline(text, 7).ok().filter(|points| points.len() > 3)?;
        let steps =
            points.windows(2).map(|ends| (ends[1].latitude - ends[0].latitude, ends[1].longitude - ends[0].longitude));
        let headings: Vec<f64> =
            steps.filter(|step| *step != (0.0, 0.0)).map(|(north, east)| north.atan2(east)).collect();
        let turns = headings.windows(2).map(|pair| (pair[1] - pair[0]).cos());
        Some(turns.sum::<f64>() / headings.len().saturating_sub(1).max(1) as f64)
    };
    // Most polylines are evidently roads as they are, and their start shows it.
    let start = text.bytes().enumerate().filter(|&(_, byte)| ends_a_number(byte)).nth(2 * SAMPLE_POINTS - 1);
    if start.is_some_and(|(last, _)| straightness(&text[..=last]) > Some(0.8)) {
        return false;
    }
    let is_small = check_size(text, |&byte| ends_a_number(byte)).is_ok();
    let Some(with) = is_small.then(|| straightness(&without_elevation(text)?)).flatten() else { return false };
    with > 0.7 && straightness(text).is_none_or(|without| without < with - 0.2)
}

/// Reads a polyline with nothing beside it. A broken one is left for the planner, which says what is wrong with it.
pub fn alone(text: &str, precision: Option<Precision>) -> Result<Geometry> {
    check_size(text, |&byte| ends_a_number(byte))?;
    let flat = shows_elevation(text).then(|| without_elevation(text)).flatten();
    let text = flat.as_deref().unwrap_or(text);
    Ok(match precision.or_else(|| evident_precision(text)) {
        Some(Precision::Six) => Geometry::polyline6(text),
        _ => Geometry::polyline(text),
    })
}

fn evident_precision(text: &str) -> Option<Precision> {
    let is_swapped_five = |six: &[LatLng]| six.iter().all(|place| place.scaled(10.0).swapped().is_on_earth());
    let only_six_fits =
        decode_polyline(text, 5).is_err() && decode_polyline(text, 6).is_ok_and(|six| !is_swapped_five(&six));
    only_six_fits.then_some(Precision::Six)
}

/// Decodes HERE's flexible polyline, which says itself what it holds.
pub fn flexible(text: &str) -> Result<Vec<LatLng>> {
    // The first 32 characters of its alphabet end a number.
    let ends_a_number = |byte: &u8| matches!(byte, b'A'..=b'Z' | b'a'..=b'f');
    check_size(text, ends_a_number)?;
    // A longer number is far off the earth, and would overflow the library's sum.
    let is_in_range = text.as_bytes().split(ends_a_number).all(|digits| digits.len() < 8);
    ensure!(is_in_range, "its polyline holds a number that is far too large");
    Ok(match Polyline::decode(text).map_err(|error| anyhow!("its flexible polyline is damaged: {error}"))? {
        Polyline::Data2d { coordinates, .. } => coordinates.iter().map(|at| LatLng::new(at.0, at.1)).collect(),
        Polyline::Data3d { coordinates, .. } => coordinates.iter().map(|at| LatLng::new(at.0, at.1)).collect(),
    })
}
