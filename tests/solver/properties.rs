//! Seeded property tests. `FUELPLAN_TEST_ROUTES` and `FUELPLAN_TEST_SEED` make a longer or a different run.

use std::collections::BTreeMap;

use fuelplan::internal::{Budget, DEFAULT_WORK, Engine, pb, solve_by_blocks, solve_exactly, solve_within};
use fuelplan::{InfeasibleReason, Outcome, Plan, solve};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::brute_force::frontier;
use crate::generate::{interstate, rng, to_model, without_rules};
use crate::small;
use crate::trip::Trip;

pub fn routes(generate: fn(&mut ChaCha8Rng) -> pb::Route, count: u64) -> impl Iterator<Item = pb::Route> {
    let setting = |name, default| std::env::var(name).map_or(default, |value: String| value.parse().unwrap());
    let mut rng = rng(setting("FUELPLAN_TEST_SEED", 1));
    (0..setting("FUELPLAN_TEST_ROUTES", count)).map(move |_| generate(&mut rng))
}

pub fn summary(plan: &Plan) -> (usize, f64) {
    (plan.stops.len(), plan.total_cost.to_f64())
}

fn without_conflicting_rules(route: &pb::Route) -> pb::Route {
    let (mut route, lowered) = (route.clone(), Trip::new(route).lowered);
    let policy = route.policy.get_or_insert_default();
    (policy.min_purchase, policy.max_purchase, policy.fill_only) = (Some(0.0), None, None);
    // The default depends on the rules that are lifted here.
    policy.first_stop_reserve = Some(lowered.min(1e9));
    route.legs.iter_mut().for_each(|leg| leg.max_fuel = None);
    for station in &mut route.stations {
        (station.min_purchase, station.max_purchase, station.required) = (None, None, false);
    }
    route
}

/// Fails unless `outcome` is what brute force finds. Returns the kind of outcome.
fn verify(route: &pb::Route, outcome: &Outcome) -> &'static str {
    let context = || format!("{}\n{outcome:#?}", serde_json::to_string(route).unwrap());
    let trip = Trip::new(route);
    let unlimited = frontier(&trip);
    let most = trip.policy.max_stops.unwrap_or(u32::MAX) as usize;
    let allowed: Vec<_> = unlimited.iter().copied().filter(|&(stops, _)| stops <= most).collect();
    let why = match outcome {
        Outcome::Planned { plan, alternatives, .. } => {
            let wanted = if route.report.unwrap_or_default().alternatives() { 0 } else { allowed.len().max(1) - 1 };
            let plans = alternatives.iter().chain([plan]);
            assert_eq!(plans.clone().map(summary).collect::<Vec<_>>(), allowed[wanted..], "{}", context());
            plans.for_each(|plan| trip.replay(plan).unwrap_or_else(|fault| panic!("{fault}\n{}", context())));
            return "plan";
        }
        Outcome::Infeasible(why) => why,
    };
    assert!(allowed.is_empty(), "{}", context());
    let in_range = !frontier(&Trip::new(&without_conflicting_rules(route))).is_empty();
    match why.reason {
        InfeasibleReason::TooFewStops { min_stops, .. } => {
            assert_eq!(unlimited.first().map(|fewest| fewest.0), Some(min_stops as usize), "{}", context());
            "too few stops"
        }
        InfeasibleReason::RulesConflict { .. } => {
            assert!(unlimited.is_empty() && in_range, "{}", context());
            "rules conflict"
        }
        InfeasibleReason::OutOfRange { from_position, to_position, shortfall, reach, .. } => {
            assert!(unlimited.is_empty() && !in_range, "{}", context());
            assert!(shortfall.to_f64() > 0.0 && from_position <= to_position.min(reach), "{}", context());
            "out of range"
        }
        _ => panic!("{}", context()),
    }
}

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    pub fn count(&mut self, what: &'static str) {
        *self.0.entry(what).or_default() += 1;
    }

    /// A generator that hardly reaches a case would make these tests pass for nothing.
    pub fn assert_common<'a>(&self, cases: impl IntoIterator<Item = &'a str>) {
        for case in cases {
            assert!(self.0.get(case).is_some_and(|&count| count >= 40), "{case} is rare in {self:#?}");
        }
    }
}

