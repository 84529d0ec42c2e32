//! Bounds for a search that very many stations make too large. They come from short blocks of stations.
//!
//! The best station of each block alone gives plans, whose costs no optimum exceeds. One pump for each block, with the
//! best terms of all its stations, gives the least that a trip can cost up to there.

use super::layers::Counting;
use super::ways::Ways;
use crate::model::{Fuel, Money};
use crate::solver::course::{Course, LegEnd, Pump};
use crate::solver::piecewise::Piece;
use crate::solver::so_far::{Costs, MAX_LAYERS, Walk};
use crate::solver::{Budget, Interrupt};

const STEPS_PER_PIECE: usize = 8;

enum Place {
    LegEnd(LegEnd),
    Block(Vec<Pump>),
}

pub struct Blocks {
    places: Vec<Place>,
    start_fuel: Fuel,
    /// For each station, whether it is the best of its block.
    is_best: Vec<bool>,
}

impl Blocks {
    pub fn new(course: &Course, length: usize) -> Self {
        let (mut places, mut is_best) = (Vec::new(), vec![false; course.route.stations.len()]);
        for stretch in course.stretches() {
            let pumps: Vec<Pump> = course.pumps(&stretch).filter(|pump| pump.required || pump.is_usable()).collect();
            for block in pumps.chunks(length) {
                let half_a_tank = Fuel(stretch.leg.ceiling.0 / 2);
                let cost = |pump: &&Pump| (half_a_tank + pump.loss) * pump.price + pump.fixed_cost;
                block.iter().min_by_key(cost).into_iter().for_each(|best| is_best[best.station as usize] = true);
                places.push(Place::Block(block.to_vec()));
            }
            places.push(Place::LegEnd(stretch.end));
        }
        Self { places, start_fuel: course.route.start_fuel, is_best }
    }

    pub fn is_sampled(&self, pump: &Pump) -> bool {
        pump.required || self.is_best[pump.station as usize]
    }

    /// Works out the bounds. `known` are plans, each of them cheaper than those with fewer stops.
    pub fn bounds(self, known: Ways, counting: Counting, budget: &mut Budget) -> Result<Bounds, Interrupt> {
        let counted = match counting {
            Counting::No => 0,
            Counting::UpTo(cap) => known.0.last().map_or(cap, |way| way.stops).min(MAX_LAYERS) as usize,
        };
        let (mut walk, mut places) =
            (Walk::new(self.start_fuel, Money::ZERO, counted + 1), vec![None; self.is_best.len()]);
        for (index, place) in self.places.iter().enumerate() {
            walk.keep(budget)?;
            let block = match place {
                Place::Block(block) => block,
                Place::LegEnd(end) => {
                    walk.pass(end);
                    continue;
                }
            };
            places[block[0].station as usize] = Some(index);
            let pump = best_terms(block);
            // A block can take several stops: each layer follows the one below as it is after the block.
            let counting = (0..counted).map(|layer| (layer, layer.checked_sub(1)));
            let free = std::iter::repeat_n((counted, Some(counted)), stops_that_pay(&pump).min(block.len()));
            for (layer, before) in counting.chain(free) {
                budget.spend(STEPS_PER_PIECE * (1 + walk.stop_or_pass(&pump, layer, before)))?;
            }
        }
        Ok(Bounds { so_far: walk.finish(), places, known, counting })
    }
}

/// Makes a pump that allows whatever one of `block` does, at no greater cost.
fn best_terms(block: &[Pump]) -> Pump {
    let first = Pump { fill_only: false, required: false, ..block[0] };
    block.iter().fold(first, |best, pump| Pump {
        price: best.price.min(pump.price),
        fixed_cost: best.fixed_cost.min(pump.fixed_cost),
        burned: (best.burned - best.loss).min(pump.burned - pump.loss) + best.loss.min(pump.loss),
        loss: best.loss.min(pump.loss),
        floor: best.floor.min(pump.floor),
        first_floor: best.first_floor.min(pump.first_floor),
        brim: best.brim.max(pump.brim),
        least: best.least.min(pump.least),
        most: best.most.max(pump.most),
        ..best
    })
}

/// More stops than this at one pump buy nothing that fewer could not.
fn stops_that_pay(pump: &Pump) -> usize {
    let (space, gain) = (pump.brim - pump.floor.min(pump.first_floor), pump.most - pump.loss);
    (space.0.max(0) / gain.0.max(1)) as usize + 1
}

pub struct Bounds {
    /// The least cost before each place. There is a layer for each cap on the stops, and the last is for any number.
    so_far: Costs,
    /// For each station that is the first of its block, the block's place.
    places: Vec<Option<usize>>,
    known: Ways,
    counting: Counting,
}

impl Bounds {
    pub fn place_before(&self, pump: &Pump) -> Option<usize> {
        self.places[pump.station as usize]
    }

    /// Gives the most that a plan with this many stops can cost and still be wanted, or `None` if no such plan is.
    fn most(&self, stops: u32) -> Option<Money> {
        let rival = match self.counting {
            Counting::No => self.known.0.last(),
            Counting::UpTo(cap) if stops > cap => return None,
            Counting::UpTo(_) => self.known.0[..self.known.0.partition_point(|way| way.stops <= stops)].last(),
        };
        Some(rival.map_or(Money(i128::MAX / 2), |way| way.cost))
    }

    /// Cuts off the supplies at the ends of `onward` that are on no wanted plan. It adds its work to `steps`.
    pub fn narrow(&self, place: usize, onward: &Piece, steps: &mut usize) -> Option<Piece> {
        let parts = (0..self.so_far.layers).filter_map(|layer| {
            let so_far = self.so_far.at(place, layer).near(onward);
            *steps += STEPS_PER_PIECE + so_far.len();
            so_far.narrow(onward, self.most(onward.stops + layer as u32)?)
        });
        parts.reduce(|all, part| Piece { from: all.from.min(part.from), to: all.to.max(part.to), ..all })
    }
}
