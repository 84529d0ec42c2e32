//! Turns a route as it was read into the bytes that the planner takes, here or on a server.

use std::sync::Arc;

use prost::Message;

use super::stations::StationTable;
use super::{Content, Item, Setting};
use crate::files::utf8;
use crate::planner::error_result;
use crate::wire::pb::route_result::Outcome;
use crate::wire::{JsonError, RouteView, Shape, json_to_protobuf, pb, route_id_in_json, route_of};

pub struct Preparer {
    pub(super) input_name: String,
    /// What the flags set outside `Defaults`.
    pub(super) prefix: Vec<u8>,
    pub(super) stations: Option<StationTable>,
    /// Charts need every station, whether or not the route asks for them.
    pub(super) wants_stations: bool,
}

pub struct Prepared {
    pub index: u64,
    /// The route, or its result if it cannot be read.
    pub encoded: Result<Vec<u8>, Box<pb::RouteResult>>,
    pub setting: Arc<Setting>,
    /// The result will list stations that the user did not ask for.
    pub has_unasked_stations: bool,
    line: usize,
}

impl Prepared {
    pub fn view(&self) -> Option<RouteView<'_>> {
        let planner = &self.setting.planner;
        RouteView::read(self.encoded.as_ref().ok()?, &planner.defaults, &planner.limits, &mut "").ok()
    }
}

impl Preparer {
    pub fn prepare(&self, index: u64, Item { content, line, setting }: Item) -> Prepared {
        let encoded = self.encode(content, line).map_err(|(id, field, message)| {
            // Its stations have found their route, though it cannot be planned.
            self.stations.as_ref().inspect(|table| table.claim(&id));
            let error = pb::RouteError { code: pb::ErrorCode::InvalidArgument.into(), field, message };
            Box::new(error_result(index, id, error))
        });
        let mut prepared = Prepared { index, encoded, setting, has_unasked_stations: false, line };
        prepared.has_unasked_stations =
            self.wants_stations && prepared.view().is_some_and(|view| !view.report.stations());
        if let (Ok(encoded), true) = (&mut prepared.encoded, prepared.has_unasked_stations) {
            let report = Some(pb::Report { stations: Some(true), alternatives: None });
            pb::Route { report, ..Default::default() }.encode_raw(encoded);
        }
        prepared
    }

    /// An error is the route's id, the field and the message.
    fn encode(&self, content: Content, line: usize) -> Result<Vec<u8>, (String, String, String)> {
        let mut encoded = self.prefix.clone();
        match content {
            Content::Encoded(route) => encoded.extend(route),
            Content::Json(text) => {
                let text = utf8(&text);
                encoded.reserve(text.len() / 4 * 3);
                route_from_json(&text, &mut encoded).map_err(|error| {
                    let message = format!("{}, {}", self.input_name, describe(&error, line));
                    (route_id_in_json(&text), error.field, message)
                })?;
            }
            Content::Unreadable { id, field, message } => return Err((id, field, message)),
        }
        if let Some(table) = &self.stations {
            let id = RouteView::id_of(&encoded).to_owned();
            table.append_to(&mut encoded, &id).map_err(|(field, message)| (id, field, message))?;
        }
        Ok(encoded)
    }

    /// The planner names a field. This adds the line that the field came from.
    pub fn locate_error(&self, route: &Prepared, result: &mut pb::RouteResult) {
        let (Ok(encoded), Some(Outcome::Error(error))) = (&route.encoded, &mut result.outcome) else { return };
        let station_row = self.stations.as_ref().and_then(|table| {
            let index: usize = error.field.strip_prefix("stations[")?.split_once(']')?.0.parse().ok()?;
            table.place_from_end(&result.id, RouteView::count_stations(encoded).checked_sub(index + 1)?)
        });
        let route_row = (route.line > 0).then(|| format!("{}, line {}", self.input_name, route.line));
        if let Some(place) = station_row.or(route_row) {
            error.message = format!("{place}: {}", error.message);
        }
    }

    /// One message for each route_id in the stations table that no route had.
    pub fn stations_without_a_route(&self) -> Vec<String> {
        self.stations.as_ref().map(StationTable::unclaimed).unwrap_or_default()
    }
}

/// Takes a route, or the `PlanRouteRequest` around one that a user has tried with grpcurl.
fn route_from_json(text: &str, encoded: &mut Vec<u8>) -> Result<(), JsonError> {
    if !text.trim_start().strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with("\"route\"")) {
        return json_to_protobuf(text, Shape::Route, encoded);
    }
    let mut request = Vec::new();
    json_to_protobuf(text, Shape::PlanRouteRequest, &mut request)?;
    encoded.extend_from_slice(&route_of(&request).unwrap_or_default());
    Ok(())
}

/// `first_line` is where the JSON text begins in its file.
pub fn describe(error: &JsonError, first_line: usize) -> String {
    let field = if error.field.is_empty() { String::new() } else { format!("{}: ", error.field) };
    format!("line {}, column {}: {field}{}", first_line + error.line.max(1) - 1, error.column, error.problem)
}
