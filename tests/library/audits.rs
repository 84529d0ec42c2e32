//! Drivers who obey and drivers who do not, on a road that is driven there and back while prices move.

use fuelplan::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// This is 2031-03-03 00:00 UTC.
const MONDAY: u32 = 1_930_262_400;
const DAY: u32 = 86_400;
const DAYS: usize = 8;
const STOP_COST: f64 = 10.0;

/// The price of each site on each day. No site has a store number.
fn market(rng: &mut ChaCha8Rng) -> (Vec<[f64; DAYS]>, Planner) {
    let mut history = |_| {
        let first = rng.random_range(300..380);
        std::array::from_fn(|day| f64::from(first + day as i32 * rng.random_range(-2..6)) / 100.0)
    };
    let prices: Vec<[f64; DAYS]> = (0..30).map(&mut history).collect();
    let site = |(id, prices): (usize, &[f64; DAYS])| {
        let site = Site::new(id.to_string(), LatLng::new(0.0, 0.2 + id as f64 * 0.4)).name("Acme Fuel");
        let offer = |(day, &price): (u32, &f64)| {
            let offer = Offer::new(price).price_time(MONDAY + day * DAY);
            if day as usize + 1 < DAYS { offer.end_time(MONDAY + (day + 1) * DAY) } else { offer }
        };
        (0..)
            .zip(prices)
            .map(offer)
            .fold(site.labels([("city", format!("Town {id}"))].into_iter().collect()), Site::offer)
    };
    let catalog = Catalog::new(prices.iter().enumerate().map(site)).unwrap();
    (prices, Planner::new().catalog("default", catalog))
}

fn tour(rng: &mut ChaCha8Rng) -> Trip {
    let road = Geometry::points([LatLng::new(0.0, 0.0), LatLng::new(0.0, 12.0)]);
    Trip::new()
        .start_time("2031-03-03T06:00Z")
        .vehicle(Vehicle::new(150.0, rng.random_range(40.0..100.0), Economy::DistancePerFuel(4.0)).speed(70.0))
        .policy(Policy::new().stop_cost(STOP_COST))
        .driver(Driver::new(20.0).rules(HoursRules::Us))
        .corridor(Corridor::default().distance_unit(DistanceUnit::Kilometers).max_offset(2.0))
        .legs([false, true].map(|back| Leg::default().along(road.clone()).reverse(back)))
}

#[track_caller]
fn assert_causes(audit: &Audit, expected: [f64; 4]) {
    let causes = audit.causes.unwrap();
    let parts = [causes.other_stops, causes.other_amounts, causes.above_list, causes.unknown_sites];
    assert!(
        parts.iter().zip(expected).all(|(part, expected)| (part.to_f64() - expected).abs() < 1e-3),
        "{expected:?} {audit:?}"
    );
    assert_eq!(parts.into_iter().sum::<Money>(), audit.excess_cost.unwrap());
}

#[test]
fn obeying_has_no_excess_and_each_fault_is_found_for_its_amount() {
    let (mut rng, mut moved) = (ChaCha8Rng::seed_from_u64(26), 0);
    for _ in 0..40 {
        let ((prices, planner), trip) = (market(&mut rng), tour(&mut rng));
        let answer = planner.plan(&trip).unwrap();
        let stops = &answer.plan().unwrap().stops;
        let obey = |stop: &Stop| {
            let (site, hour) = (&answer.station(stop).unwrap().identity.id, stop.arrival_hour.unwrap().to_f64());
            let history = prices[site.parse::<usize>().unwrap()];
            assert_eq!(stop.price.to_f64(), history[0]);
            let purchase = Purchase::new(stop.quantity.to_f64(), history[((6.0 + hour) / 24.0) as usize]);
            purchase.name("ACME FUEL").labels([("city", format!("TOWN {site}"))].into_iter().collect()).hour(hour)
        };
        let obeyed: Vec<Purchase> = stops.iter().map(obey).collect();
        let audit_of = |purchases: Vec<Purchase>| planner.plan(&trip.clone().actual(purchases)).unwrap().audit.unwrap();
        let findings = |audit: &Audit| Vec::from_iter(audit.purchases.iter().flat_map(|it| it.findings.clone()));

        let audit = audit_of(obeyed.clone());
        assert_causes(&audit, [0.0; 4]);
        assert_eq!((audit.followed_stops, findings(&audit)), (stops.len(), vec![]));
        moved += usize::from(audit.market_change != Money::ZERO);
        let without_hours = obeyed.iter().cloned().map(|mut purchase| (purchase.hour = None, purchase).1);
        assert_eq!(audit_of(without_hours.collect()).followed_stops, stops.len());

        let (at, last) = (rng.random_range(0..stops.len()), stops.len() - 1);
        let above_value = |at: usize| (stops[at].net_price - audit.fuel_value).to_f64();
        let changed = |at: usize, change: fn(&mut Purchase)| {
            let mut purchases = obeyed.clone();
            change(&mut purchases[at]);
            audit_of(purchases)
        };
        let overcharged = changed(at, |purchase| purchase.price += 0.2);
        assert_causes(&overcharged, [0.0, 0.0, 0.2 * obeyed[at].quantity, 0.0]);
        assert_eq!(findings(&overcharged), [Finding::Overcharged]);

        let overfilled = changed(at, |purchase| purchase.quantity += 5.0);
        assert_causes(&overfilled, [0.0, 5.0 * above_value(at), 0.0, 0.0]);
        assert!(findings(&overfilled).iter().all(|finding| *finding == Finding::OverCapacity));

        let skipped = audit_of(obeyed[..last].to_vec());
        assert_causes(&skipped, [-STOP_COST - obeyed[last].quantity * above_value(last), 0.0, 0.0, 0.0]);
        assert_eq!((skipped.followed_stops, findings(&skipped)), (last, vec![]));

        let late = audit_of([obeyed.clone(), vec![obeyed[last].clone().hour(1000.0)]].concat());
        assert_eq!((late.excess_cost, findings(&late)), (Some(Money::ZERO), vec![Finding::AfterTheTrip]));
    }
    assert!(moved > 30);
}

#[test]
fn of_two_passes_the_time_or_the_odometer_chooses() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let ((_, planner), trip) = (market(&mut rng), tour(&mut rng));
    let at = |site: &str| Purchase::new(20.0, 3.0).station_id(site);
    let is_on_the_way_back = |purchases: Vec<Purchase>| {
        let answer = planner.plan(&trip.clone().actual(purchases)).unwrap();
        answer.purchase_station(answer.audit.as_ref().unwrap().purchases.last().unwrap()).unwrap().position() > 1335.0
    };
    assert_eq!([3.0, 60.0].map(|hour| is_on_the_way_back(vec![at("3").hour(hour)])), [false, true]);

    let yard = Station::new(0.0, 9.0).named("yard", "");
    let trip = trip.clone().stations([yard]);
    for (reading, position) in [(70_160.0, 156.0), (72_500.0, 2513.0)] {
        let purchases = [at("yard").odometer(70_000.0), at("3").odometer(reading)];
        let answer = planner.plan(&trip.clone().actual(purchases)).unwrap();
        let station = answer.purchase_station(&answer.audit.as_ref().unwrap().purchases[1]).unwrap();
        assert_eq!(station.position().round(), position);
    }
}
