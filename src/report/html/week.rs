//! The week of the whole fleet: each truck on one line of time, with its loads, stops, rests and appointments.

use std::ops::Range;

use jiff::{ToSpan, ZonedDateTime};
use maud::{Markup, html};

use crate::model::{Event, EventKind, Hours, hours_between};
use crate::planner::RouteResult;
use crate::report::departure::length;
use crate::report::itinerary::pause_name;
use crate::report::wording::{Voice, route_name};

/// A longer list is of no use to a dispatcher, and the cards have all routes.
const MOST_JOURNEYS: usize = 500;
const MOST_MARKS: usize = 400;
const MOST_DAYS: i64 = 21;
/// An appointment with fewer hours to spare stands out.
const TIGHT_HOURS: f64 = 1.0;
const KEY: [(&str, &str); 6] = [
    ("driving", "loaded"),
    ("empty", "empty"),
    ("work", "fuel stop"),
    ("rest", "rest"),
    ("restart", "restart"),
    ("window", "appointment"),
];

struct Mark {
    class: &'static str,
    hours: Range<f64>,
    label: String,
    title: String,
}

/// One route's part of its truck's line.
pub struct Journey {
    truck: String,
    index: u64,
    start: ZonedDateTime,
    hours: f64,
    marks: Vec<Mark>,
    /// Each appointment that closes, in words, and whether it is tight.
    slacks: Vec<(String, bool)>,
}

impl Journey {
    /// A route has one if it has a driver and a date.
    pub fn new(voice: &Voice, result: &RouteResult) -> Option<Self> {
        let (start, plan) = (voice.departure.as_ref()?.instant()?.clone(), voice.answer.plan()?);
        let (hours, name) = (plan.hours?, route_name(result));
        let mark = |class, hours: Range<Hours>, label: &str, title| Mark {
            class,
            hours: hours.start.to_f64()..hours.end.to_f64(),
            label: label.into(),
            title,
        };
        let has_loads = !result.trip.loads.is_empty();
        let mut marks = vec![mark(
            if has_loads { "empty" } else { "driving" },
            Hours::ZERO..hours,
            if has_loads { "" } else { &name },
            name.clone(),
        )];
        let (mut picked_up, mut slacks, mut standing) = (Hours::ZERO, Vec::new(), Vec::new());
        for event in voice.answer.events.iter().take(MOST_MARKS) {
            let (arrival, call) = (event.arrival_hour?, voice.call(event));
            let title = || {
                [vec![format!("{}: {}", voice.time(arrival, event), voice.place(event))], voice.standing(event)]
                    .concat()
                    .join("; ")
            };
            match (event.kind, call) {
                (EventKind::Stop, _) => standing.push(mark("work", arrival..event.pause_start(), "", title())),
                (EventKind::Gate, _) => {
                    standing.extend(window(event).map(|hours| mark("window", hours, "", title())));
                    let what = call.map_or_else(
                        || format!("{name}, at {}", voice.distance(event.position.to_f64())),
                        |call| call.name(),
                    );
                    let rest = event
                        .pause
                        .filter(|kind| kind.ends_the_day())
                        .map(|kind| format!(", with the {} in it", pause_name(kind)));
                    let rest = rest.unwrap_or_default();
                    let spare = event.closes_hour.map(|closes| closes - arrival);
                    slacks.extend(spare.map(|spare| {
                        (format!("{what}: {} to spare{rest}", length(spare)), spare.to_f64() < TIGHT_HOURS)
                    }));
                }
                (_, Some(call)) if call.is_delivery => {
                    let title = format!("{}, from {} to {}", call.load.name(), call.load.origin, call.load.destination);
                    marks.push(mark(
                        "driving",
                        std::mem::replace(&mut picked_up, event.pause_end())..event.pause_start(),
                        &call.load.id,
                        title,
                    ));
                }
                (_, Some(_)) => picked_up = arrival,
                _ => {}
            }
            let rest = event.pause.filter(|kind| kind.ends_the_day());
            standing
                .extend(rest.map(|kind| mark(pause_name(kind), event.pause_start()..event.pause_end(), "", title())));
        }
        marks.append(&mut standing);
        let hours = marks.iter().map(|mark| mark.hours.end).fold(0.0, f64::max).min(hours.to_f64() + 24.0);
        let truck = Some(result.trip.identity.truck.clone()).filter(|truck| !truck.is_empty()).unwrap_or(name);
        Some(Self { truck, index: result.index, start, hours, marks, slacks })
    }