#[test]
fn the_greedy_matches_brute_force_and_so_does_the_exact_engine() {
    let mut tally = Tally::default();
    for route in routes(small::plain, 20_000).chain(routes(small::with_linear_rules, 20_000)) {
        let model = to_model(&route).unwrap();
        let (outcome, engine) = solve_within(&model, &mut Budget::new(DEFAULT_WORK)).unwrap();
        assert!(engine == Engine::Greedy || Trip::new(&route).lowered.is_finite());
        tally.count(verify(&route, &outcome));
        let exact = solve_exactly(&model).unwrap();
        verify(&route, &exact);
        match &outcome {
            Outcome::Planned { plan, .. } if plan.stops.len() >= 4 => tally.count("many stops"),
            Outcome::Planned { .. } => {}
            Outcome::Infeasible(_) => assert_eq!(outcome, exact),
        }
    }
    tally.assert_common(["plan", "many stops", "out of range", "rules conflict"]);
}

#[test]
fn the_defaults_give_the_optimum_of_the_rules_that_they_stand_for() {
    let mut tally = Tally::default();
    for mut route in routes(small::with_every_rule, 10_000) {
        // Even maximums keep the defaults whole numbers, which brute force needs.
        let even = |most: &mut Option<f64>| *most = most.map(|most| most + most % 2.0);
        route.stations.iter_mut().for_each(|station| even(&mut station.max_purchase));
        route.vehicle.as_mut().unwrap().tank_capacity = Some(20.0);
        let policy = route.policy.as_mut().unwrap();
        even(&mut policy.max_purchase);
        (policy.reserve, policy.min_purchase) = (None, None);
        let (policy, outcome) = (*policy, solve(&to_model(&route).unwrap()).unwrap());

        route.policy = Some(pb::Policy { reserve: Some(2.0), min_purchase: Some(0.0), ..policy });
        let mut with_minimum = route.clone();
        for station in with_minimum.stations.iter_mut().filter(|station| !station.required) {
            let most = station.max_purchase.or(policy.max_purchase).unwrap_or(f64::INFINITY);
            station.min_purchase = station.min_purchase.or(Some((most / 2.0).min(2.0)));
        }
        let most_stops = policy.max_stops.unwrap_or(u32::MAX) as usize;
        let minimum_holds = frontier(&Trip::new(&with_minimum)).iter().any(|plan| plan.0 <= most_stops);
        match verify(if minimum_holds { &with_minimum } else { &route }, &outcome) {
            "plan" if !minimum_holds => tally.count("planned without the minimum"),
            kind => tally.count(kind),
        }
    }
    tally.assert_common(["plan", "out of range"]);
    assert!(tally.0.contains_key("planned without the minimum"));
}

type Lift = fn(&mut pb::Route, &mut pb::Policy);
const RULES: [(&str, Lift); 21] = [
    ("reserve", |_, policy| policy.reserve = Some(0.0)),
    ("first_stop_reserve", |_, policy| policy.first_stop_reserve = Some(100.0)),
    ("end_fuel", |_, policy| policy.end_fuel = None),
    ("end_fuel_value", |_, policy| policy.end_fuel_value = Some(0.0)),
    ("min_purchase", |_, policy| policy.min_purchase = Some(0.0)),
    ("max_purchase", |_, policy| policy.max_purchase = None),
    ("stop_cost", |_, policy| policy.stop_cost = None),
    ("detour_cost", |_, policy| policy.detour_cost = None),
    ("max_stops", |_, policy| policy.max_stops = None),
    ("fill_only", |_, policy| policy.fill_only = None),
    ("start_position", |route, _| route.start_position = 0.0),
    ("detour", |route, _| route.stations.iter_mut().for_each(|station| station.detour = 0.0)),
    ("required", |route, _| route.stations.iter_mut().for_each(|station| station.required = false)),
    ("discount", |route, _| route.stations.iter_mut().for_each(|station| station.discount = 0.0)),
    ("tax", |route, _| route.stations.iter_mut().for_each(|station| station.recoverable_tax = 0.0)),
    ("own minimum", |route, _| route.stations.iter_mut().for_each(|station| station.min_purchase = None)),
    ("own maximum", |route, _| route.stations.iter_mut().for_each(|station| station.max_purchase = None)),
    ("own stop cost", |route, _| route.stations.iter_mut().for_each(|station| station.stop_cost = None)),
    ("leg economy", |route, _| route.legs.iter_mut().for_each(|leg| leg.economy = None)),
    ("leg reserve", |route, _| route.legs.iter_mut().for_each(|leg| leg.reserve = None)),
    ("max_fuel", |route, _| route.legs.iter_mut().for_each(|leg| leg.max_fuel = None)),
];

