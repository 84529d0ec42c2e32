//! What one walk of the search is asked, and what it comes to.

use super::decisions::Decision;
use super::road::{Kind, Place};
use crate::model::Money;

/// The cheapest way to make a trip. Its cost leaves out the time on the route itself.
pub struct Found {
    pub cost: Money,
    pub decisions: Vec<Decision>,
}

pub struct Pass {
    pub found: Option<Found>,
    /// The least that a plan could cost which was dropped for its cost, if any was.
    pub least_dropped: Option<Money>,
    /// The labels at a place, on average.
    pub crowd: usize,
    pub steps: u64,
}

/// How much of the search a pass makes. Only all of it is sure to find the cheapest plan.
#[derive(Clone, Copy, PartialEq)]
pub enum Breadth<'a> {
    All,
    /// It keeps only the labels that look best at each place.
    FewLabels,
    /// It does the same, and visits no stations but those at these places.
    Among(&'a [u32]),
}

impl Breadth<'_> {
    pub fn leaves_out(self, index: usize, place: &Place) -> bool {
        let is_a_station = matches!(place.kind, Kind::Station { .. });
        is_a_station && matches!(self, Self::Among(places) if places.binary_search(&(index as u32)).is_err())
    }
}