    pub fn bytes(&self) -> usize {
        self.marks.iter().map(|mark| size_of::<Mark>() + mark.title.len()).sum()
    }
}

fn window(gate: &Event) -> Option<Range<Hours>> {
    let opens = gate.opens_hour.filter(|&opens| opens > Hours::ZERO);
    Some(opens.or(gate.closes_hour)?..gate.closes_hour.or(opens)?)
}

#[derive(Default)]
pub struct Week {
    journeys: Vec<Journey>,
    is_cut: bool,
}

impl Week {
    pub fn add(&mut self, journey: Journey) {
        self.is_cut |= self.journeys.len() == MOST_JOURNEYS;
        self.journeys.extend((!self.is_cut).then_some(journey));
    }

    /// There is nothing to draw for a single route without loads, since its own card says as much.
    pub fn draw(&self) -> Option<Markup> {
        let first = self.journeys.iter().map(|journey| &journey.start).min()?.start_of_day().ok()?;
        let offset = |journey: &Journey| hours_between(&first, journey.start.timestamp());
        let last = self.journeys.iter().map(|journey| offset(journey) + journey.hours).fold(1.0, f64::max);
        let days = ((last / 24.0).ceil() as i64).min(MOST_DAYS);
        let percent = |hours: f64| (100.0 * hours / (24.0 * days as f64)).min(100.0);
        let midnights = Vec::from_iter((0..days).filter_map(|day| first.checked_add(day.days()).ok()));
        let left =
            |midnight: &ZonedDateTime| format!("left:{:.2}%", percent(hours_between(&first, midnight.timestamp())));
        let mut trucks = Vec::<Vec<&Journey>>::new();
        for journey in &self.journeys {
            match trucks.iter_mut().find(|known| known[0].truck == journey.truck) {
                Some(known) => known.push(journey),
                None => trucks.push(vec![journey]),
            }
        }
        let zone = (first.time_zone().iana_name().filter(|name| *name != "UTC"))
            .map(|_| first.strftime(" The days are those of %Z.").to_string());
        let has_several = self.journeys.len() > 1 || self.journeys[0].marks[0].class == "empty";
        has_several.then(|| html! {
            h2 .block { "The week" }
            figure .panel .week {
                figcaption { @for (class, name) in KEY { span class={ "key block " (class) } { (name) } } }
                p .axis { @for midnight in midnights.iter().step_by((days as usize).div_ceil(5)) { span style=(left(midnight)) { (midnight.strftime("%a %-d")) } } }
                @for journeys in &trucks {
                    section {
                        a href={ "#route-" (journeys[0].index) } { (journeys[0].truck) }
                        div {
                            @for midnight in &midnights { i style=(left(midnight)) {} }
                            @for journey in journeys { @for Mark { class, hours, label, title } in &journey.marks {
                                @let [from, to] = [hours.start, hours.end].map(|hour| percent(offset(journey) + hour));
                                @if from < 100.0 { u class=(class) style=(format!("left:{from:.2}%;width:{:.2}%", to - from)) title=(title) { (label) } }
                            } }
                        }
                        p { @for (words, is_tight) in journeys.iter().flat_map(|journey| &journey.slacks) { span .problem[*is_tight] { (words) } " " } }
                    }
                }
                p .aside {
                    "The time to spare is that between the planned arrival and the closing." (zone.unwrap_or_default())
                    @if self.is_cut || last > 24.0 * days as f64 { " Only the first " (MOST_JOURNEYS) " routes and " (MOST_DAYS) " days are drawn." }
                }
            }
        })
    }
}
