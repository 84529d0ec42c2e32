//! Long stretches of a path that no catalog covers.

use super::lane::Lane;
use super::sources::Source;
use super::sphere::EARTH_RADIUS_KM;
use crate::solver::Budget;

const LONG_KM: f64 = 300.0;
const MOST_WARNINGS: usize = 5;
const MOST_PASSES: usize = 100_000;

/// A warning for each between `start` and `end`. `stations` are the rising positions of the sites that were wanted.
pub(super) fn uncovered(
    lane: &Lane,
    sources: &[Source],
    stations: impl Iterator<Item = f64>,
    [start, end]: [f64; 2],
    budget: &Budget,
) -> Vec<String> {
    let long = LONG_KM / EARTH_RADIUS_KM * lane.scale;
    let gaps_among = |inner: Vec<f64>, [from, to]: [f64; 2]| {
        let points: Vec<f64> =
            [from].into_iter().chain(inner.into_iter().filter(|at| (from..to).contains(at))).chain([to]).collect();
        points
            .windows(2)
            .map(|ends| [ends[0], ends[1]])
            .filter(|[from, to]| to - from >= long && to > from)
            .collect::<Vec<_>>()
    };
    // A warning must not use up the work that the plan needs, nor be the reason that there is none.
    let mut budget = budget.clone();
    let mut sites_along = |[from, to]: [f64; 2]| {
        let (part, mut positions) = (lane.part(from, to), Vec::new());
        for source in sources {
            let passes = source
                .catalog
                .passes(&part, lane.reach(), |_| true, MOST_PASSES, &mut budget)
                .ok()
                .filter(|passes| passes.len() <= MOST_PASSES)?;
            positions.extend(passes.iter().map(|pass| part.along_to(pass.closest_arc, pass.point) * lane.scale));
        }
        positions.sort_by(f64::total_cmp);
        Some(gaps_among(positions, [from, to]))
    };
    let gaps = gaps_among(stations.collect(), [start, end]).into_iter().filter_map(&mut sites_along).flatten();
    let warning = |[from, to]: [f64; 2]| {
        let (length, unit) = (to - from, lane.unit.symbol());
        format!(
            "no site of any catalog lies along the {length:.0} {unit} from position {from:.0} to {to:.0}; does a feed stop at a border?"
        )
    };
    gaps.take(MOST_WARNINGS).map(warning).collect()
}
