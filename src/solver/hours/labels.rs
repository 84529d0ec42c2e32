//! The ways to finish a trip from one point, without those that another beats.

use super::needs::Needs;
use crate::model::{Fuel, Hours};
use crate::solver::piecewise::Piece;

#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// The piece's cost leaves out the time on the route itself, which is the same for all labels.
    pub piece: Piece,
    pub needs: Needs,
    /// The hours spent on detours, work and pauses.
    pub hours: Hours,
    /// Whether the label has the trip's first stop already, so that no purchase may come before it.
    pub has_first_stop: bool,
}

/// Hours and stops set two labels apart only under a limit on them.
#[derive(Clone, Copy)]
pub struct Limited {
    pub hours: bool,
    pub stops: bool,
}

impl Label {
    /// Whether this label can follow whatever `other` can follow, at some supply.
    #[inline]
    fn can_replace(&self, other: &Self, limited: Limited) -> bool {
        other.needs.0.covers(self.needs.0)
            && self.piece.from <= other.piece.to
            && other.piece.from <= self.piece.to
            && self.has_first_stop == other.has_first_stop
            && (!limited.hours || self.hours <= other.hours)
            && (!limited.stops || self.piece.stops <= other.piece.stops)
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
pub fn admit(labels: &mut Vec<Label>, mut new: Label, limited: Limited) -> Option<&mut Label> {
    loop {
        let (before, mut has_hole) = (new.piece, false);
        for old in labels.iter().rev() {
            if old.can_replace(&new, limited) {
                // Of two labels that are alike, the new one wins a tie unless the old covers all of it. Else both would
                // splinter.
                let is_wider = new.piece.from < old.piece.from || new.piece.to > old.piece.to;
                let stops = old.piece.stops + u32::from(is_wider && new.can_replace(old, limited));
                has_hole |= new.yield_to(&Piece { stops, ..old.piece });
                if new.is_empty() {
                    return None;
                }
            }
        }
        if !has_hole || new.piece == before {
            break;
        }
    }
    labels.retain_mut(|old| {
        if new.can_replace(old, limited) {
            old.yield_to(&new.piece);
        }
        !old.is_empty()
    });
    Some(labels.push_mut(new))
}
