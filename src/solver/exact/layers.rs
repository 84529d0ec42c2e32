//! The cost from here to the destination: one function, or one for each cap on the number of stops.

use crate::model::Fuel;
use crate::solver::course::Pump;
use crate::solver::piecewise::{Piece, Piecewise};
use crate::solver::stop::{Offers, highest_useful_supply};
use crate::solver::trail::{StepId, Trail};
use crate::solver::{Budget, Interrupt};

/// These bound the memory: the pieces in all layers together, and the steps recorded between compactions.
const MAX_PIECES: usize = 400_000;
const MAX_STEPS: usize = 3 << 20;
/// One step of the budget is one piece scanned. These constants weigh the other work against that.
const STEPS_PER_PIECE_MERGED: usize = 4;
const STEPS_PER_VISIT: usize = 8;

#[derive(Clone, Copy)]
pub enum Counting {
    No,
    UpTo(u32),
}

pub struct Layers {
    /// When stops are counted, each function allows one stop more than the one before. The last allows `most_stops`,
    /// and also stands for every higher cap. Caps that no supply can keep have no layer.
    functions: Vec<Piecewise>,
    most_stops: u32,
    counting: Counting,
    spare: Piecewise,
    tools: Tools,
}

impl Layers {
    pub fn new(arrival: Piece, counting: Counting) -> Self {
        let mut function = Piecewise::with_capacity(64);
        function.push(arrival);
        let tools = Tools { offers: Offers::new(), scratch: Piecewise::with_capacity(64) };
        Self { functions: vec![function], most_stops: 0, counting, spare: Piecewise::default(), tools }
    }

    pub fn clip(&mut self, lowest: Fuel, highest: Fuel) {
        for function in &mut self.functions {
            function.clip_below(lowest);
            function.clip_above(highest);
        }
    }

    /// Drops the supplies that the stops left under the cap cannot have bought, at `gain` each.
    pub fn clip_to_stops_left(&mut self, start: Fuel, gain: Fuel) {
        let Counting::UpTo(cap) = self.counting else { return };
        for (left, function) in (i64::from(cap - self.most_stops)..).zip(self.functions.iter_mut().rev()) {
            function.clip_above(Fuel(left.saturating_mul(gain.0).saturating_add(start.0)));
        }
    }

    pub fn narrow(&mut self, mut part: impl FnMut(&Piece) -> Option<Piece>) {
        self.functions.iter_mut().for_each(|function| function.narrow(&mut part));
        // Where a layer has lost its best way, it must still allow those with fewer stops.
        for layer in 1..self.functions.len() {
            let (fewer, rest) = self.functions.split_at_mut(layer);
            rest[0].lower_to(&fewer[layer - 1], &mut self.tools.scratch);
        }
    }

    pub fn at(&self, supply: Fuel) -> impl Iterator<Item = &Piece> {
        self.functions.iter().filter_map(move |function| function.at(supply))
    }

    pub fn steps(&mut self) -> impl Iterator<Item = &mut StepId> {
        self.functions.iter_mut().flat_map(Piecewise::steps)
    }

    /// Moves back from just after `pump` to just before it.
    pub fn visit(&mut self, pump: &Pump, trail: &mut Trail, budget: &mut Budget) -> Result<(), Interrupt> {
        for function in &mut self.functions {
            function.clip_above(pump.fullest);
        }
        match self.counting {
            Counting::No => self.tools.stop_or_pass(pump, &mut self.functions[0], None, trail, budget),
            Counting::UpTo(cap) => self.visit_each_layer(pump, cap, trail, budget),
        }
    }

    fn visit_each_layer(
        &mut self,
        pump: &Pump,
        cap: u32,
        trail: &mut Trail,
        budget: &mut Budget,
    ) -> Result<(), Interrupt> {
        let Self { functions, most_stops, spare, tools, .. } = self;
        let uses = |function: &Piecewise, stops| function.iter().any(|piece| piece.stops == stops);
        let mut waiting = functions.len();
        if *most_stops < cap {
            // Try one stop more. If that helps nowhere, the result is the top layer's own, unless a cap has clipped
            // that layer shorter than the one below.
            spare.copy_from(&functions[waiting - 1]);
            tools.stop_or_pass(pump, spare, None, trail, budget)?;
            if uses(spare, *most_stops + 1) {
                functions.push(std::mem::take(spare));
                *most_stops += 1;
            } else if cap == u32::MAX {
                waiting -= 1;
                std::mem::swap(&mut functions[waiting], spare);
            }
        }
        let mut pieces = 0;
        for layer in (1..waiting).rev() {
            let (fewer, rest) = functions.split_at_mut(layer);
            tools.stop_or_pass(pump, &mut rest[0], fewer.last(), trail, budget)?;
            pieces += rest[0].len();
            if pieces > MAX_PIECES {
                return Err(Interrupt::Exhausted);
            }
        }
        if pump.required && waiting > 0 {
            functions[0].clear();
        }

        while functions.len() > 1 && !uses(&functions[functions.len() - 1], *most_stops) {
            *spare = functions.pop().unwrap_or_default();
            *most_stops -= 1;
        }
        let empty = functions.iter().take_while(|function| function.is_empty()).count();
        functions.drain(..empty.min(functions.len() - 1));
        Ok(())
    }

    /// Reports the ways to make `pump` the first stop of a vehicle that comes with `supply`.
    pub fn first_stop(
        &mut self,
        pump: &Pump,
        supply: Fuel,
        trail: &mut Trail,
        budget: &mut Budget,
        mut found: impl FnMut(&Piece),
    ) -> Result<(), Interrupt> {
        let cap = match self.counting {
            Counting::No => u32::MAX,
            Counting::UpTo(cap) => cap,
        };
        for onward in &self.functions {
            budget.spend(STEPS_PER_VISIT + onward.len())?;
            self.tools.offers.compute(pump, onward, supply, supply, trail);
            let offers = self.tools.offers.functions().into_iter().flat_map(|offer| offer.iter());
            offers.filter(|piece| piece.stops <= cap).for_each(&mut found);
        }
        Ok(())
    }
}

struct Tools {
    offers: Offers,
    scratch: Piecewise,
}

impl Tools {
    /// Lowers `passing` wherever a stop is better. After a stop, `onward` holds, or else `passing` itself.
    #[inline]
    fn stop_or_pass(
        &mut self,
        pump: &Pump,
        passing: &mut Piecewise,
        onward: Option<&Piecewise>,
        trail: &mut Trail,
        budget: &mut Budget,
    ) -> Result<(), Interrupt> {
        let onward = onward.unwrap_or(passing);
        let highest = if pump.required { pump.fullest } else { highest_useful_supply(pump, passing, onward) };
        self.offers.compute(pump, onward, pump.floor, highest, trail);
        let mut steps = STEPS_PER_VISIT + passing.len() + onward.len();
        if pump.required {
            passing.clear();
        }
        for offer in self.offers.functions() {
            steps += STEPS_PER_PIECE_MERGED * offer.len();
            passing.lower_to(offer, &mut self.scratch);
            if passing.len() > MAX_PIECES || trail.len() > MAX_STEPS {
                return Err(Interrupt::Exhausted);
            }
        }
        budget.spend(steps)
    }
}
