//! Puts a truck's loads in order, and makes legs of them and of the empty ways between them.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::load_row::LoadRow;
use super::naming::leg_name;
use super::weights::Payload;
use crate::catalog::{Geometry, length_km};
use crate::files::appointments::{DELIVERY, PICKUP};
use crate::files::table::when::When;
use crate::model::{ErrorKind, FieldPath, LatLng, Leg, RouteError, hours_between};
use crate::planner::{Defaults, Load, LoadPart, NamedLeg, NamedPlace, Trip, TripIdentity};
use crate::router::Roads;
use crate::zones::zone_at;

/// Two places this close are one, and no road is asked for.
const SAME_PLACE_KM: f64 = 0.1;

pub struct Truck {
    /// What the truck's rows say, and the same with the defaults filled in.
    pub trip: Trip,
    pub filled: Trip,
    pub origin_of_row: String,
    pub payload: Payload,
    pub place: NamedPlace,
    /// The error is the rest of a sentence that begins with `start_time`.
    pub start_time: Result<When, String>,
}

/// Where a leg leads from and to.
pub struct Way {
    pub places: [LatLng; 2],
    /// The road that a file gives, with its two ends as it is driven.
    pub road: Option<(Geometry, [LatLng; 2])>,
    pub is_reversed: bool,
}

/// A truck's trip, whose legs do not have their roads yet.
pub struct Tour {
    pub trip: Trip,
    /// There is one way for each leg.
    ways: Vec<Way>,
    payload: Payload,
}

impl Way {
    fn needs_a_road(&self) -> bool {
        self.road.is_none() && length_km(&self.places) > SAME_PLACE_KM
    }

    /// Finds the road, which must begin and end within `reach_km` of the places. The error follows the leg's name.
    fn into_road(self, router: Option<&Roads>, reach_km: f64, is_loaded: bool) -> Result<Geometry, String> {
        let is_beyond_reach = |places: [LatLng; 2]| length_km(&places) > reach_km;
        let (needs_a_road, column) = (self.needs_a_road(), if is_loaded { "path" } else { "empty_path" });
        let (road, ends) = match (self.road, router) {
            (Some(road), _) => road,
            (None, Some(router)) if needs_a_road => {
                router.between(self.places).map_err(|why| format!("has no road: {why}"))?
            }
            (None, _) if needs_a_road && is_beyond_reach(self.places) => {
                return Err(format!("has no road: give --router, or a file in the column {column}"));
            }
            (None, _) => return Ok(Geometry::points(self.places)),
        };
        let Some(end) = (0..2).find(|&end| is_beyond_reach([ends[end], self.places[end]])) else { return Ok(road) };
        let (LatLng { latitude, longitude }, verb) = (self.places[end], ["begins", "ends"][end]);
        let km = length_km(&[ends[end], self.places[end]]);
        Err(format!("has a road that {verb} {km:.1} km from {latitude},{longitude}, which is more than --max-offset"))
    }
}

/// Sorts the loads by their first times. Where some have none, the others must already be in order.
fn in_driving_order(rows: Vec<LoadRow>, truck: &Truck) -> Result<Vec<LoadRow>, RouteError> {
    let local = truck.place.location.and_then(zone_at).unwrap_or(TimeZone::UTC);
    let start = truck.start_time.as_ref().map(|start| start.at(&local)).unwrap_or_default();
    let first_hour = |row: &LoadRow| {
        let ([origin, destination], times) = (row.zones(), &row.appointments);
        let start_time = row.start_time.as_ref().map(|time| hours_between(&start, time.at(&origin).timestamp()));
        times.pickup.first_hour(&start, &origin).or(start_time).or(times.delivery.first_hour(&start, &destination))
    };
    let mut timed = Vec::from_iter(rows.into_iter().map(|row| (first_hour(&row), row)));
    match timed.iter().find(|(hour, _)| hour.is_none()) {
        None => timed.sort_by(|a, b| f64::total_cmp(&a.0.unwrap_or(0.0), &b.0.unwrap_or(0.0))),
        Some(_) if timed.iter().filter_map(|(hour, _)| *hour).is_sorted() => {}
        Some((_, LoadRow { load, .. })) => {
            let problem = "has no time, and its truck's other loads are not in the order of theirs; give it one";
            let message = format_args!("{}: {} {problem}", load.origin_of_row, load.name());
            return Err(RouteError::worded(ErrorKind::Invalid, "pickup_from", message));
        }
    }
    Ok(timed.into_iter().map(|(_, row)| row).collect())
}

