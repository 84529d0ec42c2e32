//! Finds the sites along a path.
//!
//! The path is cut into short blocks. The index gives the sites near a block's bounding box, and only those are
//! measured against its arcs.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use rstar::AABB;

use super::Catalog;
use super::index::IndexedOffer;
use super::names::{begins_with_words, fold};
use super::path::Path;
use super::sphere::{Arc, Point, angle_of, chord_of};
use crate::solver::{Budget, Interrupt};

const ARCS_PER_BLOCK: usize = 64;
/// About 10 km. Shorter blocks cost more in look-ups than they save in measuring.
const SHORTEST_BLOCK: f64 = 0.0015;
const STEPS_PER_LOOKUP: usize = 16;

/// Which sites count. Lengths are angles, in radians.
pub struct Search<'a> {
    pub product: &'a str,
    pub brands: &'a [Box<str>],
    pub exclude_ids: &'a [Box<str>],
    pub max_offset: f64,
    /// Rising lengths along the path at which any stretch ends, and another begins.
    pub splits: &'a [f64],
    pub max_matches: usize,
}

/// The closest point of one stretch of the path that passes a site.
pub struct Match<'a> {
    pub site: usize,
    /// How many of the splits lie before the stretch.
    pub part: usize,
    pub along: f64,
    pub offset: f64,
    pub offer: &'a IndexedOffer,
}

#[derive(Debug)]
pub enum MatchError {
    UnknownProduct,
    /// The index of the brand in the search.
    UnknownBrand(usize),
    TooMany,
    Interrupted(Interrupt),
}

impl From<Interrupt> for MatchError {
    fn from(interrupt: Interrupt) -> Self {
        Self::Interrupted(interrupt)
    }
}

/// A run of arcs that stays within reach of a site.
struct Pass<T> {
    site: u32,
    point: Point,
    wanted: T,
    closest_arc: usize,
    separation: f64,
}

impl Catalog {
    /// One match for each separate stretch of `path` within reach of a site, in no particular order.
    pub(super) fn along(
        &self,
        path: &Path,
        search: &Search,
        budget: &mut Budget,
    ) -> Result<Vec<Match<'_>>, MatchError> {
        let product = *self.products.by_folded.get(&fold(search.product)).ok_or(MatchError::UnknownProduct)?;
        let brands = self.select_brands(search.brands, budget)?;
        let excluded: HashSet<&str> = search.exclude_ids.iter().map(|id| &**id).collect();
        let offer = |site: u32| {
            let site = &self.sites[site as usize];
            let wanted =
                brands.as_ref().is_none_or(|brands| brands[site.brand as usize]) && !excluded.contains(&*site.id);
            self.cheapest_offer(site, product).filter(|_| wanted)
        };

        let mut matches = Vec::new();
        for index in 0..=search.splits.len() {
            let from = index.checked_sub(1).map_or(0.0, |previous| search.splits[previous]);
            let to = search.splits.get(index).copied().unwrap_or(path.length());
            let part = (!search.splits.is_empty()).then(|| path.part(from, to));
            let part = part.as_ref().unwrap_or(path);
            let most = search.max_matches - matches.len();
            let passes = self.passes(part, search.max_offset, offer, most, budget)?;
            if passes.len() > most {
                return Err(MatchError::TooMany);
            }
            matches.extend(passes.iter().map(|pass| Match {
                site: pass.site as usize,
                part: index,
                along: part.corners[pass.closest_arc].along + part.arc(pass.closest_arc).angle_to_closest(pass.point),
                offset: angle_of(pass.separation),
                offer: pass.wanted,
            }));
        }
        Ok(matches)
    }

    /// Whether a site of any product or brand lies within `max_offset` of `path`.
    pub(super) fn has_site_near(&self, path: &Path, max_offset: f64, budget: &mut Budget) -> Result<bool, Interrupt> {
        Ok(!self.passes(path, max_offset, |_| Some(()), 0, budget)?.is_empty())
    }

    fn select_brands(&self, wanted: &[Box<str>], budget: &mut Budget) -> Result<Option<Vec<bool>>, MatchError> {
        if wanted.is_empty() {
            return Ok(None);
        }
        let mut selected = vec![false; self.brands.spelled.len()];
        for (index, wanted) in wanted.iter().enumerate() {
            budget.spend(selected.len())?;
            let wanted = fold(wanted);
            let mut found =
                self.brands.by_folded.iter().filter(|(brand, _)| begins_with_words(brand, &wanted)).peekable();
            found.peek().ok_or(MatchError::UnknownBrand(index))?;
            found.for_each(|(_, &brand)| selected[brand as usize] = true);
        }
        Ok(Some(selected))
    }

    /// Stops at the first pass beyond `most`, so that the caller can tell.
    fn passes<T: Copy>(
        &self,
        path: &Path,
        max_offset: f64,
        wanted: impl Fn(u32) -> Option<T>,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Pass<T>>, Interrupt> {
        // The margin, some micrometres, keeps a site that is exactly on the path at a `max_offset` of 0.
        let reach = chord_of(max_offset) + 1e-12;
        let within = reach * reach;
        let mut passes: Vec<Pass<T>> = Vec::new();
        let mut latest: HashMap<u32, usize> = HashMap::new();
        let mut arcs: Vec<Arc> = Vec::new();
        for block in blocks(path, SHORTEST_BLOCK.max(2.0 * max_offset)) {
            budget.spend(STEPS_PER_LOOKUP + block.len())?;
            arcs.clear();
            for located in self.index.locate_in_envelope(bounds(path, &block, reach)) {
                let (site, point) = (located.data, Point(*located.geom()));
                budget.spend(STEPS_PER_LOOKUP + block.len())?;
                let Some(wanted) = wanted(site) else { continue };
                if arcs.is_empty() {
                    arcs.extend(block.clone().map(|index| path.arc(index)));
                }
                let mut at_start = point.separation(path.corners[block.start].point);
                // A pass goes on for as long as the points between its arcs are within reach.
                let mut open = if at_start <= within { latest.get(&site).copied() } else { None };
                for (index, arc) in block.clone().zip(&arcs) {
                    let at_end = point.separation(arc.end);
                    let separation = arc.separation_abeam(point).unwrap_or(f64::MAX).min(at_start.min(at_end));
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
                            passes.push(Pass { site, point, wanted, closest_arc: index, separation });
                            if passes.len() > most {
                                return Ok(passes);
                            }
                        }
                    }
                    open = open.filter(|_| at_end <= within);
                }
            }
        }
        Ok(passes)
    }
}

/// Runs of arcs no longer than `length`, or one longer arc alone.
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
    // An arc bulges out of its chord by at most this.
    let bulge = (path.corners[block.end].along - path.corners[block.start].along).powi(2) / 8.0;
    let margin = reach + bulge + 1e-12;
    AABB::from_corners(corners.lower().map(|low| low - margin), corners.upper().map(|high| high + margin))
}
