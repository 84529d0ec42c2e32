//! Matching sites to a path, also against a brute force that samples the path and uses other formulas.

use fuelplan::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RADIUS: f64 = 6371.0088;
type Place = (f64, f64);

fn kilometres((lat1, lon1): Place, (lat2, lon2): Place) -> f64 {
    let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    2.0 * RADIUS
        * (half(lat2 - lat1) + lat1.to_radians().cos() * lat2.to_radians().cos() * half(lon2 - lon1)).sqrt().asin()
}

fn travel((latitude, longitude): Place, bearing: f64, length: f64) -> Place {
    let (from, angle) = (latitude.to_radians(), length / RADIUS);
    let to = (from.sin() * angle.cos() + from.cos() * angle.sin() * bearing.cos()).asin();
    let east = (bearing.sin() * angle.sin() * from.cos()).atan2(angle.cos() - from.sin() * to.sin());
    (to.to_degrees(), (longitude + east.to_degrees() + 540.0) % 360.0 - 180.0)
}

fn points(places: &[Place]) -> Geometry {
    Geometry::points(places.iter().map(|&(latitude, longitude)| LatLng::new(latitude, longitude)))
}

fn encoded(places: &[Place], decimals: u32) -> String {
    polyline::encode_coordinates(places.iter().map(|&(y, x)| geo_types::Coord { x, y }), decimals).unwrap()
}

fn corridor(geometry: Geometry) -> Corridor {
    Corridor::new(geometry, DistanceUnit::Kilometers, 5.0)
}

/// It needs no stop, and lists its stations.
fn trip(corridor: Corridor) -> Trip {
    let vehicle = Vehicle::new(1e5, 1e5, Economy::DistancePerFuel(1.0));
    Trip::new().corridor(corridor).vehicle(vehicle).report(Report::new().stations(true))
}

fn site(id: &str, (latitude, longitude): Place) -> Site {
    Site::new(id, LatLng::new(latitude, longitude))
}

fn planner(sites: impl IntoIterator<Item = Site>) -> Planner {
    Planner::new().catalog("default", Catalog::new(sites).unwrap())
}

struct Found<'a> {
    id: &'a str,
    position: f64,
    detour: f64,
    price: f64,
}

fn stations(answer: &Answer) -> Vec<Found<'_>> {
    let all = answer.stations().map(|named| Found {
        id: &named.identity.id,
        position: named.position(),
        detour: named.detour(),
        price: named.price(),
    });
    all.collect()
}

#[test]
fn matching_agrees_with_brute_force_anywhere_on_earth() {
    const STEP: f64 = 0.1;
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let (mut matched, mut repeated, mut missed) = (0, 0, 0);
    for round in 0..60 {
        let mut at = [(40.0, -100.0), (89.7, 20.0), (-16.0, 179.9), (71.0, -179.8), (0.0, 0.0)][round % 5];
        // Every point of the road, a step apart or less, with the distance to it.
        let (mut corners, mut samples, mut length, mut bearing) =
            (vec![at], vec![(at, 0.0)], 0.0, rng.random_range(0.0..6.0));
        for _ in 0..[3, 150, 30][round % 3] {
            let arc =
                [rng.random_range(0.0..900.0), rng.random_range(0.0..0.5), rng.random_range(0.0..25.0)][round % 3];
            let arc: f64 = if rng.random_bool(0.1) { 0.0 } else { arc };
            bearing += if rng.random_bool(0.2) { 3.1 } else { rng.random_range(-0.6..0.6) };
            let steps = (arc / STEP).ceil();
            samples.extend(
                (1..=steps as u32)
                    .map(|step| arc * f64::from(step) / steps)
                    .map(|part| (travel(at, bearing, part), length + part)),
            );
            (at, length) = (travel(at, bearing, arc), length + arc);
            corners.push(at);
        }
        let near = |_| {
            travel(
                samples[rng.random_range(0..samples.len())].0,
                rng.random_range(0.0..6.3),
                rng.random_range(0.0..12.0),
            )
        };
        let places: Vec<Place> = (0..25).map(near).collect();
        let sites = places.iter().enumerate().map(|(id, place)| site(&id.to_string(), *place).offer(Offer::new(1.0)));
        let answer = planner(sites).plan(&trip(corridor(points(&corners)))).unwrap();
        let all = stations(&answer);
        assert!((answer.plan().unwrap().distance.to_f64() - length).abs() < 1e-3);
        assert!(all.is_sorted_by(|a, b| (a.position, a.id) <= (b.position, b.id)));

        for (id, &place) in places.iter().enumerate() {
            let offsets: Vec<(f64, f64)> =
                samples.iter().map(|&(sample, along)| (kilometres(sample, place), along)).collect();
            // Sampling cannot settle a stretch that only grazes the limit.
            if offsets
                .windows(3)
                .any(|near| (near[1].0 - 5.0).abs() < 0.002 && (near[0].0 - near[1].0) * (near[2].0 - near[1].0) >= 0.0)
            {
                continue;
            }
            let stretches: Vec<_> =
                offsets.split(|sample| sample.0 > 5.0).filter(|stretch| !stretch.is_empty()).collect();
            let stations: Vec<_> = all.iter().filter(|station| station.id == id.to_string()).collect();
            assert_eq!(stations.len(), stretches.len(), "round {round}, site {id}");
            for (station, stretch) in stations.iter().zip(&stretches) {
                let (offset, closest) =
                    (station.detour / 1.3, stretch.iter().map(|sample| sample.0).fold(f64::MAX, f64::min));
                assert!((closest - STEP / 2.0..=closest + 1e-4).contains(&offset), "round {round}, site {id}");
                assert!(
                    stretch
                        .iter()
                        .any(|sample| (sample.1 - station.position).abs() <= STEP && sample.0 - offset <= STEP)
                );
            }
            (matched, repeated, missed) = (
                matched + stations.len(),
                repeated + usize::from(stations.len() > 1),
                missed + usize::from(stations.is_empty()),
            );
        }
    }
    assert!(matched > 500 && repeated > 50 && missed > 100, "{matched} {repeated} {missed}");
}

