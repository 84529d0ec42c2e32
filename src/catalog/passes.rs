//! Finds the sites along a path.
//!
//! The path is cut into short blocks. The index gives the sites near a block's bounding box, and only those are
//! measured against its arcs.

use std::collections::HashMap;
use std::ops::Range;

use rstar::AABB;

use super::Catalog;
use super::path::Path;
use super::sphere::{Point, angle_of, reach_of};
use crate::solver::{Budget, Interrupt};

const ARCS_PER_BLOCK: usize = 64;
/// This is about 10 km. Shorter blocks cost more in look-ups than they save in measuring.
const SHORTEST_BLOCK: f64 = 0.0015;
const STEPS_PER_LOOKUP: usize = 16;

/// A run of arcs that stays within reach of a site.
pub(super) struct Pass {
    pub site: u32,
    pub point: Point,
    pub closest_arc: usize,
    separation: f64,
}

impl Pass {
    /// How far the site lies from the path, in radians.
    pub fn offset(&self) -> f64 {
        angle_of(self.separation)
    }
}

impl Catalog {
    /// Finds each separate stretch of `path` that comes within `max_offset` radians of a wanted site, in no order. It
    /// stops at the first pass beyond `most`, so that the caller can tell that there are too many.
    pub(super) fn passes(
        &self,
        path: &Path,
        max_offset: f64,
        mut wanted: impl FnMut(u32) -> bool,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Pass>, Interrupt> {
        let reach = reach_of(max_offset);
        let within = reach * reach;
        let mut passes: Vec<Pass> = Vec::new();
        let mut latest: HashMap<u32, usize> = HashMap::new();
        for block in blocks(path, SHORTEST_BLOCK.max(2.0 * max_offset)) {
            budget.spend(STEPS_PER_LOOKUP + block.len())?;
            for located in self.index.locate_in_envelope(bounds(path, &block, reach)) {
                let (site, point) = (located.data, Point(*located.geom()));
                budget.spend(STEPS_PER_LOOKUP + block.len())?;
                if !wanted(site) {
                    continue;
                }
                let mut at_start = point.separation(path.corners[block.start].point);
                // A pass goes on for as long as the points between its arcs are within reach.
                let mut open = if at_start <= within { latest.get(&site).copied() } else { None };
                for index in block.clone() {
                    let at_end = point.separation(path.corners[index + 1].point);
                    let separation = path.separation(index, point, [at_start, at_end]);
                    at_start = at_end;
                    if separation > within {
                        continue;
                    }
                    match open.map(|open| &mut passes[open]) {
                        Some(pass) if separation < pass.separation => {
                            (pass.closest_arc, pass.separation) = (index, separation)
                        }
                        Some(_) => {}
                        None => {
                            open = Some(passes.len());
                            latest.insert(site, passes.len());
                            passes.push(Pass { site, point, closest_arc: index, separation });
                            if passes.len() > most {
                                return Ok(passes);
                            }
                        }
                    }
                    open = if at_end <= within { open } else { None };
                }
            }
        }
        Ok(passes)
    }
}

/// Cuts the path into runs of arcs no longer than `length`. A longer arc is a run of its own.
fn blocks(path: &Path, length: f64) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let ends = path.corners.get(start + 1..).filter(|ends| !ends.is_empty())?;
        let count = ends[..ends.len().min(ARCS_PER_BLOCK)]
            .partition_point(|end| end.along - path.corners[start].along <= length)
            .max(1);
        start += count;
        Some(start - count..start)
    })
}

fn bounds(path: &Path, block: &Range<usize>, reach: f64) -> AABB<[f64; 3]> {
    let corners = AABB::from_points(path.corners[block.start..=block.end].iter().map(|corner| &corner.point.0));
    // An arc bulges out of its chord by at most this much.
    let bulge = (path.corners[block.end].along - path.corners[block.start].along).powi(2) / 8.0;
    let margin = reach + bulge + 1e-12;
    AABB::from_corners(corners.lower().map(|low| low - margin), corners.upper().map(|high| high + margin))
}
