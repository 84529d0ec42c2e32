//! Seeded routes, for tests and benchmarks.

use fuelplan::internal::pb;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Exp, Gamma, Normal};

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn economy(distance_per_fuel: f64) -> Option<pb::Economy> {
    Some(pb::Economy { rate: Some(pb::economy::Rate::DistancePerFuel(distance_per_fuel)) })
}

pub fn vehicle(tank_capacity: f64, start_fuel: f64, distance_per_fuel: f64) -> Option<pb::Vehicle> {
    Some(pb::Vehicle {
        tank_capacity: Some(tank_capacity),
        start_fuel: Some(start_fuel),
        economy: economy(distance_per_fuel),
        speed: None,
    })
}

/// No reserve and no minimum purchase, in place of their defaults.
pub fn textbook() -> Option<pb::Policy> {
    Some(pb::Policy { reserve: Some(0.0), min_purchase: Some(0.0), ..Default::default() })
}

pub fn station(position: f64, price: f64) -> pb::Station {
    pb::Station { position: Some(position), price: Some(price), ..Default::default() }
}

/// A US long-haul trip, with the distributions of Suzuki (2009). At a `density` of 1, stations average 40 miles apart.
pub fn interstate(rng: &mut ChaCha8Rng, stations: usize, density: f64) -> pb::Route {
    let (gap, detour) = (Gamma::new(0.5, 80.5 / density).unwrap(), Exp::new(1.0 / 0.41).unwrap());
    let price = Normal::new(2.416, 0.362).unwrap();
    let round = |value: f64| (value * 1000.0).round() / 1000.0;
    // The rare longer gap would leave a long route without a plan.
    let next = |rng: &mut ChaCha8Rng| f64::min(gap.sample(rng), 450.0);
    let mut position = 0.0;
    let stations = (0..stations).map(|_| {
        position += next(rng);
        pb::Station { detour: round(detour.sample(rng)), ..station(round(position), round(price.sample(rng)).max(0.5)) }
    });
    pb::Route {
        stations: stations.collect(),
        distance: Some(round(position + next(rng))),
        vehicle: vehicle(200.0, rng.random_range(120..=200).into(), 6.15),
        policy: Some(pb::Policy { reserve: Some(40.0), min_purchase: Some(70.0), ..Default::default() }),
        ..Default::default()
    }
}

/// A trip of about `miles` with a driver, who is in the middle of a shift and a week half of the time.
pub fn driven(rng: &mut ChaCha8Rng, stations: usize, miles: f64) -> pb::Route {
    let mut route = interstate(rng, stations, 40.25 * stations as f64 / miles);
    let mut sometimes =
        |low: f64, high: f64| rng.random_bool(0.5).then(|| (rng.random_range(low..high) * 4.0).round() / 4.0);
    let (roadside_cost, drive_left, is_us) =
        (sometimes(20.0, 60.0), sometimes(2.0, 9.0), sometimes(0.0, 1.0).is_some());
    route.driver = Some(pb::Driver {
        rules: Some(if is_us { pb::HoursRules::Us } else { pb::HoursRules::Eu }.into()),
        hourly_cost: Some(60.0),
        fuelling_hours: Some(0.25),
        // Without it, a long gap would leave the route without a plan.
        roadside_cost: roadside_cost.or((miles / stations as f64 > 15.0).then_some(40.0)),
        drive_left,
        shift_left: drive_left.map(|hours| hours + 1.0),
        until_break: drive_left.map(|hours| hours / 2.0),
        cycle_left: drive_left.and(sometimes(10.0, 35.0)),
        new_week_hour: (!is_us).then_some(60.0),
        new_week_cycle: (!is_us).then_some(56.0),
        ..Default::default()
    });
    route.vehicle.as_mut().unwrap().speed = Some(58.0);
    route.policy.as_mut().unwrap().stop_cost = Some(10.0);
    route
}

/// The speed of a [`rested`] driver.
pub const SPEED: f64 = 55.0;

/// Puts a truck with a rested driver on the road of `route`, under either preset, with or without rules for its stops.
pub fn rested(rng: &mut ChaCha8Rng, route: &pb::Route) -> pb::Route {
    let [is_us, has_stop_cost, has_floors, is_large, is_dear, pauses_anywhere] = [(); 6].map(|()| rng.random_bool(0.5));
    let truck = vehicle(if is_large { 200.0 } else { 150.0 }, rng.random_range(60..=150).into(), 6.5);
    let policy = pb::Policy {
        stop_cost: has_stop_cost.then_some(15.0),
        reserve: has_floors.then_some(25.0),
        min_purchase: has_floors.then_some(50.0),
        ..Default::default()
    };
    let driver = pb::Driver {
        rules: Some(if is_us { pb::HoursRules::Us } else { pb::HoursRules::Eu }.into()),
        hourly_cost: Some(if is_dear { 60.0 } else { 30.0 }),
        fuelling_hours: Some(0.5),
        roadside_cost: pauses_anywhere.then_some(40.0),
        new_week_hour: (!is_us).then(|| rng.random_range(10..=160).into()),
        ..Default::default()
    };
    pb::Route {
        distance: route.distance,
        stations: route.stations.clone(),
        vehicle: truck.map(|truck| pb::Vehicle { speed: Some(SPEED), ..truck }),
        policy: Some(policy),
        driver: Some(driver),
        ..Default::default()
    }
}

