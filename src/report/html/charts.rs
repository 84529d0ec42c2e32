//! The charts along a route, as inline SVG.

use std::collections::BTreeSet;
use std::ops::Range;

use maud::{Markup, html};

use crate::files::counted;
use crate::model::{Fuel, Plan, Price, Profile, RouteLeg};
use crate::planner::Answer;

const WIDTH: f64 = 1000.0;
/// Room for the labels of the two axes.
const LEFT: f64 = 46.0;
const BOTTOM: f64 = 22.0;
const MARGIN: f64 = 18.0;

/// Maps distance along the route, and some value, to pixels.
struct Frame {
    along: Range<f64>,
    values: Range<f64>,
    height: f64,
}

impl Frame {
    fn x(&self, position: f64) -> i32 {
        (LEFT + share(position, &self.along) * (WIDTH - LEFT - MARGIN)).round() as i32
    }

    fn y(&self, value: f64) -> i32 {
        (self.height - BOTTOM - share(value, &self.values) * (self.height - BOTTOM - MARGIN)).round() as i32
    }

    fn line(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let mut pixels: Vec<_> =
            points.into_iter().map(|(position, value)| (self.x(position), self.y(value))).collect();
        pixels.dedup();
        polyline(&pixels)
    }

    fn figure(&self, title: &str, key: &[(&str, &str)], content: Markup) -> Markup {
        let floor = self.height - BOTTOM;
        html! {
            figure {
                figcaption {
                    b { (title) }
                    @for (class, meaning) in key { span class={ "key " (class) } { (meaning) } }
                }
                svg viewBox={ "0 0 " (WIDTH) " " (self.height) } role="img" aria-label=(title) {
                    @for (value, label) in ticks(&self.values, 4.5) {
                        path .grid d={ "M" (LEFT) " " (self.y(value)) "H" (WIDTH - MARGIN) } {}
                        text .end x=(LEFT - 8.0) y=(self.y(value) + 4) { (label) }
                    }
                    @for (position, label) in ticks(&self.along, 10.0) {
                        text x=(self.x(position)) y=(floor + 17.0) { (label) }
                    }
                    (content)
                }
            }
        }
    }
}

fn share(value: f64, range: &Range<f64>) -> f64 {
    if range.end > range.start { ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0) } else { 0.5 }
}

/// About `count` round values within `range`, with their labels.
fn ticks(range: &Range<f64>, count: f64) -> impl Iterator<Item = (f64, String)> {
    let rough = ((range.end - range.start) / count).max(1e-6);
    let power = 10_f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|step| step * power).find(|&step| step >= rough * 0.8).unwrap_or(10.0 * power);
    let (first, decimals) = ((range.start / step).ceil(), (-step.log10().floor()).max(0.0) as usize);
    let values = (0..30).map(move |index| (first + f64::from(index)) * step).take_while(|&value| value <= range.end);
    values.map(move |value| (value, format!("{value:.decimals$}")))
}

pub fn polyline(pixels: &[(i32, i32)]) -> String {
    let points: Vec<String> = pixels.iter().map(|(x, y)| format!("{x} {y}")).collect();
    format!("M{}", points.join(" "))
}

/// Any number of dots as one element, and each pixel once.
pub fn dots(pixels: impl Iterator<Item = (i32, i32)>) -> Markup {
    let path: String = pixels.collect::<BTreeSet<_>>().iter().map(|(x, y)| format!("M{x} {y}h0")).collect();
    html! { path .stations d=(path) {} }
}

pub fn stop_marker(index: usize, (x, y): (i32, i32)) -> Markup {
    html! { circle .stop cx=(x) cy=(y) r="9" {} text .number x=(x) y=(y + 4) { (index + 1) } }
}

