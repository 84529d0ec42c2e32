//! The table with a row for each load. Its figures add up to those of the tours.

use super::csv::status;
use super::records::Record;
use super::wording::route_name;
use crate::model::{Distance, Fuel, Hours, Leg, Money, Plan};
use crate::planner::{Load, LoadPart, RouteResult, Trip};

/// The sums over the legs that carry one load, or over those that lead to it.
#[derive(Clone, Copy, Default)]
pub struct Haul {
    pub distance: Distance,
    pub fuel_burned: Fuel,
    pub burned_fuel_cost: Money,
    pub arrival_hour: Option<Hours>,
    pub end_fuel: Fuel,
}

/// Gives the empty and the loaded haul of each load.
fn hauls(trip: &Trip, plan: &Plan) -> Vec<[Haul; 2]> {
    let (mut hauls, mut start) =
        (vec![[Haul::default(); 2]; trip.loads.len()], Distance::round(trip.start_position.unwrap_or(0.0)));
    for (leg, result) in trip.legs.iter().zip(&plan.legs) {
        let Some(LoadPart { load, is_loaded }) = leg.part else { continue };
        let haul = &mut hauls[load][usize::from(is_loaded)];
        let length = result.end_position - std::mem::replace(&mut start, result.end_position);
        // A pickup where the truck already stands has the shortest leg that there can be, to hold its appointment.
        haul.distance += if length.to_f64() > Leg::SHORTEST { length } else { Distance::ZERO };
        haul.fuel_burned += result.fuel_burned;
        haul.burned_fuel_cost += result.burned_fuel_cost;
        (haul.arrival_hour, haul.end_fuel) = (result.arrival_hour, result.end_fuel);
    }
    hauls
}

/// Makes a row for each of a tour's loads. `None` gives the headers alone.
pub fn load_records(result: Option<&RouteResult>) -> Vec<Record> {
    let (status, message) = result.map(status).unwrap_or_default();
    let planned = result.and_then(|result| Some((&result.trip, result.answer.as_ref().ok()?.plan()?)));
    let hauls = planned.map(|(trip, plan)| hauls(trip, plan)).unwrap_or_default();
    let record = |(index, load): (usize, &Load)| {
        let (empty, loaded) = hauls.get(index).map(|&[empty, loaded]| (empty, loaded)).unzip();
        let stops = planned.map(|(trip, plan)| {
            let load_on = |leg: Option<usize>| Some(trip.legs.get(leg?)?.part?.load);
            plan.stops.iter().filter(move |stop| load_on(stop.leg_index) == Some(index))
        });
        Record::default()
            .text("route_id", &result.map(route_name).unwrap_or_default())
            .text("load_id", &load.id)
            .text("status", status)
            .text("origin", &load.origin.name)
            .text("destination", &load.destination.name)
            .number("distance", loaded.map(|haul| haul.distance))
            .number("fuel_burned", loaded.map(|haul| haul.fuel_burned))
            .number("burned_fuel_cost", loaded.map(|haul| haul.burned_fuel_cost))
            .number("empty_distance", empty.map(|haul| haul.distance))
            .number("empty_fuel_burned", empty.map(|haul| haul.fuel_burned))
            .number("empty_burned_fuel_cost", empty.map(|haul| haul.burned_fuel_cost))
            .number("stops", stops.clone().map(Iterator::count))
            .number("fuel_bought", stops.clone().map(|all| all.map(|stop| stop.quantity).sum::<Fuel>()))
            .number("fuel_cost", stops.map(|all| all.map(|stop| stop.cost).sum::<Money>()))
            .number("end_fuel", loaded.map(|haul| haul.end_fuel))
            .number("pickup_arrival_hour", empty.and_then(|haul| haul.arrival_hour))
            .number("delivery_arrival_hour", loaded.and_then(|haul| haul.arrival_hour))
            .number("overweight", load.overweight.map(|over| over.weight.ceil()))
            .text(
                "message",
                &load.overweight_warning().filter(|_| message.is_empty()).unwrap_or_else(|| message.clone()),
            )
            .route_details(result)
            .details("load", load.labels.iter())
    };
    match result {
        Some(result) => result.trip.loads.iter().map(|load| &**load).enumerate().map(record).collect(),
        None => vec![record((0, &Load::default()))],
    }
}
