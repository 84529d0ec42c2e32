//! The charts along a route, as inline SVG.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use maud::{Markup, html};

use super::frame::{Frame, Titles, share};
use crate::files::counted;
use crate::model::{Event, Fuel, Plan};
use crate::report::wording::{Style, Voice, titled};

/// Past this many, dots that would overlap on a wide screen are left out.
const MANY_DOTS: usize = 400;

pub fn level(voice: &Voice, along: Range<f64>) -> Markup {
    let (events, tank) = (&voice.answer.events, voice.trip.vehicle.and_then(|vehicle| vehicle.tank_capacity));
    let frame = Frame { along: along.clone(), values: 0.0..tank.unwrap_or_default(), height: 130.0 };
    let point = |event: &Event, fuel: Fuel| (event.position.to_f64(), fuel.to_f64());
    let levels =
        events.iter().flat_map(|event| [event.arrival_fuel, event.departure_fuel].map(|fuel| point(event, fuel)));
    let steps = |value: fn(&Event) -> Fuel| {
        frame.line(events.array_windows().flat_map(|[from, to]| [from, to].map(|end| point(end, value(to)))))
    };
    let area = [(along.start, 0.0)].into_iter().chain(levels.clone()).chain([(along.end, 0.0)]);
    let bought = voice.answer.audit.as_ref().map(|audit| {
        let placed = audit.purchases.iter().filter_map(|audited| {
            let (position, level) =
                (voice.answer.purchase_station(audited)?.position(), audited.arrival_fuel?.to_f64());
            Some([(position, level), (position, level + audited.purchase.quantity)])
        });
        frame.line(levels.clone().take(1).chain(placed.flatten()).chain([(along.end, audit.end_fuel.to_f64())]))
    });
    let key = [("ceiling", "ceiling"), ("reserve", "reserve"), ("level", "the plan"), ("bought", "as bought")];
    let lines = html! {
        path .area d=(frame.line(area)) {}
        path .ceiling d=(steps(|event| event.ceiling)) {}
        path .reserve d=(steps(|event| event.reserve)) {}
        path .level d=(frame.line(levels)) {}
        @if let Some(bought) = &bought { path .bought d=(bought) {} }
    };
    let titles = Titles {
        chart: "Fuel in the tank",
        along: &titled("position", voice.distance_unit()),
        values: &titled("fuel", &voice.style.fuel_unit),
        key: &key[..if bought.is_some() { 4 } else { 2 }],
    };
    let stops: Vec<_> = voice.answer.stop_events().map(|(stop, _)| point(stop, stop.departure_fuel)).collect();
    frame.figure(titles, lines, html! {}, &stops)
}

/// Draws the prices along the route, if it has any station. `gap` is the stretch that cannot be driven.
pub fn prices(voice: &Voice, along: Range<f64>, gap: Option<Range<f64>>) -> Option<Markup> {
    let stations =
        voice.answer.stations.iter().filter_map(|(index, named)| Some((*index, named.station.round().ok()?)));
    let mut ahead: Vec<_> =
        stations.filter(|(_, at)| at.sells && (along.start..=along.end).contains(&at.position.to_f64())).collect();
    let stops = || voice.answer.stop_events().map(|(stop, _)| stop);
    let chosen: HashMap<usize, usize> = stops().filter_map(|stop| stop.station_index).zip(0..).collect();
    ahead.sort_by_key(|(_, station)| station.net_price);
    let [low, typical, high] =
        [0, ahead.len().checked_sub(1)? / 2, ahead.len() - 1].map(|at| ahead[at].1.net_price.to_f64());
    let padding = ((high - low) * 0.12).max(0.01);
    let frame = Frame { along: along.clone(), values: (low - padding).max(0.0)..high + padding, height: 110.0 };
    let (mut taken, cell) = (HashSet::new(), if ahead.len() > MANY_DOTS { 8 } else { 1 });
    ahead.retain(|(index, station)| {
        let (x, y) = frame.pixel((station.position.to_f64(), station.net_price.to_f64()));
        taken.insert((x / cell, y / cell)) || chosen.contains_key(index)
    });
    ahead.sort_by_key(|(index, _)| chosen.contains_key(index));
    let has_tax = ahead.iter().any(|(_, station)| station.net_price != station.pump_price());
    let lines = html! {
        @if let Some(gap) = &gap {
            @let [from, to] = [gap.start, gap.end].map(|end| frame.pixel((end, 0.0)).0);
            rect .gap x=(from) width=((to - from).max(4)) height="100%" {}
        }
        path .average d=(frame.line([(along.start, typical), (along.end, typical)])) {}
    };
    let dots = html! {
        g .dots {
            @for (index, station) in &ahead {
                @let (x, y) = (frame.x(station.position.to_f64()), frame.y(station.net_price.to_f64()));
                circle .chosen[chosen.contains_key(index)] data-stop=[chosen.get(index)] cx=(x) cy=(y) r="4" {
                    title {
                        (voice.station_name(*index)) (format!(": {:.3}", station.net_price))
                        @if has_tax { (format!(" net, {:.3} at the pump", station.pump_price())) }
                    }
                }
            }
        }
    };
    let key = [("stations", "station"), ("average", "typical price"), ("gap", "where it fails")];
    let titles = Titles {
        chart: "Prices along the route",
        along: &titled("position", voice.distance_unit()),
        values: &titled(if has_tax { "net price" } else { "price" }, &voice.style.price_unit()),
        key: &key[..2 + usize::from(gap.is_some())],
    };
    let markers: Vec<_> = stops().map(|stop| (stop.position.to_f64(), stop.net_price().to_f64())).collect();
    Some(html! {
        (frame.figure(titles, lines, dots, &markers))
        p .picked aria-live="polite" { "Point at a dot, or tap it, for its station." }
        @if has_tax {
            p .aside {
                "The chart is net of recoverable tax, as the plan compares prices. "
                "The table has what is paid at the pump."
            }
        }
    })
}

pub fn alternatives(style: &Style, best: &Plan, fewer_stops: &[Plan]) -> Markup {
    let extra = |plan: &Plan| plan.total_cost - best.total_cost;
    let dearest = fewer_stops.iter().map(|plan| extra(plan).to_f64()).fold(0.0, f64::max);
    html! {
        figure .alternatives {
            figcaption { b { "What fewer stops would cost" } }
            @for (row, plan) in [best].into_iter().chain(fewer_stops.iter().rev()).enumerate() {
                span { (counted(plan.stops.len(), "stop")) }
                span {
                    u style=(format!("width:{:.0}%", 1.0 + 30.0 * share(extra(plan).to_f64(), &(0.0..dearest)))) {}
                    (style.money(plan.total_cost))
                    @if row == 0 { ", this plan" } @else { (format!(" (+{:.2})", extra(plan))) }
                }
            }
        }
    }
}
