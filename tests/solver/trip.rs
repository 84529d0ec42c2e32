//! The rules, written once more in plain floating point, and a replay of a plan under them.

use fuelplan::Plan;
use fuelplan::internal::pb;

use crate::clocks::Driver;

pub struct Trip {
    pub start_fuel: f64,
    pub policy: pb::Policy,
    pub driver: Option<pb::Driver>,
    pub legs: Vec<Leg>,
    pub destination: Gate,
    /// The reserve before the first stop is at most this.
    pub lowered: f64,
    /// Advice to keep: the index of the first stop, or that there is none.
    pub first_stop: Option<Option<usize>>,
}

pub struct Leg {
    pub start: f64,
    pub end: f64,
    pub rate: f64,
    pub reserve: f64,
    pub ceiling: f64,
    /// With the rest areas.
    pub pumps: Vec<Pump>,
    /// Hours a unit of distance.
    pub pace: f64,
    pub gate: Gate,
    pub index: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Gate {
    pub work: f64,
    pub crossing: f64,
    pub window: Option<[f64; 2]>,
}

impl Gate {
    pub fn halts(&self) -> bool {
        self.work > 0.0 || self.window.is_some()
    }

    fn also_within(self, opens: Option<f64>, closes: Option<f64>) -> Self {
        let [from, to] = self.window.unwrap_or([0.0, f64::INFINITY]);
        let both = opens.or(closes).map(|_| [from.max(opens.unwrap_or(from)), to.min(closes.unwrap_or(to))]);
        Self { window: both.or(self.window), ..self }
    }
}

pub struct Pump {
    pub index: usize,
    pub station: pb::Station,
    pub least: f64,
    pub most: f64,
    pub fixed_cost: f64,
    pub net_price: f64,
    pub at_start: bool,
}

impl Pump {
    pub fn sells(&self) -> bool {
        self.station.price.is_some()
    }
}

impl Trip {
    pub fn new(route: &pb::Route) -> Self {
        let (vehicle, policy, start) = (route.vehicle.unwrap(), route.policy.unwrap_or_default(), route.start_position);
        let mut given: Vec<pb::Leg> = route.legs.iter().filter(|leg| leg.end_position() > start).cloned().collect();
        if given.last().is_none_or(|last| last.end_position() < route.distance()) {
            given.push(pb::Leg { end_position: route.distance, ..Default::default() });
        }
        let mut legs: Vec<Leg> = Vec::new();
        for leg in given {
            legs.push(Leg {
                start: legs.last().map_or(start, |before| before.end),
                end: leg.end_position(),
                rate: match leg.economy.or(vehicle.economy).unwrap().rate.unwrap() {
                    _ if leg.ferry_hours.is_some() => 0.0,
                    pb::economy::Rate::DistancePerFuel(economy) => 1.0 / economy,
                    pb::economy::Rate::FuelPerHundred(economy) => economy / 100.0,
                },
                reserve: leg.reserve.unwrap_or(policy.reserve()),
                ceiling: vehicle.tank_capacity().min(leg.max_fuel.unwrap_or(f64::INFINITY)),
                pumps: Vec::new(),
                pace: if leg.ferry_hours.is_some() { 0.0 } else { 1.0 / leg.speed.unwrap_or(vehicle.speed()) },
                gate: Gate {
                    work: leg.work_hours,
                    crossing: leg.ferry_hours(),
                    window: leg.ferry_hours.map(|_| [0.0, f64::INFINITY]),
                }
                .also_within(leg.opens_hour, leg.closes_hour),
                index: route.legs.iter().take_while(|given| **given != leg).count(),
            });
        }
        let mut ahead: Vec<_> = route.stations.iter().enumerate().filter(|(_, s)| s.position() >= start).collect();
        ahead.sort_by(|a, b| a.1.position().total_cmp(&b.1.position()));
        for (index, station) in ahead {
            legs.iter_mut().find(|leg| station.position() <= leg.end).unwrap().pumps.push(Pump {
                index,
                least: station.min_purchase.unwrap_or(policy.min_purchase()),
                most: station.max_purchase.or(policy.max_purchase).unwrap_or(f64::INFINITY),
                fixed_cost: station.stop_cost.unwrap_or(policy.stop_cost())
                    + 2.0 * station.detour * policy.detour_cost(),
                net_price: station.price() - station.discount - station.recoverable_tax,
                at_start: station.position() == start && station.detour == 0.0,
                station: station.clone(),
            });
        }
        legs.iter_mut().filter(|leg| leg.gate.crossing > 0.0).for_each(|ferry| ferry.pumps.clear());
        let last = legs.last_mut().filter(|last| last.gate.crossing == 0.0).map(|last| std::mem::take(&mut last.gate));
        let trip = Self {
            destination: last.unwrap_or_default().also_within(route.opens_hour, route.closes_hour),
            start_fuel: vehicle.start_fuel(),
            policy,
            driver: route.driver,
            legs,
            lowered: f64::INFINITY,
            first_stop: None,
        };
        let lowered = policy.first_stop_reserve.or(trip.most_fuel_at_a_pump()).filter(|_| !trip.reaches_a_pump());
        Self { lowered: lowered.unwrap_or(f64::INFINITY), ..trip }
    }