pub fn level(along: Range<f64>, profile: &Profile, plan: &Plan) -> Markup {
    let frame = Frame { along: along.clone(), values: 0.0..profile.tank_capacity.to_f64(), height: 190.0 };
    let levels = profile.levels.iter().map(|(position, level)| (position.to_f64(), level.to_f64()));
    let steps = |value: fn(&RouteLeg) -> Fuel| {
        frame.line(
            profile.legs.iter().flat_map(|leg| [leg.start, leg.end].map(|end| (end.to_f64(), value(leg).to_f64()))),
        )
    };
    let area = [(along.start, 0.0)].into_iter().chain(levels.clone()).chain([(along.end, 0.0)]);
    let content = html! {
        path .area d=(frame.line(area)) {}
        path .ceiling d=(steps(|leg| leg.ceiling)) {}
        path .reserve d=(steps(|leg| leg.reserve)) {}
        path .level d=(frame.line(levels)) {}
        @for (index, stop) in plan.stops.iter().enumerate() {
            (stop_marker(index, (frame.x(stop.position.to_f64()), frame.y(stop.departure_fuel.to_f64()))))
        }
    };
    frame.figure("Fuel in the tank", &[("ceiling", "ceiling"), ("reserve", "reserve")], content)
}

/// `gap` is the stretch that cannot be driven.
pub fn prices(along: Range<f64>, answer: &Answer, gap: Option<Range<f64>>) -> Markup {
    let stations = answer.stations().filter_map(|named| named.station.round().ok()).filter(|station| station.sells);
    let ahead = stations
        .map(|station| (station.position.to_f64(), station.net_price.to_f64()))
        .filter(|at| at.0 >= along.start && at.0 <= along.end);
    let Some((low, high)) = ahead.clone().map(|(_, price)| (price, price)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    else {
        return html! {};
    };
    let padding = ((high - low) * 0.12).max(0.01);
    let frame = Frame { along: along.clone(), values: (low - padding).max(0.0)..high + padding, height: 150.0 };
    let pixel = |(position, price)| (frame.x(position), frame.y(price));
    let stops = answer
        .plan()
        .into_iter()
        .flat_map(|plan| &plan.stops)
        .map(|stop| (stop.position.to_f64(), stop.net_price.to_f64()));
    let average = answer.plan().and_then(|plan| plan.average_price).map(Price::to_f64);
    let key = [
        Some(("stations", "station")),
        average.map(|_| ("average", "average")),
        gap.as_ref().map(|_| ("gap", "out of range")),
    ];
    let content = html! {
        @if let Some(gap) = &gap {
            @let width = (frame.x(gap.end) - frame.x(gap.start)).max(2);
            rect .gap x=(frame.x(gap.start)) y=(MARGIN) width=(width) height=(frame.height - BOTTOM - MARGIN) {}
        }
        @if let Some(average) = average {
            path .average d=(frame.line([(along.start, average), (along.end, average)])) {}
        }
        (dots(ahead.map(pixel)))
        @for (index, station) in stops.enumerate() { (stop_marker(index, pixel(station))) }
    };
    frame.figure("Net price along the route", &key.into_iter().flatten().collect::<Vec<_>>(), content)
}

pub fn alternatives(best: &Plan, fewer_stops: &[Plan]) -> Markup {
    const TITLE: &str = "What fewer stops would cost";
    const ROW: usize = 22;
    let extra = |plan: &Plan| (plan.total_cost - best.total_cost).to_f64();
    let dearest = fewer_stops.iter().map(extra).fold(0.0, f64::max);
    html! {
        figure .alternatives {
            figcaption { b { (TITLE) } }
            svg viewBox={ "0 0 480 " (ROW * (fewer_stops.len() + 1)) } role="img" aria-label=(TITLE) {
                @for (row, plan) in [best].into_iter().chain(fewer_stops.iter().rev()).enumerate() {
                    @let length = (share(extra(plan), &(0.0..dearest)) * 260.0).round() + 2.0;
                    text .end x="56" y=(ROW * row + 15) { (counted(plan.stops.len(), "stop")) }
                    rect .bar x="64" y=(ROW * row + 4) width=(length) height="14" {}
                    text .start x=(70.0 + length) y=(ROW * row + 15) {
                        @if row == 0 { (format!("{:.2}, this plan", plan.total_cost)) }
                        @else { (format!("{:.2} (+{:.2})", plan.total_cost, extra(plan))) }
                    }
                }
            }
        }
    }
}
