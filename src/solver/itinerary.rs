//! Makes a plan of an engine's purchases. Every engine ends here, so their plans read alike.

use super::course::Course;
use crate::model::{Distance, Money, Plan, Price, Purchase};

pub fn drive(course: &Course, purchases: &[Purchase]) -> Plan {
    let mut plan = course.route.replay(purchases);
    plan.reserve_lowered = course.lowered_reserve.is_some() && dips_into_reserve(course, purchases.first());
    compare_with_average(course, &mut plan);
    plan
}

fn dips_into_reserve(course: &Course, first_stop: Option<&Purchase>) -> bool {
    let supply = course.route.start_fuel;
    let pump = first_stop.map(|purchase| course.pump(purchase.station));
    let until = pump.map_or(course.route.distance + Distance(1), |pump| pump.position);
    pump.is_some_and(|pump| supply < pump.floor)
        || course.stretches().any(|stretch| stretch.end.position < until && supply < stretch.end.floor)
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
