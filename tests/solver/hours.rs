//! Routes with a driver.

use fuelplan::internal::pb;
use fuelplan::{Budget, ErrorKind, InfeasibleReason, Outcome, PauseKind, PausePlace, Plan, solve, solve_with};

use crate::brute_force_hours::arrivals;
use crate::generate::{driven, late_in_the_week, rested, rng, station, to_model, vehicle};
use crate::properties::{Tally, routes, summary};
use crate::small;
use crate::trip::Trip;

fn outcome(route: &pb::Route) -> Outcome {
    solve(&to_model(route).unwrap()).unwrap()
}

fn best(route: &pb::Route) -> Option<Plan> {
    if let Outcome::Planned { plan, .. } = outcome(route) { Some(plan) } else { None }
}

/// Fails unless `outcome` is what brute force finds. Returns the kind of outcome.
fn verify(route: &pb::Route, found: &Outcome) -> &'static str {
    let (trip, context) = (Trip::new(route), || format!("{}\n{found:#?}", serde_json::to_string(route).unwrap()));
    let in_time = arrivals(&trip, trip.legs.len() + 1);
    let mut in_time: Vec<(usize, f64)> = in_time.iter().map(|way| (way.stops, way.cost)).collect();
    in_time.sort_by(|a, b| a.partial_cmp(b).unwrap());
    in_time.dedup_by(|more, fewer| more.1 >= fewer.1);
    let allowed: Vec<_> =
        in_time.iter().copied().filter(|way| way.0 <= trip.policy.max_stops.unwrap_or(99) as usize).collect();
    let why = match found {
        Outcome::Planned { plan, alternatives, .. } => {
            let wanted = if route.report.unwrap_or_default().alternatives() { 0 } else { allowed.len().max(1) - 1 };
            let plans = alternatives.iter().chain([plan]);
            assert_eq!(plans.clone().map(summary).collect::<Vec<_>>(), allowed[wanted..], "{}", context());
            plans.for_each(|plan| trip.replay(plan).unwrap_or_else(|fault| panic!("{fault}\n{}", context())));
            return "plan";
        }
        Outcome::Infeasible(why) => why.reason,
    };
    let mut alone = pb::Route { driver: None, opens_hour: None, closes_hour: None, ..route.clone() };
    alone.policy.as_mut().unwrap().max_stops = None;
    alone.legs.iter_mut().for_each(|leg| (leg.opens_hour, leg.closes_hour) = (None, None));
    let all = arrivals(&trip, 0);
    let (is_right, kind) = match why {
        InfeasibleReason::TooFewStops { min_stops, .. } => {
            (in_time.first().is_some_and(|fewest| fewest.0 == min_stops as usize), "too few stops")
        }
        InfeasibleReason::TooLate { min_hours, late_hours, leg_index, .. } => {
            let number = trip.legs.iter().position(|leg| Some(leg.index) == leg_index).unwrap_or(trip.legs.len());
            let closes = trip.legs.get(number).map_or(trip.destination, |leg| leg.gate).window.map(|window| window[1]);
            let closes = closes.into_iter().chain(route.driver.unwrap().max_hours.filter(|_| leg_index.is_none()));
            let earliest = arrivals(&trip, number).iter().map(|way| way.began).reduce(f64::min);
            let late = earliest.zip(closes.reduce(f64::min)).map(|(earliest, closes)| earliest - closes);
            let is_right =
                earliest == Some(min_hours.to_f64()) && late == Some(late_hours.to_f64()) && late > Some(0.0);
            (is_right, if leg_index.is_some() { "too late for a leg" } else { "too late" })
        }
        InfeasibleReason::OutOfHours { .. } => (all.is_empty() && best(&alone).is_some(), "out of hours"),
        _ => (all.is_empty() && outcome(&alone) == *found, "as without a driver"),
    };
    assert!(allowed.is_empty() && is_right, "{in_time:?} {}", context());
    kind
}

pub type Lift = fn(&mut pb::Route, &mut pb::Driver);
const RULES: [(&str, Lift); 15] = [
    ("until_break", |_, driver| (driver.break_after, driver.until_break) = (None, None)),
    ("drive_left", |_, driver| (driver.drive_limit, driver.drive_left) = (None, None)),
    ("shift_left", |_, driver| (driver.shift_limit, driver.shift_left) = (None, None)),
    ("cycle_left", |_, driver| (driver.cycle_limit, driver.cycle_left) = (None, None)),
    ("break", |_, driver| driver.break_hours = None),
    ("rest", |_, driver| driver.rest_hours = None),
    ("restart", |_, driver| driver.restart_hours = None),
    ("work as a break", |_, driver| driver.work_counts_as_break = None),
    ("fuelling", |_, driver| driver.fuelling_hours = None),
    ("roadside", |_, driver| driver.roadside_cost = None),
    ("max_hours", |_, driver| driver.max_hours = None),
    ("no parking", |route, _| route.stations.iter_mut().for_each(|station| station.parking = Some(true))),
    ("rest area", |route, _| route.stations.retain(|station| station.price.is_some())),
    ("loading", |route, _| route.legs.iter_mut().for_each(|leg| leg.work_hours = 0.0)),
    ("leg speed", |route, _| route.legs.iter_mut().for_each(|leg| leg.speed = None)),
];

