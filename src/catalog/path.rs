//! A road path: points joined by great circles, with the distance along it.

use super::sphere::{Arc, EARTH_RADIUS_KM, Point, angle_of};
use crate::model::LatLng;

pub fn length_km(places: &[LatLng]) -> f64 {
    Path::new(places.iter().copied()).length() * EARTH_RADIUS_KM
}

/// Lengths are angles, in radians.
pub struct Path {
    pub(super) points: Vec<Point>,
    /// The length up to each point.
    pub(super) along: Vec<f64>,
}

impl Path {
    pub fn new(places: impl Iterator<Item = LatLng>) -> Self {
        let points: Vec<Point> = places.map(Point::at).collect();
        let (mut along, mut length) = (Vec::with_capacity(points.len()), 0.0);
        along.push(0.0);
        along.extend(points.windows(2).map(|ends| {
            length += angle_of(ends[0].separation(ends[1]));
            length
        }));
        Self { points, along }
    }

    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    pub(super) fn arc(&self, index: usize) -> Arc {
        Arc::new(self.points[index], self.points[index + 1])
    }

    /// The part from `from` to `to` along the path. Its `along` still counts from the start of the whole.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let first = self.along.partition_point(|&along| along <= from);
        let inner = first..self.along.partition_point(|&along| along < to).max(first);
        Self {
            points: [&[self.point_at(from)], &self.points[inner.clone()], &[self.point_at(to)]].concat(),
            along: [&[from], &self.along[inner], &[to]].concat(),
        }
    }

    fn point_at(&self, along: f64) -> Point {
        let index = self.along.partition_point(|&start| start <= along).clamp(1, self.points.len() - 1) - 1;
        self.arc(index).point_at(along - self.along[index])
    }
}
