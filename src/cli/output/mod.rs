//! Results as text. Workers render them, and one thread prints what they rendered, in order.

mod csv;
mod grid;
mod html;
mod printer;
mod summary;
mod table;

use clap::ValueEnum;

pub use grid::Grid;
pub use printer::Printer;
pub use summary::Summary;
pub use table::write_table;

use super::input::Prepared;
use crate::wire::pb;

const LOW_ON_FUEL: &str = "Low on fuel: this plan dips into the reserve before its first stop.";
/// Rendered text is handed on once there is this much.
const LARGE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Instructions for a driver
    Table,
    /// One RouteResult a line
    Jsonl,
    /// One stop a row, for a spreadsheet
    Csv,
}

/// A run of results: whole lines, and what they add to the page and the summary.
#[derive(Default)]
pub struct Rendered {
    text: Vec<u8>,
    cards: Vec<html::Card>,
    summary: Summary,
}

impl Rendered {
    pub fn is_large(&self) -> bool {
        self.text.len() >= LARGE_BYTES
    }
}

pub struct Renderer {
    pub format: Format,
    pub on_terminal: bool,
    pub html: bool,
}

impl Renderer {
    pub fn render(&self, route: &Prepared, mut result: pb::RouteResult, output: &mut Rendered) {
        output.summary.count(&result);
        if !result.catalog_digest.is_empty()
            && let Some(name) = route.view().as_ref().and_then(|view| view.catalog_name())
        {
            output.summary.note_digest(name, &result.catalog_digest);
        }
        if self.html {
            output.cards.extend(html::Card::new(route.view().as_ref(), &result));
        }
        if route.has_unasked_stations {
            result.stations.clear();
        }
        let text = &mut output.text;
        let written = match self.format {
            Format::Table => write_table(text, &result),
            Format::Csv => csv::write_rows(text, &result, self.on_terminal),
            Format::Jsonl => serde_json::to_writer(&mut *text, &result).map(|()| text.push(b'\n')).map_err(Into::into),
        };
        // Writing to memory cannot fail, but a newer server could send an enum value that has no name here.
        output.summary.unprintable += usize::from(written.is_err());
    }
}

/// "1 stop", "2 stops".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A route's id, or its number if it has none.
fn route_name(result: &pb::RouteResult) -> String {
    if result.id.is_empty() { format!("Route {}", result.index() + 1) } else { result.id.clone() }
}

/// What a driver looks for: the name or id, and the address if the labels have one.
fn station_name(stop: &pb::Stop) -> String {
    const PLACES: [&str; 12] = [
        "exit",
        "address",
        "direccion",
        "indirizzo",
        "adresse",
        "strasse",
        "city",
        "municipio",
        "comune",
        "ville",
        "ort",
        "state",
    ];
    let Some(station) = &stop.station else { return String::new() };
    let name = [&station.name, &station.id].into_iter().find(|name| !name.is_empty()).cloned();
    let labels: Vec<_> = station.labels.iter().map(|(key, value)| (crate::catalog::fold(key), value)).collect();
    let place = PLACES.iter().filter_map(|&wanted| {
        let value = labels.iter().find(|(key, _)| key == wanted)?.1;
        Some(if wanted == "exit" { format!("exit {value}") } else { value.clone() })
    });
    let name = name.unwrap_or_else(|| format!("station {}", stop.station_index() + 1));
    [name].into_iter().chain(place).collect::<Vec<_>>().join(", ")
}

/// The columns of a table of stops, each with whether it is a number, and the cells of one row.
const STOP_COLUMNS: [(&str, bool); 6] =
    [("at", true), ("stop at", false), ("arrive with", true), ("buy", true), ("price", true), ("pay", true)];

fn stop_cells(stop: &pb::Stop) -> [String; 6] {
    let (position, price, detour) =
        stop.station.as_ref().map_or((0.0, 0.0, 0.0), |at| (at.position(), at.price() - at.discount, at.detour));
    let detour = if detour >= 0.05 { format!(" ({detour:.1} off the route)") } else { String::new() };
    let quantity = match stop.quantity {
        0.0 => "nothing".to_owned(),
        quantity if stop.fills_tank => format!("fill ({quantity:.1})"),
        quantity if quantity < 0.1 => quantity.to_string(),
        quantity => format!("{quantity:.1}"),
    };
    let (arrival, cost) = (stop.arrival_fuel, stop.cost);
    [
        format!("{position:.1}"),
        station_name(stop) + &detour,
        format!("{arrival:.1}"),
        quantity,
        format!("{price:.3}"),
        format!("{cost:.2}"),
    ]
}

/// The parts of a plan's total that are not zero, such as "fuel 410.20 + stops 30.00".
fn breakdown(plan: &pb::Plan) -> String {
    let parts = [
        ("- tax credit", plan.tax_credit),
        ("+ stops", plan.stop_cost),
        ("+ detours", plan.detour_cost),
        ("- fuel left", plan.end_fuel_credit),
    ];
    let parts = parts.iter().filter(|part| part.1 != 0.0).map(|(name, amount)| format!(" {name} {amount:.2}"));
    format!("fuel {:.2}{}", plan.fuel_cost, parts.collect::<String>())
}
