//! The least that the fuel costs up to each place, for each supply there, were there no clocks.
//!
//! Walking forward is walking backward with every supply negated, so this uses the exact engine's stops on mirrored
//! pumps. A pause's detour burns fuel, so the bound may throw fuel away at any time: less fuel never costs more.
//!
//! Of a visit's cost it counts the fuelling time. The rest is the clock bound's, or it would count twice.

use std::ops::Range;

use super::road::{Kind, Road};
use crate::model::{Fuel, Money, Price, RouteDriver};
use crate::solver::course::Pump;
use crate::solver::piecewise::{Line, Piece, Piecewise};
use crate::solver::stop::{Offers, highest_useful_supply};
use crate::solver::trail::{StepId, Trail};
use crate::solver::{Budget, Interrupt};

/// Bounds on memory. Under a higher cap on the stops, the bound does not count them.
const MAX_PIECES: usize = 1_000_000;
const MAX_LAYERS: u32 = 32;

pub struct FuelBound {
    /// On negated supplies.
    pieces: Vec<Piece>,
    /// Just before each place and then at the end: for each most number of stops, or once for any.
    functions: Vec<Range<u32>>,
    layers: usize,
    max_stops: Option<u32>,
}

fn negated(supply: Fuel) -> Fuel {
    Fuel::ZERO - supply
}

fn flat(from: Fuel, to: Fuel, cost: Money, step: StepId) -> Piece {
    Piece { from, to, line: Line { at_zero: cost, slope: Price::ZERO }, stops: 0, step }
}

/// Reused from pump to pump. Nobody reads the trail.
struct Tools {
    offers: Offers,
    flat: Piecewise,
    scratch: Piecewise,
    trail: Trail,
}

impl Tools {
    /// Lowers `passing` wherever a stop after `before`, or else after `passing` itself, is better. If the pump
    /// `fills`, a stop always leaves it full.
    fn stop_or_pass(&mut self, pump: &Pump, fills: bool, passing: &mut Piecewise, before: Option<&Piecewise>) {
        let before = before.unwrap_or(passing);
        let emptiest = if fills { pump.floor } else { pump.brim - pump.least };
        let useful = if pump.required || fills { emptiest } else { highest_useful_supply(pump, passing, before) };
        self.offers.compute(pump, before, pump.floor, useful, &mut self.trail);
        if pump.required {
            passing.clear();
        }
        let offers = self.offers.functions();
        offers.into_iter().for_each(|offer| passing.lower_to(offer, &mut self.scratch));
        if let Some(cost) = offers.into_iter().filter_map(|offer| Some(offer.at(emptiest)?.line.at(emptiest))).min() {
            self.flat.clear();
            self.flat.push(flat(emptiest, pump.fullest, cost, self.trail.record(0, Fuel::ZERO, StepId::ARRIVED)));
            passing.lower_to(&self.flat, &mut self.scratch);
        }
    }
}

impl FuelBound {
    pub fn new(
        road: &Road,
        driver: &RouteDriver,
        max_stops: Option<u32>,
        budget: &mut Budget,
    ) -> Result<Self, Interrupt> {
        let (start_fuel, max_stops) = (road.course.route.start_fuel, max_stops.filter(|&most| most < MAX_LAYERS));
        let layers = max_stops.map_or(1, |most| most as usize + 1);
        let mut bound = Self { pieces: Vec::new(), functions: Vec::new(), layers, max_stops };
        let mut functions: Vec<Piecewise> = (0..layers).map(|_| Piecewise::with_capacity(32)).collect();
        for function in &mut functions {
            function.push(flat(negated(start_fuel), Fuel::ZERO, Money::ZERO, StepId::ARRIVED));
        }
        let (flat, scratch) = Default::default();
        let mut tools = Tools { offers: Offers::new(), flat, scratch, trail: Trail::new() };
        let floor = |floor: Fuel, first_floor: Fuel| if start_fuel >= first_floor { first_floor } else { floor };
        for place in &road.places {
            bound.keep(&functions, budget)?;
            match place.kind {
                Kind::LegEnd { end, .. } => functions.iter_mut().for_each(|function| {
                    function.clip_above(negated(floor(end.floor, end.first_floor)));
                    function.clip_below(negated(end.cap));
                }),
                Kind::Station { pump, sells, .. } if sells || pump.required => {
                    let floor = floor(pump.floor, pump.first_floor);
                    let mirrored = Pump {
                        floor: pump.loss - pump.brim,
                        brim: pump.loss - floor,
                        fullest: pump.loss - pump.burned,
                        fixed_cost: driver.fuelling * driver.hourly_cost,
                        fill_only: false,
                        ..pump
                    };
                    let fills = pump.fill_only && floor + pump.most >= pump.brim;
                    for layer in (0..layers).rev() {
                        let (fewer, rest) = functions.split_at_mut(layer);
                        rest[0].clip_above(mirrored.fullest);
                        match fewer.last() {
                            None if max_stops.is_some() && pump.required => rest[0].clear(),
                            None if max_stops.is_some() => {}
                            fewer => tools.stop_or_pass(&mirrored, fills, &mut rest[0], fewer),
                        }
                    }
                }
                Kind::Station { .. } => {}
            }
            if tools.trail.is_due_for_compaction() {
                tools.trail.compact(functions.iter_mut().flat_map(Piecewise::steps).collect(), budget)?;
            }
        }
        bound.keep(&functions, budget).map(|()| bound)
    }

    fn keep(&mut self, functions: &[Piecewise], budget: &mut Budget) -> Result<(), Interrupt> {
        for function in functions {
            budget.spend(10 + 2 * function.len())?;
            let start = self.pieces.len() as u32;
            self.pieces.extend_from_slice(function.pieces());
            self.functions.push(start..self.pieces.len() as u32);
        }
        if self.pieces.len() > MAX_PIECES { Err(Interrupt::Exhausted) } else { Ok(()) }
    }

    /// The function before `place`, for a trip with `stops` more to come.
    #[inline]
    pub fn before(&self, place: usize, stops: u32) -> FuelSoFar<'_> {
        let layer = self.max_stops.map_or(Some(0), |most| most.checked_sub(stops));
        let range = layer.map_or(0..0, |layer| self.functions[place * self.layers + layer as usize].clone());
        FuelSoFar(&self.pieces[range.start as usize..range.end as usize])
    }
}

#[derive(Clone, Copy)]
pub struct FuelSoFar<'a>(&'a [Piece]);

impl FuelSoFar<'_> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// The sum of the bound and `onward`, from the highest supply down.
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

    /// The least that a trip which goes on with `onward` costs. `None` if no vehicle has such a supply here.
    #[inline]
    pub fn least(self, onward: &Piece) -> Option<Money> {
        self.with(onward).map(|sum| sum.line.at(if sum.line.slope > Price::ZERO { sum.to } else { sum.from })).min()
    }

    /// `onward` without the supplies at its ends at which such a trip costs more than `most`.
    #[inline]
    pub fn narrow(self, onward: &Piece, most: Money) -> Option<Piece> {
        let within = |sum: Piece| sum.wins_over(&flat(sum.from, sum.to, most, sum.step), sum.from, sum.to);
        let mut parts = self.with(onward).filter_map(within);
        let (from, to) = parts.next()?;
        Some(Piece { from: parts.next_back().map_or(from, |lowest| lowest.0), to, ..*onward })
    }
}
