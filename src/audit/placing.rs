//! Chooses the station of each purchase, among those that it can mean, so that they lie in driving order.

use std::collections::{BTreeMap, HashSet};

use super::directory::Directory;
use super::purchase::Purchase;
use crate::catalog::median;
use crate::model::{Distance, Event, Identity, Plan, Route};

/// A driver who keeps to the plan may be this far from its times, and an odometer this far from its positions.
const HOURS_OF_SLACK: f64 = 2.0;
const ODOMETER_SLACK: f64 = 25.0;

/// Allows three days of standing, and then a pace that is slow in miles and in kilometres alike.
pub fn is_after_the_trip(purchase: &Purchase, route: &Route, plan: Option<&Plan>) -> bool {
    const SLOWEST_DAY: f64 = 150.0;
    let planned = plan.and_then(|plan| plan.hours).unwrap_or_default().to_f64();
    let slowest = 24.0 * (route.distance - route.start_position).to_f64() / SLOWEST_DAY;
    purchase.hour.is_some_and(|hour| hour - purchase.hour_margin > 72.0 + slowest.max(1.5 * planned))
}

/// What the plan and the odometer say of where a purchase should be.
struct Expectation {
    /// It is empty without a driver.
    events: Vec<Event>,
    /// The odometer's reading at position 0.
    odometer: Option<f64>,
}

impl Expectation {
    /// The first and the last hour at which the plan is at a position.
    fn hours_at(&self, position: Distance) -> Option<[f64; 2]> {
        let first = self.events.partition_point(|event| event.position < position);
        let (next, past) = (self.events.get(first)?, self.events.partition_point(|event| event.position <= position));
        let (last, arrival) = (&self.events[past.checked_sub(1)?], next.arrival_hour?.to_f64());
        let left = last.pause_end().to_f64();
        if first < past {
            return Some([arrival, left]);
        }
        Some(
            [left + (arrival - left) * (position - last.position).to_f64() / (next.position - last.position).to_f64();
                2],
        )
    }

    /// By how many slacks, in thousandths, a purchase misses a position. The odometer is surer than the time.
    fn misfit(&self, purchase: &Purchase, position: Distance) -> i64 {
        let by_odometer = purchase
            .odometer
            .zip(self.odometer)
            .map(|(now, start)| (now - start - position.to_f64()).abs() / ODOMETER_SLACK);
        let by_time = || {
            let (hour, [first, last]) = (purchase.hour?, self.hours_at(position)?);
            Some(((first - hour).max(hour - last) - purchase.hour_margin) / HOURS_OF_SLACK)
        };
        (1000.0 * (by_odometer.or_else(by_time).unwrap_or(0.0) - 1.0).max(0.0)) as i64
    }
}

/// How good a placing is: more purchases first, then earlier ones, then a better fit, and then more planned stops.
type Merit = [i64; 4];

/// Finds the index of each purchase's station. `ahead` are the stations in driving order, with their indices.
pub fn place(
    purchases: &[&Purchase],
    route: &Route,
    plan: Option<&Plan>,
    ahead: impl Iterator<Item = (u32, Identity)>,
) -> Vec<Option<u32>> {
    let (mut directory, mut indices) = (Directory::default(), Vec::new());
    for (index, identity) in ahead.take_while(|_| !purchases.is_empty()) {
        directory.add(identity);
        indices.push(index);
    }
    let position = |order: usize| route.stations[indices[order] as usize].position;
    let stops: HashSet<usize> = plan.iter().flat_map(|plan| &plan.stops).map(|stop| stop.station_index).collect();
    let is_planned = |order: usize| stops.contains(&(indices[order] as usize));
    let found = Vec::from_iter(purchases.iter().map(|purchase| directory.find(purchase)));

    let certain = purchases.iter().zip(&found).filter(|(_, orders)| orders.len() == 1);
    let mut starts =
        Vec::from_iter(certain.filter_map(|(it, orders)| Some(it.odometer? - position(orders[0]).to_f64())));
    let expected = Expectation {
        events: plan.filter(|plan| plan.hours.is_some()).map(|plan| route.events(plan)).unwrap_or_default(),
        odometer: (!starts.is_empty()).then(|| median(&mut starts)),
    };
    let options = purchases.iter().zip(found).enumerate().map(|(turn, (purchase, mut orders))| {
        let misfit = |order| expected.misfit(purchase, position(order));
        // Between sites that only look alike, the driver gets the benefit of the doubt, and nothing else is guessed.
        let tests: [&dyn Fn(usize) -> bool; 2] = [&|order| misfit(order) == 0, &is_planned];
        for test in tests {
            if !directory.is_one_site(&orders) && orders.iter().any(|&order| test(order)) {
                orders.retain(|&order| test(order));
            }
        }
        if !directory.is_one_site(&orders) && !orders.iter().all(|&order| is_planned(order)) {
            orders.clear();
        }
        orders.into_iter().map(|order| (order, [1, -(turn as i64), -misfit(order), is_planned(order).into()])).collect()
    });
    best_in_order(options).into_iter().map(|order| Some(indices[order?])).collect()
}

/// Picks at most one option of each purchase, with places that never go back, for the greatest merit in all.
fn best_in_order(options: impl ExactSizeIterator<Item = Vec<(usize, Merit)>>) -> Vec<Option<usize>> {
    let mut chosen = vec![None; options.len()];
    // For each last place there is the best placing so far, with its last step. Merits rise with the places.
    let mut best = BTreeMap::<usize, (Merit, usize)>::new();
    let mut steps = Vec::new();
    for (turn, options) in options.enumerate() {
        let up_to = |best: &BTreeMap<_, _>, order: usize| best.range(..=order).next_back().map(|found| *found.1);
        let extensions = |(order, merit @ [placed, turn, fit, _]): (usize, Merit)| {
            // A second purchase in a row at one station makes no further stop.
            let earlier = order.checked_sub(1).and_then(|earlier| up_to(&best, earlier));
            [(order, merit, earlier), (order, [placed, turn, fit, 0], up_to(&best, order))]
        };
        for (order, merit, before) in Vec::from_iter(options.into_iter().flat_map(extensions)) {
            let merit: Merit = std::array::from_fn(|part| merit[part] + before.map_or(0, |(sum, _)| sum[part]));
            if up_to(&best, order).is_some_and(|(known, _)| known >= merit) {
                continue;
            }
            while let Some((&later, _)) = best.range(order..).next().filter(|(_, (known, _))| *known <= merit) {
                best.remove(&later);
            }
            best.insert(order, (merit, steps.len()));
            steps.push((turn, order, before.map(|(_, step)| step)));
        }
    }
    let mut step = best.last_key_value().map(|(_, &(_, step))| step);
    while let Some((turn, order, before)) = step.map(|step| steps[step]) {
        (chosen[turn], step) = (Some(order), before);
    }
    chosen
}
