//! A piecewise-linear function from supply to cost, on integers. It knows nothing of pumps or rules.

use super::trail::StepId;
use crate::model::{Fuel, Money, Price};

/// The cost `at_zero - supply * slope`: each unit of fuel on board saves `slope`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Aligned as its 128 bits would like, a piece would take a third more memory.
#[repr(Rust, packed(8))]
pub struct Line {
    pub at_zero: Money,
    pub slope: Price,
}

impl Line {
    pub fn at(self, supply: Fuel) -> Money {
        self.at_zero - supply * self.slope
    }
}

/// One line on the closed interval `from..=to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub from: Fuel,
    pub to: Fuel,
    pub line: Line,
    /// The number of stops breaks ties in cost, and fewer is better.
    pub stops: u32,
    /// The step by which this cost comes about. Pieces with the same step are parts of one line.
    pub step: StepId,
}

impl Piece {
    /// Finds the part of `from..=to` where `self` is at least as good as `other`. Lines cross once, so it is an
    /// interval.
    #[inline]
    pub fn wins_over(&self, other: &Self, from: Fuel, to: Fuel) -> Option<(Fuel, Fuel)> {
        // This line is negative exactly where `self` wins.
        let excess = Line {
            at_zero: self.line.at_zero - other.line.at_zero - Money((self.stops <= other.stops).into()),
            slope: self.line.slope - other.line.slope,
        };
        let (first, last) = (excess.at(from), excess.at(to));
        match (first < Money::ZERO, last < Money::ZERO) {
            (false, false) => None,
            (true, true) => Some((from, to)),
            (true, false) => Some((from, to - drops_within(last, Price::ZERO - excess.slope) - Fuel::DROP)),
            (false, true) => Some((from + drops_within(first, excess.slope) + Fuel::DROP, to)),
        }
    }
}

/// Gives `cost / slope`, rounded down. Costs nearly always fit 64 bits, where division is several times faster.
fn drops_within(cost: Money, slope: Price) -> Fuel {
    Fuel(i64::try_from(cost.0).map_or_else(|_| (cost.0 / i128::from(slope.0)) as i64, |cost| cost / slope.0))
}

/// Pieces in rising order that do not overlap. There may be jumps between them, and holes where no cost is defined.
#[derive(Debug, Default, derive_more::Deref)]
pub struct Piecewise(Vec<Piece>);

