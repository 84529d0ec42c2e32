//! Small whole-number routes, full of ties and of stations that share a position.

use fuelplan::internal::pb;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::generate::{economy, station, textbook, vehicle};
use crate::trip::Trip;

pub struct Dice<'a>(pub &'a mut ChaCha8Rng);

impl Dice<'_> {
    pub fn roll(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low as i64..=high as i64) as f64
    }

    pub fn maybe(&mut self, chance: f64, low: f64, high: f64) -> Option<f64> {
        self.0.random_bool(chance).then(|| self.roll(low, high))
    }
}

pub fn plain(rng: &mut ChaCha8Rng) -> pb::Route {
    let mut dice = Dice(rng);
    let (distance, tank, dearest) = (dice.roll(0.0, 36.0), dice.roll(4.0, 18.0), dice.roll(1.0, 7.0));
    let (cheapest, spacing) = (dice.roll(0.0, 1.0), dice.roll(1.0, 3.0));
    let stations = (0..dice.roll(0.0, 16.0) as usize)
        .map(|_| station(spacing * dice.roll(0.0, distance / spacing), dice.roll(cheapest, dearest)))
        .collect();
    pb::Route {
        distance: Some(distance),
        vehicle: vehicle(tank, dice.roll(2.0, tank), 1.0),
        policy: textbook(),
        stations,
        ..Default::default()
    }
}

/// Adds the rules under which cost stays linear in the quantities.
pub fn with_linear_rules(rng: &mut ChaCha8Rng) -> pb::Route {
    let mut route = plain(rng);
    let mut dice = Dice(rng);
    let (distance, tank) = (route.distance(), route.vehicle.unwrap().tank_capacity());
    route.start_position = dice.maybe(0.2, 0.0, distance / 2.0).unwrap_or(0.0);
    route.policy = Some(pb::Policy {
        reserve: dice.maybe(0.4, 0.0, 3.0).or(Some(0.0)),
        min_purchase: Some(0.0),
        end_fuel: dice.maybe(0.3, 0.0, tank / 2.0),
        end_fuel_value: dice.maybe(0.4, 0.0, 6.0),
        ..Default::default()
    });
    let mut end = -1.0;
    while let Some(next) = dice.maybe(if end < distance { 0.5 } else { 0.0 }, end + 1.0, distance) {
        end = next;
        let max_fuel = dice.maybe(0.4, 3.0, tank);
        let economy = dice.maybe(0.5, 0.0, 1.0).map_or(economy(0.5), |rate| {
            Some(pb::Economy { rate: Some(pb::economy::Rate::FuelPerHundred(100.0 * rate)) })
        });
        let economy = economy.filter(|_| dice.0.random_bool(0.2));
        route.legs.push(pb::Leg {
            end_position: Some(end),
            economy,
            reserve: dice.maybe(0.4, 0.0, 3.0),
            max_fuel,
            ..Default::default()
        });
    }
    let first_leg = route.legs.iter().find(|leg| leg.end_position() > route.start_position);
    let vehicle = route.vehicle.as_mut().unwrap();
    vehicle.start_fuel = Some(vehicle.start_fuel().min(first_leg.and_then(|leg| leg.max_fuel).unwrap_or(tank)));
    for station in &mut route.stations {
        station.discount = dice.maybe(0.1, 0.0, station.price()).unwrap_or(0.0);
        station.recoverable_tax = dice.maybe(0.1, 0.0, station.price() - station.discount).unwrap_or(0.0);
    }
    route
}

pub fn with_every_rule(rng: &mut ChaCha8Rng) -> pb::Route {
    let mut route = with_linear_rules(rng);
    let mut dice = Dice(rng);
    let policy = route.policy.as_mut().unwrap();
    policy.first_stop_reserve = dice.maybe(0.4, 0.0, 1.0);
    if policy.first_stop_reserve.is_some() && dice.0.random_bool(0.5) {
        policy.reserve = Some(dice.roll(2.0, 4.0));
        route.vehicle.as_mut().unwrap().start_fuel = Some(3.0);
    }
    policy.min_purchase = dice.maybe(0.3, 0.0, 4.0).or(Some(0.0));
    policy.max_purchase = dice.maybe(0.3, policy.min_purchase(), 10.0);
    policy.stop_cost = dice.maybe(0.3, 0.0, 6.0);
    policy.detour_cost = dice.maybe(0.3, 0.0, 3.0);
    policy.max_stops = dice.maybe(0.3, 0.0, 4.0).map(|most| most as u32);
    policy.fill_only = Some(policy.end_fuel_value.is_some() && dice.0.random_bool(0.4));
    let own_terms = if dice.0.random_bool(0.5) { 0.15 } else { 0.0 };
    for station in &mut route.stations {
        station.detour = dice.maybe(2.0 * own_terms, 0.0, 2.0).unwrap_or(0.0);
        station.min_purchase = dice.maybe(own_terms, 0.0, 8.0);
        station.max_purchase = dice.maybe(own_terms, 0.0, 8.0);
        station.stop_cost = dice.maybe(own_terms, 0.0, 5.0);
        station.required = dice.0.random_bool(own_terms / 2.0);
    }
    route.report = Some(pb::Report { alternatives: Some(dice.0.random_bool(0.4)), ..Default::default() });
    route
}

