//! A route as the engines see it: pumps and leg ends in driving order, with the rules turned into bounds.
//!
//! Bounds are on the *supply*: the level in the tank plus the fuel burned along the route so far. Driving
//! leaves the supply as it is, and only a stop changes it.

use super::piecewise::{Line, Piece};
use super::trail::StepId;
use crate::model::{Distance, FirstStop, Fuel, MAX_STATIONS, Money, Price, Route, RouteLeg, RouteStation};

/// The terms on which a vehicle may stop at a station. A rule about stopping belongs here.
#[derive(Clone, Copy, Debug)]
pub struct Pump {
    pub station: u32,
    pub position: Distance,
    pub price: Price,
    /// The cost of the stop and of its detour.
    pub fixed_cost: Money,
    /// The supply less this is the level at the pump.
    pub burned: Fuel,
    /// What the detour burns, both ways together.
    pub loss: Fuel,
    /// The least supply that reaches the pump.
    pub floor: Fuel,
    /// The least supply that reaches the pump if it is the first stop.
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

    /// Buys as near to `up_to - supply` as the limits allow. Returns the quantity.
    pub fn buy(&self, up_to: Fuel, supply: &mut Fuel) -> Fuel {
        let quantity = (up_to - *supply).clamp(self.least, self.most);
        *supply += quantity - self.loss;
        quantity
    }
}

/// The end of a leg, or the destination. A rule about the level on the road belongs here.
#[derive(Clone, Copy, Debug)]
pub struct LegEnd {
    pub position: Distance,
    pub burned: Fuel,
    /// The least supply that gets past this point.
    pub floor: Fuel,
    /// The least supply that gets past this point before the first stop.
    pub first_floor: Fuel,
    /// The greatest supply that gets past this point, under the ceiling of the leg that begins here.
    pub cap: Fuel,
}

/// A station's position, index and price in one integer, which sorts quickly into driving order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marker(u128);

impl Marker {
    /// This many bits hold a price of 10^15 millionths.
    const PRICE_BITS: u32 = 50;
    const INDEX_BITS: u32 = MAX_STATIONS.ilog2() + 1;

    fn new(index: usize, station: &RouteStation) -> Self {
        let place = (station.position.0 as u128) << Self::INDEX_BITS | index as u128;
        Self(place << Self::PRICE_BITS | station.net_price.0.max(0) as u128)
    }

    fn position(self) -> Distance {
        Distance((self.0 >> (Self::INDEX_BITS + Self::PRICE_BITS)) as i64)
    }

    fn index(self) -> u32 {
        (self.0 >> Self::PRICE_BITS) as u32 & ((1 << Self::INDEX_BITS) - 1)
    }

    fn price(self) -> Price {
        Price(self.0 as i64 & ((1 << Self::PRICE_BITS) - 1))
    }
}

pub struct Course<'a> {
    pub route: &'a Route,
    /// The stations ahead, in driving order.
    order: Vec<Marker>,
    /// The reserve on the way to the first stop, if this vehicle is too low to reach any pump with the usual one.
    pub lowered_reserve: Option<Fuel>,
    /// The sum of the net prices ahead.
    pub price_sum: i128,
    /// Whether some station ahead has a cost or a limit apart from its price, or is steered below 0.
    pub has_stop_terms: bool,
}

/// A leg with the stations on it.
pub struct Stretch<'a> {
    pub leg: &'a RouteLeg,
    pub stations: &'a [Marker],
    pub end: LegEnd,
}

impl<'a> Course<'a> {
    pub fn new(route: &'a Route) -> Self {
        let (mut order, mut price_sum, mut has_stop_terms) = (Vec::with_capacity(route.stations.len()), 0, false);
        for (index, station) in route.stations_ahead() {
            order.push(Marker::new(index, station));
            price_sum += i128::from(station.net_price.0);
            has_stop_terms =
                has_stop_terms || station.has_stop_terms(route.tank_capacity) || station.net_price < Price::ZERO;
        }
        // Sorting takes one pass if the stations are in order already.
        order.sort_unstable();
        let mut course = Self { route, order, lowered_reserve: None, price_sum, has_stop_terms };
        if !course.reaches_a_pump() {
            course.lowered_reserve = route.first_stop_reserve.or_else(|| course.default_first_stop_reserve());
        }
        course
    }

    /// Gives the level at the pump that the vehicle reaches with the most fuel, so that no riskier pump can come first.
    fn default_first_stop_reserve(&self) -> Option<Fuel> {
        let route = self.route;
        let must_stop = route.stations_ahead().any(|(_, station)| station.required)
            || self.stretches().any(|stretch| route.start_fuel < stretch.end.floor);
        if !must_stop || route.legs.iter().all(|leg| leg.reserve == Fuel::ZERO) {
            return None;
        }
        let level_at = |pump: Pump| {
            let can_sell = pump.least <= pump.most.min(pump.brim - route.start_fuel);
            if can_sell { (route.start_fuel - pump.burned).max(Fuel::ZERO) } else { Fuel::ZERO }
        };
        self.stretches().filter_map(|stretch| self.pumps(&stretch).map(level_at).max()).max()
    }