impl Piecewise {
    pub fn with_capacity(pieces: usize) -> Self {
        Self(Vec::with_capacity(pieces))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    pub fn steps(&mut self) -> impl Iterator<Item = &mut StepId> {
        self.0.iter_mut().map(|piece| &mut piece.step)
    }

    /// Appends a piece that lies above all the others. An empty one is left out.
    #[inline]
    pub fn push(&mut self, piece: Piece) {
        debug_assert!(piece.from > piece.to || self.0.last().is_none_or(|last| last.to < piece.from));
        match self.0.last_mut() {
            _ if piece.from > piece.to => {}
            Some(last) if last.step == piece.step && last.to + Fuel::DROP == piece.from => last.to = piece.to,
            _ => self.0.push(piece),
        }
    }

    pub fn at(&self, supply: Fuel) -> Option<&Piece> {
        self.0.get(self.0.partition_point(|piece| piece.to < supply)).filter(|piece| piece.from <= supply)
    }

    /// Leaves the function undefined above `highest`.
    #[inline]
    pub fn clip_above(&mut self, highest: Fuel) {
        while self.0.pop_if(|last| last.from > highest).is_some() {}
        if let Some(last) = self.0.last_mut() {
            last.to = last.to.min(highest);
        }
    }

    /// Leaves the function undefined below `lowest`.
    pub fn clip_below(&mut self, lowest: Fuel) {
        self.0.drain(..self.0.partition_point(|piece| piece.to < lowest));
        if let Some(first) = self.0.first_mut() {
            first.from = first.from.max(lowest);
        }
    }

    /// Keeps only the `part` of each piece, and drops the pieces that have none.
    pub fn narrow(&mut self, mut part: impl FnMut(&Piece) -> Option<Piece>) {
        self.0.retain_mut(|piece| part(piece).map(|kept| *piece = kept).is_some());
    }

    /// Becomes the lower envelope of itself and `newer`. On a full tie `newer` wins, or equal prices would
    /// splinter the function. Pieces above the last of `newer` are only moved.
    pub fn lower_to(&mut self, newer: &Self, scratch: &mut Self) {
        if newer.is_empty() {
            return;
        }
        scratch.clear();
        // Everything below `next` is settled, and `old` is the first piece that is not yet used up.
        const NOTHING_WON: Fuel = Fuel(i64::MIN);
        let (mut old, mut next) = (0, NOTHING_WON);
        for new in &newer.0 {
            let mut from = new.from;
            while from <= new.to {
                while let Some(piece) = self.0.get(old).filter(|piece| piece.to < from) {
                    scratch.push(Piece { from: piece.from.max(next), ..*piece });
                    old += 1;
                }
                let (to, won) = match self.0.get(old) {
                    Some(piece) if piece.from <= from => {
                        let to = piece.to.min(new.to);
                        let won = new.wins_over(piece, from, to);
                        if let Some((won_from, _)) = won {
                            scratch.push(Piece { from: piece.from.max(next), to: won_from - Fuel::DROP, ..*piece });
                        }
                        (to, won)
                    }
                    above => {
                        let to = above.map_or(new.to, |piece| new.to.min(piece.from - Fuel::DROP));
                        (to, Some((from, to)))
                    }
                };
                if let Some((from, to)) = won {
                    scratch.push(Piece { from, to, ..*new });
                    next = to + Fuel::DROP;
                }
                from = to + Fuel::DROP;
            }
        }
        if next == NOTHING_WON {
            return;
        }
        if let Some(piece) = self.0.get(old) {
            scratch.push(Piece { from: piece.from.max(next), ..*piece });
            old += 1;
        }
        scratch.0.extend_from_slice(&self.0[old..]);
        std::mem::swap(self, scratch);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn piece(from: i64, to: i64, at_zero: i128, slope: i64, step: u32) -> Piece {
        let line = Line { at_zero: Money(at_zero), slope: Price(slope) };
        Piece { from: Fuel(from), to: Fuel(to), line, stops: 1, step: StepId(step) }
    }

    fn lowered(old: &[Piece], new: &[Piece]) -> Piecewise {
        let mut function = Piecewise(old.to_vec());
        function.lower_to(&Piecewise(new.to_vec()), &mut Piecewise::default());
        function
    }

    #[test]
    fn crossing_lines_split_where_the_newer_first_ties() {
        // 20 - u meets 30 - 3u at u = 5.
        let function = lowered(&[piece(0, 9, 20, 1, 1)], &[piece(0, 9, 30, 3, 2)]);
        assert_eq!(function.0, [piece(0, 4, 20, 1, 1), piece(5, 9, 30, 3, 2)]);
    }

    #[test]
    fn a_crossing_past_64_bits_is_exact() {
        let (slope, far) = (1_000_000_000_000_000, 999_999_999_999_999);
        let steep = piece(0, far + 5, i128::from(slope) * i128::from(far), slope, 2);
        let function = lowered(&[piece(0, far + 5, 0, 0, 1)], &[steep]);
        assert_eq!(function.0[1], Piece { from: Fuel(far), ..steep });
    }

    #[test]
    fn losers_leave_no_seams() {
        let function = lowered(&[piece(0, 9, 0, 0, 1)], &[piece(1, 2, 5, 0, 2), piece(4, 6, 5, 0, 3)]);
        assert_eq!(function.0, [piece(0, 9, 0, 0, 1)]);
    }

    #[test]
    fn clipping_cuts_and_drops_pieces() {
        let mut function = Piecewise(vec![piece(0, 1, 0, 0, 1), piece(2, 9, 0, 0, 2), piece(12, 15, 0, 0, 3)]);
        function.clip_below(Fuel(3));
        function.clip_above(Fuel(7));
        assert_eq!(function.0, [piece(3, 7, 0, 0, 2)]);
    }

    #[test]
    fn the_envelope_is_the_pointwise_minimum() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut step = 0;
        let mut random = || {
            let (mut function, mut from) = (Piecewise::default(), rng.random_range(0..10));
            for _ in 0..rng.random_range(0..6) {
                step += 1;
                let to = from + rng.random_range(0..8);
                let next = piece(from, to, rng.random_range(0..30), rng.random_range(0..3), step);
                function.push(Piece { stops: rng.random_range(0..2), ..next });
                from = to + 1 + rng.random_range(0..2) * rng.random_range(0..5);
            }
            function
        };
        for _ in 0..5000 {
            let (old, new) = (random(), random());
            let envelope = lowered(&old.0, &new.0);
            for supply in (0..80).map(Fuel) {
                let best =
                    [&new, &old].into_iter().filter_map(|f| f.at(supply)).min_by_key(|p| (p.line.at(supply), p.stops));
                assert_eq!(envelope.at(supply).map(|p| (p.step, p.line)), best.map(|p| (p.step, p.line)));
            }
        }
    }
}