#[test]
fn only_a_new_ceiling_gives_a_round_trip_the_site_at_its_turn_twice() {
    let round_trip = trip(corridor(points(&[(0.0, 0.0), (0.0, 1.0), (0.0, 0.0)]))).distance(220.0);
    let planner =
        planner([site("half way", (0.01, 0.5)), site("beyond", (0.0, 1.01))].map(|at| at.offer(Offer::new(1.0))));
    let positions =
        |trip: &Trip| planner.plan(trip).unwrap().stations().map(NamedStation::position).collect::<Vec<_>>();
    assert_eq!(positions(&round_trip), [55.0, 110.0, 165.0]);
    let with_leg = |leg| {
        positions(&round_trip.clone().vehicle(Vehicle::new(900.0, 500.0, Economy::DistancePerFuel(1.0))).legs([leg]))
    };
    assert_eq!(with_leg(Leg::new(110.0).reserve(5.0).max_fuel(900.0)), [55.0, 110.0, 165.0]);
    assert_eq!(with_leg(Leg::new(110.0).max_fuel(500.0)), [55.0, 110.0, 110.000001, 165.0]);
}

#[test]
fn legs_that_set_nothing_change_nothing() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let mut stops = 0;
    for _ in 0..200 {
        let mut place = || (rng.random_range(-0.04..0.04), rng.random_range(0.0..2.0));
        let places: Vec<Place> = (0..25).map(|_| place()).collect();
        let planner = planner(places.iter().map(|&at| site("", at).offer(Offer::new(rng.random_range(1.0..2.0)))));
        let plain = trip(corridor(points(&[(0.0, 0.0), (0.0, 2.0), (0.0, 1.0)])))
            .vehicle(Vehicle::new(120.0, 60.0, Economy::DistancePerFuel(1.0)))
            .policy(Policy::new().reserve(5.0).max_purchase(rng.random_range(30.0..90.0)));
        let step = rng.random_range(0.5..80.0);
        let legs = (1..).map(|count| f64::from(count) * step).take_while(|&end| end < 333.0).map(Leg::new);
        let [without, with] = [plain.clone(), plain.legs(legs)].map(|trip| planner.plan(&trip).unwrap());
        let purchases = |answer: &fuelplan::Answer| {
            let stops = answer.plan().into_iter().flat_map(|plan| &plan.stops);
            Vec::from_iter(stops.map(|stop| (stop.station_index, stop.position, stop.quantity, stop.cost)))
        };
        assert_eq!((purchases(&with), with.stations().len()), (purchases(&without), without.stations().len()));
        stops += with.plan().map_or(0, |plan| plan.stops.len());
    }
    assert!(stops > 500, "{stops}");
}

