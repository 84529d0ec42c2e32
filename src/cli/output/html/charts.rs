//! The charts along a route, as inline SVG.

use std::collections::BTreeSet;
use std::ops::Range;

use maud::{Markup, html};

use crate::cli::output::counted;
use crate::wire::{RouteView, pb};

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

/// A leg with its defaults filled in.
struct Stretch {
    span: Range<f64>,
    burn_rate: f64,
    reserve: f64,
    ceiling: f64,
}

fn stretches(route: &RouteView, distance: f64) -> Vec<Stretch> {
    let vehicle = route.vehicle.unwrap_or_default();
    let rest = pb::Leg { end_position: Some(distance), ..Default::default() };
    let mut start = route.start_position;
    let stretch = |leg: &pb::Leg| {
        let span = Some(start..leg.end_position()).filter(|span| !span.is_empty())?;
        start = span.end;
        let burn_rate = match leg.economy.and_then(|economy| economy.rate).or(vehicle.economy?.rate)? {
            pb::economy::Rate::DistancePerFuel(economy) => 1.0 / economy,
            pb::economy::Rate::FuelPerHundred(economy) => economy / 100.0,
        };
        let ceiling = vehicle.tank_capacity().min(leg.max_fuel.unwrap_or(f64::MAX));
        Some(Stretch { span, burn_rate, reserve: leg.reserve.unwrap_or(route.policy.reserve()), ceiling })
    };
    route.legs.iter().chain([&rest]).filter_map(stretch).collect()
}

pub fn level(route: &RouteView, plan: &pb::Plan) -> Markup {
    let (vehicle, stretches) = (route.vehicle.unwrap_or_default(), stretches(route, plan.distance));
    let frame =
        Frame { along: route.start_position..plan.distance, values: 0.0..vehicle.tank_capacity(), height: 190.0 };
    let mut stops = plan.stops.iter().filter_map(|stop| Some((stop, stop.station.as_ref()?))).peekable();
    let (mut at, mut level) = (route.start_position, vehicle.start_fuel());
    let (mut levels, mut markers) = (vec![(at, level)], Vec::new());
    for stretch in &stretches {
        while let Some((stop, station)) = stops.next_if(|(_, station)| station.position() <= stretch.span.end) {
            (at, level) = (station.position(), stop.departure_fuel - station.detour * stretch.burn_rate);
            levels.extend([(at, stop.arrival_fuel), (at, stop.departure_fuel)]);
            markers.push((frame.x(at), frame.y(stop.departure_fuel)));
        }
        (at, level) = (stretch.span.end, level - (stretch.span.end - at) * stretch.burn_rate);
        levels.push((at, level));
    }
    let steps = |value: fn(&Stretch) -> f64| {
        frame.line(stretches.iter().flat_map(|leg| [(leg.span.start, value(leg)), (leg.span.end, value(leg))]))
    };
    let area = [(route.start_position, 0.0)].into_iter().chain(levels.iter().copied()).chain([(plan.distance, 0.0)]);
    let content = html! {
        path .area d=(frame.line(area)) {}
        @if !stretches.is_empty() {
            path .ceiling d=(steps(|leg| leg.ceiling)) {}
            path .reserve d=(steps(|leg| leg.reserve)) {}
        }
        path .level d=(frame.line(levels)) {}
        @for (index, pixel) in markers.into_iter().enumerate() { (stop_marker(index, pixel)) }
    };
    frame.figure("Fuel in the tank", &[("ceiling", "ceiling"), ("reserve", "reserve")], content)
}

/// `gap` is the stretch that cannot be driven.
pub fn prices(along: Range<f64>, stations: &[pb::Station], plan: Option<&pb::Plan>, gap: Option<Range<f64>>) -> Markup {
    let net_price = |station: &pb::Station| station.price() - station.discount - station.recoverable_tax;
    let ahead = stations.iter().filter(|station| station.position() >= along.start);
    let Some((low, high)) =
        ahead.clone().map(net_price).map(|price| (price, price)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    else {
        return html! {};
    };
    let padding = ((high - low) * 0.12).max(0.01);
    let frame = Frame { along: along.clone(), values: (low - padding).max(0.0)..high + padding, height: 150.0 };
    let pixel = |station: &pb::Station| (frame.x(station.position()), frame.y(net_price(station)));
    let stops = plan.iter().flat_map(|plan| &plan.stops).filter_map(|stop| stop.station.as_ref());
    let average = plan.and_then(|plan| plan.average_price);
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

pub fn alternatives(best: &pb::Plan, fewer_stops: &[pb::Plan]) -> Markup {
    const TITLE: &str = "What fewer stops would cost";
    const ROW: usize = 22;
    let extra = |plan: &pb::Plan| plan.total_cost - best.total_cost;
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
