//! The places where a vehicle may stand, in driving order, with their times.

use crate::model::{Distance, Fuel, Hours, Money, Price, RouteDriver, Spot, Timing, Visit};
use crate::solver::course::{Course, LegEnd, Pump};
use crate::solver::{Budget, Interrupt};

/// The most places on one road, which bounds the memory.
const MAX_PLACES: usize = 100_000;

pub struct Road<'a> {
    pub course: &'a Course<'a>,
    /// The last place is at the destination.
    pub places: Vec<Place>,
    /// Time costs money until the vehicle leaves this place. It is the last one, unless a search asks how early some
    /// other gate can be passed.
    pub last_paid: usize,
}

pub struct Place {
    /// At a station, this is the timing of a visit that buys fuel.
    pub timing: Timing,
    pub kind: Kind,
}

pub enum Kind {
    Station {
        pump: Pump,
        parking: bool,
        sells: bool,
    },
    /// A gate, or the deck of a ferry. Every vehicle halts here.
    Halt(Spot),
    LegEnd {
        end: LegEnd,
        leg: usize,
        halts: bool,
    },
}

impl Place {
    /// Whether every vehicle halts here, apart from at a station that is required.
    pub fn is_a_halt(&self) -> bool {
        matches!(self.kind, Kind::Halt(_) | Kind::LegEnd { halts: true, .. })
    }
}

impl<'a> Road<'a> {
    pub fn new(course: &'a Course, driver: &RouteDriver, budget: &mut Budget) -> Result<Self, Interrupt> {
        let route = course.route;
        let usable = route.places_ahead().filter(|(_, station)| station.sells || station.parking);
        let mut order: Vec<_> = usable.map(|(index, station)| (station.position, index as u32)).collect();
        let count = order.len() + 3 * route.legs.len() + 1;
        budget.spend(10 * count).and(if count > MAX_PLACES { Err(Interrupt::Exhausted) } else { Ok(()) })?;
        order.sort_unstable();
        let (mut order, mut places) = (order.into_iter().peekable(), Vec::with_capacity(count));
        let halt = |spot| Place { timing: route.timing(driver, spot), kind: Kind::Halt(spot) };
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
            let gate = &driver.gates[leg];
            places.extend(gate.halts().then(|| halt(Spot::Gate(leg))));
            places.extend(gate.is_ferry().then(|| halt(Spot::OnBoard(leg))));
            let kind = Kind::LegEnd { end, leg, halts: gate.halts() };
            places.push(Place { timing: route.timing(driver, Spot::LegEnd(leg)), kind });
        }
        let destination = route.legs.len();
        places.extend(driver.gates[destination].halts().then(|| halt(Spot::Gate(destination))));
        Ok(Self { course, last_paid: places.len() - 1, places })
    }

    /// Makes time free after a gate, so that the cheapest plan begins the work there as early as any can.
    pub fn paid_up_to(self, gate: usize) -> Self {
        let is_it = |place: &Place| matches!(place.kind, Kind::Halt(Spot::Gate(own)) if own == gate);
        Self { last_paid: self.places.iter().position(is_it).unwrap_or(self.last_paid), ..self }
    }

    /// What an hour costs at a place, and on the road that leads to it.
    pub fn hourly_cost(&self, place: usize, driver: &RouteDriver) -> Price {
        if place <= self.last_paid { driver.hourly_cost } else { Price::ZERO }
    }

    /// What the time of a stop at a place is sure to cost. Before a vehicle has done its waiting, it may be free.
    pub fn fuelling_cost(&self, place: usize, driver: &RouteDriver, end_of_waiting: usize) -> Money {
        if place < end_of_waiting { Money::ZERO } else { driver.fuelling * self.hourly_cost(place, driver) }
    }

    pub fn position(&self, place: &Place) -> Distance {
        match place.kind {
            Kind::Station { pump, .. } => pump.position,
            Kind::Halt(spot) => self.course.route.locate(spot).1,
            Kind::LegEnd { end, .. } => end.position,
        }
    }

    /// The hours of driving to the place before this one. They are 0 for the first.
    pub fn road_before(&self, place: usize) -> Hours {
        place.checked_sub(1).map_or(Hours::ZERO, |before| self.places[before].timing.road)
    }

    /// The hours of driving along the whole route.
    pub fn driving(&self) -> Hours {
        self.road_before(self.places.len())
    }

    /// The most fuel that the detour to any place with parking burns.
    pub fn most_loss(&self) -> Fuel {
        let loss = |place: &Place| {
            if let Kind::Station { pump, parking: true, .. } = place.kind { pump.loss } else { Fuel::ZERO }
        };
        self.places.iter().map(loss).max().unwrap_or_default()
    }

    /// Gives the greatest delay just before each place, and at the end, that the closings ahead leave time for.
    pub fn latest_delays(&self, driver: &RouteDriver) -> Vec<Hours> {
        let at_the_end = driver.max_hours.map_or(Hours::UNLIMITED, |most| most - self.driving());
        let mut latest = vec![at_the_end; self.places.len() + 1];
        for (index, place) in self.places.iter().enumerate().rev() {
            let Timing { road, work, crossing, window, .. } = place.timing;
            let takes = if place.is_a_halt() { work + crossing } else { Hours::ZERO };
            latest[index] = (latest[index + 1].min(window.closes - road) - takes).max(Hours::ZERO - Hours::MOMENT);
        }
        latest
    }
}