#[test]
fn every_rule_in_combination_matches_brute_force() {
    let mut tally = Tally::default();
    let best = |route: &pb::Route| match solve(&to_model(route).ok()?).unwrap() {
        Outcome::Planned { plan, .. } => Some(summary(&plan)),
        Outcome::Infeasible(_) => None,
    };
    for route in routes(small::with_every_rule, 20_000) {
        let outcome = solve(&to_model(&route).unwrap()).unwrap();
        tally.count(verify(&route, &outcome));
        let Outcome::Planned { plan, alternatives, .. } = outcome else { continue };
        alternatives.iter().for_each(|_| tally.count("alternative"));
        // A rule counts as exercised only where the plan would be another without it.
        for (rule, lift) in RULES {
            let (mut without, mut policy) = (route.clone(), route.policy.unwrap());
            lift(&mut without, &mut policy);
            without.policy = Some(policy);
            if without != route && best(&without) != Some(summary(&plan)) {
                tally.count(rule);
            }
        }
    }
    tally.assert_common(RULES.map(|(rule, _)| rule));
    tally.assert_common(["plan", "alternative", "too few stops", "rules conflict", "out of range"]);
}

#[test]
fn long_routes_replay_and_all_ways_of_solving_them_agree() {
    let mut rng = rng(2);
    let planned = |outcome| match outcome {
        Ok(Outcome::Planned { plan, alternatives, .. }) => (plan, alternatives),
        other => panic!("{other:?}"),
    };
    // The longest are long enough for the engine to compact its trail.
    for stations in [30, 100, 300, 300, 300, 1000, 6000] {
        let density = rng.random_range(1.0..5.0);
        let mut route = interstate(&mut rng, stations, density);
        let plain = to_model(&without_rules(route.clone())).unwrap();
        assert_eq!(summary(&planned(solve(&plain)).0), summary(&planned(solve_exactly(&plain)).0));

        let (alone, _) = planned(solve(&to_model(&route).unwrap()));
        route.report = Some(pb::Report { alternatives: Some(true), ..Default::default() });
        let (best, alternatives) = planned(solve(&to_model(&route).unwrap()));
        assert_eq!(summary(&alone), summary(&best));
        route.report = None;
        for plan in alternatives.iter().take(2).chain([&alone]) {
            route.policy.as_mut().unwrap().max_stops = Some(plan.stops.len() as u32);
            Trip::new(&route).replay(plan).unwrap();
            assert_eq!(summary(&planned(solve(&to_model(&route).unwrap())).0), summary(plan));
        }
    }
}

#[test]
fn bounds_from_blocks_of_any_length_lose_no_plan() {
    let (mut tally, mut rng) = (Tally::default(), rng(3));
    for route in routes(small::with_every_rule, 15_000) {
        let model = to_model(&route).unwrap();
        match solve_by_blocks(&model, rng.random_range(1..6)) {
            Some(outcome) => tally.count(verify(&route, &outcome)),
            None => assert!(matches!(solve(&model), Ok(Outcome::Infeasible(_))), "{route:?}"),
        }
    }
    let summaries = |outcome| match outcome {
        Some(Outcome::Planned { plan, alternatives, .. }) => alternatives.iter().chain([&plan]).map(summary).collect(),
        _ => Vec::new(),
    };
    for round in 0..300 {
        let mut route = interstate(&mut rng, 120, 4.0);
        let least = rng.random_range(0..3) * 20;
        let most = (round % 3 > 0).then(|| f64::from(least + rng.random_range(10..60)));
        let policy = route.policy.as_mut().unwrap();
        (policy.min_purchase, policy.max_purchase) = (Some(least.into()), most);
        route.report = Some(pb::Report { alternatives: Some(round % 2 == 0), ..Default::default() });
        let model = to_model(&route).unwrap();
        let by_blocks = summaries(solve_by_blocks(&model, rng.random_range(2..30)));
        assert_eq!(by_blocks, summaries(solve(&model).ok()), "round {round}");
        tally.count(if by_blocks.len() > 1 { "alternatives" } else { "one plan" });
    }
    tally.assert_common(["plan", "alternatives", "one plan"]);
}
