//! The ways to finish a trip from one point, without those that another beats.

use super::needs::Needs;
use crate::model::{Fuel, Hours, Money, Price};
use crate::solver::piecewise::{Line, Piece};

#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// The piece's cost leaves out waiting, and the time on the route itself, which is the same for all labels.
    pub piece: Piece,
    pub needs: Needs,
    /// Whether the label has the trip's first stop already, so that no purchase may come before it.
    pub has_first_stop: bool,
    /// What the first pair of bounds last said: the least of the piece and the fuel bound together, and the clock
    /// bound. Each stays true for whatever comes before the label, and so spares asking again.
    pub with_fuel: Money,
    pub for_time: Money,
}

/// What sets two labels apart at one place, beside their costs and their clocks.
#[derive(Clone, Copy)]
pub struct Contest {
    pub counts_stops: bool,
    /// Whether needs can differ in their times or their concessions.
    pub is_timed: bool,
    /// No vehicle comes here with less delay than this.
    pub earliest: Hours,
    pub hourly_cost: Price,
}

impl Label {
    #[inline]
    pub fn dearer(&self, needs: Needs, cost: Money) -> Self {
        let line = Line { at_zero: self.piece.line.at_zero + cost, ..self.piece.line };
        let (with_fuel, for_time) = (self.with_fuel + cost, self.for_time - cost);
        Self { piece: Piece { line, ..self.piece }, needs, with_fuel, for_time, ..*self }
    }

    /// Whether this label can follow whatever `other` can follow, at some supply.
    #[inline]
    fn can_replace(&self, other: &Self, contest: &Contest) -> bool {
        self.piece.from <= other.piece.to
            && other.piece.from <= self.piece.to
            && other.needs.clocks.covers(self.needs.clocks)
            && self.has_first_stop == other.has_first_stop
            && (!contest.is_timed || self.needs.ask_no_more_than(&other.needs, contest.earliest))
            && (!contest.counts_stops || self.piece.stops <= other.piece.stops)
    }

    /// Gives this label's piece with the most waiting that it can have beyond that of `other`, however late they begin.
    #[inline]
    fn against(&self, other: &Self, contest: &Contest) -> Piece {
        let (own, others) = (self.needs.trip_waits_for, other.needs.trip_waits_for);
        if own == others {
            return self.piece;
        }
        let more = |delay: Hours| own.max(delay) - others.max(delay);
        self.dearer(self.needs, more(contest.earliest).max(more(other.needs.latest)) * contest.hourly_cost).piece
    }

    /// Gives up the supplies at which `rival` costs no more, if they reach one of its ends. Cutting out its middle
    /// would make two labels of one. Returns whether there are any such supplies left.
    #[inline]
    fn yield_to(&mut self, rival: &Piece) -> bool {
        let piece = &mut self.piece;
        match rival.wins_over(piece, piece.from.max(rival.from), piece.to.min(rival.to)) {
            Some((from, to)) if from == piece.from => piece.from = to + Fuel::DROP,
            Some((from, to)) if to == piece.to => piece.to = from - Fuel::DROP,
            won => return won.is_some(),
        }
        false
    }

    pub fn is_empty(&self) -> bool {
        self.piece.from > self.piece.to
    }
}

/// Adds what is left of `new` beside `labels`, which in turn give up the supplies at which it does better.
///
/// A label that only ties in cost with one of fewer needs stays whole, unless nothing is left of it. The next pause
/// makes the needs of the two alike, and their parts could then never be joined again.
pub fn admit<'a>(labels: &'a mut Vec<Label>, mut new: Label, contest: &Contest) -> Option<&'a mut Label> {
    let mut unbeaten = new;
    loop {
        let (before, mut has_hole) = (unbeaten.piece, false);
        for old in labels.iter().rev() {
            if old.can_replace(&unbeaten, contest) {
                // Of two labels that are alike, the new one wins a tie unless the old covers all of it.
                let is_wider = new.piece.from < old.piece.from || new.piece.to > old.piece.to;
                let stops = old.piece.stops + u32::from(is_wider && new.can_replace(old, contest));
                let rival = Piece { stops, ..old.against(&new, contest) };
                has_hole |= unbeaten.yield_to(&rival);
                if unbeaten.is_empty() {
                    return None;
                }
                if rival.line != new.piece.line {
                    new.yield_to(&rival);
                }
            }
        }
        if !has_hole || unbeaten.piece == before {
            break;
        }
    }
    labels.retain_mut(|old| {
        if new.can_replace(old, contest) {
            let (rival, mut rest) = (new.against(old, contest), *old);
            rest.yield_to(&rival);
            if rest.is_empty() || rival.line != old.piece.line || old.can_replace(&new, contest) {
                *old = rest;
            }
        }
        !old.is_empty()
    });
    Some(labels.push_mut(new))
}
