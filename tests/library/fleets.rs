//! Small fleets under contracts, against an enumeration of every plan that buys whole units.

use std::collections::BTreeMap;

use fuelplan::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TANK: u8 = 4;
const STATIONS: usize = 4;
const CHAINS: [&str; 3] = ["North", "South", "Other"];

struct Small {
    /// The trip has no stations yet.
    trip: Trip,
    /// Each station with its chain, and the least whole amount that a stop there can buy.
    stations: Vec<(Station, usize, u8)>,
}

fn small(rng: &mut ChaCha8Rng, has_driver: bool) -> Small {
    let mut policy = Policy::new().reserve(0.0).min_purchase(0.0).end_fuel_value(f64::from(rng.random_range(0..3)));
    if rng.random_bool(0.2) {
        policy = policy.max_stops(2);
    }
    let vehicle =
        Vehicle::new(TANK.into(), f64::from(rng.random_range(2..=3)), Economy::DistancePerFuel(1.0)).speed(1.0);
    let mut trip = Trip::new().distance(7.0).vehicle(vehicle).policy(policy);
    if has_driver {
        let driver = Driver::new(0.5).rules(HoursRules::Us).break_after(f64::from(rng.random_range(3..6)));
        trip = trip.driver(driver.fuelling_hours(0.25).roadside_cost(2.0));
    }
    let station = |index: usize| {
        let position = [0, 2, 3, 5][index] + rng.random_range(0..2);
        let (has_detour, least) = (rng.random_bool(0.2), rng.random_range(0..3_u8));
        let station = Station::new(position.into(), f64::from(rng.random_range(4..9)) / 2.0).min_purchase(least.into());
        let station = station.detour(if has_detour { 0.5 } else { 0.0 }).stop_cost(f64::from(rng.random_range(0..2)));
        (station, rng.random_range(0..CHAINS.len()), least.max(1 + u8::from(has_detour)))
    };
    Small { trip, stations: (0..STATIONS).map(station).collect() }
}

impl Small {
    fn whole(&self) -> Trip {
        self.trip.clone().stations(self.stations.iter().map(|(station, chain, _)| station.named("", CHAINS[*chain])))
    }

    /// The least cost of each pair of quantities at the first two chains. The solver only checks and prices each plan.
    fn costs(&self) -> BTreeMap<[u8; 2], f64> {
        let (mut costs, planner) = (BTreeMap::new(), Planner::new());
        for code in 0..u32::from(TANK + 1).pow(STATIONS as u32) {
            let amounts =
                (0..STATIONS as u32).map(|digit| (code / u32::from(TANK + 1).pow(digit) % u32::from(TANK + 1)) as u8);
            let (mut stations, mut bought) = (Vec::new(), [0; 3]);
            for (&(station, chain, least), amount) in self.stations.iter().zip(amounts) {
                let fixed = station.min_purchase(amount.max(least).into()).max_purchase(amount.into());
                stations.push(fixed.required(amount > 0));
                bought[chain] += amount;
            }
            if let Some(plan) = planner.plan(&self.trip.clone().stations(stations)).ok().as_ref().and_then(Answer::plan)
            {
                let known = costs.entry([bought[0], bought[1]]).or_insert(f64::INFINITY);
                *known = plan.total_cost.to_f64().min(*known);
            }
        }
        costs
    }
}

