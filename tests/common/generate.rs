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
    })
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

/// The same trip with nothing but a tank, an economy and prices.
pub fn without_rules(mut route: pb::Route) -> pb::Route {
    route.policy = None;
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
        stations: stations.collect(),
        ..Default::default()
    }
}

/// The same route through the library's builders.
pub fn to_model(route: &pb::Route) -> Result<fuelplan::Route, fuelplan::InvalidRoute> {
    use fuelplan::{Economy, Leg, Policy, Route, Station, Vehicle};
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
        let station = Station::new(given.position(), given.price()).detour(given.detour).required(given.required);
        set!(
            station.discount(given.discount).recoverable_tax(given.recoverable_tax),
            given,
            min_purchase,
            max_purchase,
            stop_cost
        )
    });
    let legs = route.legs.iter().map(|given| {
        let leg = set!(Leg::new(given.end_position()), given, reserve, max_fuel);
        given.economy.map_or(leg, |given| leg.economy(economy(given)))
    });
    Route::builder(
        route.distance(),
        Vehicle::new(vehicle.tank_capacity(), vehicle.start_fuel(), economy(vehicle.economy.unwrap())),
    )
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
