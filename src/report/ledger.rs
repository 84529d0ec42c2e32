//! The tables for accounts: a row a stop, a row a route, and totals by label. Their figures are exact, and add up.

use std::collections::BTreeMap;

use super::csv::status;
use super::records::Record;
use super::station_name::brand_of;
use super::wording::{label, means_the_route, route_name};
use crate::catalog::{DEFAULT_CATALOG, squeeze};
use crate::model::{Distance, Event, Fuel, Identity, Money, NamedStation, Plan};
use crate::planner::RouteResult;

/// A stop with all that is known of it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    result: &'a RouteResult,
    number: usize,
    stop: &'a Event,
    named: &'a NamedStation,
}

pub fn entries(result: &RouteResult) -> impl Iterator<Item = Entry<'_>> {
    let stops = result.answer.iter().flat_map(|answer| answer.stop_events()).enumerate();
    stops.map(move |(number, (stop, named))| Entry { result, number, stop, named })
}

/// Makes the row of one stop. `None` gives the headers alone.
pub fn stop_record(entry: Option<Entry>) -> Record {
    let (stop, nobody) = (entry.map(|entry| entry.stop), Identity::default());
    let (identity, station) =
        (entry.map_or(&nobody, |entry| &entry.named.identity), entry.map(|entry| entry.named.station));
    let record = Record::default()
        .text("route_id", &entry.map(|entry| route_name(entry.result)).unwrap_or_default())
        .number("stop", entry.map(|entry| entry.number + 1))
        .text("station_id", &identity.id)
        .text("station_name", &identity.name)
        .number("latitude", identity.location.map(|place| place.latitude))
        .number("longitude", identity.location.map(|place| place.longitude))
        .number("position", stop.map(|stop| stop.position))
        .number("detour", station.map(|station| Distance::round(station.detour)))
        .number("arrival_hour", stop.and_then(|stop| stop.arrival_hour))
        .number("arrival_fuel", stop.map(|stop| stop.arrival_fuel))
        .number("quantity", stop.map(|stop| stop.quantity))
        .number("departure_fuel", stop.map(|stop| stop.departure_fuel))
        .number("fills_tank", stop.map(Event::fills_tank))
        .number("price", station.map(|station| station.price))
        .number("discount", station.map(|station| station.discount))
        .number("paid_price", stop.map(|stop| stop.price))
        .number("fuel_cost", stop.map(|stop| stop.fuel_cost))
        .number("recoverable_tax", stop.map(|stop| stop.recoverable_tax))
        .number("tax_credit", stop.map(|stop| stop.tax_credit))
        .number("stop_cost", stop.map(|stop| stop.stop_cost))
        .number("detour_cost", stop.map(|stop| stop.detour_cost))
        .number("net_cost", stop.map(Event::net_cost));
    let load = entry.and_then(|entry| entry.result.trip.load_of(entry.stop.leg_index?));
    let record = record.details("load", load.map(|(load, _)| ("id", &*load.id)).into_iter());
    record.route_details(entry.map(|entry| entry.result)).station_details(identity)
}

/// Makes the row of one route. `None` gives the headers alone.
pub fn route_record(result: Option<&RouteResult>) -> Record {
    let (status, message) = result.map(status).unwrap_or_default();
    let plan = result.and_then(|result| result.answer.as_ref().ok()?.plan());
    let money = |part: fn(&Plan) -> Money| plan.map(part);
    let baseline = plan.and_then(|plan| plan.baseline_cost);
    let record = Record::default()
        .text("route_id", &result.map(route_name).unwrap_or_default())
        .text("status", status)
        .number("stops", plan.map(|plan| plan.stops.len()))
        .number("distance", plan.map(|plan| plan.distance))
        .number("hours", plan.and_then(|plan| plan.hours))
        .number("fuel_bought", plan.map(|plan| plan.fuel_bought))
        .number("end_fuel", plan.map(|plan| plan.end_fuel))
        .number("fuel_cost", money(|plan| plan.fuel_cost))
        .number("tax_credit", money(|plan| plan.tax_credit))
        .number("stop_cost", money(|plan| plan.stop_cost))
        .number("detour_cost", money(|plan| plan.detour_cost))
        .number("time_cost", money(|plan| plan.time_cost.unwrap_or_default()))
        .number("end_fuel_credit", money(|plan| plan.end_fuel_credit))
        .number("total_cost", money(|plan| plan.total_cost))
        .number("baseline_cost", baseline)
        .number("baseline_saving", plan.and_then(|plan| plan.saving))
        .text("message", &message)
        .number("burned_fuel_cost", money(|plan| plan.burned_fuel_cost));
    record.route_details(result)
}

