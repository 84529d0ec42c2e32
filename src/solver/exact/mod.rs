//! The exact engine: dynamic programming over every possible fuel level at once.
//!
//! It walks from the destination to the start and keeps `f(u)`, the least cost from here on with supply `u`,
//! as a piecewise-linear function. A leg end clips the function. A pump changes it to
//!
//! ```text
//! f'(u) = min( f(u),  fixed cost + min over allowed q of  q * price + f(u + q - detour fuel) )
//! ```
//!
//! Say the destination needs a supply of 10, and `f` is 0 on `10..=16`. A pump with price 2 and stop cost 5, which
//! a supply of 4 reaches, adds the piece `5 + 2 * (10 - u)` on `4..10`. With a minimum purchase of 3 that line
//! ends at 7, and from 7 up to 10 the cost is a flat 11. The answer is `f(start fuel)` at the start.

mod blocks;
mod layers;
mod ways;

use super::course::{Course, Pump};
use super::trail::Trail;
use super::{Budget, Interrupt};
use crate::model::{Fuel, Purchase, Route};
use blocks::{Blocks, Bounds};
use layers::{Counting, Layers};
use ways::Ways;

/// Finds the cheapest plan with any number of stops, if there is a plan.
pub fn cheapest(course: &Course, budget: &mut Budget) -> Result<Option<Vec<Purchase>>, Interrupt> {
    Ok(search(course, Counting::No, false, budget)?.pop())
}

/// Finds the cheapest plan within `max_stops`. It comes last, after its alternatives if the route asks for them.
pub fn cheapest_by_stops(course: &Course, budget: &mut Budget) -> Result<Vec<Vec<Purchase>>, Interrupt> {
    let Route { max_stops, alternatives, tank_capacity, .. } = *course.route;
    let cap = max_stops.unwrap_or(u32::MAX);
    // Small purchases make many layers. The best plan's stops then cap them, mostly at the fewest possible or below.
    let has_many_layers = || 3 * greatest_gain(course).0 <= tank_capacity.0;
    if alternatives && (max_stops.is_none() || course.station_count() > BLOCKS) && has_many_layers() {
        match cheapest(course, budget)? {
            Some(best) if best.is_empty() => return Ok(vec![best]),
            Some(best) if best.len() as u32 <= cap => {
                let mut plans = search(course, Counting::UpTo(best.len() as u32 - 1), true, budget)?;
                plans.push(best);
                return Ok(plans);
            }
            Some(_) => {}
            None => return Ok(Vec::new()),
        }
    }
    search(course, Counting::UpTo(cap), alternatives, budget)
}

/// The most that one stop can add to the supply.
fn greatest_gain(course: &Course) -> Fuel {
    let gain = |pump: Pump| pump.most.min(pump.brim - pump.floor.min(pump.first_floor)) - pump.loss;
    let of_each = course.stretches().filter_map(|stretch| course.pumps(&stretch).map(gain).max());
    of_each.fold(Fuel::ZERO, Fuel::max)
}

/// Gives the plans that a search which is too large would give, with bounds from blocks of `length` stations.
pub fn cheapest_by_blocks(course: &Course, length: usize) -> Result<Vec<Vec<Purchase>>, Interrupt> {
    let Route { max_stops, alternatives, .. } = *course.route;
    let counting = max_stops.or(alternatives.then_some(u32::MAX)).map_or(Counting::No, Counting::UpTo);
    plans(course, walk_within_bounds(course, counting, length, &mut Budget::default())?, alternatives)
}

/// The most stops in all the plans of one route, which bounds the memory.
const MAX_PURCHASES: usize = 1_000_000;
/// More blocks give tighter bounds, but take as long as the search that they are to shorten.
const BLOCKS: usize = 200;

fn search(
    course: &Course,
    counting: Counting,
    alternatives: bool,
    budget: &mut Budget,
) -> Result<Vec<Vec<Purchase>>, Interrupt> {
    let found = match walk(course, counting, None, None, budget) {
        Err(Interrupt::Exhausted) if course.station_count() > BLOCKS && budget.allow_a_second_try() => {
            walk_within_bounds(course, counting, course.station_count().div_ceil(BLOCKS), budget)
        }
        found => found,
    };
    plans(course, found?, alternatives)
}

