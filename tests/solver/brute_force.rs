//! Tries every whole quantity at every pump. With whole-number inputs some cheapest plan is among them.

use std::collections::BTreeMap;

use crate::trip::Trip;

/// The least cost for each (level, number of stops).
type States = BTreeMap<(i64, usize), f64>;

fn keep(states: &mut States, level: f64, stops: usize, cost: f64) {
    let known = states.entry((level as i64, stops)).or_insert(cost);
    *known = known.min(cost);
}

/// `(stops, cost)` for each number of stops that costs less than all smaller ones. It ignores `max_stops`.
pub fn frontier(trip: &Trip) -> Vec<(usize, f64)> {
    let mut states = States::from([((trip.start_fuel as i64, 0), 0.0)]);
    let drive = |states: States, fuel: f64| -> States {
        states.into_iter().map(|((level, stops), cost)| ((level - fuel as i64, stops), cost)).collect()
    };
    for leg in &trip.legs {
        states.retain(|&(level, _), _| level as f64 <= leg.ceiling);
        let mut here = leg.start;
        for pump in &leg.pumps {
            states = drive(states, (pump.station.position() - here) * leg.rate);
            here = pump.station.position();
            let detour = pump.station.detour * leg.rate;
            let mut next = if pump.station.required { States::new() } else { states.clone() };
            for (&(level, stops), &cost) in &states {
                let arrival = level as f64 - detour;
                let most = pump.most.min(leg.ceiling - arrival);
                for quantity in (0..=most as i64).map(|quantity| quantity as f64) {
                    let allowed = arrival >= if pump.at_start { 0.0 } else { trip.reserve(leg, stops) }
                        && trip.allows(Some(pump.index), stops)
                        && quantity >= pump.least
                        && (pump.station.required || quantity > 2.0 * detour)
                        && (!trip.policy.fill_only() || quantity == most);
                    if allowed {
                        keep(
                            &mut next,
                            arrival + quantity - detour,
                            stops + 1,
                            cost + quantity * pump.net_price + pump.fixed_cost,
                        );
                    }
                }
            }
            states = next;
        }
        states = drive(states, (leg.end - here) * leg.rate);
        states.retain(|&(level, stops), _| level as f64 >= trip.reserve(leg, stops));
    }

    let mut by_stops = States::new();
    for ((level, stops), cost) in states
        .into_iter()
        .filter(|((level, stops), _)| *level as f64 >= trip.least_end_fuel() && trip.allows(None, *stops))
    {
        keep(&mut by_stops, 0.0, stops, cost - trip.policy.end_fuel_value() * (level as f64 - trip.policy.end_fuel()));
    }
    let mut frontier: Vec<(usize, f64)> = by_stops.into_iter().map(|((_, stops), cost)| (stops, cost)).collect();
    frontier.dedup_by(|more, fewer| more.1 >= fewer.1);
    frontier
}
