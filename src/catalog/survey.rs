//! Where a catalog's sites lie along a path. It holds no price, so routes can share it.

use super::Catalog;
use super::path::Path;
use crate::solver::{Budget, Interrupt};

/// One pass of the path by a site. Lengths are in radians.
pub(super) struct Sighting {
    pub site: u32,
    pub along: f64,
    pub offset: f64,
    /// This is above 0 for a site to the left of the road.
    pub leftness: f64,
}

pub(super) struct Survey {
    /// The sightings, in driving order.
    pub sightings: Box<[Sighting]>,
    /// The steps that the survey took. Whoever uses it again spends them too, so that no answer depends on the cache.
    pub steps: usize,
}

impl Survey {
    /// Surveys the wanted sites. Gives `None` if there are more than `most` sightings.
    pub fn new(
        catalog: &Catalog,
        path: &Path,
        reach: f64,
        wanted: impl FnMut(u32) -> bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Self>, Interrupt> {
        let mut after = budget.clone();
        let passes = catalog.passes(path, reach, wanted, most, &mut after)?;
        if passes.len() > most {
            return Ok(None);
        }
        let sightings = passes.iter().map(|pass| Sighting {
            site: pass.site,
            along: path.along_to(pass.closest_arc, pass.point),
            offset: pass.offset(),
            leftness: path.leftness(pass.closest_arc, pass.point),
        });
        let mut sightings: Box<[_]> = sightings.collect();
        sightings.sort_by(|a, b| a.along.total_cmp(&b.along));
        Ok(Some(Self { sightings, steps: (budget.left() - after.left()) as usize }))
    }
}
