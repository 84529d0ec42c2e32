//! A road path: points joined by great circles, with the distance along it.

use super::sphere::{Arc, EARTH_RADIUS_KM, Point, angle_of};
use crate::model::LatLng;

pub fn length_km(places: &[LatLng]) -> f64 {
    Path::new(places.iter().copied()).length() * EARTH_RADIUS_KM
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: Point,
    /// The length of the path up to here.
    pub along: f64,
}

/// Lengths are angles, in radians.
pub struct Path {
    pub(super) corners: Vec<Corner>,
}

impl Path {
    pub fn new(places: impl Iterator<Item = LatLng>) -> Self {
        let mut corners: Vec<Corner> = places.map(|place| Corner { point: Point::at(place), along: 0.0 }).collect();
        for index in 1..corners.len() {
            let Corner { point, along } = corners[index - 1];
            corners[index].along = along + angle_of(point.separation(corners[index].point));
        }
        Self { corners }
    }

    pub fn length(&self) -> f64 {
        self.corners.last().map_or(0.0, |last| last.along)
    }

    pub(super) fn arc(&self, index: usize) -> Arc {
        Arc::new(self.corners[index].point, self.corners[index + 1].point)
    }

    /// The part from `from` to `to` along the path. Its `along` still counts from the start of the whole.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let first = self.corners.partition_point(|corner| corner.along <= from);
        let inner = first..self.corners.partition_point(|corner| corner.along < to).max(first);
        Self { corners: [&[self.corner_at(from)], &self.corners[inner], &[self.corner_at(to)]].concat() }
    }

    fn corner_at(&self, along: f64) -> Corner {
        let index = self.corners.partition_point(|start| start.along <= along).clamp(1, self.corners.len() - 1) - 1;
        Corner { point: self.arc(index).point_at(along - self.corners[index].along), along }
    }
}
