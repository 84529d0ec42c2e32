//! Matching sites to a path, against a brute force that samples the path and uses other formulas.

use fuelplan::internal::pb;
use fuelplan::internal::pb::corridor::Geometry;
use rand::RngExt;

use crate::generate::{place, rng, site, vehicle};
use crate::process::Server;
use crate::support::*;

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

pub fn points(places: &[Place]) -> Geometry {
    Geometry::Path(pb::RoutePath {
        points: places.iter().map(|&(latitude, longitude)| place(latitude, longitude)).collect(),
    })
}

pub fn encoded(places: &[Place], decimals: u32) -> String {
    polyline::encode_coordinates(places.iter().map(|&(y, x)| geo_types::Coord { x, y }), decimals).unwrap()
}

/// It needs no stop, and lists its stations.
pub fn along(geometry: Geometry) -> pb::Route {
    let unit = Some(pb::DistanceUnit::Kilometers.into());
    let corridor =
        pb::Corridor { geometry: Some(geometry), distance_unit: unit, max_offset: Some(5.0), ..Default::default() };
    let report = Some(pb::Report { stations: Some(true), alternatives: None });
    pb::Route { corridor: Some(corridor), vehicle: vehicle(1e5, 1e5, 1.0), report, ..Default::default() }
}

async fn plan(server: &Server, routes: Vec<pb::Route>, sites: Vec<pb::Site>) -> Vec<pb::RouteResult> {
    let catalogs = vec![pb::Catalog { name: String::new(), sites }];
    plan_batch(server, pb::PlanBatchRequest { catalogs, ..batch(routes) }).await.unwrap()
}

