//! Results as rows for a spreadsheet.

use std::io;

use crate::files::printable;
use crate::wire::pb;
use crate::wire::pb::route_result::Outcome;

/// Without the byte-order mark, Excel takes UTF-8 for the local code page.
pub const HEADER: &str = "\u{FEFF}route_id,status,stop,station_id,station_name,position,price,quantity,cost,\
                          arrival_fuel,departure_fuel,fills_tank,total_cost,message\n";

pub fn write_rows(out: &mut Vec<u8>, result: &pb::RouteResult, on_terminal: bool) -> io::Result<()> {
    let text = |text: &str| as_text(if on_terminal { printable(text) } else { text.to_owned() });
    let (status, plan, message) = match &result.outcome {
        Some(Outcome::Plan(plan)) => ("plan", Some(plan), result.note()),
        Some(Outcome::Infeasible(why)) => ("infeasible", None, &*why.message),
        Some(Outcome::Error(error)) => ("error", None, &*error.message),
        None => ("error", None, ""),
    };
    let stop_cells = |(index, stop): (usize, &pb::Stop)| {
        let station = stop.station.clone().unwrap_or_default();
        let numbers =
            [station.position(), station.price(), stop.quantity, stop.cost, stop.arrival_fuel, stop.departure_fuel];
        let names = [(index + 1).to_string(), text(&station.id), text(&station.name)];
        [&names[..], &numbers.map(|number| number.to_string()), &[stop.fills_tank.to_string()]].concat()
    };
    let mut stops: Vec<Vec<String>> = plan.iter().flat_map(|plan| &plan.stops).enumerate().map(stop_cells).collect();
    if stops.is_empty() {
        stops.push(vec![String::new(); 10]);
    }

    let before = [text(&result.id), status.to_owned()];
    let after = [plan.map(|plan| plan.total_cost.to_string()).unwrap_or_default(), text(message)];
    let mut rows = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(out);
    stops.iter().try_for_each(|stop| rows.write_record(before.iter().chain(stop).chain(&after)))?;
    rows.flush()
}

/// A spreadsheet would run such text as a formula. An apostrophe keeps it text.
fn as_text(text: String) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text }
}
