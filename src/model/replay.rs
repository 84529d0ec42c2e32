//! Drives a route with given purchases. Every level and cost that anyone is shown comes from here.

use super::{Distance, Fuel, Money, Plan, Route, RouteLeg, Stop};

/// What is decided for one stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Purchase {
    pub station: u32,
    pub quantity: Fuel,
}

/// A station that the vehicle drives to: a stop or, without a quantity, only a pause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub station: u32,
    pub quantity: Option<Fuel>,
}

impl From<&Purchase> for Visit {
    fn from(&Purchase { station, quantity }: &Purchase) -> Self {
        Self { station, quantity: Some(quantity) }
    }
}

/// The tank along a trip, for a chart.
pub(crate) struct Profile {
    pub tank_capacity: Fuel,
    /// Never empty.
    pub legs: Vec<RouteLeg>,
    /// In driving order: the start, the arrival at and departure from each pump, and the end of each leg.
    pub levels: Vec<(Distance, Fuel)>,
    /// The last of those alone.
    pub leg_ends: Vec<Fuel>,
}

/// A vehicle on its way.
struct Drive<'a> {
    route: &'a Route,
    /// The level, plus the fuel burned along the route so far.
    supply: Fuel,
}

impl<'a> Drive<'a> {
    fn start(route: &'a Route) -> Self {
        Self { route, supply: route.start_fuel }
    }

    fn stop(&mut self, Visit { station: index, quantity }: Visit) -> Stop {
        let (station, quantity) = (&self.route.stations[index as usize], quantity.unwrap_or_default());
        let leg = self.route.leg_at(station.position);
        let (burned, loss) = leg.burned_by_visit(station);
        let arrival_fuel = self.supply - burned;
        self.supply += quantity - loss;
        Stop {
            station_index: index as usize,
            position: station.position,
            detour: station.detour,
            price: station.pump_price(),
            net_price: station.net_price,
            arrival_fuel,
            quantity,
            departure_fuel: arrival_fuel + quantity,
            cost: quantity * station.pump_price(),
            fills_tank: arrival_fuel + quantity == leg.ceiling,
            arrival_hour: None,
        }
    }

    fn level_at_end_of(&self, leg: &RouteLeg) -> Fuel {
        self.supply - leg.burned_at(leg.end).round()
    }
}

impl Route {
    /// The levels and costs of `visits`, which are in driving order. It does not check that they keep the rules.
    pub(crate) fn replay(&self, visits: impl Iterator<Item = Visit>) -> Plan {
        let mut plan =
            Plan { stops: Vec::with_capacity(visits.size_hint().0), distance: self.distance, ..Plan::default() };
        let mut drive = Drive::start(self);
        for visit in visits {
            let (stop, station) = (drive.stop(visit), &self.stations[visit.station as usize]);
            plan.fuel_bought += stop.quantity;
            plan.fuel_cost += stop.cost;
            plan.tax_credit += stop.quantity * station.recoverable_tax;
            plan.stop_cost += Money::once(station.stop_cost);
            plan.detour_cost += self.cost_of_detour(station);
            plan.stops.extend(visit.quantity.map(|_| stop));
        }
        plan.end_fuel = drive.level_at_end_of(self.last_leg());
        plan.end_fuel_credit = (plan.end_fuel - self.end_fuel) * self.end_fuel_value;
        plan.total_cost = plan.fuel_cost - plan.tax_credit + plan.stop_cost + plan.detour_cost - plan.end_fuel_credit;
        plan
    }

    pub(crate) fn profile(&self, visits: impl Iterator<Item = Visit>) -> Profile {
        let (mut drive, mut visits) = (Drive::start(self), visits.peekable());
        let (mut levels, mut leg_ends) = (vec![(self.start_position, self.start_fuel)], Vec::new());
        for leg in &self.legs {
            while let Some(next) = visits.next_if(|next| self.stations[next.station as usize].position <= leg.end) {
                let stop = drive.stop(next);
                levels.extend([(stop.position, stop.arrival_fuel), (stop.position, stop.departure_fuel)]);
            }
            levels.push((leg.end, *leg_ends.push_mut(drive.level_at_end_of(leg))));
        }
        Profile { tank_capacity: self.tank_capacity, legs: self.legs.clone(), levels, leg_ends }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Economy, Leg, Station, Vehicle};

    #[test]
    fn the_profile_follows_each_legs_economy_and_the_detour() {
        let route = Route::builder(300.0, Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0)))
            .legs([Leg::new(100.0).economy(Economy::DistancePerFuel(10.0))])
            .stations([Station::new(150.0, 3.0).detour(5.0)])
            .build()
            .unwrap();
        let levels = route.profile([Visit { station: 0, quantity: Some(Fuel::round(40.0)) }].into_iter()).levels;
        let levels: Vec<_> = levels.iter().map(|(at, level)| (at.to_f64(), level.to_f64())).collect();
        assert_eq!(levels, [(0.0, 30.0), (100.0, 20.0), (150.0, 9.0), (150.0, 49.0), (300.0, 18.0)]);
    }
}
