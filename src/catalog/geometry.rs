//! A corridor's path as it is given, and what was probably meant when it cannot be one.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use polyline::errors::PolylineError;

use super::digest::{Hash, hash_of_places, hash_of_text};
use crate::model::{ErrorKind, LatLng, RouteError};

/// A road path: at least two points, in driving order, joined by great circles. A clone shares them.
#[derive(Clone, Debug)]
pub struct Geometry {
    pub(crate) shape: Shape,
    pub(super) digest: Arc<OnceLock<Option<Hash>>>,
    /// The path's length in radians, and its ferries, whose quays are at shares of that length.
    pub(super) crossings: Option<Arc<(f64, Vec<Crossing>)>>,
}

/// The part of a path on which a ferry or a train carries the vehicle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub quays: [f64; 2],
    /// How long the crossing takes, if the routing engine says so.
    pub hours: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Polyline(Arc<str>),
    Polyline6(Arc<str>),
    Points(Arc<[LatLng]>),
    /// The name of one of the request's lanes, or else the digest of a path.
    Lane(Arc<str>),
    /// A path that its reader could not take. That is an error only for a route that uses it.
    Unreadable(RouteError),
}

/// Another way to read a path, which may be the one that was meant.
pub(super) struct Misreading {
    pub correct: fn(LatLng) -> LatLng,
    pub advice: &'static str,
}

const SWAPPED: Misreading =
    Misreading { correct: LatLng::swapped, advice: "latitude and longitude are probably swapped" };
const SIX_DECIMALS: Misreading =
    Misreading { correct: |place| place.scaled(0.1), advice: "it probably has 6 decimals: send it as polyline6" };
const FIVE_DECIMALS: Misreading =
    Misreading { correct: |place| place.scaled(10.0), advice: "it probably has 5 decimals: send it as polyline" };

impl Geometry {
    pub(crate) fn of(shape: Shape) -> Self {
        Self { shape, digest: Arc::default(), crossings: None }
    }

    /// The path of a lane with this name, which may be a path's `digest`.
    pub(crate) fn of_lane(name: &str, digest: Option<Hash>) -> Self {
        Self { digest: Arc::new(digest.into()), ..Self::of(Shape::Lane(name.into())) }
    }

    /// A path from an encoded polyline with 5 decimals, as Google, OSRM and Mapbox give it.
    pub fn polyline(text: &str) -> Self {
        Self::of(Shape::Polyline(text.into()))
    }

    /// A path from an encoded polyline with 6 decimals, as Valhalla gives it. It is also known as "polyline6".
    pub fn polyline6(text: &str) -> Self {
        Self::of(Shape::Polyline6(text.into()))
    }

    /// A path from a list of points.
    pub fn points(points: impl IntoIterator<Item = LatLng>) -> Self {
        Self::of(Shape::Points(points.into_iter().collect()))
    }

    /// Says why the path's reader could not take it, if it could not.
    pub(crate) fn fault(&self) -> Option<&RouteError> {
        if let Shape::Unreadable(error) = &self.shape { Some(error) } else { None }
    }

    /// Gives the path's digest, as the proto defines it for `Corridor.lane`.
    pub(crate) fn digest(&self) -> Option<Hash> {
        *self.digest.get_or_init(|| match &self.shape {
            Shape::Polyline(text) => Some(hash_of_text("polyline:", text)),
            Shape::Polyline6(text) => Some(hash_of_text("polyline6:", text)),
            Shape::Points(points) => Some(hash_of_places("path:", points.iter().copied())),
            Shape::Lane(_) | Shape::Unreadable(_) => None,
        })
    }

    pub(crate) fn lane(&self) -> Option<&str> {
        if let Shape::Lane(name) = &self.shape { Some(name) } else { None }
    }