#[test]
fn a_ferry_burns_nothing_but_a_vehicle_must() {
    let on = |economy| Trip::new().distance(500.0).vehicle(Vehicle::new(40.0, 30.0, economy));
    let (car, ferry) = (on(Economy::DistancePerFuel(10.0)), Economy::FuelPerHundred(0.0));
    let crossing = |reserve| car.clone().legs([Leg::new(100.0), Leg::new(350.0).economy(ferry).reserve(reserve)]);
    assert_eq!(Planner::new().plan(&crossing(0.0)).unwrap().plan().unwrap().end_fuel.to_f64(), 5.0);
    let Outcome::Infeasible(why) = Planner::new().plan(&crossing(25.0)).unwrap().outcome else { panic!("a plan") };
    assert!(matches!(why.reason, InfeasibleReason::OutOfRange { reach, .. } if reach.to_f64() == 100.0));
    assert_eq!(Planner::new().plan(&on(ferry)).unwrap_err().field().to_string(), "vehicle.economy.fuel_per_hundred");
}

#[test]
fn a_label_for_one_product_reaches_only_its_stations() {
    let labels = [("date@Diesel", "1"), ("date@E10", "2"), ("a@b", "3")].into_iter().collect();
    let offers = [Offer::new(1.0).product("diesel"), Offer::new(1.0).product("e10")];
    let planner = planner([offers.into_iter().fold(site("a", (45.0, 9.5)).labels(labels), Site::offer)]);
    let answer = planner.plan(&trip(corridor(points(&ROAD)).product("E10").exclude_ids(["A"]))).unwrap();
    let labels = &answer.stations().next().unwrap().identity.labels;
    assert_eq!(labels.iter().collect::<Vec<_>>(), [("a@b", "3"), ("date", "2")]);
    assert_eq!(answer.warnings, ["corridor.exclude_ids has \"A\", which the catalog lacks"]);
}

const ROAD: [Place; 2] = [(45.0, 9.0), (45.0, 11.0)];

fn italy() -> Planner {
    let offer = |product, price| Offer::new(price).product(product);
    let a = site("a", (45.0, 9.5)).brand("BP NORTE").offer(offer("Gasóleo A", 1.8)).offer(offer("E10", 2.0));
    planner([
        a.offer(offer("GASOLEO A", 1.9).discount(0.2)),
        site("b", (45.0, 10.0)).brand("BPX").offer(offer("Gasóleo A", 1.6)),
        site("c", (45.0, 10.5)).brand("Cépsa").offer(offer("Gasóleo A", 0.0)).offer(offer("E10", 2.1)),
    ])
}

fn diesel(geometry: Geometry) -> Corridor {
    corridor(geometry).product("gasoleo a")
}