    /// The default for `first_stop_reserve`, if the vehicle has to stop.
    fn most_fuel_at_a_pump(&self) -> Option<f64> {
        let (mut level, mut must_stop, mut arrivals) = (self.start_fuel, false, Vec::new());
        for leg in &self.legs {
            for pump in leg.pumps.iter().filter(|pump| pump.sells()) {
                let arrival = level - (pump.station.position() - leg.start + pump.station.detour) * leg.rate;
                let most = pump.most.min(leg.ceiling - arrival);
                let is_worth_it = pump.station.required || most > 2.0 * pump.station.detour * leg.rate;
                arrivals.push(if pump.least <= most && is_worth_it { arrival.max(0.0) } else { 0.0 });
                must_stop |= pump.station.required;
            }
            level -= (leg.end - leg.start) * leg.rate;
            must_stop |= level < leg.reserve;
        }
        arrivals.into_iter().reduce(f64::max).filter(|_| must_stop || level < self.policy.end_fuel())
    }

    fn reaches_a_pump(&self) -> bool {
        let mut level = self.start_fuel;
        for leg in &self.legs {
            let arrival = |pump: &Pump| level - (pump.station.position() - leg.start + pump.station.detour) * leg.rate;
            if leg.pumps.iter().any(|pump| pump.sells() && (pump.at_start || arrival(pump) >= leg.reserve)) {
                return true;
            }
            level -= (leg.end - leg.start) * leg.rate;
            if level < leg.reserve {
                break;
            }
        }
        false
    }

    pub fn reserve(&self, leg: &Leg, stops: usize) -> f64 {
        if stops > 0 { leg.reserve } else { (leg.reserve.min(self.lowered) - self.tolerance()).max(0.0) }
    }

    fn tolerance(&self) -> f64 {
        self.first_stop.map_or(0.0, |_| self.policy.fuel_tolerance())
    }

    /// Whether the advice allows a stop at a station, or with `None` the arrival, after so many stops.
    pub fn allows(&self, station: Option<usize>, stops: usize) -> bool {
        stops > 0 || self.first_stop.is_none_or(|advised| advised == station)
    }

    pub fn least_end_fuel(&self) -> f64 {
        let tolerance = if self.first_stop == Some(None) { self.tolerance() } else { 0.0 };
        (self.policy.end_fuel().max(self.legs.last().unwrap().reserve) - tolerance).max(0.0)
    }

