//! Drives an engine's purchases and reports the levels and costs. Both engines end here, so their plans read alike.

use super::course::{Course, Purchase};
use crate::model::{Distance, Money, Plan, Price, Stop};

pub fn drive(course: &Course, purchases: &[Purchase]) -> Plan {
    let route = course.route;
    let mut plan = Plan { stops: Vec::with_capacity(purchases.len()), distance: route.distance, ..Plan::default() };
    let mut supply = route.start_fuel;
    for &Purchase { station: index, quantity } in purchases {
        let (pump, station) = (course.pump(index), &route.stations[index as usize]);
        let cost = quantity * (station.net_price + station.recoverable_tax);
        plan.stops.push(Stop {
            station_index: index as usize,
            arrival_fuel: supply - pump.burned,
            quantity,
            departure_fuel: supply - pump.burned + quantity,
            cost,
            fills_tank: supply + quantity == pump.brim,
        });
        plan.fuel_bought += quantity;
        plan.fuel_cost += cost;
        plan.tax_credit += quantity * station.recoverable_tax;
        plan.stop_cost += Money::once(station.stop_cost);
        plan.detour_cost += pump.fixed_cost - Money::once(station.stop_cost);
        supply += quantity - pump.loss;
    }
    plan.end_fuel = supply - course.destination().burned;
    plan.end_fuel_credit = (plan.end_fuel - route.end_fuel) * route.end_fuel_value;
    plan.total_cost = plan.fuel_cost - plan.tax_credit + plan.stop_cost + plan.detour_cost - plan.end_fuel_credit;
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
