//! A driver's days, a row each.

use maud::{Markup, html};

use crate::model::{Event, EventKind, Hours};
use crate::report::departure::{Departure, length};
use crate::report::itinerary::pause_name;

/// No real trip has more days than this.
const MOST_DAYS: i64 = 40;
const KEY: [&str; 8] = ["driving", "work", "wait", "break", "short rest", "rest", "restart", "window"];

/// With a departure, rows run from midnight to midnight.
pub fn draw(hours: Hours, events: &[Event], departure: Option<&Departure>) -> Markup {
    let on_the_clock = |hour: Hours| departure.map_or(hour.to_f64(), |departure| departure.hours_since_midnight(hour));
    let windows = events.iter().filter_map(|gate| match (gate.opens_hour?, gate.closes_hour) {
        (Hours::ZERO, None) => None,
        (opens, closes) => Some((opens..closes.unwrap_or(hours).max(opens + Hours::round(0.02)), "window", "window")),
    });
    let standing = events.iter().flat_map(|event| {
        let (start, work) = (event.pause_start(), if event.kind == EventKind::Stop { "fuelling" } else { "loading" });
        let pause = event.pause.map(|kind| (start..start + event.pause_hours, pause_name(kind), pause_name(kind)));
        [(start - event.work_hours..start, "work", work)].into_iter().chain(pause).filter(|span| !span.0.is_empty())
    });
    // The time that the vehicle stands is drawn over the driving.
    let spans: Vec<_> = [(Hours::ZERO..hours, KEY[0], "the trip")].into_iter().chain(standing).chain(windows).collect();
    let days = ((on_the_clock(hours) / 24.0).ceil() as i64).clamp(1, MOST_DAYS);
    let percent = |hour: Hours, day: i64| (on_the_clock(hour) / 24.0 - day as f64).clamp(0.0, 1.0) * 100.0;
    html! {
        figure .timeline {
            figcaption {
                b { "The days" @if departure.is_some() { ", on the clock of the start" } }
                @for class in KEY.into_iter().filter(|class| spans.iter().any(|span| span.1 == *class)) {
                    span class={ "key block " (class) } { (class) }
                }
            }
            @for day in 0..days {
                span { (departure.map_or_else(|| format!("day {}", day + 1), |departure| departure.day(day))) }
                div {
                    @for (hours, class, name) in &spans {
                        @let (from, to) = (percent(hours.start, day), percent(hours.end, day));
                        @if to > from {
                            u class=(class) style=(format!("left:{from:.2}%;width:{:.2}%", to - from))
                                title={ (name) " " (length(hours.end - hours.start)) } {}
                        }
                    }
                }
            }
            span { @if departure.is_some() { "time" } @else { "hour" } }
            p .axis { @for hour in [0, 6, 12, 18] { span style=(format!("left:{}%", hour * 100 / 24)) { (hour) ":00" } } }
        }
    }
}
