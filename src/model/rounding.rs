//! Rounds a plan's quantities to those that a driver can dial in at a pump.

use super::{Event, EventKind, Fuel};

/// What a driver is told to buy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub quantity: Fuel,
    pub fills_tank: bool,
}

/// Rounds each stop's quantity up to a multiple of `step`, as far as the limits allow.
///
/// The fuel that this adds stays on board, so it has to fit the later legs and stops too.
pub(crate) fn orders(events: &[Event], step: Fuel) -> Vec<Order> {
    let space = |stop: &Event| stop.ceiling - stop.departure_fuel;
    // Going backwards, `most` is the fuel beyond the plan's level that the rest of the trip can take.
    let (mut stops, mut most) = (Vec::new(), Fuel::UNLIMITED);
    for [event, next] in events.array_windows().rev() {
        most = most.min(next.ceiling - event.departure_fuel.min(next.ceiling));
        if event.kind == EventKind::Stop {
            stops.push((event, most));
            if most >= space(event) {
                // A plan that had to do without the default minimum may buy less than it.
                most = space(event) + event.quantity - event.min_purchase.min(event.quantity);
            }
        }
    }
    let mut carried = Fuel::ZERO;
    let order = |(stop, most): (&Event, Fuel)| {
        let rounded = Fuel((stop.quantity.0 + step.0 - 1) / step.0 * step.0);
        let more = (rounded.min(stop.max_purchase.unwrap_or(rounded)) - stop.quantity).min(most - carried);
        carried += more;
        Order { quantity: stop.quantity + more, fills_tank: carried == space(stop) }
    };
    stops.into_iter().rev().map(order).collect()
}