#[test]
fn products_brands_and_exclusions_choose_the_sites() {
    let corridors = [
        diesel(Geometry::polyline(&encoded(&ROAD, 5))),
        diesel(Geometry::polyline6(&encoded(&ROAD, 6))).brands(["bp"]),
        diesel(points(&ROAD)).exclude_ids(["a"]),
        diesel(points(&ROAD)).product("e10").brands(["CEPSA"]),
    ];
    let found = corridors.map(|corridor| {
        let answer = italy().plan(&trip(corridor)).unwrap();
        stations(&answer).iter().map(|at| format!("{}@{}", at.id, at.price)).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(found, ["a@1.9 b@1.6", "a@1.9", "b@1.6", "c@2.1"]);
}

#[test]
fn a_bad_corridor_says_what_was_probably_meant() {
    let (five, six, swapped) = (encoded(&ROAD, 5), encoded(&ROAD, 6), ROAD.map(|(y, x)| (x, y)));
    let (on, road) = (|geometry| trip(diesel(geometry)), diesel(points(&ROAD)));
    let cases = [
        (on(Geometry::polyline(&five[..five.len() - 1])), "corridor.polyline", "cut short"),
        (on(Geometry::polyline(&format!("{five} é"))), "corridor.polyline", "cannot occur"),
        (on(Geometry::polyline(&("~".repeat(12) + "??"))), "corridor.polyline", "far too large"),
        (on(Geometry::polyline(&six)), "corridor.polyline", "polyline6"),
        (on(Geometry::polyline6(&five)), "corridor.polyline6", "5 decimals"),
        (on(points(&swapped)), "corridor.path", "swapped"),
        (on(points(&[(-100.0, 40.0), (-101.0, 40.0)])), "corridor.path.points[0].latitude", "swapped"),
        (on(points(&ROAD[..1])), "corridor.path", "two points"),
        (on(points(&ROAD)).distance(97.0), "distance", "probably in miles"),
        (trip(road.clone().product("gasoleo")), "corridor.product", "It has \"E10\", \"Gasóleo A\""),
        (trip(road.clone().product("")), "corridor.product", "is required"),
        (trip(road.clone().brands(["Cespa"])), "corridor.brands[0]", "Did you mean \"Cépsa\"?"),
        (trip(road.clone().catalog("other")), "corridor.catalog", "It has \"default\""),
        (trip(Corridor::default().geometry(points(&ROAD))), "corridor.distance_unit", "required"),
        (trip(road.max_offset(f64::NAN)), "corridor.max_offset", "finite"),
    ];
    for (trip, field, message) in cases {
        let error = italy().plan(&trip).unwrap_err();
        assert_eq!(error.field().to_string(), field);
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_path_without_sites_says_so_with_or_without_a_plan() {
    let coasting = trip(diesel(points(&[(46.0, 9.0), (46.0, 11.0)])));
    let answer = italy().plan(&coasting).unwrap();
    assert!(answer.plan().unwrap().stops.is_empty() && answer.note.unwrap().contains("lies along the path"));
    let stranded = italy().plan(&coasting.vehicle(Vehicle::new(10.0, 10.0, Economy::DistancePerFuel(1.0)))).unwrap();
    assert!(matches!(stranded.outcome, Outcome::Infeasible(why) if why.message.starts_with("No site")));
}

#[test]
fn what_a_planner_remembers_changes_no_answer() {
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let road: Vec<Place> =
        (0..400).map(|at| (45.0 + (f64::from(at) / 30.0).sin() / 9.0, 9.0 + f64::from(at) / 50.0)).collect();
    let sites: Vec<Site> = (0..300)
        .map(|id| {
            let place = travel(road[rng.random_range(0..150)], rng.random_range(0.0..6.3), rng.random_range(0.0..8.0));
            site(&id.to_string(), place).brand(["North", "South"][id % 2]).offer(Offer::new(1.0 + id as f64 / 300.0))
        })
        .collect();
    let (warm, mut outcomes) = (planner(sites.clone()), [0; 2]);
    for _ in 0..300 {
        let mut sometimes = || rng.random_bool(0.3);
        let unit = if sometimes() { DistanceUnit::Miles } else { DistanceUnit::Kilometers };
        let geometry = if sometimes() { Geometry::polyline(&encoded(&road, 5)) } else { points(&road) };
        let corridor = Corridor::new(geometry, unit, if sometimes() { 2.0 } else { 5.0 })
            .reverse(sometimes())
            .far_side_detour(f64::from(sometimes()))
            .brands(sometimes().then_some("South"));
        let mut trip = trip(corridor).legs(sometimes().then(|| Leg::new(100.0).max_fuel(2e5 / 3.0)));
        trip = if sometimes() { trip.distance(700.0) } else { trip };
        trip = if sometimes() { trip.start_location(LatLng::new(road[40].0, road[40].1)) } else { trip };
        let budget = Budget::new(if sometimes() { 3000 } else { 1_000_000 });
        let [again, fresh] = [&warm, &planner(sites.clone())].map(|planner| planner.plan_with(&trip, budget.clone()));
        assert_eq!(format!("{again:?}"), format!("{fresh:?}"));
        outcomes[usize::from(fresh.is_err_and(|error| error.kind() == ErrorKind::WorkLimitExceeded))] += 1;
    }
    assert!(outcomes[0] > 100 && outcomes[1] > 30, "{outcomes:?}");
}

#[test]
fn sites_that_a_route_does_not_want_count_against_no_limit() {
    let others = (0..100_001).map(|id| site(&id.to_string(), (45.0, 9.5)).offer(Offer::new(1.0).product("LPG")));
    let planner = planner(others.chain([site("wanted", (45.0, 9.7)).offer(Offer::new(2.0))]));
    let answer = planner.plan(&trip(corridor(points(&[(45.0, 9.0), (45.0, 10.0)])))).unwrap();
    assert_eq!(stations(&answer).iter().map(|found| found.id).collect::<Vec<_>>(), ["wanted"]);
}
