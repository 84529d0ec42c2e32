//! Backward, shortened and located trips give the plans of the same trips written out by hand.

use fuelplan::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::terms::gist;

fn corridor(places: impl IntoIterator<Item = LatLng>) -> Corridor {
    Corridor::new(Geometry::points(places), DistanceUnit::Kilometers, 5.0)
}

fn trip() -> Trip {
    Trip::new().vehicle(Vehicle::new(100.0, 50.0, Economy::DistancePerFuel(4.0))).policy(Policy::new().stop_cost(5.0))
}

/// A road that zigzags east, and a planner with sites beside it.
fn country(rng: &mut ChaCha8Rng) -> (Vec<LatLng>, Planner) {
    let road: Vec<_> = (0..30).map(|at| LatLng::new(40.0 + rng.random_range(-0.1..0.1), 0.4 * f64::from(at))).collect();
    let sites = road.iter().enumerate().map(|(id, near)| {
        let place = LatLng::new(near.latitude + rng.random_range(-0.05..0.05), near.longitude + 0.02);
        Site::new(id.to_string(), place).offer(Offer::new(f64::from(rng.random_range(300..400)) / 100.0))
    });
    let planner = Planner::new().catalog("default", Catalog::new(sites).unwrap());
    (road, planner)
}

#[test]
fn reverse_is_the_path_written_backward() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let (road, planner) = country(&mut rng);
        let plan = |corridor: Corridor| gist(&planner.plan(&trip().corridor(corridor.far_side_detour(3.0))).unwrap());
        let back = plan(corridor(road.clone()).reverse(true));
        assert!(back.is_some() && back != plan(corridor(road.clone())));
        assert_eq!(back, plan(corridor(road.into_iter().rev())));
    }
}

#[test]
fn end_position_is_the_route_cut_off_there() {
    let (mut rng, mut planned) = (ChaCha8Rng::seed_from_u64(2), 0);
    for _ in 0..2000 {
        let mut at = || f64::from(rng.random_range(1..=20)) * 50.0;
        let (end, leg_end, positions) = (at(), at(), [(); 10].map(|()| at()));
        let station = |position: f64| {
            Station::new(position, f64::from(rng.random_range(3..6))).required(rng.random_bool(0.1)).detour(1.0)
        };
        let (stations, ceiling) = (positions.map(station), f64::from(rng.random_range(50..100)));
        let leg = |end| Leg::new(end).max_fuel(ceiling).reserve(5.0);
        let whole = trip().distance(1000.0).stations(stations).legs(
            [leg(leg_end), Leg::new(1000.0).reserve(30.0)].into_iter().take(if leg_end < 1000.0 { 2 } else { 1 }),
        );
        let ahead = stations.into_iter().zip(positions).filter(|(_, position)| *position <= end).map(|pair| pair.0);
        let legs =
            [leg(leg_end.min(end)), Leg::new(end).reserve(30.0)].into_iter().take(if leg_end < end { 2 } else { 1 });
        let expected = gist(&Planner::new().plan(&trip().distance(end).stations(ahead).legs(legs)).unwrap());
        planned += u32::from(expected.is_some());
        assert_eq!(gist(&Planner::new().plan(&whole.end_position(end)).unwrap()), expected);
    }
    assert!(planned > 500);
}

#[test]
fn start_location_is_the_position_of_the_nearest_point() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..200 {
        let (road, planner) = country(&mut rng);
        let (corner, trip) = (rng.random_range(1..29), trip().corridor(corridor(road.clone())));
        let located = planner.plan(&trip.clone().start_location(road[corner])).unwrap();
        let driven = planner.plan(&trip.clone().corridor(corridor(road[..=corner].to_vec()))).unwrap();
        let position = located.start_position.unwrap();
        assert!((position - driven.plan().unwrap().distance.to_f64()).abs() < 1e-3);
        assert_eq!(gist(&located), gist(&planner.plan(&trip.start_position(position)).unwrap()));
    }
}

#[test]
fn a_location_on_a_round_trip_is_the_first_pass_from_start_position_on() {
    let (home, turn) = (LatLng::new(0.0, 0.0), LatLng::new(0.0, 1.0));
    let planner =
        Planner::new().catalog("default", Catalog::new([Site::new("a", turn).offer(Offer::new(1.0))]).unwrap());
    let trip = trip().corridor(corridor([home, turn, home])).distance(220.0);
    let start = |place, from| planner.plan(&trip.clone().start_location(place).start_position(from));
    let beside = LatLng::new(0.01, 0.5);
    assert_eq!([0.0, 100.0].map(|from| start(beside, from).unwrap().start_position), [Some(55.0), Some(165.0)]);
    assert!(start(beside, 200.0).unwrap_err().to_string().contains("before start_position"));
    assert!(start(LatLng::new(0.5, 0.5), 0.0).unwrap_err().to_string().contains("55.6 km from the path"));
}

#[test]
fn the_far_side_follows_the_direction_and_the_rule_of_the_road() {
    let site = |id, latitude| Site::new(id, LatLng::new(latitude, 0.5)).detour(1.0).offer(Offer::new(1.0));
    let planner = Planner::new().catalog("default", Catalog::new([site("north", 0.01), site("south", -0.01)]).unwrap());
    let east = corridor([LatLng::new(0.0, 0.0), LatLng::new(0.0, 1.0)]).far_side_detour(2.0);
    for (reverse, left_hand, far) in [(false, false, "north"), (true, false, "south"), (false, true, "south")] {
        let corridor = east.clone().reverse(reverse).left_hand_traffic(left_hand);
        let answer = planner.plan(&trip().corridor(corridor).report(Report::new().stations(true))).unwrap();
        assert_eq!(answer.stations().len(), 2);
        assert!(answer.stations().all(|found| found.detour() == if found.identity.id == far { 3.0 } else { 1.0 }));
    }
}