/// Cuts a station's name at its store number. A chain's own name may have digits, as `7-Eleven` and `Q8` do.
fn without_store_number(name: &str) -> &str {
    let begins_number = |&(at, c): &(usize, char)| c == '#' || (c.is_ascii_digit() && name[..at].ends_with(' '));
    name.char_indices().skip(1).find(begins_number).map_or(name, |(at, _)| name[..at].trim_end())
}

#[derive(Clone, Copy, Default)]
struct Sums {
    stops: usize,
    quantity: Fuel,
    fuel_cost: Money,
    tax_credit: Money,
}

/// The sums of the stops, by the text of each label that they are grouped by.
#[derive(Default)]
pub struct Totals(BTreeMap<Vec<String>, Sums>);

impl Totals {
    /// Adds a stop to its group. A station's label comes before its route's.
    pub fn count(&mut self, by: &[String], entry: Entry) {
        let Entry { result, stop, named: NamedStation { identity, .. }, .. } = entry;
        let value = |name: &String| {
            let own = label(identity.labels.iter().chain(result.trip.identity.details()), name).map(str::to_owned);
            own.unwrap_or_else(|| match &*squeeze(name) {
                "brand" | "chain" => brand_of(identity).unwrap_or(without_store_number(&identity.name)).to_owned(),
                "station" | "stationid" => identity.id.clone(),
                "name" | "stationname" => identity.name.clone(),
                "catalog" if result.trip.corridor.is_some() => DEFAULT_CATALOG.into(),
                _ if means_the_route(name) => route_name(result),
                _ => String::new(),
            })
        };
        let sums = Sums { stops: 1, quantity: stop.quantity, fuel_cost: stop.fuel_cost, tax_credit: stop.tax_credit };
        self.add(by.iter().map(value).collect(), sums);
    }

    fn add(&mut self, key: Vec<String>, more: Sums) {
        let sums = self.0.entry(key).or_default();
        sums.stops += more.stops;
        sums.quantity = Fuel(sums.quantity.0.saturating_add(more.quantity.0));
        sums.fuel_cost = sums.fuel_cost.saturating_add(more.fuel_cost);
        sums.tax_credit = sums.tax_credit.saturating_add(more.tax_credit);
    }

    pub fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(key, sums)| self.add(key, sums));
    }

    /// The values of the labels that the stops are grouped by.
    pub fn groups(&self) -> impl Iterator<Item = &Vec<String>> {
        self.0.keys()
    }

    /// The headers, and then the rows.
    pub fn records(&self, by: &[String]) -> impl Iterator<Item = Record> {
        let record = |key: &[String], sums: Option<&Sums>| {
            Record::keyed(by, key)
                .number("stops", sums.map(|sums| sums.stops))
                .number("quantity", sums.map(|sums| sums.quantity))
                .number("fuel_cost", sums.map(|sums| sums.fuel_cost))
                .number("tax_credit", sums.map(|sums| sums.tax_credit))
                .number("net_fuel_cost", sums.map(|sums| sums.fuel_cost - sums.tax_credit))
        };
        [record(by, None)].into_iter().chain(self.0.iter().map(move |(key, sums)| record(key, Some(sums))))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_chain_keeps_its_own_digits() {
        let chains = ["7-Eleven #12", "76 #9", "Q8 14", "Pilot#3", "Corner Fuel"].map(super::without_store_number);
        assert_eq!(chains, ["7-Eleven", "76", "Q8", "Pilot", "Corner Fuel"]);
    }
}