#[test]
fn no_whole_units_beat_the_plans_or_the_bound() {
    let (mut rng, mut gains, mut dear_tiers) = (ChaCha8Rng::seed_from_u64(27), 0, 0);
    for fleet in 0..240 {
        let routes = Vec::from_iter((0..rng.random_range(1..=4)).map(|_| small(&mut rng, fleet % 3 == 0)));
        // A route without any plan in whole units may still have one.
        let (routes, costs): (Vec<_>, Vec<_>) =
            routes.into_iter().map(|it| (it.costs(), it)).filter(|it| !it.0.is_empty()).map(|it| (it.1, it.0)).unzip();
        let [tier, rebate, before, least, most] =
            [1..9, 1..4, 0..8, 0..5, 5..7].map(|range| f64::from(rng.random_range(range)));
        let north =
            Contract::new("N").cover([("brand", "North")]).already_bought(before).tier(before + tier, rebate / 2.0);
        let south = Contract::new("S").cover([("brand", "South")]).min_quantity(least).shortfall_price(1.5);
        let contracts = [north, south.max_quantity(most).excess_price(9.0)];
        let settled = |[north, south]: [f64; 2]| {
            let credit = if north >= tier - 1e-4 { rebate / 2.0 * (before + north) } else { 0.0 };
            1.5 * (least - south).max(0.0) + 9.0 * (south - most).max(0.0) - credit
        };

        let mut totals = BTreeMap::from([([0, 0], 0.0)]);
        for costs in costs {
            for (so_far, total) in std::mem::take(&mut totals) {
                for (more, cost) in &costs {
                    let known = totals.entry([so_far[0] + more[0], so_far[1] + more[1]]).or_insert(f64::INFINITY);
                    *known = (total + cost).min(*known);
                }
            }
        }
        let best =
            totals.iter().map(|(bought, cost)| cost + settled(bought.map(f64::from))).fold(f64::INFINITY, f64::min);

        let trips = Vec::from_iter(routes.iter().map(Small::whole));
        let FleetAnswer { answers, summary, .. } = Planner::new().plan_fleet(&trips, &contracts).unwrap();
        let (mut total, mut bought) = (0.0, [0.0; 3]);
        for (route, plan) in
            routes.iter().zip(&answers).filter_map(|(route, it)| Some((route, it.as_ref().unwrap().plan()?)))
        {
            total += plan.total_cost.to_f64();
            plan.stops.iter().for_each(|stop| bought[route.stations[stop.station_index].1] += stop.quantity.to_f64());
            let is_within_the_tank =
                |stop: &Stop| stop.arrival_fuel >= Fuel::ZERO && stop.departure_fuel.to_f64() <= TANK.into();
            assert!(plan.stops.iter().all(is_within_the_tank) && plan.end_fuel >= Fuel::ZERO, "{fleet}: {plan:?}");
        }
        assert!((total + settled([bought[0], bought[1]]) - summary.total_cost).abs() < 1e-4, "{fleet}: {summary:?}");
        assert!(summary.lower_bound <= best + 1e-6 && summary.total_cost <= best + 0.01, "{fleet}: {best} {summary:?}");
        assert!((0.0..0.01).contains(&summary.gap), "{fleet}: {summary:?}");
        gains += u32::from(summary.total_cost < summary.alone_cost - 0.01);
        dear_tiers += u32::from(summary.contracts[0].steering_price > 2.0);
    }
    assert!(gains > 80 && dear_tiers > 5, "{gains} {dear_tiers}");
}

#[test]
fn steering_changes_the_station_and_not_its_price() {
    let stations = [Station::new(0.0, 3.0).named("", "Other"), Station::new(0.0, 3.25).named("", "North")];
    let trip =
        Trip::new().distance(50.0).vehicle(Vehicle::new(100.0, 10.0, Economy::DistancePerFuel(1.0))).stations(stations);
    let contract = Contract::new("N").cover([("brand", "North")]).tier(0.0, 0.5);
    let summary = Planner::new().plan_fleet(std::slice::from_ref(&trip), &[contract]).unwrap().summary;
    assert_eq!((summary.contracts[0].steering_price, summary.total_cost, summary.alone_cost), (0.5, 137.5, 150.0));
    let steered = Planner::new().defaults(Defaults::new().steering(summary).unwrap()).plan(&trip).unwrap();
    assert_eq!(steered.plan().unwrap().total_cost.to_f64(), 162.5);
}
