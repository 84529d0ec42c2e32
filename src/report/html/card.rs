//! One route on the page: a line that opens into its charts and stops.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use maud::{Markup, html};

use super::{charts, map, timeline};
use crate::files::counted;
use crate::model::{Infeasible, InfeasibleReason, Outcome, Plan};
use crate::planner::{Answer, RouteResult, Trip};
use crate::report::itinerary::rows;
use crate::report::wording::{LOW_ON_FUEL, Style, Voice, breakdown, route_name};

/// Routes past this many get no card: no browser would open the page.
pub const MOST_CARDS: u64 = 50_000;
const OPEN_CARDS: u64 = 3;
/// Later cards are stored compressed, and a script unpacks one when it is opened. That keeps a large page light.
const PLAIN_CARDS: u64 = 200;

pub struct Card {
    pub(super) html: String,
    pub(super) has_plan: bool,
}

impl Card {
    pub fn bytes(&self) -> usize {
        self.html.len()
    }

    pub fn new(style: &Style, trip: Option<&Trip>, result: &RouteResult) -> Option<Self> {
        let index = Some(result.index).filter(|&index| index < MOST_CARDS)?;
        let unread = Trip::default();
        let trip = trip.unwrap_or(&unread);
        let (headline, body) = match result.answer.as_ref().map(|answer| (answer, &answer.outcome)) {
            Ok((answer, Outcome::Planned { plan, alternatives })) => {
                let headline =
                    html! { span { (counted(plan.stops.len(), "stop")) } b { (format!("{:.2}", plan.total_cost)) } };
                (headline, planned(trip, &Voice::new(style, Some(trip), answer, &result.labels), plan, alternatives))
            }
            Ok((answer, Outcome::Infeasible(why))) => {
                (html! { span .problem { "No plan. " (why.message) } }, infeasible(trip, answer, why))
            }
            Err(error) => (html! { span .problem { "Error. " (error) } }, html! {}),
        };
        let packed = (index >= PLAIN_CARDS && !body.0.is_empty()).then(|| pack(&body.0)).flatten();
        let html = html! {
            details open[index < OPEN_CARDS] data-packed=[&packed] {
                summary { strong { (route_name(result)) } (headline) }
                @if packed.is_none() { (body) }
            }
        };
        Some(Self { html: html.0 + "\n", has_plan: result.answer.as_ref().is_ok_and(|answer| answer.plan().is_some()) })
    }
}

fn pack(html: &str) -> Option<String> {
    let mut packed = ZlibEncoder::new(Vec::new(), Compression::default());
    packed.write_all(html.as_bytes()).ok()?;
    Some(BASE64_STANDARD.encode(packed.finish().ok()?))
}

fn planned(trip: &Trip, voice: &Voice, plan: &Plan, alternatives: &[Plan]) -> Markup {
    let answer = voice.answer;
    let along = answer.start_position.or(trip.start_position).unwrap_or(0.0)..plan.distance.to_f64();
    html! {
        @if let Some(drawing) = answer.drawing(trip) {
            @if let Some(hours) = plan.hours { (timeline::draw(hours, &drawing.activities, voice.departure)) }
            (charts::level(along.clone(), &drawing.profile, plan))
        }
        (charts::prices(along, answer, None))
        div .beside {
            div {
                @if !(plan.stops.is_empty() && plan.pauses.is_empty()) { (stops(voice, plan)) }
                p {
                    (format!("{} Cost: {}.", voice.arrival(plan), breakdown(plan)))
                    @if let Some(saving) = plan.saving { (format!(" Saving against the average price: {saving:.2}.")) }
                }
                @if plan.reserve_lowered { p .problem { (LOW_ON_FUEL) } }
                @if let Some(note) = &answer.note { p .problem { (note) } }
                @for warning in &answer.warnings { p .problem { (warning) } }
                @if !alternatives.is_empty() { (charts::alternatives(plan, alternatives)) }
            }
            @if let Some(map) = map::draw(trip, answer) { (map) }
        }
    }
}

fn stops(voice: &Voice, plan: &Plan) -> Markup {
    let columns = voice.columns(plan);
    html! {
        table {
            tr { th {} @for (title, is_number) in &columns { th .text[!is_number] { (title) } } }
            @for row in rows(plan) {
                tr {
                    td { @if let Some((index, _)) = row.stop { i { (index + 1) } } }
                    @for (cell, (_, is_number)) in voice.cells(plan, &row).iter().zip(&columns) {
                        td .text[!is_number] { (cell) }
                    }
                }
            }
        }
    }
}

fn infeasible(trip: &Trip, answer: &Answer, why: &Infeasible) -> Markup {
    let (gap, fails_at) = match why.reason {
        InfeasibleReason::OutOfRange { from_position, to_position, .. } => {
            (Some(from_position.to_f64()..to_position.to_f64()), Some(to_position))
        }
        InfeasibleReason::OutOfHours { from_position: Some(from), to_position: Some(to) } => {
            (Some(from.to_f64()..to.to_f64()), Some(to))
        }
        InfeasibleReason::RulesConflict { to_position } => (None, to_position),
        _ => (None, None),
    };
    let farthest =
        answer.stations().map(|named| named.station.position).fold(fails_at.unwrap_or_default().to_f64(), f64::max);
    html! {
        (charts::prices(answer.start_position.or(trip.start_position).unwrap_or(0.0)..trip.end_position.or(trip.distance).unwrap_or(farthest), answer, gap))
        @if let Some(map) = map::draw(trip, answer) { div .beside { (map) } }
    }
}