    /// Drives the plan, and fails on any rule that it breaks or figure that it misreports.
    pub fn replay(&self, plan: &Plan) -> Result<(), String> {
        macro_rules! check {
            ($condition:expr) => {
                let holds: bool = $condition;
                if !holds {
                    return Err(format!("{} in {plan:#?}", stringify!($condition)));
                }
            };
        }
        const SLACK: f64 = 1e-4;
        let close = |a: f64, b: f64| (a - b).abs() <= 1e-3 + 1e-7 * b.abs();
        let (mut level, mut made, mut cost, mut dipped) = (self.start_fuel, 0, 0.0, false);
        for leg in &self.legs {
            check!(level <= leg.ceiling + SLACK);
            let mut here = leg.start;
            for pump in &leg.pumps {
                let Some(stop) = plan.stops.get(made).filter(|stop| stop.station_index == pump.index) else {
                    check!(!pump.station.required);
                    if plan.pauses.iter().any(|pause| pause.station_index() == Some(pump.index)) {
                        let detour = pump.station.detour * leg.rate;
                        let arrival = level - (pump.station.position() - here) * leg.rate - detour;
                        check!(arrival >= if pump.at_start { 0.0 } else { self.reserve(leg, made) } - SLACK);
                        dipped |= !pump.at_start && arrival < leg.reserve - SLACK;
                        (level, cost) = (level - 2.0 * detour, cost + pump.fixed_cost);
                    }
                    continue;
                };
                let (quantity, detour) = (stop.quantity.to_f64(), pump.station.detour * leg.rate);
                level -= (pump.station.position() - here) * leg.rate + detour;
                here = pump.station.position();
                let most = pump.most.min(leg.ceiling - level);
                check!(level >= if pump.at_start { 0.0 } else { self.reserve(leg, made) } - SLACK);
                check!(pump.sells());
                check!(pump.station.required || quantity > (2.0 * detour - SLACK).max(0.0));
                check!((pump.least - SLACK..=most + SLACK).contains(&quantity));
                check!(!self.policy.fill_only() || quantity >= most - SLACK);
                check!(
                    close(stop.arrival_fuel.to_f64(), level) && close(stop.departure_fuel.to_f64(), level + quantity)
                );
                check!(close(stop.cost.to_f64(), quantity * (pump.station.price() - pump.station.discount)));
                check!(stop.fills_tank == (stop.departure_fuel.to_f64() == leg.ceiling));
                dipped |= !pump.at_start && level < leg.reserve - SLACK;
                cost += quantity * pump.net_price + pump.fixed_cost;
                level += quantity - detour;
                made += 1;
            }
            level -= (leg.end - here) * leg.rate;
            check!(level >= self.reserve(leg, made) - SLACK);
            dipped |= level < leg.reserve - SLACK;
        }
        check!(made == plan.stops.len() && made <= self.policy.max_stops.unwrap_or(u32::MAX) as usize);
        check!(level >= self.least_end_fuel() - SLACK && close(plan.end_fuel.to_f64(), level));
        dipped |= level < self.policy.end_fuel() - SLACK;
        check!(self.allows(plan.stops.first().map(|stop| stop.station_index), 0));
        check!(dipped == plan.reserve_lowered);
        cost += self.driver.map_or(Ok(0.0), |driver| crate::logbook::replay(self, &Driver::new(driver), plan))?;
        check!(close(plan.total_cost.to_f64(), cost - self.policy.end_fuel_value() * (level - self.policy.end_fuel())));
        check!(
            plan.total_cost
                == plan.fuel_cost - plan.tax_credit
                    + plan.stop_cost
                    + plan.detour_cost
                    + plan.time_cost.unwrap_or_default()
                    - plan.end_fuel_credit
        );
        let prices: Vec<f64> = self
            .legs
            .iter()
            .flat_map(|leg| &leg.pumps)
            .filter(|pump| pump.sells())
            .map(|pump| pump.net_price)
            .collect();
        let mean = prices.iter().sum::<f64>() / prices.len() as f64;
        check!(plan.average_price.map_or(prices.is_empty(), |average| close(average.to_f64(), mean)));
        Ok(())
    }
}
