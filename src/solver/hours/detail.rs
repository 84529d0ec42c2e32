//! How closely the clock bound follows the real rules. More detail gives a better bound, and takes longer.

use std::cmp::Reverse;

use super::clock_bound::MAX_KEPT;
use super::stock::State;
use crate::model::Price;

/// A state is merged into one of this many that are next cheaper.
const NEARBY: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub struct Detail {
    /// Past this many states at one place, those that are most alike are merged.
    pub most_states: usize,
    /// Whether states must stop for fuel, which runs their clocks. They then fill the tank, and the fuel is free.
    pub needs_fuel: bool,
}

impl Detail {
    pub const LEAST: Self = Self { most_states: 96, needs_fuel: false };

    /// Gives the next detail to try on a road of so many places. More states help only if some `were_merged`.
    pub fn finer(self, were_merged: bool, places: usize) -> Option<Self> {
        let most_states = (MAX_KEPT / (places + 1)).clamp(Self::LEAST.most_states, 512);
        (!self.needs_fuel).then_some(Self { most_states, needs_fuel: !were_merged || most_states == self.most_states })
    }

    /// Merges states, which are cheapest first, until a quarter of the room is free. Returns the steps that it took.
    ///
    /// A merged state has the lower cost and the better of each clock. That loses only the difference in cost, unless
    /// each of the two leads in some clock: then together they may skip a whole pause. An hour is worth `hourly_cost`,
    /// and an hour of delay adds `unpaid` to a state's cost.
    pub fn merge(self, states: &mut Vec<State>, hourly_cost: Price, unpaid: Price) -> usize {
        let loss = |cheaper: &State, dearer: &State| {
            let lead = cheaper.left.lead_over(&dearer.left).min(dearer.left.lead_over(&cheaper.left));
            let for_delay = ((dearer.left.delay() - cheaper.left.delay()) * unpaid).abs();
            dearer.cost - cheaper.cost + for_delay + lead * hourly_cost.max(Price(1))
        };
        let best_for = |dearer: usize| {
            let nearby = dearer.saturating_sub(NEARBY)..dearer;
            nearby.map(|cheaper| (loss(&states[cheaper], &states[dearer]), cheaper, dearer)).min()
        };
        let (mut merges, count) = (Vec::from_iter((1..states.len()).filter_map(best_for)), states.len());
        merges.sort_unstable();
        merges.truncate(count - self.most_states * 3 / 4);
        merges.sort_unstable_by_key(|&(_, _, dearer)| Reverse(dearer));
        for (_, cheaper, dearer) in merges {
            let dearer = states.remove(dearer);
            states[cheaper].left = states[cheaper].left.joined(&dearer.left);
        }
        4 * NEARBY * count
    }
}
