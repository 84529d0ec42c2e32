//! Geometry on the unit sphere. `libm` and plain arithmetic give the same bits on every machine.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};

use crate::model::LatLng;

/// The mean radius of the WGS 84 ellipsoid.
pub const EARTH_RADIUS_KM: f64 = 6371.0088;
pub const KM_PER_MILE: f64 = 1.609_344;

#[derive(Clone, Copy, Debug)]
pub(super) struct Point(pub [f64; 3]);

impl Point {
    pub fn at(place: LatLng) -> Self {
        let [(up, out), (east, front)] = [place.latitude, place.longitude].map(f64::to_radians).map(libm::sincos);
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
    2.0 * libm::asin((separation.sqrt() / 2.0).min(1.0))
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
