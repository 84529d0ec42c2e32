//! Tries every whole quantity and every pause of every whole length at every place, and at every whole hour on the road.

use std::collections::BTreeMap;

use fuelplan::PauseKind;

use crate::clocks::{Driver, KINDS, Log};
use crate::trip::{Gate, Trip};

#[derive(Clone, Copy)]
pub struct Way {
    level: f64,
    pub stops: usize,
    log: Log,
    pub cost: f64,
    /// The hour at which the work began at the first gate whose deadline is lifted.
    pub began: f64,
}

/// What a place allows of a pause.
#[derive(Clone, Copy, Default)]
struct Place {
    work: f64,
    crossing: f64,
    may_wait: bool,
    is_start: bool,
    lacks_parking: bool,
}

struct Walk {
    driver: Driver,
    /// After this hour nothing opens any more, so no pause need last longer, and earlier is better.
    last_opening: f64,
}

impl Walk {
    /// Gives each way to pause at a place, after whether it is a pause at all.
    fn pauses(&self, way: Way, place: Place) -> impl Iterator<Item = (bool, Way)> {
        KINDS.into_iter().flat_map(move |kind| {
            let least = self.driver.least(kind, place.work, place.crossing);
            let may_last = !place.lacks_parking && (kind != PauseKind::Wait || place.may_wait);
            let most = if may_last { (self.last_opening - way.log.hour).max(least.unwrap_or(0.0)) } else { 0.0 };
            (least.map_or(i64::MAX, |least| least as i64)..=most as i64).filter_map(move |hours| {
                Some((
                    kind != PauseKind::Wait,
                    Way { log: self.driver.pause(way.log, kind, hours as f64, place.is_start)?, ..way },
                ))
            })
        })
    }

    fn stand(&self, ways: Vec<Way>, place: Place, fee: f64) -> Vec<Way> {
        let paid = |(paused, way): (bool, Way)| Way { cost: way.cost + if paused { fee } else { 0.0 }, ..way };
        self.without_beaten(ways.into_iter().flat_map(|way| self.pauses(way, place).map(paid)).collect())
    }

    /// Idle pauses would otherwise multiply. At one level, less on every clock and dearer is of no use.
    fn without_beaten(&self, mut ways: Vec<Way>) -> Vec<Way> {
        let worth =
            |way: &Way| way.log.clocks.iter().filter(|left| left.is_finite()).sum::<f64>() - way.log.hour - way.cost;
        ways.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        let mut groups = BTreeMap::<_, Vec<Way>>::new();
        for way in ways {
            let Log { clocks, hour, long_days, short_rests, may_extend, is_in_new_week } = way.log;
            let time = hour.min(self.last_opening) as i64;
            let kept =
                groups.entry((way.level as i64, way.stops, time, long_days, short_rests, may_extend, is_in_new_week));
            let beats = |other: &Way| {
                other.cost <= way.cost
                    && other.log.hour <= hour
                    && other.began <= way.began
                    && other.log.clocks.iter().zip(clocks).all(|(&a, b)| a >= b)
            };
            let kept = kept.or_default();
            kept.extend((!kept.iter().any(beats)).then_some(way));
        }
        groups.into_values().flatten().collect()
    }

    fn driven(&self, way: Way, hours: f64) -> Option<Way> {
        Some(Way { log: self.driver.drive(way.log, hours)?, ..way })
    }

    fn worked(&self, way: Way, hours: f64) -> Option<Way> {
        Some(Way { log: self.driver.work(way.log, hours)?, ..way })
    }

    fn travel(&self, mut ways: Vec<Way>, hours: f64, fuel: f64) -> Vec<Way> {
        for hour in 0..=hours as i64 {
            if hour > 0 {
                ways = ways.into_iter().filter_map(|way| self.driven(way, 1.0)).collect();
            }
            ways = self
                .driver
                .given
                .roadside_cost
                .into_iter()
                .fold(ways, |ways, fee| self.stand(ways, Place::default(), fee));
        }
        ways.into_iter().map(|way| Way { level: way.level - fuel, ..way }).filter(|way| way.level >= 0.0).collect()
    }

    /// Drives out to a pump, works, pauses in each way that is allowed, and drives back.
    fn visits(&self, way: Way, detour: f64, place: Place) -> impl Iterator<Item = (bool, Way)> {
        let worked = self.driven(way, detour).and_then(|way| self.worked(way, place.work));
        let paused = worked.into_iter().flat_map(move |way| self.pauses(way, place));
        paused.filter_map(move |(paused, way)| Some((paused, self.driven(way, detour)?)))
    }