    pub fn station_count(&self) -> usize {
        self.order.len()
    }

    pub fn stretches(&self) -> impl DoubleEndedIterator<Item = Stretch<'_>> {
        let up_to = |end| self.order.partition_point(|at| at.position() <= end);
        self.route.legs.iter().enumerate().map(move |(index, leg)| Stretch {
            leg,
            stations: &self.order[if index == 0 { 0 } else { up_to(leg.start) }..up_to(leg.end)],
            end: self.leg_end(leg, self.route.legs.get(index + 1)),
        })
    }

    pub fn destination(&self) -> LegEnd {
        self.leg_end(self.route.last_leg(), None)
    }

    /// What the trip costs from the destination on.
    pub fn arrival(&self) -> Piece {
        let (end, value) = (self.destination(), self.route.end_fuel_value);
        let line = Line { at_zero: (end.burned + self.route.end_fuel) * value, slope: value };
        Piece { from: end.floor, to: end.cap, line, stops: 0, step: StepId::ARRIVED }
    }

    /// What the trip costs from the destination on for a vehicle that has not stopped, if it need not stop.
    pub fn arrival_without_a_stop(&self) -> Option<Piece> {
        let may_not_stop = self.route.first_stop.is_none_or(|advice| advice == FirstStop::Never);
        may_not_stop.then(|| Piece { from: self.destination().first_floor, ..self.arrival() })
    }

    pub fn may_be_first(&self, station: u32) -> bool {
        self.route.first_stop.is_none_or(|advice| advice == FirstStop::At(station))
    }

    /// The pumps of a stretch, in driving order.
    pub fn pumps<'s>(&'s self, stretch: &Stretch<'s>) -> impl DoubleEndedIterator<Item = Pump> + use<'s, 'a> {
        let leg = stretch.leg;
        stretch.stations.iter().map(move |at| self.pump_on(leg, at.index(), &self.route.stations[at.index() as usize]))
    }

    /// A faster [`Self::pumps`] for a course without stop terms. It never reads the stations, which are scattered in
    /// memory.
    pub fn plain_pumps<'s>(&'s self, stretch: &Stretch<'s>) -> impl Iterator<Item = Pump> + use<'s, 'a> {
        let leg = stretch.leg;
        let plain = |at: &Marker| RouteStation::plain(at.position(), at.price());
        stretch.stations.iter().map(move |at| self.pump_on(leg, at.index(), &plain(at)))
    }

    pub fn pump(&self, index: u32) -> Pump {
        let station = &self.route.stations[index as usize];
        self.pump_on(self.route.leg_at(station.position), index, station)
    }

    // This is inlined so that each caller pays only for the fields that it reads.
    #[inline(always)]
    fn pump_on(&self, leg: &RouteLeg, index: u32, station: &RouteStation) -> Pump {
        let (burned, loss) = leg.burned_by_visit(station);
        let has_moved = station.position > self.route.start_position || station.detour > Distance::ZERO;
        let reserve = if has_moved { leg.reserve } else { Fuel::ZERO };
        Pump {
            station: index,
            position: station.position,
            price: station.net_price,
            fixed_cost: Money::once(station.stop_cost) + self.route.cost_of_detour(station),
            burned,
            loss,
            floor: burned + reserve,
            first_floor: burned + self.before_first_stop(reserve),
            fullest: leg.burned_at(station.position).round() + leg.ceiling,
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
            None => {
                let least = leg.reserve.max(self.route.end_fuel);
                (least, if self.route.first_stop == Some(FirstStop::Never) { self.tolerating(least) } else { least })
            }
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
        self.tolerating(self.lowered_reserve.map_or(reserve, |lowered| lowered.min(reserve)))
    }

    #[inline]
    fn tolerating(&self, floor: Fuel) -> Fuel {
        if self.route.first_stop.is_some() { floor - self.route.fuel_tolerance.min(floor) } else { floor }
    }

    /// Whether the way to the first stop has rules of its own.
    pub fn first_stop_differs(&self) -> bool {
        self.lowered_reserve.is_some() || self.route.first_stop.is_some()
    }

    pub fn reaches_a_pump(&self) -> bool {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marker_holds_the_largest_values() {
        let (position, price) = (Distance::round(1e9), Price::round(1e9));
        let marker = Marker::new(MAX_STATIONS - 1, &RouteStation::plain(position, price));
        assert_eq!((marker.position(), marker.index() as usize, marker.price()), (position, MAX_STATIONS - 1, price));
    }
}