/// Short enough for a brute force over the clocks too.
pub fn with_a_driver(rng: &mut ChaCha8Rng) -> pb::Route {
    let is_short = |route: &pb::Route| (3.0..=18.0).contains(&route.distance()) && route.stations.len() <= 9;
    let mut route = std::iter::repeat_with(|| with_every_rule(rng)).find(is_short).unwrap();
    let mut dice = Dice(rng);
    let mut clock = |chance, low, high| {
        let limit = dice.maybe(chance, low, high);
        (limit, limit.and_then(|limit| dice.maybe(0.4, 0.0, limit)))
    };
    let [(break_after, until_break), (drive_limit, drive_left), (shift_limit, shift_left), (cycle_limit, cycle_left)] =
        [clock(0.7, 2.0, 6.0), clock(0.6, 3.0, 9.0), clock(0.5, 4.0, 12.0), clock(0.4, 5.0, 22.0)];
    route.driver = Some(pb::Driver {
        hourly_cost: Some(dice.roll(1.0, 4.0)),
        fuelling_hours: dice.maybe(0.6, 0.0, 2.0),
        roadside_cost: dice.maybe(0.5, 0.0, 6.0),
        max_hours: dice.maybe(0.25, route.distance() - 1.0, 2.0 * route.distance() + 4.0),
        rules: Some(pb::HoursRules::None.into()),
        break_after,
        drive_limit,
        shift_limit,
        cycle_limit,
        break_hours: dice.maybe(0.85, 1.0, 2.0),
        rest_hours: dice.maybe(0.85, 2.0, 4.0),
        restart_hours: dice.maybe(0.85, 4.0, 7.0),
        work_counts_as_break: Some(dice.0.random_bool(0.5)),
        until_break,
        drive_left,
        shift_left,
        cycle_left,
        ..Default::default()
    });
    route.vehicle.as_mut().unwrap().speed = Some(1.0);
    for leg in &mut route.legs {
        leg.speed = dice.0.random_bool(0.15).then_some(0.5);
        leg.work_hours = dice.maybe(0.5, 1.0, 3.0).unwrap_or(0.0);
    }
    for station in &mut route.stations {
        station.parking = dice.0.random_bool(0.25).then_some(false);
        station.detour = dice.maybe(0.15, 0.0, 1.0).unwrap_or(station.detour);
        if dice.0.random_bool(0.15) {
            let (position, detour, stop_cost) = (station.position, station.detour, station.stop_cost);
            *station = pb::Station { position, detour, stop_cost, parking: Some(true), ..Default::default() };
        }
    }
    in_whole_units(route)
}

