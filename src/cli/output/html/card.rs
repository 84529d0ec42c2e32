//! One route on the page: a line that opens into its charts and stops.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use maud::{Markup, html};

use super::{MOST_CARDS, charts, map};
use crate::cli::output::{LOW_ON_FUEL, STOP_COLUMNS, breakdown, counted, route_name, stop_cells};
use crate::wire::pb::route_result::Outcome;
use crate::wire::{RouteView, pb};

const OPEN_CARDS: u64 = 3;
/// Later cards are stored compressed, and a script unpacks one when it is opened. That keeps a large page light.
const PLAIN_CARDS: u64 = 200;

pub struct Card {
    pub(super) html: String,
    pub(super) has_plan: bool,
}

impl Card {
    pub fn new(route: Option<&RouteView>, result: &pb::RouteResult) -> Option<Self> {
        let index = Some(result.index()).filter(|&index| index < MOST_CARDS)?;
        let (headline, body) = match result.outcome.as_ref()? {
            Outcome::Plan(plan) => {
                let headline =
                    html! { span { (counted(plan.stops.len(), "stop")) } b { (format!("{:.2}", plan.total_cost)) } };
                (headline, planned(route, plan, result))
            }
            Outcome::Infeasible(why) => {
                (html! { span .problem { "No plan. " (why.message) } }, infeasible(route, why, result))
            }
            Outcome::Error(error) => (html! { span .problem { "Error. " (error.message) } }, html! {}),
        };
        let packed = (index >= PLAIN_CARDS && !body.0.is_empty()).then(|| pack(&body.0)).flatten();
        let html = html! {
            details open[index < OPEN_CARDS] data-packed=[&packed] {
                summary { strong { (route_name(result)) } (headline) }
                @if packed.is_none() { (body) }
            }
        };
        Some(Self { html: html.0 + "\n", has_plan: matches!(result.outcome, Some(Outcome::Plan(_))) })
    }
}

fn pack(html: &str) -> Option<String> {
    let mut packed = ZlibEncoder::new(Vec::new(), Compression::default());
    packed.write_all(html.as_bytes()).ok()?;
    Some(BASE64_STANDARD.encode(packed.finish().ok()?))
}

fn planned(route: Option<&RouteView>, plan: &pb::Plan, result: &pb::RouteResult) -> Markup {
    html! {
        @if let Some(route) = route {
            (charts::level(route, plan))
            (charts::prices(route.start_position..plan.distance, &result.stations, Some(plan), None))
        }
        div .beside {
            div {
                @if !plan.stops.is_empty() { (stops(plan)) }
                p {
                    (format!("Arrive at {:.1} with {:.1}. Cost: {}.", plan.distance, plan.end_fuel, breakdown(plan)))
                    @if let Some(saving) = plan.saving { (format!(" Saving against the average price: {saving:.2}.")) }
                }
                @if plan.reserve_lowered { p .problem { (LOW_ON_FUEL) } }
                @if let Some(note) = &result.note { p .problem { (note) } }
                @if !result.alternatives.is_empty() { (charts::alternatives(plan, &result.alternatives)) }
            }
            @if let Some(path) = route.and_then(RouteView::path) { (map::draw(&path, &result.stations, &plan.stops)) }
        }
    }
}

fn stops(plan: &pb::Plan) -> Markup {
    html! {
        table {
            tr { th {} @for (title, is_number) in STOP_COLUMNS { th .text[!is_number] { (title) } } }
            @for (index, stop) in plan.stops.iter().enumerate() {
                tr {
                    td { i { (index + 1) } }
                    @for (cell, (_, is_number)) in stop_cells(stop).iter().zip(STOP_COLUMNS) {
                        td .text[!is_number] { (cell) }
                    }
                }
            }
        }
    }
}

fn infeasible(route: Option<&RouteView>, why: &pb::Infeasible, result: &pb::RouteResult) -> Markup {
    let Some(route) = route else { return html! {} };
    let farthest = result.stations.iter().map(pb::Station::position).fold(why.to_position(), f64::max);
    let gap = why.from_position.zip(why.to_position).map(|(from, to)| from..to);
    html! {
        (charts::prices(route.start_position..route.distance.unwrap_or(farthest), &result.stations, None, gap))
        @if let Some(path) = route.path() { div .beside { (map::draw(&path, &result.stations, &[])) } }
    }
}