#[tokio::test]
async fn matching_agrees_with_brute_force_anywhere_on_earth() {
    const STEP: f64 = 0.1;
    let (server, mut rng) = (Server::start(&[]), rng(6));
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
        let sites = places.iter().enumerate().map(|(id, place)| site(&id.to_string(), place.0, place.1, 1.0)).collect();
        let result = plan(&server, vec![along(points(&corners))], sites).await.remove(0);
        assert!((plan_of(&result).distance - length).abs() < 1e-3);
        assert!(result.stations.is_sorted_by(|a, b| (a.position, &a.id) <= (b.position, &b.id)));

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
            let stations: Vec<_> = result.stations.iter().filter(|station| station.id == id.to_string()).collect();
            assert_eq!(stations.len(), stretches.len(), "round {round}, site {id}");
            for (station, stretch) in stations.iter().zip(&stretches) {
                let (offset, closest) =
                    (station.detour / 1.3, stretch.iter().map(|sample| sample.0).fold(f64::MAX, f64::min));
                assert!((closest - STEP / 2.0..=closest + 1e-4).contains(&offset), "round {round}, site {id}");
                assert!(
                    stretch
                        .iter()
                        .any(|sample| (sample.1 - station.position()).abs() <= STEP && sample.0 - offset <= STEP)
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

#[tokio::test]
async fn a_leg_end_gives_a_round_trip_the_site_at_its_turn_twice() {
    let trip = pb::Route { distance: Some(220.0), ..along(points(&[(0.0, 0.0), (0.0, 1.0), (0.0, 0.0)])) };
    let with_legs =
        pb::Route { legs: vec![pb::Leg { end_position: Some(110.0), ..Default::default() }], ..trip.clone() };
    let sites = vec![site("half way", 0.01, 0.5, 1.0), site("beyond the turn", 0.0, 1.01, 1.0)];
    let results = plan(&Server::start(&[]), vec![trip, with_legs], sites).await;
    let positions = |result: &pb::RouteResult| result.stations.iter().map(pb::Station::position).collect::<Vec<_>>();
    assert_eq!(positions(&results[0]), [55.0, 110.0, 165.0]);
    assert_eq!(positions(&results[1]), [55.0, 110.0, 110.000001, 165.0]);
}

pub const ROAD: [Place; 2] = [(45.0, 9.0), (45.0, 11.0)];

fn italian_sites() -> Vec<pb::Site> {
    let offer = |product: &str, price, discount| pb::Offer {
        product: product.into(),
        price: Some(price),
        discount,
        ..Default::default()
    };
    let at =
        |id, longitude, brand: &str, offers| pb::Site { brand: brand.into(), offers, ..site(id, 45.0, longitude, 0.0) };
    vec![
        at(
            "a",
            9.5,
            "BP NORTE",
            vec![offer("Gasóleo A", 1.8, 0.0), offer("GASOLEO A", 1.9, 0.2), offer("E10", 2.0, 0.0)],
        ),
        at("b", 10.0, "BPX", vec![offer("Gasóleo A", 1.6, 0.0)]),
        at("c", 10.5, "Cépsa", vec![offer("Gasóleo A", 0.0, 0.0), offer("E10", 2.1, 0.0)]),
    ]
}

fn changed(geometry: Geometry, change: impl FnOnce(&mut pb::Corridor)) -> pb::Route {
    let mut route = along(geometry);
    route.corridor.as_mut().unwrap().product = "gasoleo a".into();
    change(route.corridor.as_mut().unwrap());
    route
}

#[tokio::test]
async fn products_brands_and_exclusions_choose_the_sites() {
    let routes = vec![
        changed(Geometry::Polyline(encoded(&ROAD, 5)), |_| {}),
        changed(Geometry::Polyline6(encoded(&ROAD, 6)), |corridor| corridor.brands = vec!["bp".into()]),
        changed(points(&ROAD), |corridor| corridor.exclude_ids = vec!["a".into()]),
        changed(points(&ROAD), |corridor| (corridor.product, corridor.brands) = ("e10".into(), vec!["CEPSA".into()])),
    ];
    let results = plan(&Server::start(&[]), routes, italian_sites()).await;
    let found = results.iter().map(|result| {
        result.stations.iter().map(|at| format!("{}@{}", at.id, at.price())).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(found.collect::<Vec<_>>(), ["a@1.9 b@1.6", "a@1.9", "b@1.6", "c@2.1"]);
}

#[tokio::test]
async fn a_bad_corridor_says_what_was_probably_meant() {
    let (five, six, swapped) = (encoded(&ROAD, 5), encoded(&ROAD, 6), ROAD.map(|(y, x)| (x, y)));
    let same = |geometry| changed(geometry, |_| {});
    let cases = [
        (same(Geometry::Polyline(five[..five.len() - 1].into())), "corridor.polyline", "cut short"),
        (same(Geometry::Polyline(format!("{five} é"))), "corridor.polyline", "cannot occur"),
        (same(Geometry::Polyline("~".repeat(12) + "??")), "corridor.polyline", "far too large"),
        (same(Geometry::Polyline(six)), "corridor.polyline", "polyline6"),
        (same(Geometry::Polyline6(five)), "corridor.polyline6", "5 decimals"),
        (same(points(&swapped)), "corridor.path", "swapped"),
        (same(points(&[(-100.0, 40.0), (-101.0, 40.0)])), "corridor.path.points[0].latitude", "swapped"),
        (same(points(&ROAD[..1])), "corridor.path", "two points"),
        (pb::Route { distance: Some(97.0), ..same(points(&ROAD)) }, "distance", "probably in miles"),
        (
            changed(points(&ROAD), |corridor| corridor.product = "gasoleo".into()),
            "corridor.product",
            "It has \"E10\", \"Gasóleo A\"",
        ),
        (changed(points(&ROAD), |corridor| corridor.product.clear()), "corridor.product", "is required"),
        (
            changed(points(&ROAD), |corridor| corridor.brands = vec!["Cespa".into()]),
            "corridor.brands[0]",
            "Did you mean \"Cépsa\"?",
        ),
        (
            changed(points(&ROAD), |corridor| corridor.catalog = "other".into()),
            "corridor.catalog",
            "It has \"default\"",
        ),
        (changed(points(&ROAD), |corridor| corridor.distance_unit = None), "corridor.distance_unit", "required"),
        (changed(points(&ROAD), |corridor| corridor.max_offset = Some(f64::NAN)), "corridor.max_offset", "finite"),
    ];
    let results = plan(&Server::start(&[]), cases.iter().map(|case| case.0.clone()).collect(), italian_sites()).await;
    for ((_, field, message), result) in cases.iter().zip(&results) {
        assert_eq!(error_of(result).field, *field);
        assert_has(&error_of(result).message, message);
    }
}

#[tokio::test]
async fn a_path_without_sites_says_so_with_or_without_a_plan() {
    let coasting = changed(points(&[(46.0, 9.0), (46.0, 11.0)]), |_| {});
    let stranded = pb::Route { vehicle: vehicle(10.0, 10.0, 1.0), ..coasting.clone() };
    let results = plan(&Server::start(&[]), vec![coasting, stranded], italian_sites()).await;
    assert!(plan_of(&results[0]).stops.is_empty() && results[0].note().contains("lies along the path"));
    assert!(
        matches!(&results[1].outcome, Some(pb::route_result::Outcome::Infeasible(why)) if why.message.starts_with("No site"))
    );
}
