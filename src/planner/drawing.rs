//! Replays an answer, from here or from a server, for those who show it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::plan::without_stations;
use super::{Answer, Trip};
use crate::model::{Activity, Fuel, Halt, Hours, Money, Order, Pause, PausePlace, Plan, Profile, Route, Spot, Visit};

pub struct Drawing {
    pub profile: Profile,
    /// With a driver: when the vehicle stands, and why.
    pub activities: Vec<(Range<Hours>, Activity)>,
    /// For each stop.
    pub orders: Vec<Order>,
    /// What each stop costs in itself, and what its detour does.
    pub fixed_costs: Vec<[Money; 2]>,
}

impl Answer {
    /// `trip` is the one that got this answer, with its defaults filled. Orders are rounded up to `step`.
    pub(crate) fn drawing(&self, trip: &Trip, step: Fuel) -> Option<Drawing> {
        let plan = self.plan()?;
        let mut visited: Vec<usize> = plan.stops.iter().map(|stop| stop.station_index).collect();
        visited.extend(plan.pauses.iter().filter_map(Pause::station_index));
        visited.sort_unstable();
        visited.dedup();
        let stations = visited.iter().map(|&index| Some(self.numbered(index)?.station)).collect::<Option<Vec<_>>>()?;
        let end = plan.distance.to_f64();
        let length = trip.legs.last().map_or(end, |last| last.end_position.max(end));
        let route =
            without_stations(trip, length, self.start_position).end_position(end).stations(stations).build().ok()?;
        let renumber = |index| visited.partition_point(|&other| other < index) as u32;
        let halts = halts(&route, plan, renumber);
        let activities = route.driver.as_ref().map(|driver| route.activities(driver, &halts)).unwrap_or_default();
        let profile = route.profile(halts.iter().filter_map(Halt::visit));
        let stops: Vec<u32> = plan.stops.iter().map(|stop| renumber(stop.station_index)).collect();
        let stations = stops.iter().map(|&index| &route.stations[index as usize]);
        let fixed_costs =
            stations.map(|station| [Money::once(station.stop_cost), route.cost_of_detour(station)]).collect();
        Some(Drawing { orders: route.orders(plan, &stops, &profile.leg_ends, step), profile, activities, fixed_costs })
    }
}

/// `renumber` gives a station's index in `route`.
fn halts(route: &Route, plan: &Plan, renumber: impl Fn(usize) -> u32) -> Vec<Halt> {
    let station = |index, quantity| Spot::Station(Visit { station: renumber(index), quantity });
    let mut at_stations = BTreeMap::new();
    for stop in &plan.stops {
        let halt = Halt { spot: station(stop.station_index, Some(stop.quantity)), pause: None };
        at_stations.insert(stop.station_index, ((stop.position, 1, stop.arrival_hour), halt));
    }
    let work = |leg: usize| ((route.legs[leg].end, 2, None), Halt { spot: Spot::LegEnd(leg), pause: None });
    let timed_legs = route.driver.as_ref().map_or(&[][..], |driver| &driver.legs);
    let mut others: Vec<_> = (0..timed_legs.len()).map(work).collect();
    for &Pause { kind, position, place, start_hour, .. } in &plan.pauses {
        let new = |rank, spot| ((position, rank, Some(start_hour)), Halt { spot, pause: None });
        let leg = route.leg_number_at(position.min(route.distance));
        let (_, halt) = match (place, timed_legs.get(leg)) {
            (_, None) => continue,
            (PausePlace::Start, _) => others.push_mut(new(0, Spot::Start)),
            (PausePlace::Station(index), _) => at_stations.entry(index).or_insert(new(1, station(index, None))),
            (PausePlace::LegEnd(_), _) => &mut others[leg],
            (PausePlace::Roadside, Some((pace, _))) => others.push_mut(new(1, Spot::Roadside(pace.hour_at(position)))),
        };
        halt.pause = Some(kind);
    }
    others.extend(at_stations.into_values());
    others.sort_by_key(|(order, _)| *order);
    others.into_iter().map(|(_, halt)| halt).collect()
}