    /// The field of a corridor that would hold the path.
    pub(crate) fn field(&self) -> &'static str {
        match self.shape {
            Shape::Polyline(_) => "corridor.polyline",
            Shape::Polyline6(_) => "corridor.polyline6",
            Shape::Points(_) | Shape::Unreadable(_) => "corridor.path",
            Shape::Lane(_) => "corridor.lane",
        }
    }

    pub(super) fn misreadings(&self) -> &'static [Misreading] {
        match self.shape {
            Shape::Polyline(_) => &[SWAPPED, SIX_DECIMALS],
            Shape::Polyline6(_) => &[SWAPPED, FIVE_DECIMALS],
            Shape::Points(_) | Shape::Lane(_) | Shape::Unreadable(_) => &[SWAPPED],
        }
    }

    /// Estimates the bytes that the path takes, in memory or in a message.
    pub(crate) fn bytes(&self) -> usize {
        match &self.shape {
            Shape::Polyline(text) | Shape::Polyline6(text) | Shape::Lane(text) => text.len(),
            Shape::Points(points) => 20 * points.len(),
            Shape::Unreadable(_) => 0,
        }
    }

    /// Decodes and checks the path's points, of which there may be at most `limit`.
    pub(crate) fn places(&self, limit: usize) -> Result<Cow<'_, [LatLng]>, RouteError> {
        let too_many = || RouteError::too_many(self.field(), limit, "points");
        let decoded = |text: &str, decimals| {
            if has_more_points_than(text, limit) {
                return Err(too_many());
            }
            decode_polyline(text, decimals)
                .map(Cow::Owned)
                .map_err(|problem| RouteError::invalid(self.field(), problem))
        };
        let places = match &self.shape {
            Shape::Polyline(text) => decoded(text, 5)?,
            Shape::Polyline6(text) => decoded(text, 6)?,
            Shape::Points(points) if points.len() > limit => return Err(too_many()),
            Shape::Points(points) => {
                for (index, point) in points.iter().enumerate() {
                    point.checked().map_err(|error| error.within_element("corridor.path.points", index))?;
                }
                Cow::Borrowed(&**points)
            }
            Shape::Lane(name) => {
                let problem = format_args!("is {name:?}, which is not among the request's lanes; send the path");
                return Err(RouteError::new(ErrorKind::LaneNotFound, self.field(), problem));
            }
            Shape::Unreadable(error) => return Err(error.clone()),
        };
        if places.len() < 2 {
            return Err(RouteError::invalid(self.field(), "needs at least two points"));
        }
        Ok(places)
    }
}

fn has_more_points_than(polyline: &str, limit: usize) -> bool {
    polyline.len() / 2 > limit && polyline.bytes().filter(|&byte| ends_a_number(byte)).count() / 2 > limit
}

pub fn ends_a_number(byte: u8) -> bool {
    byte < b'_'
}

/// `Iterator::any` stops early, which keeps the compiler from testing many at once.
#[inline]
fn any_of<T>(items: impl Iterator<Item = T>, is: impl Fn(T) -> bool) -> bool {
    items.fold(false, |any, item| any | is(item))
}

/// Decodes a polyline, or says what is wrong with it.
pub fn decode_polyline(text: &str, decimals: u32) -> Result<Vec<LatLng>, String> {
    // The library accepts both foreign characters and a last number that is cut short.
    let is_foreign = |byte| !(b'?'..=b'~').contains(&byte);
    if let Some(at) = any_of(text.bytes(), is_foreign).then(|| text.bytes().position(is_foreign)).flatten() {
        return Err(format!("is not an encoded polyline: character {} cannot occur in one", at + 1));
    }
    let hint = || if text.contains(r"\\") { "; its backslashes may have been escaped twice" } else { "" };
    let broken = || format!("is not a whole encoded polyline: it is probably cut short{}", hint());
    if text.bytes().last().is_some_and(|byte| !ends_a_number(byte)) {
        return Err(broken());
    }
    // A longer number is far off the earth, and would overflow the library's sum.
    if any_of(text.as_bytes().array_windows::<8>(), |run| !any_of(run.iter().copied(), ends_a_number)) {
        return Err("is not an encoded polyline: it holds a number that is far too large".into());
    }
    let decode = |decimals| {
        let line = polyline::decode_polyline(text, decimals)?;
        Ok(line.0.into_iter().map(|point| LatLng { latitude: point.y, longitude: point.x }).collect::<Vec<_>>())
    };
    decode(decimals).map_err(|error| match error {
        PolylineError::LatitudeCoordError { .. } | PolylineError::LongitudeCoordError { .. } => {
            // With two more decimals nearly anything decodes, and each reading can be tried.
            let Ok(small) = decode(decimals + 2) else { return broken() };
            let fits =
                |reading: &&Misreading| small.iter().all(|place| (reading.correct)(place.scaled(100.0)).is_on_earth());
            let readings: &[Misreading] = if decimals == 5 { &[SWAPPED, SIX_DECIMALS] } else { &[SWAPPED] };
            let advice: Vec<_> = readings.iter().filter(fits).map(|reading| reading.advice).collect();
            let advice = if advice.is_empty() { "it is probably damaged".into() } else { advice.join(", or else ") };
            format!("has points outside the range of latitude and longitude: {advice}{}", hint())
        }
        _ => broken(),
    })
}
