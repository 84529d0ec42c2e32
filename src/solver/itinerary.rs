//! Makes a plan of an engine's purchases. Every engine ends here, so their plans read alike.

use super::course::Course;
use crate::model::{Money, Plan, Price, Purchase, Visit};

pub fn drive(course: &Course, purchases: &[Purchase]) -> Plan {
    let visits = purchases.iter().map(Visit::from);
    complete(course, course.route.replay(visits.clone()), visits)
}

/// Adds what a replay of `visits` does not know.
pub fn complete(course: &Course, mut plan: Plan, visits: impl Iterator<Item = Visit>) -> Plan {
    plan.reserve_lowered = course.first_stop_differs() && dips_into_reserve(course, visits);
    compare_with_average(course, &mut plan);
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

fn compare_with_average(course: &Course, plan: &mut Plan) {
    let count = course.station_count() as i128;
    if count > 0 {
        let (mean, remainder) = (course.price_sum / count, course.price_sum % count);
        let at_average =
            plan.fuel_bought * Price(mean as i64) + Money(i128::from(plan.fuel_bought.0) * remainder / count);
        plan.average_price = Some(Price(mean as i64 + i64::from(2 * remainder >= count)));
        plan.saving = Some(at_average - (plan.fuel_cost - plan.tax_credit));
    }
}
