//! The most that a plan of the next pass may cost. One that is too low finds nothing, and one that is too high lets
//! so many labels in that the pass is given up.

use super::pass::Pass;
use crate::model::Money;

/// The first threshold lies above the bounds by the trip's cost divided by this.
const FIRST_MARGIN: i128 = 500;
/// After a pass of more steps than this, a threshold that is much too high would cost too much.
const SLOW_STEPS: u64 = 1_000_000;

pub struct Threshold {
    pub value: Money,
    /// What the bounds say that a plan costs at least, and what all the passes so far say.
    bound: Money,
    pub at_least: Money,
    margin: Money,
    /// The steps that a pass may take before it is given up, and the lowest threshold at which one was.
    pub allowance: u64,
    too_slow: Option<Money>,
    was_slow: bool,
}

impl Threshold {
    pub fn new(bound: Money, trip_cost: Money, at_least: Option<Money>, allowance: u64) -> Self {
        let (at_least, margin) = (bound.max(at_least.unwrap_or(bound)), Money(trip_cost.0 / FIRST_MARGIN));
        let value = at_least.max(bound + margin);
        Self { value, bound, at_least, margin, allowance, too_slow: None, was_slow: false }
    }

    /// Takes over what finer bounds have shown.
    pub fn follow(&mut self, finer: &Self) {
        if finer.bound > self.value {
            (self.value, self.too_slow) = (finer.value, None);
        }
        (self.bound, self.at_least) = (finer.bound, self.at_least.max(finer.at_least));
    }

    /// Gives the threshold that lies `factor` times as far above the bounds. The factor counts in eighths.
    pub fn times(&self, factor: f64) -> Money {
        self.bound + Money(((self.value - self.bound).0 / 8 + 1) * (8.0 * factor) as i128)
    }

    /// Follows a pass that found nothing.
    pub fn raise(&mut self, pass: &Pass) {
        (self.at_least, self.was_slow) = (self.value + Money(1), pass.steps > SLOW_STEPS);
        if 2 * pass.steps > self.allowance {
            self.too_slow = None;
        }
        self.allowance = self.allowance.max(4 * pass.steps);
        // Once labels are many, their number rises steeply with the threshold.
        self.value = self.times(match pass.crowd {
            0..4 => 2.0,
            4..16 => 1.5,
            _ => 1.25,
        });
        self.bisect();
        self.value = self.value.max(pass.least_dropped.unwrap_or(self.value));
    }

    /// Follows a pass that was given up.
    pub fn lower(&mut self) {
        (self.too_slow, self.was_slow) = (Some(self.value), true);
        self.bisect();
    }

    /// Goes halfway to a threshold that was too slow. Once that is near, passes have to be allowed more steps.
    fn bisect(&mut self) {
        let Some(too_slow) = self.too_slow else { return };
        let room = Money::ZERO.max(too_slow - self.at_least);
        self.value = self.at_least + Money(room.0 / 2);
        if room <= self.margin + self.margin {
            (self.allowance, self.too_slow) = (self.allowance.saturating_mul(3), None);
        }
    }

    /// Goes straight to a threshold that is known to be `enough`, unless that is far off or has been too slow.
    pub fn aim_at(&mut self, enough: Money) {
        let reach = self.times(if self.was_slow { 1.375 } else { 2.0 });
        let is_near = enough <= reach && self.too_slow.is_none_or(|too_slow| enough < too_slow);
        self.value = if is_near { enough } else { enough.min(self.value) };
    }
}
