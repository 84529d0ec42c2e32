//! A route as the engines see it: pumps and leg ends in driving order, with the rules turned into bounds.
//!
//! Bounds are on the *supply*: the level in the tank plus the fuel burned along the route so far. Driving
//! leaves the supply as it is, and only a stop changes it.

use crate::model::{Distance, Fuel, Money, Price, Route, RouteLeg};

/// What an engine decides for one stop.
#[derive(Clone, Copy, Debug)]
pub struct Purchase {
    pub station: u32,
    pub quantity: Fuel,
}

/// The terms on which a vehicle may stop at a station. A rule about stopping belongs here.
#[derive(Clone, Copy, Debug)]
pub struct Pump {
    pub station: u32,
    pub position: Distance,
    pub price: Price,
    /// The stop's cost and the detour's.
    pub fixed_cost: Money,
    /// The supply less this is the level at the pump.
    pub burned: Fuel,
    /// What the detour burns, both ways together.
    pub loss: Fuel,
    /// The least supply that reaches the pump.
    pub floor: Fuel,
    /// The same for a first stop.
    pub first_floor: Fuel,
    /// The greatest supply that a vehicle can have when it comes by.
    pub fullest: Fuel,
    /// The supply plus the quantity is at most this.
    pub brim: Fuel,
    pub least: Fuel,
    pub most: Fuel,
    pub fill_only: bool,
    pub required: bool,
}

impl Pump {
    /// Whether the limits leave any amount to buy.
    pub fn is_usable(&self) -> bool {
        self.least <= self.most && self.floor.min(self.first_floor) + self.least <= self.brim
    }
}

/// The end of a leg, or the destination. A rule about the level on the road belongs here.
#[derive(Clone, Copy, Debug)]
pub struct LegEnd {
    pub position: Distance,
    pub burned: Fuel,
    /// The least supply that passes.
    pub floor: Fuel,
    /// The same before the first stop.
    pub first_floor: Fuel,
    /// The greatest supply that passes, under the ceiling of the leg that begins here.
    pub cap: Fuel,
}

pub struct Course<'a> {
    pub route: &'a Route,
    /// Indices of the stations ahead, in driving order.
    order: Vec<u32>,
    /// `first_stop_reserve`, if this vehicle is low enough to use it.
    pub lowered_reserve: Option<Fuel>,
    /// The sum of the net prices ahead.
    pub price_sum: i128,
}

/// A leg with the stations on it.
pub struct Stretch<'a> {
    pub leg: &'a RouteLeg,
    pub stations: &'a [u32],
    pub end: LegEnd,
}

impl<'a> Course<'a> {
    pub fn new(route: &'a Route) -> Self {
        let (mut price_sum, mut previous, mut sorted) = (0, route.start_position, true);
        for station in &route.stations {
            price_sum += if station.position >= route.start_position { i128::from(station.net_price.0) } else { 0 };
            sorted &= previous <= station.position;
            previous = station.position;
        }
        let order = if sorted { (0..route.stations.len() as u32).collect() } else { driving_order(route) };
        let mut course = Self { route, order, lowered_reserve: None, price_sum };
        course.lowered_reserve = route.first_stop_reserve.filter(|_| !course.reaches_a_pump());
        course
    }

    pub fn station_count(&self) -> usize {
        self.order.len()
    }

