//! The cost of stopping at one pump, as a function of the supply on arrival.
//!
//! On one piece of the onward function the cost is linear in the quantity, so the best quantity is an extreme one:
//! the least allowed, the most allowed, or the one that leads to an end of the piece. Each kind gives a function.

use super::piecewise::{Line, Piece, Piecewise};
use super::trail::{StepId, Trail};
use crate::model::{Fuel, Money, Price};
use crate::solver::course::Pump;

/// The functions whose lower envelope is the cost of stopping. They are reused from pump to pump.
pub struct Offers {
    to_targets: Piecewise,
    least: Piecewise,
    most: Piecewise,
    window: Window,
}

impl Offers {
    pub fn new() -> Self {
        let function = || Piecewise::with_capacity(32);
        let window = Window { targets: Vec::with_capacity(32), first: 0, next: Fuel::ZERO };
        Self { to_targets: function(), least: function(), most: function(), window }
    }

    pub fn functions(&self) -> [&Piecewise; 3] {
        [&self.to_targets, &self.least, &self.most]
    }

    /// Prices a stop for every supply in `from..=to`, given the cost after it.
    pub fn compute(&mut self, pump: &Pump, onward: &Piecewise, from: Fuel, to: Fuel, trail: &mut Trail) {
        let Self { to_targets, least, most, window } = self;
        for function in [&mut *to_targets, &mut *least, &mut *most] {
            function.clear();
        }
        let to = to.min(pump.brim - pump.least);
        if pump.least > pump.most || from > to {
            return;
        }
        let full = pump.brim - pump.loss;
        let (least_gain, most_gain) = (pump.least - pump.loss, pump.most - pump.loss);
        let highest = full.min(to + most_gain);
        let pieces = onward.iter().skip_while(|piece| piece.to < from + least_gain);
        let pieces = pieces.take_while(|piece| piece.from <= highest);
        let buy_exactly = |function: &mut Piecewise, quantity: Fuel, piece: &Piece, to: Fuel, trail: &mut Trail| {
            if let Some((piece, up_to)) = buying_exactly(pump, quantity, piece, from, to) {
                function.push(Piece { step: trail.record(pump.station, up_to, piece.step), ..piece });
            }
        };

        window.open(from);
        if pump.fill_only {
            // There is no choice here. A stop buys the most allowed where that does not fill the tank, and else fills
            // it.
            for piece in pieces {
                buy_exactly(most, pump.most, piece, to.min(pump.brim - pump.most - Fuel::DROP), trail);
            }
            if let Some(piece) = onward.at(full) {
                window.admit(Target::new(pump, piece, full), pump, to, to_targets, trail);
            }
        } else {
            for piece in pieces {
                if is_dearer(pump, piece) {
                    buy_exactly(least, pump.least, piece, to, trail);
                } else {
                    buy_exactly(most, pump.most, piece, to, trail);
                }
                window.admit(Target::best_on(pump, piece, piece.from, full), pump, to, to_targets, trail);
            }
        }
        window.advance(to, pump, to_targets, trail);
    }
}

/// A stop's cost, which still has the step that follows it, and the `up_to` of its own step.
pub type Offer = (Piece, Fuel);

/// Prices a stop that buys `quantity` and goes on with `piece`, for the supplies in `from..=to` that can do so.
#[inline(always)]
fn buying_exactly(pump: &Pump, quantity: Fuel, piece: &Piece, from: Fuel, to: Fuel) -> Option<Offer> {
    let gain = quantity - pump.loss;
    let (from, to) = (from.max(piece.from - gain), to.min(piece.to.min(pump.brim - pump.loss) - gain));
    (from <= to).then(|| {
        let line = Line { at_zero: piece.line.at(gain) + quantity * pump.price + pump.fixed_cost, ..piece.line };
        // A target far too high, or far too low, leaves the purchase limit to decide.
        let up_to = if quantity == pump.most { Fuel::UNLIMITED + Fuel::UNLIMITED } else { Fuel::ZERO };
        (Piece { from, to, line, stops: piece.stops + 1, step: piece.step }, up_to)
    })
}

/// Does what [`Offers::compute`] does for one piece alone, from the supply `floor` up.
#[inline]
pub fn offers_on(pump: &Pump, piece: &Piece, floor: Fuel) -> [Option<Offer>; 2] {
    let (full, to) = (pump.brim - pump.loss, pump.brim - pump.least);
    if pump.least > pump.most || piece.from > full {
        return [None, None];
    }
    let (exact, target) = if pump.fill_only {
        let most = buying_exactly(pump, pump.most, piece, floor, pump.brim - pump.most - Fuel::DROP);
        (most, (piece.to >= full).then(|| Target::new(pump, piece, full)))
    } else {
        let quantity = if is_dearer(pump, piece) { pump.least } else { pump.most };
        (buying_exactly(pump, quantity, piece, floor, to), Some(Target::best_on(pump, piece, piece.from, full)))
    };
    let target = target.map(|Target { up_to, at_zero, stops, then }| {
        let line = Line { at_zero, slope: pump.price };
        (Piece { from: floor.max(up_to - pump.most), to: up_to - pump.least, line, stops, step: then }, up_to)
    });
    [exact, target.filter(|(piece, _)| piece.from <= piece.to)]
}