    /// Goes through a gate, until its work or its sailing begins. `number` counts from the first gate without a deadline.
    fn enter(&self, mut ways: Vec<Way>, gate: &Gate, work: f64, number: i64) -> Vec<Way> {
        if gate.halts() {
            ways = self.stand(ways, Place { work, may_wait: true, ..Place::default() }, 0.0);
        }
        let [opens, closes] = gate.window.unwrap_or([0.0, f64::INFINITY]);
        ways.retain(|way| opens <= way.log.hour && (way.log.hour <= closes || number >= 0));
        ways.iter_mut().filter(|_| number == 0).for_each(|way| way.began = way.log.hour);
        ways
    }
}

/// The ways to arrive that keep the deadlines of the first `gates` gates, whatever `max_stops` says. Each leg has a
/// gate, and the destination's comes last.
pub fn arrivals(trip: &Trip, gates: usize) -> Vec<Way> {
    let driver = Driver::new(trip.driver.unwrap());
    let windows = trip.legs.iter().map(|leg| &leg.gate).chain([&trip.destination]).filter_map(|gate| gate.window);
    let last_opening = windows.map(|window| window[0]).fold(driver.given.new_week_hour(), f64::max);
    let (walk, number) = (Walk { driver, last_opening }, |gate: usize| gate as i64 - gates as i64);
    let given = walk.driver.given;
    let start = Way { level: trip.start_fuel, stops: 0, log: walk.driver.start, cost: 0.0, began: 0.0 };
    let mut ways = walk.stand(vec![start], Place { may_wait: true, is_start: true, ..Place::default() }, 0.0);
    for (index, leg) in trip.legs.iter().enumerate() {
        ways.retain(|way| way.level <= leg.ceiling);
        let mut here = leg.start;
        for pump in &leg.pumps {
            let (gap, station) = (pump.station.position() - here, &pump.station);
            (ways, here) = (walk.travel(ways, gap * leg.pace, gap * leg.rate), station.position());
            let (burn, time) = (station.detour * leg.rate, station.detour * leg.pace);
            let place = Place { lacks_parking: station.parking == Some(false), ..Place::default() };
            let mut next = if station.required { Vec::new() } else { ways.clone() };
            for &way in &ways {
                let (arrival, cost) = (way.level - burn, way.cost + pump.fixed_cost);
                if arrival < if pump.at_start { 0.0 } else { trip.reserve(leg, way.stops) } {
                    continue;
                }
                let only_pausing = walk.visits(way, time, place).filter(|visit| visit.0 && !station.required);
                next.extend(only_pausing.map(|(_, after)| Way { level: arrival - burn, cost, ..after }));
                let most = pump.most.min(leg.ceiling - arrival);
                let is_allowed = |&quantity: &f64| {
                    pump.sells()
                        && trip.allows(Some(pump.index), way.stops)
                        && quantity >= pump.least
                        && (station.required || quantity > 2.0 * burn)
                        && (!trip.policy.fill_only() || quantity == most)
                };
                for (_, after) in walk.visits(way, time, Place { work: given.fuelling_hours(), ..place }) {
                    for quantity in (0..=most as i64).map(|quantity| quantity as f64).filter(is_allowed) {
                        let (level, cost) = (arrival + quantity - burn, cost + quantity * pump.net_price);
                        next.push(Way { level, cost, stops: way.stops + 1, ..after });
                    }
                }
            }
            ways = walk.without_beaten(next);
        }
        let Gate { work, crossing, .. } = leg.gate;
        ways = walk.travel(ways, (leg.end - here) * leg.pace, (leg.end - here) * leg.rate);
        ways.retain(|way| way.level >= trip.reserve(leg, way.stops));
        ways = walk.enter(ways, &leg.gate, work, number(index));
        if crossing > 0.0 {
            ways = walk.stand(ways, Place { crossing, may_wait: true, ..Place::default() }, 0.0);
        }
        if leg.gate.halts() {
            ways = ways.into_iter().filter_map(|way| walk.worked(way, work)).collect();
            ways = walk.stand(ways, Place { work, ..Place::default() }, 0.0);
        }
    }
    let last = number(trip.legs.len());
    ways = walk.enter(ways, &trip.destination, 0.0, last);
    ways.retain(|way| way.level >= trip.least_end_fuel() && trip.allows(None, way.stops));
    ways.retain(|way| walk.worked(*way, trip.destination.work).is_some());
    ways.retain(|way| last >= 0 || given.max_hours.is_none_or(|most| way.log.hour <= most));
    let credit = |way: &Way| trip.policy.end_fuel_value() * (way.level - trip.policy.end_fuel());
    ways.iter().map(|way| Way { cost: way.cost + way.log.hour * given.hourly_cost() - credit(way), ..*way }).collect()
}