/// Adds windows, ferries, strict clocks, concessions and a calendar week to a shorter route.
pub fn with_times(rng: &mut ChaCha8Rng) -> pb::Route {
    let is_short = |route: &pb::Route| route.distance() <= 12.0 && route.stations.len() <= 5 && route.legs.len() <= 3;
    let mut route = std::iter::repeat_with(|| with_a_driver(rng)).find(is_short).unwrap();
    let (mut dice, mut driver, distance) = (Dice(rng), route.driver.unwrap(), route.distance());
    // Most routes should have a plan, so that the rules have something to change.
    if dice.0.random_bool(0.7) {
        let (tank, policy) = (route.vehicle.unwrap().tank_capacity, route.policy.as_mut().unwrap());
        (policy.max_stops, policy.end_fuel, driver.max_hours) = (None, None, None);
        route.legs.iter_mut().for_each(|leg| leg.max_fuel = None);
        route.vehicle.as_mut().unwrap().start_fuel = tank;
        driver.roadside_cost = driver.roadside_cost.or(dice.maybe(0.6, 0.0, 6.0));
    }
    let window = |dice: &mut Dice, chance, at: f64| {
        let opens = dice.maybe(chance, at, 2.0 * at + 6.0);
        (opens, dice.maybe(chance, opens.unwrap_or(at), opens.unwrap_or(2.0 * at) + 4.0))
    };
    (route.opens_hour, route.closes_hour) = window(&mut dice, 0.25, distance);
    let mut start = 0.0;
    for leg in &mut route.legs {
        (leg.opens_hour, leg.closes_hour) = window(&mut dice, 0.4, leg.end_position());
        let end = leg.end_position();
        leg.ferry_hours =
            dice.maybe(if (start..end).contains(&(route.start_position - 0.5)) { 0.0 } else { 0.2 }, 1.0, 6.0);
        if leg.ferry_hours.is_some() {
            leg.work_hours = 0.0;
            route
                .stations
                .iter_mut()
                .for_each(|station| station.required &= !(start..=end).contains(&station.position()));
        }
        start = end;
    }
    let mut clock = |chance, low, high| {
        let limit = dice.maybe(chance, low, high);
        (limit, limit.and_then(|limit| dice.maybe(0.4, 0.0, limit)))
    };
    [(driver.work_limit, driver.work_left), (driver.week_limit, driver.week_left)] =
        [clock(0.35, 3.0, 7.0), clock(0.3, 7.0, 20.0)];
    driver.strict_shift = Some(dice.0.random_bool(0.5));
    if let Some(limit) = driver.drive_limit.filter(|_| dice.0.random_bool(0.4)) {
        (driver.long_drive_limit, driver.long_days_left) = (Some(limit + dice.roll(1.0, 3.0)), Some(1));
    }
    if driver.rest_hours > Some(driver.break_hours.unwrap_or(1.0)) && dice.0.random_bool(0.4) {
        driver.short_rest_hours = Some(dice.roll(driver.break_hours.unwrap_or(1.0), driver.rest_hours() - 1.0));
        driver.short_rests_left = Some(if dice.0.random_bool(0.8) { 1 } else { 2 });
    }
    if let Some(limit) = driver.cycle_limit.filter(|_| dice.0.random_bool(0.6)) {
        (driver.new_week_hour, driver.new_week_cycle) = (dice.maybe(0.9, 0.0, 20.0), Some(dice.roll(2.0, limit)));
    }
    pb::Route { driver: Some(driver), ..route }
}

/// The cycle runs out on the way, and the new week is some time off.
pub fn late_in_the_week(rng: &mut ChaCha8Rng) -> pb::Route {
    let mut route = with_times(rng);
    let (mut dice, driver) = (Dice(rng), route.driver.as_mut().unwrap());
    (driver.cycle_limit, driver.cycle_left) = (Some(20.0), Some(dice.roll(0.0, 9.0)));
    (driver.new_week_hour, driver.new_week_cycle) = (Some(dice.roll(5.0, 22.0)), Some(dice.roll(2.0, 8.0)));
    (driver.restart_hours, driver.roadside_cost) = (Some(4.0), Some(dice.roll(0.0, 3.0)));
    route
}

/// The shift is likely to end during some work.
pub fn with_long_loading(rng: &mut ChaCha8Rng) -> pb::Route {
    let has_work = |route: &pb::Route| route.legs.iter().any(|leg| leg.ferry_hours.is_none());
    let mut route = std::iter::repeat_with(|| with_times(rng)).find(has_work).unwrap();
    let (mut dice, driver) = (Dice(rng), route.driver.as_mut().unwrap());
    (driver.strict_shift, driver.shift_limit, driver.shift_left) = (Some(true), Some(dice.roll(5.0, 9.0)), None);
    (driver.rest_hours, driver.roadside_cost) = (driver.rest_hours.or(Some(3.0)), Some(dice.roll(0.0, 3.0)));
    for leg in route.legs.iter_mut().filter(|leg| leg.ferry_hours.is_none()) {
        leg.work_hours = dice.roll(2.0, 4.0);
    }
    route
}

/// Where a stop is of use in itself, as a break or to keep advice, it may buy a millionth more than its detour burns.
pub fn in_whole_units(mut route: pb::Route) -> pb::Route {
    for leg in Trip::new(&route).legs {
        for pump in leg.pumps.iter().filter(|pump| !pump.station.required) {
            route.stations[pump.index].min_purchase = Some(pump.least.max(2.0 * pump.station.detour * leg.rate + 1.0));
        }
    }
    route
}
