//! How closely the clock bound follows the real rules. More detail gives a better bound, and takes longer.

use std::cmp::Reverse;

use super::clock_bound::MAX_KEPT;
use super::road::Road;
use super::stock::State;
use crate::model::{Price, RouteDriver};

/// A state is merged into one of this many that are next cheaper.
const NEARBY: usize = 6;
const FEW_STATES: usize = 96;
const MANY_STATES: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub struct Detail {
    /// Before this place the bounds keep the openings, and the time for a stop counts as free. Any place gives true
    /// bounds.
    pub end_of_waiting: usize,
    /// Past this many states at one place, those that are most alike are merged.
    pub most_states: usize,
    /// Whether states must stop for fuel, which runs all their clocks. They then fill the tank, and the fuel is free.
    /// Otherwise only the cycle runs, and only where the tank would be empty.
    pub needs_fuel: bool,
}

impl Detail {
    pub fn least(end_of_waiting: usize) -> Self {
        Self { end_of_waiting, most_states: FEW_STATES, needs_fuel: false }
    }

    /// Lists what to try, in order, where this detail is too weak. A trip's plans may wait at different places, so
    /// that no one guess suits them all.
    pub fn finer(self, road: &Road, driver: &RouteDriver) -> impl Iterator<Item = Self> + use<> {
        let other_guesses = driver.watches_the_time().then(|| [0, road.last_paid + 1].map(Self::least));
        let most_states = (MAX_KEPT / (road.places.len() + 1)).clamp(FEW_STATES, MANY_STATES);
        other_guesses.into_iter().flatten().chain([Self { most_states, needs_fuel: true, ..self }])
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
