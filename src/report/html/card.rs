//! One route on the page: a line that opens into its charts and stops.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use maud::{Markup, html};

use super::parts::{Row, table};
use super::{audit, charts, map, timeline};
use crate::files::counted;
use crate::model::{Infeasible, InfeasibleReason, Money, Outcome, Plan};
use crate::planner::{Answer, RouteResult};
use crate::report::html::parts::map_link;
use crate::report::html::week::Journey;
use crate::report::itinerary::Step;
use crate::report::station_name::{address, sign};
use crate::report::wording::{Style, Voice, route_name};

/// Routes past this many get no card, because no browser would open the page.
pub const MOST_CARDS: u64 = 50_000;
const OPEN_CARDS: u64 = 3;
/// Later cards are stored compressed, and a script unpacks one when it is opened. That keeps a large page light.
const PLAIN_CARDS: u64 = 200;

pub struct Card {
    pub(super) html: String,
    pub(super) has_plan: bool,
    pub(super) journey: Option<Journey>,
}

impl Card {
    pub fn bytes(&self) -> usize {
        self.html.len() + self.journey.as_ref().map_or(0, Journey::bytes)
    }

    pub fn new(style: &Style, result: &RouteResult, is_audit: bool) -> Option<Self> {
        let index = Some(result.index).filter(|&index| index < MOST_CARDS)?;
        let voice = result.answer.as_ref().map(|answer| Voice::new(style, &result.trip, answer));
        let (headline, body) = match voice.as_ref().map(|voice| (voice, &voice.answer.outcome)) {
            Ok((voice, Outcome::Planned { plan, alternatives })) => {
                let (stops, total) = (counted(plan.stops.len(), "stop"), style.money(plan.total_cost));
                let headline = html! { span { (stops) } em { (comparison(style, voice.answer, plan)) } b { (total) } };
                (headline, planned(voice, plan, alternatives))
            }
            Ok((voice, Outcome::Infeasible(why))) => {
                (html! { span .problem { "No plan. " (why.message) } }, infeasible(voice, why))
            }
            Err(error) => (html! { span .problem { "Error. " (error) } }, html! {}),
        };
        let audited = voice.as_ref().ok().and_then(|voice| Some((voice, voice.answer.audit.as_ref()?)));
        let body = html! { @if let Some((voice, audit)) = audited { (audit::purchases(voice, audit)) } (body) };
        let plan = result.answer.as_ref().ok().and_then(Answer::plan);
        let figure = |amount: Option<Money>| amount.map(|amount| format!("{amount:.2}"));
        let cost = figure(plan.map(|plan| plan.total_cost));
        let saving = figure(plan.and_then(|plan| plan.saving));
        let excess = figure(audited.and_then(|(_, audit)| audit.excess_cost));
        let labels: Vec<&str> = result
            .trip
            .identity
            .details()
            .map(|label| label.1)
            .filter(|text| *text != result.trip.identity.id)
            .collect();
        let line = html! {
            strong { (route_name(result)) } @if !labels.is_empty() { small { (labels.join(", ")) } } (headline)
        };
        let packed = (index >= PLAIN_CARDS).then(|| pack(&body.0)).flatten();
        let html = html! {
            @if body.0.is_empty() {
                div .card { div .line { (line) } }
            } @else {
                details .card id={ "route-" (index) } open[index < OPEN_CARDS] data-cost=[cost] data-saving=[saving] data-excess=[excess]
                    data-packed=[&packed] {
                    summary .line { (line) }
                    @if packed.is_none() { (body) }
                }
            }
        };
        let journey = voice.ok().filter(|_| !is_audit).and_then(|voice| Journey::new(&voice, result));
        Some(Self { html: html.0 + "\n", has_plan: plan.is_some(), journey })
    }
}

/// Gives the figure other than the total cost by which the list can be ordered.
fn comparison(style: &Style, answer: &Answer, plan: &Plan) -> String {
    match (answer.audit.as_ref().and_then(|audit| audit.excess_cost), plan.saving) {
        (Some(excess), _) => format!("excess {}", style.money(excess)),
        (None, Some(saving)) if saving < Money::ZERO => format!("{} above the baseline", style.money(saving.abs())),
        (None, Some(saving)) => format!("saves {}", style.money(saving)),
        (None, None) => String::new(),
    }
}

fn row(voice: &Voice, step: &Step) -> Row {
    let station = voice.answer.event_station(step.event).map(|named| &named.identity);
    let location = station.and_then(|it| it.location).or_else(|| voice.call(step.event)?.place().location);
    let by_address =
        || station.filter(|it| !address(it).is_empty()).map(|it| [vec![sign(it)], address(it)].concat().join(", "));
    let query = location.map(|place| format!("{:.5},{:.5}", place.latitude, place.longitude)).or_else(by_address);
    Row {
        number: step.purchase.map(|it| it.number),
        map: query.and_then(|query| map_link(&query)),
        cells: voice.cells(step),
    }
}

fn pack(html: &str) -> Option<String> {
    let mut packed = ZlibEncoder::new(Vec::new(), Compression::default());
    packed.write_all(html.as_bytes()).ok()?;
    Some(BASE64_STANDARD.encode(packed.finish().ok()?))
}

fn planned(voice: &Voice, plan: &Plan, alternatives: &[Plan]) -> Markup {
    let Voice { trip, answer, .. } = *voice;
    let along = answer.start_position.or(trip.start_position).unwrap_or(0.0)..plan.distance.to_f64();
    html! {
        @if voice.steps().next().is_some() { (table(&voice.columns(), voice.steps().map(|step| row(voice, &step)))) }
        p {
            (voice.arrival(plan)) " " (voice.costs(plan))
            @if let Some(saving) = voice.saving(plan) { " " (saving) }
        }
        @for remark in voice.remarks(plan, alternatives) { p { (remark) } }
        @for warning in &answer.warnings { p .problem { (warning) } }
        @if !alternatives.is_empty() { (charts::alternatives(voice.style, plan, alternatives)) }
        div .beside {
            div {
                @if let Some(hours) = plan.hours { (timeline::draw(hours, &answer.events, voice.departure.as_ref())) }
                (charts::level(voice, along.clone()))
                @if let Some(prices) = charts::prices(voice, along, None) { (prices) }
            }
            @if let Some(map) = map::draw(trip, answer) { (map) }
        }
        button .print type="button" { "Print this route" }
    }
}

/// Draws where a route without a plan fails. The markup is empty if there is nothing to draw.
fn infeasible(voice: &Voice, why: &Infeasible) -> Markup {
    let Voice { trip, answer, .. } = *voice;
    let gap = match why.reason {
        InfeasibleReason::OutOfRange { from_position: from, to_position: to, .. }
        | InfeasibleReason::OutOfHours { from_position: Some(from), to_position: Some(to) } => {
            Some(from.to_f64()..to.to_f64())
        }
        _ => None,
    };
    let fails_at = why.reason.to_position();
    let farthest =
        answer.stations().map(|named| named.station.position).fold(fails_at.unwrap_or_default().to_f64(), f64::max);
    let start = answer.start_position.or(trip.start_position).unwrap_or(0.0);
    let prices = charts::prices(voice, start..trip.end_position.or(trip.distance).unwrap_or(farthest), gap);
    let map = map::draw(trip, answer);
    html! {
        @if prices.is_some() || map.is_some() {
            div .beside { div { (prices.unwrap_or_default()) } (map.unwrap_or_default()) }
        }
    }
}