    pub fn stretches(&self) -> impl DoubleEndedIterator<Item = Stretch<'_>> {
        let up_to = |end| self.order.partition_point(|&index| self.route.stations[index as usize].position <= end);
        self.route.legs.iter().enumerate().map(move |(index, leg)| Stretch {
            leg,
            stations: &self.order[if index == 0 { 0 } else { up_to(leg.start) }..up_to(leg.end)],
            end: self.leg_end(leg, self.route.legs.get(index + 1)),
        })
    }

    pub fn destination(&self) -> LegEnd {
        self.leg_end(self.route.last_leg(), None)
    }

    /// The pumps of a stretch, in driving order.
    pub fn pumps<'s>(&'s self, stretch: &Stretch<'s>) -> impl DoubleEndedIterator<Item = Pump> + use<'s, 'a> {
        let leg = stretch.leg;
        stretch.stations.iter().map(move |&station| self.pump_on(leg, station))
    }

    pub fn pump(&self, station: u32) -> Pump {
        self.pump_on(self.route.leg_at(self.route.stations[station as usize].position), station)
    }

    // Inlined so that each caller pays only for the fields that it reads.
    #[inline(always)]
    fn pump_on(&self, leg: &RouteLeg, index: u32) -> Pump {
        let station = &self.route.stations[index as usize];
        let (on_route, detour) = (leg.burned_at(station.position), leg.rate.over(station.detour));
        let burned = (on_route + detour).round();
        let loss = burned - (on_route - detour).round();
        let has_moved = station.position > self.route.start_position || station.detour > Distance::ZERO;
        let reserve = if has_moved { leg.reserve } else { Fuel::ZERO };
        Pump {
            station: index,
            position: station.position,
            price: station.net_price,
            fixed_cost: Money::once(station.stop_cost) + (station.detour + station.detour) * self.route.detour_cost,
            burned,
            loss,
            floor: burned + reserve,
            first_floor: burned + self.before_first_stop(reserve),
            fullest: on_route.round() + leg.ceiling,
            brim: burned + leg.ceiling,
            least: if station.required { station.min_purchase } else { station.min_purchase.max(loss + Fuel::DROP) },
            most: station.max_purchase,
            fill_only: self.route.fill_only,
            required: station.required,
        }
    }

    fn leg_end(&self, leg: &RouteLeg, next: Option<&RouteLeg>) -> LegEnd {
        let burned = leg.burned_at(leg.end).round();
        let (reserve, first_reserve) = match next {
            Some(_) => (leg.reserve, self.before_first_stop(leg.reserve)),
            None => (leg.reserve.max(self.route.end_fuel), leg.reserve.max(self.route.end_fuel)),
        };
        LegEnd {
            position: leg.end,
            burned,
            floor: burned + reserve,
            first_floor: burned + first_reserve,
            cap: burned + next.unwrap_or(leg).ceiling,
        }
    }

    pub fn before_first_stop(&self, reserve: Fuel) -> Fuel {
        self.lowered_reserve.map_or(reserve, |lowered| lowered.min(reserve))
    }

    fn reaches_a_pump(&self) -> bool {
        let supply = self.route.start_fuel;
        for stretch in self.stretches() {
            if self.pumps(&stretch).any(|pump| supply >= pump.floor) {
                return true;
            }
            if supply < stretch.end.floor {
                break;
            }
        }
        false
    }
}

/// By position, then as listed. One 64-bit key a station sorts much faster than the stations themselves.
fn driving_order(route: &Route) -> Vec<u32> {
    let bits = |value: u64| u64::BITS - value.leading_zeros();
    let index_bits = bits(route.stations.len() as u64);
    // Only on the very largest routes must a position lose its last bits to make room for the index.
    let dropped_bits = (bits(route.distance.0 as u64) + index_bits).saturating_sub(u64::BITS);
    let index_of = |key: u64| (key & ((1 << index_bits) - 1)) as u32;

    let mut keys = Vec::with_capacity(route.stations.len());
    keys.extend(
        route.stations_ahead().map(|(index, at)| (at.position.0 as u64 >> dropped_bits) << index_bits | index as u64),
    );
    keys.sort_unstable();
    if dropped_bits > 0 {
        for close in keys.chunk_by_mut(|a, b| a >> index_bits == b >> index_bits) {
            close.sort_by_key(|&key| route.stations[index_of(key) as usize].position);
        }
    }
    keys.into_iter().map(index_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Economy, Station, Vehicle};

    #[test]
    fn stations_a_millionth_apart_keep_their_order_on_the_largest_route() {
        let stations = (0..100_000).map(|index| Station::new(f64::from(99_999 - index) * 1e-6, 1.0));
        let route = Route::builder(1e9, Vehicle::new(1.0, 1.0, Economy::DistancePerFuel(1.0))).stations(stations);
        assert!(driving_order(&route.build().unwrap()).into_iter().eq((0..100_000).rev()));
    }
}
