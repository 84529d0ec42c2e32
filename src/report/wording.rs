//! The words and figures that the terminal and the page share.

use super::departure::{Departure, length};
use crate::catalog::fold;
use crate::files::catalog::date_rank;
use crate::files::table::date::is_date;
use crate::model::{Fuel, Hours, Labels, Money, NamedStation, Plan, Stop};
use crate::planner::{Answer, RouteResult, Trip};

pub const LOW_ON_FUEL: &str = "Low on fuel: this plan dips into the reserve before its first stop.";
/// The labels that say where a station is, in the order that they are shown.
const PLACES: &str = "exit address direccion indirizzo adresse strasse city municipio comune ville ort state";

/// A route's id, or its number if it has none.
pub fn route_name(result: &RouteResult) -> String {
    if result.id.is_empty() { format!("Route {}", result.index + 1) } else { result.id.clone() }
}

/// How the user wants people to be told.
#[derive(Clone, Default)]
pub struct Style {
    pub departure: Option<Departure>,
}

/// Puts one answer into words.
pub struct Voice<'a> {
    /// With its defaults filled in, if it is at hand.
    pub trip: Option<&'a Trip>,
    pub answer: &'a Answer,
    pub departure: Option<Departure>,
}

impl<'a> Voice<'a> {
    pub fn new(style: &'a Style, trip: Option<&'a Trip>, answer: &'a Answer, labels: &Labels) -> Self {
        let departure = Departure::in_labels(labels).map_or(style.departure, |own| own.parse().ok());
        Self { trip, answer, departure }
    }

    pub fn time(&self, hours: Hours) -> String {
        self.departure.map_or_else(|| length(hours), |departure| departure.after(hours))
    }

    /// What a driver looks for: the name or id, the address if the labels have one, and the detour.
    pub fn station_name(&self, index: usize) -> String {
        let Some(NamedStation { station, identity }) = self.answer.numbered(index) else { return String::new() };
        let name = [&identity.name, &identity.id].into_iter().find(|name| !name.is_empty()).cloned();
        let labels: Vec<_> = identity.labels.iter().map(|(key, value)| (fold(key), value)).collect();
        let place = PLACES.split(' ').filter_map(|wanted| {
            let value = labels.iter().find(|(key, _)| key == wanted)?.1;
            Some(if wanted == "exit" { format!("exit {value}") } else { value.to_owned() })
        });
        let kind = if station.is_rest_area { "rest area" } else { "station" };
        let name = [name.unwrap_or_else(|| format!("{kind} {}", index + 1))].into_iter().chain(place);
        let detour =
            if station.detour >= 0.05 { format!(" ({:.1} off the route)", station.detour) } else { String::new() };
        name.collect::<Vec<_>>().join(", ") + &detour
    }

    /// The date of a stop's price, if its labels have one.
    fn price_date(&self, stop: &Stop) -> Option<&str> {
        let corridor = self.trip.and_then(|trip| trip.corridor.as_ref());
        let products = || corridor.into_iter().flat_map(|corridor| corridor.catalogs().map(|catalog| catalog.1));
        let rank = |name| products().chain([""]).filter_map(|product| date_rank(name, product)).min();
        let labels = self.answer.station(stop)?.identity.labels.iter();
        let (_, date) =
            labels.filter(|label| is_date(label.1)).filter_map(|(name, text)| Some((rank(name)?, text))).min()?;
        date.split(" (").next()
    }

    pub fn stop_cells(&self, stop: &Stop) -> [String; 6] {
        let Stop { position, price, arrival_fuel, cost, .. } = stop;
        let quantity = match stop.quantity {
            Fuel::ZERO => "nothing".to_owned(),
            quantity if stop.fills_tank => format!("fill ({quantity:.1})"),
            quantity if quantity.to_f64() < 0.1 => quantity.to_string(),
            quantity => format!("{quantity:.1}"),
        };
        let date = self.price_date(stop).map(|date| format!(", price of {date}")).unwrap_or_default();
        let name = self.station_name(stop.station_index) + &date;
        [
            format!("{position:.1}"),
            name,
            format!("{arrival_fuel:.1}"),
            quantity,
            format!("{price:.3}"),
            format!("{cost:.2}"),
        ]
    }

    pub fn arrival(&self, plan: &Plan) -> String {
        let when = plan.hours.map(|hours| match self.departure {
            Some(departure) => format!(", {} (after {} hours)", departure.after(hours), length(hours)),
            None => format!(", after {} hours", length(hours)),
        });
        format!("Arrive at {:.1} with {:.1}{}.", plan.distance, plan.end_fuel, when.unwrap_or_default())
    }
}

/// The parts of a plan's total that are not zero, such as "fuel 410.20 + stops 30.00".
pub fn breakdown(plan: &Plan) -> String {
    let parts = [
        ("- tax credit", plan.tax_credit),
        ("+ stops", plan.stop_cost),
        ("+ detours", plan.detour_cost),
        ("+ time", plan.time_cost.unwrap_or_default()),
        ("- fuel left", plan.end_fuel_credit),
    ];
    let parts = parts.iter().filter(|part| part.1 != Money::ZERO).map(|(name, amount)| format!(" {name} {amount:.2}"));
    format!("fuel {:.2}{}", plan.fuel_cost, parts.collect::<String>())
}