fn walk_within_bounds(
    course: &Course,
    counting: Counting,
    block_length: usize,
    budget: &mut Budget,
) -> Result<(Ways, Trail), Interrupt> {
    let blocks = Blocks::new(course, block_length);
    let known = walk(course, counting, Some(&blocks), None, budget)?.0;
    let bounds = blocks.bounds(known, counting, budget)?;
    walk(course, counting, None, Some(&bounds), budget)
}

/// Walks from the destination to the start. With a `sample`, it stops only at the best station of each block.
fn walk(
    course: &Course,
    counting: Counting,
    sample: Option<&Blocks>,
    bounds: Option<&Bounds>,
    budget: &mut Budget,
) -> Result<(Ways, Trail), Interrupt> {
    let route = course.route;
    let mut trail = Trail::new();
    let mut layers = Layers::new(course.arrival(), counting);
    let mut ways = Ways::default();
    let mut low_start = course.first_stop_differs().then(|| LowStart::new(course));
    let gain = matches!(counting, Counting::UpTo(cap) if cap < u32::MAX).then(|| greatest_gain(course));

    for stretch in course.stretches().rev() {
        layers.clip(stretch.end.floor, stretch.end.cap);
        for pump in course.pumps(&stretch).rev() {
            if low_start.as_mut().is_some_and(|start| start.first_stops.pop_if(|last| *last == pump.station).is_some())
            {
                layers.first_stop(&pump, route.start_fuel, &mut trail, budget, |piece| {
                    ways.add(piece, route.start_fuel)
                })?;
            }
            if sample.is_none_or(|blocks| blocks.is_sampled(&pump)) {
                layers.visit(&pump, &mut trail, budget)?;
                gain.inspect(|&gain| layers.clip_to_stops_left(route.start_fuel, gain));
            }
            if let Some((bounds, place)) = bounds.and_then(|bounds| Some((bounds, bounds.place_before(&pump)?))) {
                let mut steps = 0;
                layers.narrow(|piece| bounds.narrow(place, piece, &mut steps));
                budget.spend(steps)?;
            }
            if trail.is_due_for_compaction() {
                trail.compact(layers.steps().chain(ways.0.iter_mut().map(|way| &mut way.first)).collect(), budget)?;
            }
        }
    }
    match low_start {
        None => layers.at(route.start_fuel).for_each(|piece| ways.add(piece, route.start_fuel)),
        Some(start) if start.needs_no_stop => ways.add(&course.arrival(), route.start_fuel),
        Some(_) => {}
    }
    Ok((ways.worthwhile(), trail))
}

fn plans(
    course: &Course,
    (Ways(ways), trail): (Ways, Trail),
    alternatives: bool,
) -> Result<Vec<Vec<Purchase>>, Interrupt> {
    let wanted = if alternatives { &ways[..] } else { &ways[ways.len().saturating_sub(1)..] };
    if wanted.iter().map(|way| way.stops as usize).sum::<usize>() > MAX_PURCHASES {
        return Err(Interrupt::Exhausted);
    }
    Ok(wanted.iter().map(|way| purchases(trail.follow(way.first), course)).collect())
}

fn purchases(steps: impl Iterator<Item = (u32, Fuel)>, course: &Course) -> Vec<Purchase> {
    let mut supply = course.route.start_fuel;
    steps.map(|(station, up_to)| Purchase { station, quantity: course.pump(station).buy(up_to, &mut supply) }).collect()
}

/// What a vehicle with a lowered reserve, or advice to keep, can do before it first stops. Its supply is then known.
struct LowStart {
    /// The stations that can be the first stop, in driving order.
    first_stops: Vec<u32>,
    needs_no_stop: bool,
}

impl LowStart {
    fn new(course: &Course) -> Self {
        let supply = course.route.start_fuel;
        let mut start = Self { first_stops: Vec::new(), needs_no_stop: false };
        for stretch in course.stretches() {
            for pump in course.pumps(&stretch) {
                if supply >= pump.first_floor && course.may_be_first(pump.station) {
                    start.first_stops.push(pump.station);
                }
                if pump.required {
                    return start;
                }
            }
            if !(stretch.end.first_floor..=stretch.end.cap).contains(&supply) {
                return start;
            }
        }
        Self { needs_no_stop: course.arrival_without_a_stop().is_some(), ..start }
    }
}
