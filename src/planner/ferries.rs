//! Turns the ferries of a trip's path into legs, which the solver and a server understand.

use super::Trip;
use crate::catalog::Crossing;
use crate::model::{Distance, Economy, Leg};

impl Trip {
    /// Moves the path's crossings into the legs, so that doing it twice changes nothing.
    pub(crate) fn with_ferries_as_legs(mut self) -> Self {
        let crossings =
            self.corridor.as_mut().map(|corridor| corridor.take_crossings(self.distance)).unwrap_or_default();
        // Legs that are out of order are left as they are, to be refused. The caller's own ferries stand for the path's.
        if crossings.is_empty()
            || !self.legs.is_sorted_by(|a, b| a.end_position < b.end_position)
            || self.legs.iter().any(|leg| leg.ferry_hours.is_some())
        {
            return self;
        }
        let quays = crossings.iter().flat_map(|ferry| ferry.quays).map(|quay| Distance::round(quay).to_f64());
        let own_ends = self.legs.iter().map(|leg| leg.end_position);
        let mut ends: Vec<f64> = quays.filter(|&quay| quay > 0.0).chain(own_ends).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let leg = |(start, &end_position): (&f64, &f64)| {
            let own = self.legs.get(self.legs.partition_point(|leg| leg.end_position < end_position));
            let leg = own.map_or(Leg::new(end_position), |own| own.up_to(end_position));
            let is_afloat =
                |ferry: &&Crossing| (ferry.quays[0]..ferry.quays[1]).contains(&start.midpoint(end_position));
            let Some(&Crossing { quays: [from, to], hours }) = crossings.iter().find(is_afloat) else { return leg };
            leg.carried(hours.map(|hours| hours * (end_position - start) / (to - from)))
        };
        self.legs = [0.0].iter().chain(&ends).zip(&ends).map(leg).collect();
        self
    }
}

impl Leg {
    /// Gives the part of the leg up to a position. Only the whole leg has the work and the window of its end.
    fn up_to(self, end_position: f64) -> Self {
        if end_position == self.end_position {
            return self;
        }
        Self { end_position, work_hours: 0.0, opens_hour: None, closes_hour: None, ..self }
    }

    /// A crossing whose hours are not known must not pass for a rest, so it is timed as driving that burns nothing.
    fn carried(self, hours: Option<f64>) -> Self {
        match hours {
            Some(hours) if hours >= 1e-6 && self.work_hours == 0.0 => self.ferry_hours(hours),
            _ => self.economy(Economy::FuelPerHundred(0.0)),
        }
    }
}
