//! Geometry on the unit sphere. `libm` and plain arithmetic give the same bits on every machine.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

use crate::model::LatLng;

/// The mean radius of the WGS 84 ellipsoid.
pub const EARTH_RADIUS_KM: f64 = 6371.0088;
pub const KM_PER_MILE: f64 = 1.609_344;

/// Gives the sines and the cosines of two angles, from the nearest whole degree by a short series. With `libm` in place
/// of this and of the series in `angle_of`, matching a path of 25,000 points takes about 1.7 times as long.
#[inline(always)]
fn sines_and_cosines(degrees: [f64; 2]) -> [[f64; 2]; 2] {
    static WHOLE: LazyLock<[(f64, f64); 361]> =
        LazyLock::new(|| from_fn(|index| libm::sincos((index as f64 - 180.0).to_radians())));
    // Adding this rounds to a whole number, and leaves that plus 180 in the lowest bits.
    const ROUNDER: f64 = (1_u64 << 52) as f64 + 180.0;
    if !(degrees[0].abs() <= 180.0 && degrees[1].abs() <= 180.0) {
        return [libm::sin, libm::cos].map(|function| degrees.map(|angle| function(angle.to_radians())));
    }
    let (table, rounded) = (&*WHOLE, degrees.map(|angle| angle + ROUNDER));
    let whole = rounded.map(|rounded| table[usize::from(rounded.to_bits() as u16)]);
    let rest: [f64; 2] = from_fn(|half| (degrees[half] - (rounded[half] - ROUNDER)).to_radians());
    let across = rest.map(|rest| rest + rest * rest * rest * (-1.0 / 6.0 + rest * rest * (1.0 / 120.0)));
    let inward =
        rest.map(|rest| rest * rest).map(|square| square * (0.5 - square * (1.0 / 24.0 - square * (1.0 / 720.0))));
    [
        from_fn(|half| whole[half].0 + (whole[half].1 * across[half] - whole[half].0 * inward[half])),
        from_fn(|half| whole[half].1 - (whole[half].0 * across[half] + whole[half].1 * inward[half])),
    ]
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point(pub [f64; 3]);

impl From<Point> for LatLng {
    fn from(Point([x, y, z]): Point) -> Self {
        Self::new(libm::atan2(z, libm::hypot(x, y)).to_degrees(), libm::atan2(y, x).to_degrees())
    }
}

impl Point {
    #[inline(always)]
    pub fn at(place: LatLng) -> Self {
        let [[up, east], [out, front]] = sines_and_cosines([place.latitude, place.longitude]);
        Self([out * front, out * east, up])
    }

    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    /// Scales the vector to a length of 1. The zero vector stays as it is.
    fn unit(self) -> Self {
        let length = self.dot(self).sqrt();
        if length > 0.0 { self * (1.0 / length) } else { self }
    }

    /// Gives the squared chord between two points. It orders distances as the angle does, without trigonometry.
    pub fn separation(self, other: Self) -> f64 {
        (self - other).dot(self - other)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}

#[inline]
pub(super) fn angle_of(separation: f64) -> f64 {
    // Up to about 12 km, three terms of the series are exact to the last bit.
    let chord = separation.sqrt();
    if separation < 4e-6 {
        return chord + chord * separation * (1.0 / 24.0 + separation * (3.0 / 640.0));
    }
    2.0 * libm::asin((chord / 2.0).min(1.0))
}

/// Gives an angle's chord, with a margin of some micrometres so that an angle of 0 keeps a site exactly on the path.
pub(super) fn reach_of(angle: f64) -> f64 {
    2.0 * libm::sin(angle.min(PI) / 2.0) + 1e-12
}

/// The shorter great-circle arc between two points. They may coincide.
pub(super) struct Arc {
    start: Point,
    pub end: Point,
    /// The direction of travel at each end of the arc.
    leaving: Point,
    arriving: Point,
    /// The pole to the left of the direction of travel. It is the zero vector if the ends coincide.
    pub pole: Point,
}

impl Arc {
    pub fn new(start: Point, end: Point) -> Self {
        // Crossing with the difference keeps the precision that `start × end` would lose on a short arc.
        let pole = start.cross(end - start).unit();
        Self { start, end, leaving: pole.cross(start), arriving: pole.cross(end), pole }
    }

    /// Gives the separation between `point` and the arc's closest point, if that is not one of the arc's ends.
    #[inline]
    pub fn separation_abeam(&self, point: Point) -> Option<f64> {
        (point.dot(self.leaving) > 0.0 && point.dot(self.arriving) < 0.0).then(|| {
            let sine_squared = point.dot(self.pole).powi(2).min(1.0);
            2.0 * sine_squared / (1.0 + (1.0 - sine_squared).sqrt())
        })
    }

    /// Gives the angle from the start to the point of the arc that is closest to `point`.
    pub fn angle_to_closest(&self, point: Point) -> f64 {
        match self.separation_abeam(point) {
            Some(_) => libm::atan2(point.dot(self.leaving), point.dot(self.start)),
            None if point.separation(self.start) <= point.separation(self.end) => 0.0,
            None => angle_of(self.start.separation(self.end)),
        }
    }

    pub fn point_at(&self, angle: f64) -> Point {
        let (sine, cosine) = libm::sincos(angle);
        self.start * cosine + self.leaving * sine
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agree_with_libm() {
        for degrees in (-200_000..=200_000).map(|step| f64::from(step) / 1000.0) {
            let angles = [degrees / 2.0, degrees];
            let exact = [libm::sin, libm::cos].map(|function| angles.map(|angle| function(angle.to_radians())));
            let mut pairs = sines_and_cosines(angles).into_iter().flatten().zip(exact.into_iter().flatten());
            assert!(pairs.all(|(quick, exact)| (quick - exact).abs() < 1e-15), "{degrees}");
        }
        for angle in (0..4000).map(|step| f64::from(step) * 1e-6) {
            assert!((angle_of((2.0 * libm::sin(angle / 2.0)).powi(2)) - angle).abs() <= 1e-15 * angle, "{angle}");
        }
    }
}
