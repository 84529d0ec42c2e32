//! The complete plans that a search has found.

use crate::model::{Fuel, Money};
use crate::solver::piecewise::Piece;
use crate::solver::trail::StepId;

/// A complete plan, not yet read off the trail.
pub struct Way {
    pub stops: u32,
    pub cost: Money,
    pub first: StepId,
}

/// The cheapest way found for each number of stops, fewest first.
#[derive(Default)]
pub struct Ways(pub Vec<Way>);

impl Ways {
    pub fn add(&mut self, piece: &Piece, supply: Fuel) {
        let way = Way { stops: piece.stops, cost: piece.line.at(supply), first: piece.step };
        match self.0.binary_search_by_key(&way.stops, |known| known.stops) {
            Ok(index) if way.cost < self.0[index].cost => self.0[index] = way,
            Ok(_) => {}
            Err(index) => self.0.insert(index, way),
        }
    }

    /// Keeps the ways that cost less than every way with fewer stops.
    pub fn worthwhile(mut self) -> Self {
        self.0.dedup_by(|more_stops, fewer_stops| more_stops.cost >= fewer_stops.cost);
        self
    }
}