/// Prints its route if the solver panics.
struct Suspect<'a>(&'a pb::Route);

impl Drop for Suspect<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", serde_json::to_string(self.0).unwrap());
        }
    }
}

/// Counts the kinds of outcome, the places of the pauses, and the rules that change a plan.
pub fn check_against_brute_force(routes: impl Iterator<Item = pb::Route>, rules: &[(&'static str, Lift)]) -> Tally {
    let mut tally = Tally::default();
    for route in routes {
        let _named_on_a_panic = Suspect(&route);
        let found = outcome(&route);
        tally.count(verify(&route, &found));
        verify(&route, &solve_with(&to_model(&route).unwrap(), Budget::default().impatient()).unwrap());
        let Outcome::Planned { plan, alternatives, .. } = found else { continue };
        alternatives.iter().for_each(|_| tally.count("alternative"));
        for pause in &plan.pauses {
            tally.count(match pause.place {
                PausePlace::Start => "at the start",
                PausePlace::Station(_) => "at a station",
                PausePlace::LegEnd(_) => "after loading",
                PausePlace::Gate(_) => "at a gate",
                PausePlace::OnBoard(_) => "on board",
                _ => "on the road",
            });
        }
        for &(rule, lift) in rules {
            let (mut without, mut driver) = (route.clone(), route.driver.unwrap());
            lift(&mut without, &mut driver);
            without.driver = Some(driver);
            if without != route && best(&without).as_ref().map(summary) != Some(summary(&plan)) {
                tally.count(rule);
            }
        }
    }
    tally
}

#[test]
fn every_clock_pause_and_place_matches_brute_force() {
    let tally = check_against_brute_force(routes(small::with_a_driver, 5000), &RULES);
    tally.assert_common(RULES.map(|(rule, _)| rule).into_iter().filter(|&rule| rule != "max_hours"));
    tally.assert_common(["at the start", "at a station", "after loading", "on the road", "alternative"]);
    tally.assert_common(["plan", "too few stops", "too late", "out of hours", "as without a driver"]);
}

#[test]
fn long_routes_replay_and_a_deadline_or_a_cap_that_a_plan_keeps_changes_nothing() {
    let mut rng = rng(3);
    for stations in [40, 100, 100, 300, 300, 300, 1000, 3000] {
        let mut route = driven(&mut rng, stations, 2800.0);
        route.report = Some(pb::Report { alternatives: Some(stations <= 300), ..Default::default() });
        let Outcome::Planned { plan, alternatives, .. } = outcome(&route) else { panic!("{stations}") };
        route.report = None;
        for plan in alternatives.iter().chain([&plan]) {
            route.policy.as_mut().unwrap().max_stops = Some(plan.stops.len() as u32);
            route.driver.as_mut().unwrap().max_hours = plan.hours.map(|hours| hours.to_f64());
            Trip::new(&route).replay(plan).unwrap();
            assert_eq!(best(&route).as_ref().map(summary), Some(summary(plan)));
        }
    }
}

#[test]
fn a_cycle_that_barely_covers_the_driving_gets_the_same_cost_at_any_detail_of_the_bounds() {
    let rng = &mut rng(7);
    for _ in 0..16 {
        let road = driven(rng, 120, 1200.0);
        let route = to_model(&late_in_the_week(rng, &road)).unwrap();
        let [usual, finest] = [Budget::default(), Budget::default().impatient()]
            .map(|budget| solve_with(&route, budget).unwrap().plan().map(summary));
        assert_eq!(usual, finest);
    }
}

#[test]
fn a_deadline_that_cannot_be_met_among_very_many_stations_is_too_late() {
    let rng = &mut rng(8);
    for _ in 0..4 {
        let road = driven(rng, 3000, 2000.0);
        let mut route = rested(rng, &road);
        route.driver.as_mut().unwrap().max_hours = Some(50.0);
        let Outcome::Infeasible(why) = outcome(&route) else { panic!("there is a plan") };
        assert!(matches!(why.reason, InfeasibleReason::TooLate { .. }), "{why:?}");
    }
}

fn us_route(distance: f64, driver: pb::Driver) -> pb::Route {
    let vehicle = vehicle(1e4, 1e4, 5.0).map(|vehicle| pb::Vehicle { speed: Some(50.0), ..vehicle });
    let driver = Some(pb::Driver { rules: Some(pb::HoursRules::Us.into()), hourly_cost: Some(60.0), ..driver });
    pb::Route { distance: Some(distance), vehicle, driver, ..Default::default() }
}

fn pauses(route: &pb::Route) -> Vec<(PauseKind, f64)> {
    best(route).unwrap().pauses.iter().map(|pause| (pause.kind, pause.position.to_f64())).collect()
}

#[test]
fn a_pause_on_the_road_comes_as_late_as_it_can_even_past_a_stop() {
    let mut route = us_route(700.0, pb::Driver { roadside_cost: Some(1.0), ..Default::default() });
    assert_eq!(pauses(&route), [(PauseKind::Rest, 400.0)]);
    route.stations = vec![pb::Station { required: true, parking: Some(false), detour: 10.0, ..station(350.0, 3.0) }];
    assert_eq!(pauses(&route), [(PauseKind::Rest, 380.0)]);
}

#[test]
fn a_break_that_the_work_covers_is_listed_only_if_the_plan_relies_on_it() {
    let mut route = us_route(500.0, pb::Driver { fuelling_hours: Some(0.5), ..Default::default() });
    route.stations = [50.0, 200.0, 450.0].map(|at| pb::Station { required: true, ..station(at, 3.0) }).into();
    assert_eq!(pauses(&route), [(PauseKind::Break, 200.0)]);
}

#[test]
fn extreme_drivers_end_in_an_answer_or_the_work_limit() {
    let tiny = pb::Driver { roadside_cost: Some(1e9), break_after: Some(1e-6), ..Default::default() };
    let slow = pb::Driver { break_hours: Some(1e9), rest_hours: Some(1e9), restart_hours: Some(1e9), ..tiny };
    for driver in [tiny, slow, pb::Driver { max_hours: Some(1e9), ..tiny }] {
        let error = solve(&to_model(&us_route(5000.0, driver)).unwrap()).unwrap_err();
        assert_eq!((error.kind(), error.field().to_string()), (ErrorKind::WorkLimitExceeded, "driver".into()));
    }
    let mut far = us_route(10.0, pb::Driver { fuelling_hours: Some(1e9), ..Default::default() });
    far.driver.as_mut().unwrap().rules = Some(pb::HoursRules::None.into());
    far.stations = vec![pb::Station { required: true, ..station(1.0, 1e9) }; 20_000];
    assert!(solve(&to_model(&far).unwrap()).is_err());
}

#[test]
fn a_bad_driver_names_its_field() {
    type Change = fn(&mut pb::Route, &mut pb::Driver);
    let changes: [(&str, Change); 11] = [
        ("driver.hourly_cost", |_, driver| driver.hourly_cost = Some(0.0)),
        ("driver.drive_limit", |_, driver| driver.drive_limit = Some(0.0)),
        ("driver.rest_hours", |_, driver| driver.rest_hours = Some(0.25)),
        ("driver.rest_hours", |_, driver| driver.rest_hours = Some(40.0)),
        ("driver.shift_left", |_, driver| driver.shift_left = Some(14.5)),
        ("driver.cycle_left", |_, driver| {
            (driver.rules, driver.cycle_left) = (Some(pb::HoursRules::None.into()), Some(1.0))
        }),
        ("driver.max_hours", |_, driver| driver.max_hours = Some(f64::NAN)),
        ("vehicle.speed", |route, _| route.vehicle.as_mut().unwrap().speed = None),
        ("distance", |route, _| (route.distance, route.vehicle.as_mut().unwrap().speed) = (Some(1e4), Some(1e-6))),
        ("legs[0].speed", |route, _| {
            route.legs = vec![pb::Leg { end_position: Some(1.0), speed: Some(0.0), ..Default::default() }]
        }),
        ("stations[0].required", |route, _| {
            route.stations = vec![pb::Station { price: None, required: true, ..station(1.0, 0.0) }]
        }),
    ];
    for (field, change) in changes {
        let mut route = us_route(100.0, pb::Driver::default());
        let mut driver = route.driver.unwrap();
        change(&mut route, &mut driver);
        assert_eq!(to_model(&pb::Route { driver: Some(driver), ..route }).unwrap_err().field().to_string(), field);
    }
}
