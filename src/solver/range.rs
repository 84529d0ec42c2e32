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

/// Gives the reason if a vehicle that fills up wherever that helps, free of all other rules, still runs short.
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
    let setting_out = match stopped {
        true => format!("With a full tank from the pump at position {}", from.to_hundredths()),
        false => format!("With the {} of fuel on board at the start", route.start_fuel),
    };
    let (short, at) = (shortfall.up_to_hundredths(), position.to_hundredths());
    let misses_only_end_fuel =
        place == Place::Destination && reach == position && route.end_fuel > route.last_leg().reserve;
    let what = match place {
        Place::Pump => "the pump",
        Place::LegEnd => "the end of the leg",
        Place::Destination => "the destination",
    };
    let (wanted, far) = (route.end_fuel, reach.to_hundredths());
    let failure = match misses_only_end_fuel {
        true => format!("reaches the destination, but with {short} of fuel less than the policy.end_fuel of {wanted}"),
        false => format!("gets as far as position {far}, and is {short} of fuel short for {what} at position {at}"),
    };
    let a_station_would_help = !stopped || reach > from || (misses_only_end_fuel && from < position);
    let new_station = a_station_would_help.then_some(if misses_only_end_fuel {
        "add a station near the end"
    } else {
        "add a station on that stretch"
    });
    let mut remedies = new_station.into_iter().chain(remedies(course, stopped, miss)).collect::<Vec<_>>().join(", or ");
    remedies[..1].make_ascii_uppercase();
    Infeasible::new(reason, format!("{setting_out}, the vehicle {failure}. {remedies}."))
}

/// Lists the changes that can make up the whole shortfall. There is always at least one.
fn remedies(
    course: &Course,
    stopped: bool,
    Miss { position, shortfall, place }: Miss,
) -> impl Iterator<Item = &'static str> {
    let (route, needed) = (course.route, course.route.start_fuel + shortfall);
    let more_fuel = match () {
        _ if stopped => "raise vehicle.tank_capacity",
        _ if needed > route.tank_capacity => "raise vehicle.start_fuel and vehicle.tank_capacity",
        _ if needed > route.legs[0].ceiling => "raise vehicle.start_fuel and the first leg's max_fuel",
        _ => "raise vehicle.start_fuel",
    };
    let reserve = route.leg_at(position).reserve;
    let lower = match place {
        Place::Destination if route.end_fuel - reserve >= shortfall => Some("lower policy.end_fuel"),
        Place::Destination if route.end_fuel.max(reserve) < shortfall => None,
        Place::Destination if route.end_fuel + shortfall > reserve && route.end_fuel > Fuel::ZERO => {
            Some("lower policy.end_fuel and the reserve")
        }
        Place::Pump if !stopped && !course.reaches_a_pump() => {
            let advice = if route.first_stop_reserve.is_some() {
                "lower policy.first_stop_reserve"
            } else {
                "set policy.first_stop_reserve"
            };
            (course.before_first_stop(reserve) >= shortfall).then_some(advice)
        }
        Place::LegEnd if !stopped && course.before_first_stop(reserve) < shortfall => None,
        _ => (reserve >= shortfall).then_some("lower the reserve"),
    };
    [more_fuel].into_iter().chain(lower)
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
