//! Results as rows for a spreadsheet.

use std::io;

use crate::files::printable;
use crate::model::{Event, NamedStation, Outcome};
use crate::planner::RouteResult;

/// Without the byte-order mark, Excel takes UTF-8 for the local code page.
pub const HEADER: &str = "\u{FEFF}route_id,status,stop,station_id,station_name,position,price,quantity,cost,\
                          arrival_fuel,departure_fuel,fills_tank,total_cost,message\n";

pub fn write_rows(out: &mut Vec<u8>, result: &RouteResult, on_terminal: bool) -> io::Result<()> {
    let (text, (status, message)) = (|text: &str| as_text(text, on_terminal), status(result));
    let answer = result.answer.as_ref().ok();
    let plan = answer.and_then(|answer| answer.plan());
    let stop_cells = |(index, (stop, NamedStation { station, identity })): (usize, (&Event, &NamedStation))| {
        let [quantity, arrival, departure] =
            [stop.quantity, stop.arrival_fuel, stop.departure_fuel].map(|fuel| fuel.to_f64());
        let numbers = [station.position, station.price, quantity, stop.fuel_cost.to_f64(), arrival, departure];
        let names = [(index + 1).to_string(), text(&identity.id), text(&identity.name)];
        [&names[..], &numbers.map(|number| number.to_string()), &[stop.fills_tank().to_string()]].concat()
    };
    let mut stops: Vec<Vec<String>> =
        answer.iter().flat_map(|answer| answer.stop_events()).enumerate().map(stop_cells).collect();
    if stops.is_empty() {
        stops.push(vec![String::new(); 10]);
    }

    let before = [text(&result.trip.identity.id), status.to_owned()];
    let after = [plan.map(|plan| plan.total_cost.to_f64().to_string()).unwrap_or_default(), text(&message)];
    let mut rows = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(out);
    stops.iter().try_for_each(|stop| rows.write_record(before.iter().chain(stop).chain(&after)))?;
    rows.flush()
}

/// Gives a result's status and its message.
pub fn status(result: &RouteResult) -> (&'static str, String) {
    match &result.answer {
        Ok(answer) => match &answer.outcome {
            Outcome::Planned { .. } => ("plan", answer.note.clone().unwrap_or_default()),
            Outcome::Infeasible(why) => ("infeasible", why.message.clone()),
        },
        Err(error) => ("error", error.to_string()),
    }
}

/// A spreadsheet would run some text as a formula. An apostrophe keeps it text.
pub fn as_text(text: &str, on_terminal: bool) -> String {
    let text = if on_terminal { printable(text) } else { text.to_owned() };
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text }
}
