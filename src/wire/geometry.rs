//! Reads a corridor's path, and says what was probably meant when it cannot be one.

use std::borrow::Cow;

use polyline::errors::PolylineError;
use prost::Message;

use super::scan::repeated;
use super::{Failure, Limits, pb};
use crate::catalog::LatLng;

#[derive(Clone, Default)]
pub enum Geometry<'a> {
    #[default]
    Unset,
    /// With its number of decimals.
    Polyline(&'a str, u32),
    /// An encoded `RoutePath`.
    Points(Cow<'a, [u8]>),
}

/// Another way to read a path.
pub struct Misreading {
    pub correct: fn(LatLng) -> LatLng,
    pub advice: &'static str,
}

const SWAPPED: Misreading =
    Misreading { correct: LatLng::swapped, advice: "latitude and longitude are probably swapped" };
const SIX_DECIMALS: Misreading =
    Misreading { correct: |place| place.scaled(0.1), advice: "it probably has 6 decimals: send it as polyline6" };
const FIVE_DECIMALS: Misreading =
    Misreading { correct: |place| place.scaled(10.0), advice: "it probably has 5 decimals: send it as polyline" };

impl Geometry<'_> {
    pub fn field(&self) -> &'static str {
        match self {
            Self::Unset => "geometry",
            Self::Polyline(_, 5) => "polyline",
            Self::Polyline(..) => "polyline6",
            Self::Points(_) => "path",
        }
    }

    pub fn misreadings(&self) -> &'static [Misreading] {
        match self {
            Self::Polyline(_, 5) => &[SWAPPED, SIX_DECIMALS],
            Self::Polyline(..) => &[SWAPPED, FIVE_DECIMALS],
            _ => &[SWAPPED],
        }
    }

    pub fn places(&self, limits: &Limits) -> Result<Vec<LatLng>, Failure> {
        let too_many = || Failure::too_many(self.field(), limits.path_points, "points");
        let places = match self {
            Self::Unset => return Err(Failure::invalid("geometry", "is required: set polyline, polyline6 or path")),
            Self::Polyline(text, decimals) => {
                if text.bytes().filter(|&byte| ends_a_number(byte)).count() / 2 > limits.path_points {
                    return Err(too_many());
                }
                decode_polyline(text, *decimals).map_err(|problem| Failure::invalid(self.field(), problem))?
            }
            Self::Points(path) => {
                if repeated(path, 1).count() > limits.path_points {
                    return Err(too_many());
                }
                let read = |(index, point): (usize, Result<&[u8], _>)| {
                    let point = point.map_err(Failure::from).and_then(|point| place(pb::LatLng::decode(point)?));
                    point.map_err(|failure| failure.within(format_args!("path.points[{index}]")))
                };
                repeated(path, 1).enumerate().map(read).collect::<Result<_, _>>()?
            }
        };
        if places.len() < 2 {
            return Err(Failure::invalid(self.field(), "needs at least two points"));
        }
        Ok(places)
    }
}

pub fn place(given: pb::LatLng) -> Result<LatLng, Failure> {
    let place = LatLng {
        latitude: given.latitude.ok_or_else(|| Failure::missing("latitude"))?,
        longitude: given.longitude.ok_or_else(|| Failure::missing("longitude"))?,
    };
    if place.is_on_earth() {
        return Ok(place);
    }
    let hint = if place.swapped().is_on_earth() { format!("; {}", SWAPPED.advice) } else { String::new() };
    Err(match place.latitude.abs() <= 90.0 {
        true => Failure::invalid("longitude", format_args!("is {:?}, outside -180 to 180", place.longitude)),
        false => Failure::invalid("latitude", format_args!("is {:?}, outside -90 to 90{hint}", place.latitude)),
    })
}

fn ends_a_number(byte: u8) -> bool {
    byte < b'_'
}

/// The points of an encoded polyline, or what is wrong with it.
pub fn decode_polyline(text: &str, decimals: u32) -> Result<Vec<LatLng>, String> {
    // The library lets both of these pass.
    if let Some(at) = text.bytes().position(|byte| !(b'?'..=b'~').contains(&byte)) {
        return Err(format!("is not an encoded polyline: character {} cannot occur in one", at + 1));
    }
    let hint = if text.contains(r"\\") { "; its backslashes may have been escaped twice" } else { "" };
    let broken = || format!("is not a whole encoded polyline: it is probably cut short{hint}");
    if text.bytes().last().is_some_and(|byte| !ends_a_number(byte)) {
        return Err(broken());
    }
    // A longer number is far off the earth, and would overflow the library's sum.
    if text.as_bytes().split(|&byte| ends_a_number(byte)).any(|digits| digits.len() > 7) {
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
            format!("has points outside the range of latitude and longitude: {advice}{hint}")
        }
        _ => broken(),
    })
}
