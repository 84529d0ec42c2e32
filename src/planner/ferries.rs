//! Turns the ferries of a trip's path into legs that burn nothing, which the solver and a server already understand.

use super::Trip;
use crate::model::{Distance, Economy, Leg};

impl Trip {
    /// Moves the path's crossings into the legs, so that doing it twice changes nothing.
    pub(crate) fn with_ferries_as_legs(mut self) -> Self {
        let crossings =
            self.corridor.as_mut().map(|corridor| corridor.take_crossings(self.distance)).unwrap_or_default();
        // Legs that are out of order are left as they are, to be refused.
        if crossings.is_empty() || !self.legs.is_sorted_by(|a, b| a.end_position < b.end_position) {
            return self;
        }
        let quays = crossings.iter().flatten().map(|&quay| Distance::round(quay).to_f64()).filter(|&quay| quay > 0.0);
        let mut ends: Vec<f64> = quays.chain(self.legs.iter().map(|leg| leg.end_position)).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let leg = |(start, &end_position): (&f64, &f64)| {
            let own = self.legs.get(self.legs.partition_point(|leg| leg.end_position < end_position));
            let own = own.copied().unwrap_or(Leg::new(end_position));
            let is_afloat = crossings.iter().any(|[from, to]| (*from..*to).contains(&start.midpoint(end_position)));
            let work_hours = if own.end_position == end_position { own.work_hours } else { 0.0 };
            let economy = if is_afloat { Some(Economy::FuelPerHundred(0.0)) } else { own.economy };
            Leg { end_position, economy, work_hours, ..own }
        };
        self.legs = [0.0].iter().chain(&ends).zip(&ends).map(leg).collect();
        self
    }
}