impl Tour {
    /// There must be at least one load.
    pub fn new(truck: Truck, rows: Vec<LoadRow>) -> Result<Self, RouteError> {
        let rows = in_driving_order(rows, &truck)?;
        let Truck { trip, filled, origin_of_row, payload, place, start_time } = truck;
        let first = &rows[0];
        let mut at =
            place.location.or(first.empty_road.as_ref().map(|(_, ends)| ends[0])).unwrap_or(first.way.places[0]);
        // A truck that is at its first pickup, and has no time of its own, starts when that does.
        let is_there = filled.identity.start_time.is_empty() && length_km(&[at, first.way.places[0]]) <= SAME_PLACE_KM;
        let pickup = first.start_time.iter().chain(first.appointments.pickup.times()).next().filter(|_| is_there);
        let local = zone_at(at).unwrap_or(TimeZone::UTC);
        let start = pickup.cloned().map_or(start_time, Ok).map(|start| start.at(&local).with_time_zone(local));
        let is_at_the_pickup = place.name.is_empty() && at == first.way.places[0];
        let place =
            if is_at_the_pickup { first.load.origin.clone() } else { NamedPlace { location: Some(at), ..place } };
        let mut tour = Self {
            trip: Trip { departure: start.clone().ok(), start_place: Some(place.into()), ..trip },
            ways: Vec::new(),
            payload,
        };
        for (index, row) in rows.into_iter().enumerate() {
            let ([origin, destination], load) = (row.zones(), row.load);
            let located = |error: RouteError| match error.field().to_string() {
                field if field == "start_time" => error.at(&origin_of_row),
                _ => error.at(format_args!("{}, {}", load.origin_of_row, load.name())),
            };
            let mut add = |leg: Leg, [opens_hour, closes_hour]: [Option<f64>; 2], way, is_loaded| {
                let (id, labels) = if is_loaded { (load.id.clone(), load.labels.clone()) } else { Default::default() };
                let (leg, part) = (Leg { opens_hour, closes_hour, ..leg }, Some(LoadPart { load: index, is_loaded }));
                tour.trip.legs.push(NamedLeg { leg, id, labels, part, ..NamedLeg::default() });
                tour.ways.push(way);
            };
            let [opens, closes] = row.appointments.pickup.hours(PICKUP, &start, &origin).map_err(located)?;
            let ready = row.start_time.zip(start.as_ref().ok()).filter(|_| filled.driver.is_some());
            let ready = ready.map(|(time, start)| hours_between(start, time.at(&origin).timestamp()));
            let opens = opens.or(ready.filter(|&hour| hour > 0.0 && closes.is_none_or(|closes| hour <= closes)));
            let empty = Way { places: [at, row.way.places[0]], road: row.empty_road, is_reversed: false };
            let halts = filled.driver.is_some() && (row.load_hours > 0.0 || opens.or(closes).is_some());
            if halts || empty.road.is_some() || empty.needs_a_road() {
                add(Leg::default().work_hours(row.load_hours), [opens, closes], empty, false);
            }
            let window = row.appointments.delivery.hours(DELIVERY, &start, &destination).map_err(located)?;
            let max_fuel = payload.max_fuel(row.weight).map_err(located)?;
            at = row.way.places[1];
            add(Leg { max_fuel, ..row.leg }, window, row.way, true);
            tour.trip.loads.push(Arc::new(load));
        }
        Ok(tour)
    }

    pub fn unreadable(identity: TripIdentity, loads: Vec<Load>, error: RouteError) -> Self {
        let trip = Trip { loads: loads.into_iter().map(Arc::new).collect(), ..Trip::unreadable(identity, error) };
        Self { trip, ways: Vec::new(), payload: Payload::default() }
    }

    /// Lists the pairs of places whose road a router must give.
    pub fn pairs(&self) -> impl Iterator<Item = [LatLng; 2]> {
        self.ways.iter().filter(|way| way.needs_a_road()).map(|way| way.places)
    }

    /// Gives the legs their roads, and fills the trip from `defaults`.
    pub fn into_trip(self, router: Option<&Roads>, defaults: &Defaults) -> Trip {
        let Self { mut trip, ways, payload } = self;
        // Without these two the trip is refused later, unless a server has them and checks that the roads join.
        let corridor = defaults.values.corridor.as_ref();
        let reach = corridor.and_then(|corridor| Some(corridor.max_offset? * corridor.distance_unit?.kilometres()));
        for (index, way) in ways.into_iter().enumerate() {
            let (is_reversed, leg) = (way.is_reversed, &mut trip.legs[index]);
            let reach = reach.unwrap_or(if router.is_some() || way.road.is_some() { f64::MAX } else { 0.0 });
            match way.into_road(router, reach.max(SAME_PLACE_KM), leg.part.is_some_and(|part| part.is_loaded)) {
                Ok(road) => (leg.road, leg.reverse) = (Some(road), is_reversed),
                Err(problem) => {
                    let origin = leg.part.map(|part| trip.loads[part.load].origin_of_row.clone()).unwrap_or_default();
                    let message = format_args!("{origin}: {} {problem}", leg_name(&trip, index));
                    let error = RouteError::worded(ErrorKind::Invalid, FieldPath::element("legs", index), message);
                    return Trip { unreadable: Some(error), ..trip };
                }
            }
        }
        let mut trip = defaults.fill(&trip);
        payload.allow_the_starting_fuel(&mut trip);
        trip
    }
}
