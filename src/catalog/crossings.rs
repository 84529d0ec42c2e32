//! The ferries of a path.

use std::sync::Arc;

use super::geometry::{Crossing, Geometry};
use super::path::Path;
use crate::model::LatLng;

/// A crossing as a path of its own, after the road that leads to it from the last landing, if there is any.
pub struct Ferry {
    pub approach: Option<Geometry>,
    pub crossing: Geometry,
    pub hours: Option<f64>,
}

impl Geometry {
    /// Marks the ferries of a path. Their quays are at shares of its length.
    pub(crate) fn with_crossings(self, mut shares: Vec<Crossing>) -> Self {
        shares.retain(|&Crossing { quays: [from, to], .. }| 0.0 <= from && from < to);
        shares.sort_by(|a, b| a.quays[0].total_cmp(&b.quays[0]));
        // An engine may give one crossing as several steps, or mark it in two ways.
        shares.dedup_by(|next, Crossing { quays: [_, end], hours }| {
            const TOUCHING: f64 = 1e-9;
            let gap = next.quays[0] - *end;
            if gap <= TOUCHING {
                *hours = if gap < -TOUCHING { hours.or(next.hours) } else { hours.zip(next.hours).map(|(a, b)| a + b) };
                *end = end.max(next.quays[1]);
            }
            gap <= TOUCHING
        });
        let places = (!shares.is_empty()).then(|| self.places(usize::MAX).ok()).flatten();
        Self { crossings: places.map(|all| Arc::new((Path::new(all.iter().copied()).length(), shares))), ..self }
    }

    /// The path's ferries, whose quays are at shares of its length.
    pub(crate) fn crossing_shares(&self) -> &[Crossing] {
        self.crossings.as_ref().map_or(&[], |crossings| &crossings.1)
    }

    /// Cuts a path that has ferries into those, in driving order, and the road after the last landing.
    pub(crate) fn cut_at_quays(&self, is_reversed: bool) -> Option<(Vec<Ferry>, Self)> {
        let (mut crossings, mut places) = (self.crossings.as_ref()?.1.clone(), self.places(usize::MAX).ok()?.to_vec());
        if is_reversed {
            places.reverse();
            crossings.reverse();
            crossings.iter_mut().for_each(|it| it.quays = [1.0 - it.quays[1], 1.0 - it.quays[0]]);
        }
        let path = Path::new(places.iter().copied());
        let piece = |shares: [f64; 2]| {
            let [from, to] = shares.map(|share| share.clamp(0.0, 1.0) * path.length());
            let corners = path.part([from, to]).corners;
            Self::points(corners.iter().map(|corner| LatLng::from(corner.point)))
        };
        let mut landed = 0.0;
        let ferry = |Crossing { quays, hours }| {
            let approach = (quays[0] > landed).then(|| piece([landed, quays[0]]));
            landed = quays[1];
            Ferry { approach, crossing: piece(quays), hours }
        };
        let ferries = crossings.into_iter().map(ferry).collect();
        Some((ferries, piece([landed, 1.0])))
    }
}
