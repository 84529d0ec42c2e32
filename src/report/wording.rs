//! The words and figures that the terminal and the page share.

use crate::catalog::fold;
use crate::files::catalog::date_rank;
use crate::files::table::date::is_date;
use crate::model::{Fuel, Money, Plan, Stop};
use crate::planner::{Answer, RouteResult, Trip};

pub const LOW_ON_FUEL: &str = "Low on fuel: this plan dips into the reserve before its first stop.";
/// The labels that say where a station is, in the order that they are shown.
const PLACES: &str = "exit address direccion indirizzo adresse strasse city municipio comune ville ort state";

/// A route's id, or its number if it has none.
pub fn route_name(result: &RouteResult) -> String {
    if result.id.is_empty() { format!("Route {}", result.index + 1) } else { result.id.clone() }
}

/// What a driver looks for: the name or id, and the address if the labels have one.
fn station_name(answer: &Answer, stop: &Stop) -> String {
    let Some(station) = answer.station(stop).map(|named| &named.identity) else { return String::new() };
    let name = [&station.name, &station.id].into_iter().find(|name| !name.is_empty()).cloned();
    let labels: Vec<_> = station.labels.iter().map(|(key, value)| (fold(key), value)).collect();
    let place = PLACES.split(' ').filter_map(|wanted| {
        let value = labels.iter().find(|(key, _)| key == wanted)?.1;
        Some(if wanted == "exit" { format!("exit {value}") } else { value.to_owned() })
    });
    let name = name.unwrap_or_else(|| format!("station {}", stop.station_index + 1));
    [name].into_iter().chain(place).collect::<Vec<_>>().join(", ")
}

/// The date of a stop's price, if its labels have one.
fn price_date<'a>(trip: Option<&Trip>, answer: &'a Answer, stop: &Stop) -> Option<&'a str> {
    let products = || {
        trip.and_then(|trip| trip.corridor.as_ref())
            .into_iter()
            .flat_map(|corridor| corridor.catalogs().map(|catalog| catalog.1))
    };
    let rank = |name| products().chain([""]).filter_map(|product| date_rank(name, product)).min();
    let labels = answer.station(stop)?.identity.labels.iter();
    let (_, date) =
        labels.filter(|label| is_date(label.1)).filter_map(|(name, text)| Some((rank(name)?, text))).min()?;
    date.split(" (").next()
}

/// The columns of a table of stops, each with whether it is a number.
pub const STOP_COLUMNS: [(&str, bool); 6] =
    [("at", true), ("stop at", false), ("arrive with", true), ("buy", true), ("price", true), ("pay", true)];

pub fn stop_cells(trip: Option<&Trip>, answer: &Answer, stop: &Stop) -> [String; 6] {
    let Stop { position, detour, price, arrival_fuel, cost, .. } = stop;
    let detour = if detour.to_f64() >= 0.05 { format!(" ({detour:.1} off the route)") } else { String::new() };
    let quantity = match stop.quantity {
        Fuel::ZERO => "nothing".to_owned(),
        quantity if stop.fills_tank => format!("fill ({quantity:.1})"),
        quantity if quantity.to_f64() < 0.1 => quantity.to_string(),
        quantity => format!("{quantity:.1}"),
    };
    let name = station_name(answer, stop) + &detour;
    let name = price_date(trip, answer, stop).map_or_else(|| name.clone(), |date| format!("{name}, price of {date}"));
    [
        format!("{position:.1}"),
        name,
        format!("{arrival_fuel:.1}"),
        quantity,
        format!("{price:.3}"),
        format!("{cost:.2}"),
    ]
}

/// The parts of a plan's total that are not zero, such as "fuel 410.20 + stops 30.00".
pub fn breakdown(plan: &Plan) -> String {
    let parts = [
        ("- tax credit", plan.tax_credit),
        ("+ stops", plan.stop_cost),
        ("+ detours", plan.detour_cost),
        ("- fuel left", plan.end_fuel_credit),
    ];
    let parts = parts.iter().filter(|part| part.1 != Money::ZERO).map(|(name, amount)| format!(" {name} {amount:.2}"));
    format!("fuel {:.2}{}", plan.fuel_cost, parts.collect::<String>())
}