/// The same, with a cycle from half an hour below the driving time to two and a half above it.
pub fn late_in_the_week(rng: &mut ChaCha8Rng, route: &pb::Route) -> pb::Route {
    let mut route = rested(rng, route);
    let cycle = route.distance() / SPEED + f64::from(rng.random_range(-50..250)) / 100.0;
    route.driver.as_mut().unwrap().cycle_left = Some(cycle.min(56.0));
    route
}

/// The same trip with nothing but a tank, an economy and prices.
pub fn without_rules(mut route: pb::Route) -> pb::Route {
    route.policy = textbook();
    route.stations.iter_mut().for_each(|station| station.detour = 0.0);
    route
}

/// Subset sum in disguise: every station sells one fixed amount. It exhausts any budget.
pub fn np_hard(seed: u64) -> pb::Route {
    let mut rng = rng(seed);
    let stations = (0..300).map(|index| {
        let amount = Some(rng.random_range(5.0..25.0));
        pb::Station { min_purchase: amount, max_purchase: amount, ..station(f64::from(index) * 3.0, 3.0) }
    });
    pb::Route {
        id: "np-hard".into(),
        distance: Some(1000.0),
        vehicle: vehicle(200.0, 50.0, 1.0),
        policy: textbook(),
        stations: stations.collect(),
        ..Default::default()
    }
}

/// The same route through the library's builders.
pub fn to_model(route: &pb::Route) -> Result<fuelplan::Route, fuelplan::RouteError> {
    use fuelplan::{Driver, Economy, HoursRules, Leg, Policy, Route, Station, Vehicle};
    macro_rules! set {
        ($target:expr, $source:expr, $($field:ident),*) => {{
            let mut target = $target;
            $(if let Some(value) = $source.$field { target = target.$field(value); })*
            target
        }};
    }
    let economy = |economy: pb::Economy| match economy.rate.unwrap() {
        pb::economy::Rate::DistancePerFuel(rate) => Economy::DistancePerFuel(rate),
        pb::economy::Rate::FuelPerHundred(rate) => Economy::FuelPerHundred(rate),
    };
    let (vehicle, given) = (route.vehicle.unwrap(), route.policy.unwrap_or_default());
    let policy = set!(Policy::new(), given, reserve, first_stop_reserve, end_fuel, end_fuel_value, detour_cost);
    let stations = route.stations.iter().map(|given| {
        let station =
            given.price.map_or(Station::rest_area(given.position()), |price| Station::new(given.position(), price));
        let station = station.detour(given.detour).required(given.required);
        set!(
            station.discount(given.discount).recoverable_tax(given.recoverable_tax),
            given,
            min_purchase,
            max_purchase,
            stop_cost,
            parking
        )
    });
    let legs = route.legs.iter().map(|given| {
        let leg = set!(Leg::new(given.end_position()).work_hours(given.work_hours), given, reserve, max_fuel, speed);
        let leg = set!(leg, given, opens_hour, closes_hour, ferry_hours);
        given.economy.map_or(leg, |given| leg.economy(economy(given)))
    });
    let driver = route.driver.map(|given| {
        let driver = set!(Driver::default(), given, hourly_cost, fuelling_hours, roadside_cost, max_hours);
        let driver = set!(driver, given, break_after, drive_limit, shift_limit, cycle_limit, work_counts_as_break);
        let driver = set!(driver, given, break_hours, rest_hours, restart_hours);
        let driver = set!(driver, given, until_break, drive_left, shift_left, cycle_left, work_left, week_left);
        let driver = set!(driver, given, work_limit, week_limit, strict_shift, new_week_hour, new_week_cycle);
        let driver = set!(driver, given, long_drive_limit, long_days_left, short_rest_hours, short_rests_left);
        match given.rules() {
            pb::HoursRules::Unspecified => driver,
            pb::HoursRules::None => driver.rules(HoursRules::None),
            pb::HoursRules::Us => driver.rules(HoursRules::Us),
            pb::HoursRules::Eu => driver.rules(HoursRules::Eu),
        }
    });
    let truck = Vehicle::new(vehicle.tank_capacity(), vehicle.start_fuel(), economy(vehicle.economy.unwrap()));
    let builder = set!(Route::builder(route.distance(), set!(truck, vehicle, speed)), route, opens_hour, closes_hour);
    driver
        .map_or(builder.clone(), |driver| builder.driver(driver))
        .start_position(route.start_position)
        .policy(set!(policy, given, min_purchase, max_purchase, stop_cost, max_stops, fill_only))
        .stations(stations)
        .legs(legs)
        .alternatives(route.report.unwrap_or_default().alternatives())
        .build()
}

pub fn place(latitude: f64, longitude: f64) -> pb::LatLng {
    pb::LatLng { latitude: Some(latitude), longitude: Some(longitude) }
}

/// A site with one plain price.
pub fn site(id: &str, latitude: f64, longitude: f64, price: f64) -> pb::Site {
    let offers = vec![pb::Offer { price: Some(price), ..Default::default() }];
    pb::Site { id: id.into(), location: Some(place(latitude, longitude)), offers, ..Default::default() }
}
