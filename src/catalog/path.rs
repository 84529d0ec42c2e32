//! A road path: points joined by great circles, with the distance along it.

use super::sphere::{Arc, EARTH_RADIUS_KM, Point, angle_of, reach_of};
use crate::model::LatLng;

pub fn length_km(places: &[LatLng]) -> f64 {
    Path::new(places.iter().copied()).length() * EARTH_RADIUS_KM
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: Point,
    /// The length of the path up to this corner.
    pub along: f64,
}

/// A measured path. Its lengths are angles, in radians.
pub struct Path {
    pub(super) corners: Vec<Corner>,
}

/// The little that most routes need to know of a path.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// The length is in radians.
    pub length: f64,
    pub points: usize,
    pub ends: [Point; 2],
}

impl Path {
    pub fn new(places: impl Iterator<Item = LatLng>) -> Self {
        let mut corners: Vec<Corner> = places.map(|place| Corner { point: Point::at(place), along: 0.0 }).collect();
        let mut along = 0.0;
        for index in 1..corners.len() {
            along += angle_of(corners[index - 1].point.separation(corners[index].point));
            corners[index].along = along;
        }
        Self { corners }
    }

    pub fn length(&self) -> f64 {
        self.corners.last().map_or(0.0, |last| last.along)
    }

    /// The path must have a point.
    pub(super) fn outline(&self) -> Outline {
        let points = self.corners.len();
        Outline { length: self.length(), points, ends: [0, points - 1].map(|end| self.corners[end].point) }
    }

    pub(super) fn arc(&self, index: usize) -> Arc {
        Arc::new(self.corners[index].point, self.corners[index + 1].point)
    }

    /// Gives the separation between `point` and the closest point of an arc, from those of the arc's ends.
    #[inline]
    pub(super) fn separation(&self, arc: usize, point: Point, [at_start, at_end]: [f64; 2]) -> f64 {
        // For a point that is not abeam of the arc, the ends differ by more than this. Most points are not abeam.
        let most = 1.001 * (self.corners[arc + 1].along - self.corners[arc].along).powi(2) + 1e-14;
        let at_an_end = if at_start < at_end { at_start } else { at_end };
        if (at_start - at_end).abs() > most {
            return at_an_end;
        }
        self.arc(arc).separation_abeam(point).map_or(at_an_end, |abeam| abeam.min(at_an_end))
    }

    /// Gives the path's length up to the point of an arc that is closest to `point`.
    pub(super) fn along_to(&self, arc: usize, point: Point) -> f64 {
        self.corners[arc].along + self.arc(arc).angle_to_closest(point)
    }

    /// The result is above 0 if `point` lies to the left where the path comes closest, on `arc`. At a corner both arcs
    /// count.
    pub(super) fn leftness(&self, arc: usize, point: Point) -> f64 {
        let (own, arcs) = (self.arc(arc), self.corners.len() - 1);
        if own.separation_abeam(point).is_some() {
            return point.dot(own.pole);
        }
        let corner = arc + usize::from(point.separation(own.end) < point.separation(self.corners[arc].point));
        let has_length = |&arc: &usize| self.corners[arc + 1].along > self.corners[arc].along;
        // A recording can stand still for many points.
        let sides = [(0..corner).rev().take(100).find(has_length), (corner..arcs).take(100).find(has_length)];
        sides.into_iter().flatten().map(|arc| point.dot(self.arc(arc).pole)).sum()
    }

    /// Finds where the first stretch within `max_offset` of `point` comes closest. Failing that, it says how far off it
    /// is.
    pub(super) fn first_pass(&self, point: Point, max_offset: f64) -> Result<f64, f64> {
        let (within, mut closest) = (reach_of(max_offset).powi(2), (f64::MAX, 0));
        for index in 0..self.corners.len() - 1 {
            let ends = [index, index + 1].map(|end| point.separation(self.corners[end].point));
            if closest.0 <= within && ends[0] > within {
                break;
            }
            let separation = self.separation(index, point, ends);
            if separation < closest.0 {
                closest = (separation, index);
            }
        }
        if closest.0 <= within { Ok(self.along_to(closest.1, point)) } else { Err(angle_of(closest.0)) }
    }

    /// Cuts out the part from `from` to `to`. The part's `along` still counts from the start of the whole path.
    pub(super) fn part(&self, [from, to]: [f64; 2]) -> Self {
        let first = self.corners.partition_point(|corner| corner.along <= from);
        let inner = first..self.corners.partition_point(|corner| corner.along < to).max(first);
        Self { corners: [&[self.corner_at(from)], &self.corners[inner], &[self.corner_at(to)]].concat() }
    }

    fn corner_at(&self, along: f64) -> Corner {
        let index = self.corners.partition_point(|start| start.along <= along).clamp(1, self.corners.len() - 1) - 1;
        Corner { point: self.arc(index).point_at(along - self.corners[index].along), along }
    }
}
