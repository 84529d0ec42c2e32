//! A path's points as they are read, piece by piece and within a bound.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::{Result, ensure};

use crate::catalog::{Crossing, length_km};
use crate::model::LatLng;

pub const READABLE: &str = "a path can be GeoJSON, GPX, KML, an encoded polyline, or a reply of OSRM, Mapbox, \
                            Valhalla, Google, HERE v8, TomTom, GraphHopper, openrouteservice, PTV, PC*Miler or ArcGIS";
pub const MOST_CROSSINGS: usize = 1000;
/// This is above what a route may have by default, for servers that allow more.
pub const MOST_POINTS: usize = 3_000_000;
/// Pieces are one road if each begins this near the end of the one before.
const JOIN_KM: f64 = 0.5;

#[derive(Default)]
pub struct Line {
    pub points: Vec<LatLng>,
    /// Where each piece but the first begins.
    breaks: Vec<usize>,
    /// The first and the last point of each ferry crossing, and its hours if they are stated.
    crossings: Vec<([usize; 2], Option<f64>)>,
}

impl Line {
    pub fn begin_piece(&mut self) {
        if !self.points.is_empty() && self.breaks.last() != Some(&self.points.len()) {
            self.breaks.push(self.points.len());
        }
    }

    pub fn push(&mut self, point: LatLng) -> Result<()> {
        ensure!(self.points.len() < MOST_POINTS, "it has more than the limit of {MOST_POINTS} points");
        self.points.push(point);
        Ok(())
    }

    pub fn add_piece(&mut self, points: &[LatLng]) -> Result<()> {
        self.begin_piece();
        points.iter().try_for_each(|&point| self.push(point))
    }

    /// Lists the number of each piece that does not join the one before, and the gap in km.
    fn gaps(&self) -> impl Iterator<Item = (usize, f64)> {
        let starts = self.breaks.iter().filter(|&&start| start < self.points.len());
        let gaps = starts.map(|&start| length_km(&self.points[start - 1..=start]));
        (2..).zip(gaps).filter(|(_, km)| *km > JOIN_KM)
    }

    /// Fails unless the pieces join, since they may be different roads.
    pub fn check_joined(&self) -> Result<()> {
        let count = self.breaks.iter().filter(|&&start| start < self.points.len()).count() + 1;
        let Some((piece, gap)) = self.gaps().next() else { return Ok(()) };
        anyhow::bail!(
            "it holds {count} lines, and line {piece} begins {gap:.1} km from the end of the one before: keep one"
        )
    }

    /// Joins the pieces of one journey with straight lines. Returns the length of the gaps in km.
    pub fn bridge_gaps(&mut self, between: &str, warnings: &mut Vec<String>) -> f64 {
        let (count, km) = self.gaps().fold((0, 0.0), |(count, km), gap| (count + 1, km + gap.1));
        let gaps = if count == 1 { "a gap".to_owned() } else { format!("{count} gaps") };
        warnings
            .extend((count > 0).then(|| format!("bridging {gaps} of {km:.1} km between {between} in a straight line")));
        self.breaks.clear();
        km
    }

    pub fn add_crossing(&mut self, ends: [usize; 2], hours: Option<f64>) -> Result<()> {
        self.crossings.push((ends, hours));
        ensure!(self.crossings.len() <= MOST_CROSSINGS, "it has more than {MOST_CROSSINGS} ferries");
        Ok(())
    }

    /// Gives the shares of the line's length at which each crossing begins and ends.
    pub fn crossing_shares(&self) -> Vec<Crossing> {
        let (mut along, mut last) = (BTreeMap::new(), (0, 0.0));
        let end = self.crossings.first().map(|_| &usize::MAX);
        for &point in BTreeSet::from_iter(self.crossings.iter().flat_map(|crossing| &crossing.0).chain(end)) {
            last = (point, last.1 + self.km(last.0..point));
            along.insert(point, last.1);
        }
        self.crossings
            .iter()
            .map(|&(ends, hours)| Crossing { quays: ends.map(|point| along[&point] / last.1), hours })
            .collect()
    }

    /// Measures the line between two points in steps, so that a long one is never held twice.
    pub fn km(&self, Range { start, end }: Range<usize>) -> f64 {
        let end = self.points.len().min(end.saturating_add(1));
        (start..end).step_by(4096).map(|from| length_km(&self.points[from..end.min(from + 4097)])).sum()
    }
}
