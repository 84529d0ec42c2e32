//! Makes a plan of an engine's purchases. Every engine ends here, so their plans read alike.

use super::course::Course;
use crate::model::{Plan, Price, Purchase, Visit};

pub fn drive(course: &Course, purchases: &[Purchase]) -> Plan {
    let visits = purchases.iter().map(Visit::from);
    complete(course, course.route.replay(visits.clone()), visits)
}

/// Adds what a replay of `visits` does not know.
pub fn complete(course: &Course, mut plan: Plan, visits: impl Iterator<Item = Visit>) -> Plan {
    plan.reserve_lowered = course.first_stop_differs() && dips_into_reserve(course, visits);
    plan.average_price = average_price(course);
    plan
}

fn dips_into_reserve(course: &Course, visits: impl Iterator<Item = Visit>) -> bool {
    let (mut supply, mut ends) = (course.route.start_fuel, course.stretches().map(|stretch| stretch.end).peekable());
    for visit in visits {
        let pump = course.pump(visit.station);
        let mut passed = std::iter::from_fn(|| ends.next_if(|end| end.position < pump.position));
        let dips = passed.any(|end| supply < end.floor) || supply < pump.floor;
        if dips || visit.quantity.is_some() {
            return dips;
        }
        supply = supply - pump.loss;
    }
    ends.any(|end| supply < end.floor)
}

fn average_price(course: &Course) -> Option<Price> {
    let count = course.station_count() as i128;
    (course.price_sum + count / 2).checked_div(count).map(|mean| Price(mean as i64))
}
