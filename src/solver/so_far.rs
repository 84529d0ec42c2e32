//! The least that a trip can cost up to a place, for each supply there: what the engines bound their searches with.
//!
//! Walking forward is walking backward with every supply negated, so this uses the exact engine's stops on mirrored
//! pumps. It may throw fuel away at any time: less fuel never costs more.

use super::course::{LegEnd, Pump};
use super::piecewise::{Line, Piece, Piecewise};
use super::stop::{Offers, highest_useful_supply};
use super::trail::{StepId, Trail};
use super::{Budget, Interrupt};
use crate::model::{Fuel, Money, Price};

/// These bound the memory. Beyond `MAX_LAYERS`, stops are not counted.
pub const MAX_LAYERS: u32 = 32;
const MAX_PIECES: usize = 1_000_000;

fn negated(supply: Fuel) -> Fuel {
    Fuel::ZERO - supply
}

fn flat(from: Fuel, to: Fuel, cost: Money, step: StepId) -> Piece {
    Piece { from, to, line: Line { at_zero: cost, slope: Price::ZERO }, stops: 0, step }
}

/// A walk from the start, with a function for each layer, such as for each number of stops.
pub struct Walk {
    start_fuel: Fuel,
    /// The functions take negated supplies.
    functions: Vec<Piecewise>,
    kept: Costs,
    offers: Offers,
    flat: Piecewise,
    scratch: Piecewise,
    /// The offers need a trail to write to, but nothing reads it.
    trail: Trail,
}

impl Walk {
    pub fn new(start_fuel: Fuel, start_cost: Money, layers: usize) -> Self {
        let mut functions: Vec<Piecewise> = (0..layers).map(|_| Piecewise::with_capacity(32)).collect();
        for function in &mut functions {
            function.push(flat(negated(start_fuel), Fuel::ZERO, start_cost, StepId::ARRIVED));
        }
        let (kept, (flat, scratch)) = (Costs { pieces: Vec::new(), ends: vec![0], layers }, Default::default());
        Self { start_fuel, functions, kept, offers: Offers::new(), flat, scratch, trail: Trail::new() }
    }

    /// Gives the lower of the two floors that can hold.
    fn floor(&self, floor: Fuel, first_floor: Fuel) -> Fuel {
        if self.start_fuel >= first_floor { first_floor } else { floor }
    }

    pub fn pass(&mut self, end: &LegEnd) {
        let floor = self.floor(end.floor, end.first_floor);
        for function in &mut self.functions {
            function.clip_above(negated(floor));
            function.clip_below(negated(end.cap));
        }
    }

    /// Lowers `layer` wherever a stop is better that follows `before`, which is a lower layer, the same one, or none.
    /// Returns the number of pieces that it worked on.
    pub fn stop_or_pass(&mut self, pump: &Pump, layer: usize, before: Option<usize>) -> usize {
        let floor = self.floor(pump.floor, pump.first_floor);
        let fills = pump.fill_only && floor + pump.most >= pump.brim;
        let (floor, brim, fullest) = (pump.loss - pump.brim, pump.loss - floor, pump.loss - pump.burned);
        let pump = &Pump { floor, brim, fullest, fill_only: false, ..*pump };
        self.functions[layer].clip_above(fullest);
        let emptiest = if fills { floor } else { brim - pump.least };
        if let Some(before) = before.map(|before| &self.functions[before]) {
            let is_all_useful = pump.required || fills;
            let useful =
                if is_all_useful { emptiest } else { highest_useful_supply(pump, &self.functions[layer], before) };
            self.offers.compute(pump, before, floor, useful, &mut self.trail);
        }
        let passing = &mut self.functions[layer];
        if pump.required {
            passing.clear();
        }
        if before.is_none() {
            return 0;
        }
        let offers = self.offers.functions();
        offers.into_iter().for_each(|offer| passing.lower_to(offer, &mut self.scratch));
        if let Some(cost) = offers.into_iter().filter_map(|offer| Some(offer.at(emptiest)?.line.at(emptiest))).min() {
            self.flat.clear();
            self.flat.push(flat(emptiest, fullest, cost, self.trail.record(0, Fuel::ZERO, StepId::ARRIVED)));
            passing.lower_to(&self.flat, &mut self.scratch);
        }
        passing.len()
    }

    /// Keeps the functions as those of the next place.
    pub fn keep(&mut self, budget: &mut Budget) -> Result<(), Interrupt> {
        if self.trail.is_due_for_compaction() {
            self.trail.compact(self.functions.iter_mut().flat_map(Piecewise::steps).collect(), budget)?;
        }
        for function in &self.functions {
            budget.spend(10 + 2 * function.len())?;
            self.kept.pieces.extend_from_slice(function);
            self.kept.ends.push(self.kept.pieces.len() as u32);
        }
        if self.kept.pieces.len() > MAX_PIECES { Err(Interrupt::Exhausted) } else { Ok(()) }
    }

    pub fn finish(self) -> Costs {
        self.kept
    }
}

/// What a [`Walk`] kept.
pub struct Costs {
    pieces: Vec<Piece>,
    ends: Vec<u32>,
    pub layers: usize,
}

impl Costs {
    #[inline]
    pub fn at(&self, place: usize, layer: usize) -> CostSoFar<'_> {
        let index = place * self.layers + layer;
        CostSoFar(&self.pieces[self.ends[index] as usize..self.ends[index + 1] as usize])
    }
}

#[derive(Clone, Copy, Default)]
pub struct CostSoFar<'a>(&'a [Piece]);

impl CostSoFar<'_> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Leaves out the pieces that have no supply in common with `onward`.
    pub fn near(self, onward: &Piece) -> Self {
        let rest = &self.0[self.0.partition_point(|piece| piece.to < negated(onward.to))..];
        Self(&rest[..rest.partition_point(|piece| piece.from <= negated(onward.from))])
    }

    /// Adds the bound and `onward`, from the highest supply down.
    #[inline]
    fn with(self, onward: &Piece) -> impl DoubleEndedIterator<Item = Piece> {
        self.0.iter().filter_map(|piece| {
            let (from, to) = (onward.from.max(negated(piece.to)), onward.to.min(negated(piece.from)));
            (from <= to).then(|| {
                let (at_zero, slope) = (onward.line.at_zero + piece.line.at_zero, onward.line.slope - piece.line.slope);
                Piece { from, to, line: Line { at_zero, slope }, stops: 0, step: onward.step }
            })
        })
    }

    /// Gives the least cost of a trip that goes on with `onward`, or `None` if no vehicle has such a supply here.
    #[inline]
    pub fn least(self, onward: &Piece) -> Option<Money> {
        self.with(onward).map(|sum| sum.line.at(if sum.line.slope > Price::ZERO { sum.to } else { sum.from })).min()
    }

    /// Cuts off the supplies at the ends of `onward` at which such a trip costs more than `most`.
    #[inline]
    pub fn narrow(self, onward: &Piece, most: Money) -> Option<Piece> {
        let within = |sum: Piece| sum.wins_over(&flat(sum.from, sum.to, most, sum.step), sum.from, sum.to);
        let mut parts = self.with(onward).filter_map(within);
        let (from, to) = parts.next()?;
        Some(Piece { from: parts.next_back().map_or(from, |lowest| lowest.0), to, ..*onward })
    }
}
