//! Long stretches of a path that no catalog covers.

use super::lane::Lane;
use super::sphere::EARTH_RADIUS_KM;
use super::survey::Survey;

const LONG_KM: f64 = 300.0;
const MOST_WARNINGS: usize = 5;

/// Stretches that have no long gap between sites, in radians along the path and in no order.
#[derive(Default)]
pub(super) struct Coverage(Vec<[f64; 2]>);

impl Coverage {
    pub fn add(&mut self, survey: &Survey) {
        let runs = survey.sightings.chunk_by(|before, after| after.along - before.along < LONG_KM / EARTH_RADIUS_KM);
        self.0.extend(runs.map(|run| [run[0].along, run[run.len() - 1].along]));
    }

    /// For sites that are too many to list.
    pub fn add_everywhere(&mut self) {
        self.0.push([0.0, f64::MAX]);
    }

    /// One for each gap between the positions `start` and `end`.
    pub fn warnings(mut self, lane: &Lane, [start, end]: [f64; 2]) -> impl Iterator<Item = String> {
        self.0.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let covered = self.0.into_iter().map(move |ends| ends.map(|along| (along * lane.scale).min(end)));
        let gaps = covered
            .chain([[end; 2]])
            .scan(start, |reached, [from, to]| Some([std::mem::replace(reached, reached.max(to)), from]));
        let warning = |[from, to]: [f64; 2]| {
            let (length, unit) = (to - from, lane.unit.symbol());
            format!(
                "no site of any catalog lies along the {length:.0} {unit} from position {from:.0} to {to:.0}; \
                 does a feed stop at a border?"
            )
        };
        let is_long = |[from, to]: &[f64; 2]| to > from && to - from >= LONG_KM / EARTH_RADIUS_KM * lane.scale;
        gaps.filter(is_long).take(MOST_WARNINGS).map(warning)
    }
}