/// Whether fuel from this pump costs more than it saves on this piece.
fn is_dearer(pump: &Pump, piece: &Piece) -> bool {
    pump.price > piece.line.slope
}

/// A supply to buy up to, and what the trip then costs.
#[derive(Clone, Copy)]
struct Target {
    /// The supply plus the quantity.
    up_to: Fuel,
    /// The cost for a vehicle that came with no supply at all. Each unit that it brings saves the pump's price.
    at_zero: Money,
    stops: u32,
    then: StepId,
}

impl Target {
    #[inline]
    fn new(pump: &Pump, piece: &Piece, supply_after: Fuel) -> Self {
        let up_to = supply_after + pump.loss;
        let at_the_pump = pump.loss * pump.price + pump.fixed_cost;
        let at_zero = piece.line.at_zero + supply_after * (pump.price - piece.line.slope) + at_the_pump;
        Self { up_to, at_zero, stops: piece.stops + 1, then: piece.step }
    }

    /// Makes a target of the cheaper end of the part of `piece` within `lowest..=highest`.
    #[inline]
    fn best_on(pump: &Pump, piece: &Piece, lowest: Fuel, highest: Fuel) -> Self {
        Self::new(pump, piece, if is_dearer(pump, piece) { piece.from.max(lowest) } else { piece.to.min(highest) })
    }

    #[inline]
    fn is_no_worse_than(&self, other: &Self) -> bool {
        self.at_zero.0 < other.at_zero.0 + i128::from(self.stops <= other.stops)
    }
}

/// A sliding-window minimum. As the supply rises, targets come within the purchase limits and leave them again.
struct Window {
    /// From `first` on, these are the targets within the limits that no later one beats. The first is the best.
    targets: Vec<Target>,
    first: usize,
    /// The lowest supply that has no piece yet.
    next: Fuel,
}

impl Window {
    fn open(&mut self, from: Fuel) {
        self.targets.clear();
        (self.first, self.next) = (0, from);
    }

    /// Takes in a target. Targets must come in rising order.
    #[inline]
    fn admit(&mut self, target: Target, pump: &Pump, to: Fuel, out: &mut Piecewise, trail: &mut Trail) {
        let enters = target.up_to - pump.most;
        if enters > self.next {
            self.advance(to.min(enters - Fuel::DROP), pump, out, trail);
        }
        while let Some(last) = self.targets[self.first..].last() {
            if target.is_no_worse_than(last) {
                self.targets.pop();
            } else if last.up_to - pump.least >= to {
                // A better target stays to the end, so this one would never be used.
                return;
            } else {
                break;
            }
        }
        self.targets.push(target);
    }

    /// Writes the pieces for supplies up to `until`.
    fn advance(&mut self, until: Fuel, pump: &Pump, out: &mut Piecewise, trail: &mut Trail) {
        while let Some(best) = self.targets.get(self.first).filter(|_| self.next <= until) {
            let leaves = best.up_to - pump.least;
            if leaves >= self.next {
                let line = Line { at_zero: best.at_zero, slope: pump.price };
                let step = trail.record(pump.station, best.up_to, best.then);
                out.push(Piece { from: self.next, to: leaves.min(until), line, stops: best.stops, step });
                self.next = leaves.min(until) + Fuel::DROP;
            }
            self.first += usize::from(leaves < self.next);
        }
        self.next = self.next.max(until + Fuel::DROP);
    }
}

/// A supply above which stopping provably costs more than `passing`, the cost of driving by.
///
/// Most pumps help only a vehicle that is nearly empty. This scan from the top, one multiplication a piece, finds
/// that out, and only the few pieces below are rebuilt. It ignores `max_purchase` and `fill_only`, which is safe:
/// they only make a stop dearer.
pub fn highest_useful_supply(pump: &Pump, passing: &Piecewise, onward: &Piecewise) -> Fuel {
    let (full, least_gain) = (pump.brim - pump.loss, pump.least - pump.loss);
    let mut top = pump.fullest.min(pump.brim - pump.least);
    let mut targets = onward.iter().rev().skip_while(|piece| piece.from > full).peekable();
    // The best `at_zero` of the targets that every supply still to come is below.
    let mut cheapest = Money(i128::MAX);
    for piece in passing.iter().rev() {
        if piece.from > top {
            continue;
        }
        if piece.to < top || piece.to < pump.floor {
            break;
        }
        let lowest = piece.from + least_gain;
        while let Some(target) = targets.next_if(|target| target.from >= lowest) {
            cheapest = cheapest.min(Target::best_on(pump, target, lowest, full).at_zero);
        }
        // Moving up the piece's own line, with dearer fuel and one more stop, gains nothing.
        let partly = targets.peek().filter(|target| {
            target.to.min(full) >= lowest
                && !(target.step == piece.step && (Price::ZERO..=pump.price).contains(&piece.line.slope))
        });
        let bound = partly.map_or(cheapest, |target| cheapest.min(Target::best_on(pump, target, lowest, full).at_zero));
        let best_chance = if is_dearer(pump, piece) { top } else { piece.from };
        if bound <= piece.line.at_zero + best_chance * (pump.price - piece.line.slope) {
            break;
        }
        top = piece.from - Fuel::DROP;
    }
    top
}
