//! Turns the ferries of a trip's paths into legs, which the solver and a server understand.

use super::{NamedLeg, Trip};
use crate::catalog::Crossing;
use crate::model::{Distance, Economy, Leg};

impl Trip {
    /// Moves the paths' crossings into the legs, so that doing it twice changes nothing.
    pub(crate) fn with_ferries_as_legs(mut self) -> Self {
        if self.has_roads() {
            self.legs = std::mem::take(&mut self.legs).into_iter().flat_map(NamedLeg::cut_at_quays).collect();
            return self;
        }
        let crossings =
            self.corridor.as_mut().map(|corridor| corridor.take_crossings(self.distance)).unwrap_or_default();
        let own_ends = || self.legs.iter().map(|own| own.leg.end_position);
        // Legs that are out of order are left as they are, to be refused. The caller's own ferries stand for the path's.
        if crossings.is_empty()
            || !own_ends().is_sorted_by(|a, b| a < b)
            || self.legs.iter().any(|own| own.leg.ferry_hours.is_some())
        {
            return self;
        }
        let quays = crossings.iter().flat_map(|ferry| ferry.quays).map(|quay| Distance::round(quay).to_f64());
        let mut ends: Vec<f64> = quays.filter(|&quay| quay > 0.0).chain(own_ends()).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let leg = |(start, &end_position): (&f64, &f64)| {
            let own = self.legs.get(self.legs.partition_point(|own| own.leg.end_position < end_position));
            let own = own.cloned().unwrap_or_default();
            // Only the part that ends where the whole leg does has its work and its window.
            let leg = if end_position == own.leg.end_position { own.leg } else { own.leg.without_gate() };
            let leg = Leg { end_position, ..leg };
            let is_afloat =
                |ferry: &&Crossing| (ferry.quays[0]..ferry.quays[1]).contains(&start.midpoint(end_position));
            let leg = crossings.iter().find(is_afloat).map_or(leg, |&Crossing { quays: [from, to], hours }| {
                leg.carried(hours.map(|hours| hours * (end_position - start) / (to - from)))
            });
            NamedLeg { leg, ..own }
        };
        self.legs = [0.0].iter().chain(&ends).zip(&ends).map(leg).collect();
        self
    }
}

impl NamedLeg {
    /// Gives a leg for each piece of the road, of which the last has the work and the window.
    fn cut_at_quays(self) -> Vec<Self> {
        let road = self.road.as_ref().filter(|_| self.leg.ferry_hours.is_none());
        let Some((ferries, last)) = road.and_then(|road| road.cut_at_quays(self.reverse)) else { return vec![self] };
        let piece = |road, leg| Self { road: Some(road), leg, reverse: false, ..self.clone() };
        let (mut pieces, passing) = (Vec::new(), self.leg.without_gate());
        for ferry in ferries {
            pieces.extend(ferry.approach.map(|road| piece(road, passing)));
            pieces.push(piece(ferry.crossing, passing.carried(ferry.hours)));
        }
        pieces.push(piece(last, self.leg));
        pieces
    }
}

impl Leg {
    /// A crossing whose hours are not known must not pass for a rest, so it is timed as driving that burns nothing.
    fn carried(self, hours: Option<f64>) -> Self {
        match hours {
            Some(hours) if hours >= 1e-6 && self.work_hours == 0.0 => self.ferry_hours(hours),
            _ => self.economy(Economy::FuelPerHundred(0.0)),
        }
    }
}
