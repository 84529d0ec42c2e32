//! The places where a vehicle may stand, in driving order, with their times.

use crate::model::{Distance, Fuel, Hours, RouteDriver, Spot, Timing, Visit};
use crate::solver::course::{Course, LegEnd, Pump};
use crate::solver::{Budget, Interrupt};

/// The most places on one road, which bounds the memory.
const MAX_PLACES: usize = 100_000;

pub struct Road<'a> {
    pub course: &'a Course<'a>,
    /// The last place is the destination.
    pub places: Vec<Place>,
}

pub struct Place {
    /// At a station, this is the timing of a visit that buys fuel.
    pub timing: Timing,
    pub kind: Kind,
}

pub enum Kind {
    Station { pump: Pump, parking: bool, sells: bool },
    LegEnd { end: LegEnd, leg: usize },
}

impl Place {
    pub fn position(&self) -> Distance {
        match self.kind {
            Kind::Station { pump, .. } => pump.position,
            Kind::LegEnd { end, .. } => end.position,
        }
    }
}

impl<'a> Road<'a> {
    pub fn new(course: &'a Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Self, Interrupt> {
        let route = course.route;
        let mut order: Vec<_> = route.places_ahead().map(|(index, station)| (station.position, index as u32)).collect();
        let count = order.len() + route.legs.len();
        budget.spend(10 * count).and(if count > MAX_PLACES { Err(Interrupt::Exhausted) } else { Ok(()) })?;
        order.sort_unstable();
        let (mut order, mut places) = (order.into_iter().peekable(), Vec::with_capacity(count));
        // Under advice, the bounds too should know that nothing is bought before its stop, and something there.
        let mut awaits_advice = route.first_stop.is_some();
        for (leg, end) in course.stretches().map(|stretch| stretch.end).enumerate() {
            while let Some((_, index)) = order.next_if(|next| next.0 <= end.position) {
                let (mut pump, station) = (course.pump(index), &route.stations[index as usize]);
                if awaits_advice && course.may_be_first(index) {
                    (pump.required, awaits_advice) = (true, false);
                }
                let sells = station.sells && pump.is_usable() && !awaits_advice;
                let timing = route.timing(driver, Spot::Station(Visit { station: index, quantity: Some(Fuel::ZERO) }));
                places.push(Place { timing, kind: Kind::Station { pump, parking: station.parking, sells } });
            }
            places.push(Place { timing: route.timing(driver, Spot::LegEnd(leg)), kind: Kind::LegEnd { end, leg } });
        }
        Ok(Self { course, places })
    }

    /// The hours of driving to this place from the one before, or from the start.
    pub fn gap_before(&self, place: usize) -> Hours {
        self.places[place].timing.road
            - place.checked_sub(1).map_or(Hours::ZERO, |before| self.places[before].timing.road)
    }

    /// The most fuel that the detour to any place with parking burns.
    pub fn most_loss(&self) -> Fuel {
        let loss = |place: &Place| {
            if let Kind::Station { pump, parking: true, .. } = place.kind { pump.loss } else { Fuel::ZERO }
        };
        self.places.iter().map(loss).max().unwrap_or_default()
    }

    /// The places that no plan passes without one more stop before them, required stops aside.
    pub fn stops_due(&self) -> impl Iterator<Item = usize> {
        let route = self.course.route;
        let reserve = self.course.before_first_stop(route.legs.iter().map(|leg| leg.reserve).min().unwrap_or_default());
        // These are the greatest supply with the stops so far, and with one more stop.
        let (mut supply, mut refilled) = (route.start_fuel, route.start_fuel);
        self.places.iter().enumerate().filter_map(move |(index, place)| {
            let position = place.position();
            let is_due = position > route.start_position
                && route.leg_at(position).burned_at(position).round() + reserve > supply;
            supply = if is_due { refilled } else { supply };
            if let Kind::Station { pump, .. } = place.kind {
                refilled = refilled.max(pump.brim - pump.loss);
                supply = if pump.required { refilled } else { supply };
            }
            is_due.then_some(index)
        })
    }

    /// The hours that the deadline leaves for detours, work and pauses.
    pub fn spare_hours(&self, driver: &RouteDriver) -> Option<Hours> {
        driver.max_hours.map(|most| most - self.course.route.arrival(driver).road)
    }
}
