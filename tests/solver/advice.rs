//! Keeping advice, and the baseline, against brute force.

use fuelplan::internal::{Limits, pb, read_trip};
use fuelplan::{Answer, Planner};
use prost::Message;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::brute_force::frontier;
use crate::brute_force_hours::arrivals;
use crate::properties::{Tally, routes, summary};
use crate::small::{self, Dice};
use crate::trip::Trip;

pub fn answer(route: &pb::Route) -> Answer {
    Planner::new().plan(&read_trip(&route.encode_to_vec(), &Limits::LOCAL)).unwrap()
}

/// The stops and the cost of the best plan.
fn best(trip: &Trip) -> Option<(usize, f64)> {
    let ways = trip.driver.map_or_else(
        || frontier(trip),
        |_| arrivals(trip, trip.legs.len() + 1).iter().map(|way| (way.stops, way.cost)).collect(),
    );
    let allowed = ways.into_iter().filter(|way| way.0 <= trip.policy.max_stops.unwrap_or(99) as usize);
    allowed.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)))
}

fn advised(mut route: pb::Route, rng: &mut ChaCha8Rng) -> pb::Route {
    let (mut dice, policy) = (Dice(rng), route.policy.as_mut().unwrap());
    (policy.switch_cost, policy.fuel_tolerance) = (dice.maybe(0.8, 0.0, 12.0), dice.maybe(0.7, 0.0, 4.0));
    route.stations.iter_mut().for_each(|station| station.id = dice.roll(0.0, 4.0).to_string());
    let next = match dice.0.random_bool(0.25) {
        true => pb::advice::Next::NoStop(true),
        false => pb::advice::Next::NextStopId(dice.roll(0.0, 4.0).to_string()),
    };
    pb::Route { advice: Some(pb::Advice { next: Some(next) }), ..route }
}

fn check_advice(routes: impl Iterator<Item = pb::Route>) {
    let mut tally = Tally::default();
    for route in routes {
        let (fresh, found) = (Trip::new(&route), answer(&route));
        let first_stop = match route.advice.clone().unwrap().next.unwrap() {
            pb::advice::Next::NoStop(_) => Some(None),
            pb::advice::Next::NextStopId(id) => {
                let mut pumps = fresh.legs.iter().flat_map(|leg| &leg.pumps);
                pumps.find(|pump| pump.sells() && pump.station.id == id).map(|pump| Some(pump.index))
            }
        };
        let (keeping, afresh) = (Trip { first_stop, ..Trip::new(&route) }, best(&fresh));
        let possible = first_stop.and_then(|_| best(&keeping));
        let kept = possible.filter(|kept| afresh.is_none_or(|fresh| kept.1 - fresh.1 <= keeping.policy.switch_cost()));
        let context = serde_json::to_string(&route).unwrap();
        assert_eq!(found.plan().map(summary), kept.or(afresh), "{context}");
        assert_eq!(found.advice_kept, Some(kept.is_some()), "{context}");
        assert_eq!(found.fresh_cost.map(|cost| cost.to_f64()), afresh.map(|fresh| fresh.1), "{context}");
        let Some(plan) = found.plan() else { continue };
        (if kept.is_some() { keeping } else { fresh })
            .replay(plan)
            .unwrap_or_else(|fault| panic!("{fault}\n{context}"));
        tally.count(match (possible, kept) {
            (Some(_), None) => "too dear",
            (None, _) => "impossible",
            _ if plan.reserve_lowered => "within the tolerance",
            _ if kept != afresh => "kept at a cost",
            _ => "the same",
        });
    }
    tally.assert_common(["too dear", "impossible", "within the tolerance", "kept at a cost", "the same"]);
}

#[test]
fn the_kept_plan_matches_brute_force() {
    check_advice(routes(|rng| advised(small::in_whole_units(small::with_every_rule(rng)), rng), 15_000));
}

#[test]
fn the_kept_plan_matches_brute_force_with_a_driver() {
    check_advice(routes(|rng| advised(small::with_a_driver(rng), rng), 5000));
}

#[test]
fn the_baseline_is_the_best_plan_at_the_lower_median_price() {
    let mut tally = Tally::default();
    for mut route in routes(small::with_every_rule, 4000).chain(routes(small::with_a_driver, 500)) {
        route.report.as_mut().unwrap().baseline = Some(true);
        let (mut trip, found) = (Trip::new(&route), answer(&route));
        let Some(plan) = found.plan() else { continue };
        let mut pumps: Vec<_> =
            trip.legs.iter_mut().flat_map(|leg| &mut leg.pumps).filter(|pump| pump.sells()).collect();
        pumps.sort_by(|a, b| a.net_price.total_cmp(&b.net_price));
        let typical = pumps.get(pumps.len().saturating_sub(1) / 2).map_or(0.0, |pump| pump.net_price);
        pumps.into_iter().for_each(|pump| pump.net_price = typical);
        assert_eq!(plan.baseline_cost.map(|cost| cost.to_f64()), best(&trip).map(|best| best.1));
        tally.count(if plan.baseline_cost < Some(plan.total_cost) { "dearer" } else { "saves" });
    }
    tally.assert_common(["dearer", "saves"]);
}
