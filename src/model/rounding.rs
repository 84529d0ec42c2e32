//! Quantities that a driver can dial in.

use super::{Fuel, Plan, Route};

/// What a driver is told to buy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub quantity: Fuel,
    pub fills_tank: bool,
}

impl Route {
    /// Each stop's quantity rounded up to a multiple of `step`, as far as the limits allow. What that adds stays on
    /// board, so it has to fit the later legs and stops too. `stations` are those of the stops, and `leg_ends` the
    /// plan's level at the end of each leg.
    pub(crate) fn orders(&self, plan: &Plan, stations: &[u32], leg_ends: &[Fuel], step: Fuel) -> Vec<Order> {
        let room = |stop: usize| self.leg_at(plan.stops[stop].position).ceiling - plan.stops[stop].departure_fuel;
        let limits = |stop: usize| &self.stations[stations[stop] as usize];
        // The most that may be carried away from each stop, beyond the plan's level.
        let (mut spare, mut leg, mut most) = (vec![Fuel::ZERO; plan.stops.len()], self.legs.len() - 1, Fuel::UNLIMITED);
        for (index, stop) in plan.stops.iter().enumerate().rev() {
            while leg > self.leg_number_at(stop.position) {
                most = most.min(self.legs[leg].ceiling - leg_ends[leg - 1]);
                leg -= 1;
            }
            spare[index] = most;
            // A plan that had to do without the default minimum may buy less than it.
            let with_less_bought = room(index) + stop.quantity - limits(index).min_purchase.min(stop.quantity);
            most = if most >= room(index) { with_less_bought } else { most };
        }
        let mut carried = Fuel::ZERO;
        let order = |(index, stop): (usize, &super::Stop)| {
            let rounded = Fuel((stop.quantity.0 + step.0 - 1) / step.0 * step.0).min(limits(index).max_purchase);
            let more = (rounded - stop.quantity).min(room(index).min(spare[index]) - carried);
            carried += more;
            Order { quantity: stop.quantity + more, fills_tank: carried == room(index) }
        };
        plan.stops.iter().enumerate().map(order).collect()
    }
}
