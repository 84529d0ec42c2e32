//! Finds where the fuel runs short, whatever the other rules say.

use super::course::Course;
use crate::model::{Distance, FineFuel, Fuel, Infeasible, InfeasibleReason};

/// A place that the fuel does not reach.
#[derive(Clone, Copy)]
struct Miss {
    position: Distance,
    shortfall: Fuel,
    place: Place,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Pump,
    LegEnd,
    Destination,
}

/// The reason, if a vehicle that fills up wherever that helps, free of all other rules, still runs short.
pub fn out_of_range(course: &Course) -> Option<Infeasible> {
    let route = course.route;
    let (mut from, mut supply, mut stopped) = (route.start_position, route.start_fuel, false);
    // With a lowered reserve, not having stopped yet can pass a point that having stopped cannot.
    let mut may_coast = true;
    let mut nearest: Option<Miss> = None;
    for stretch in course.stretches() {
        let shortfall = |supply, stopped, floor: Fuel, first_floor: Fuel| {
            let coasting = if may_coast { first_floor - route.start_fuel } else { Fuel::UNLIMITED };
            if stopped { coasting.min(floor - supply) } else { coasting }
        };
        for pump in course.pumps(&stretch) {
            let shortfall = shortfall(supply, stopped, pump.floor, pump.first_floor);
            let filled = pump.burned + route.tank_capacity - pump.loss;
            if shortfall > Fuel::ZERO {
                keep_nearest(&mut nearest, Miss { position: pump.position, shortfall, place: Place::Pump });
            } else if filled > supply {
                (from, supply, stopped, nearest) = (pump.position, filled, true, None);
            }
        }
        let end = stretch.end;
        let shortfall = shortfall(supply, stopped, end.floor, end.first_floor);
        if shortfall > Fuel::ZERO {
            let place = if end.position == route.distance { Place::Destination } else { Place::LegEnd };
            keep_nearest(&mut nearest, Miss { position: end.position, shortfall, place });
            return nearest.map(|miss| describe_gap(course, from, supply, stopped, miss));
        }
        may_coast &= route.start_fuel >= end.first_floor;
        if supply < end.floor {
            // Only the vehicle that has not stopped gets by.
            (from, supply, stopped) = (route.start_position, route.start_fuel, false);
        }
    }
    None
}

fn keep_nearest(nearest: &mut Option<Miss>, miss: Miss) {
    if nearest.is_none_or(|earlier| miss.shortfall < earlier.shortfall) {
        *nearest = Some(miss);
    }
}

fn describe_gap(course: &Course, from: Distance, supply: Fuel, stopped: bool, miss: Miss) -> Infeasible {
    let route = course.route;
    let Miss { position, shortfall, place } = miss;
    let reach = reach(course, from, supply, stopped);
    let reason = InfeasibleReason::OutOfRange { from_position: from, to_position: position, shortfall, reach };
    let reserve = route.leg_at(position).reserve;
    let outgrows_tank = route.start_fuel + shortfall > route.tank_capacity;

    let [from, position, reach] = [from, position, reach].map(Distance::to_hundredths);
    let shortfall = shortfall.up_to_hundredths();
    let (setting_out, mut remedies) = match stopped {
        true => (format!("With a full tank from the pump at {from}"), vec!["raise vehicle.tank_capacity"]),
        false => (format!("With the fuel on board at {from}"), vec!["raise vehicle.start_fuel"]),
    };
    if !stopped && outgrows_tank {
        remedies[0] = "raise vehicle.start_fuel and vehicle.tank_capacity";
    }
    if place == Place::Destination && route.end_fuel > reserve {
        remedies.push("lower policy.end_fuel");
    } else if reserve > Fuel::ZERO {
        let first_stop = !stopped && place == Place::Pump;
        remedies.push(if first_stop { "set a lower policy.first_stop_reserve" } else { "lower the reserve" });
    }
    let what = match place {
        Place::Pump => "the pump",
        Place::LegEnd => "the end of the leg",
        Place::Destination => "the destination",
    };
    Infeasible {
        reason,
        message: format!(
            "{setting_out}, the vehicle gets as far as {reach} and is {shortfall} of fuel short for {what} at \
             {position}. Add a station on that stretch, or {}.",
            remedies.join(", or ")
        ),
    }
}

fn reach(course: &Course, from: Distance, supply: Fuel, stopped: bool) -> Distance {
    for leg in course.route.legs.iter().filter(|leg| leg.end >= from) {
        let reserve = if stopped { leg.reserve } else { course.before_first_stop(leg.reserve) };
        if supply - reserve < leg.burned_at(leg.end).round() {
            let range = leg.rate.range(FineFuel::from(supply - reserve) - leg.burned_before);
            return (leg.start + range).clamp(from, leg.end);
        }
    }
    course.route.distance
}
