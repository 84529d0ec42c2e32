//! The events at which a driver buys or pauses, as the rows that the terminal, the sheets and the page share.

use super::departure::length;
use super::wording::{Voice, titled};
use crate::model::{Event, EventKind, Fuel, Hours, Leg, Order, PauseKind, orders};

pub fn pause_name(kind: PauseKind) -> &'static str {
    match kind {
        PauseKind::Break => "break",
        PauseKind::Rest => "rest",
        PauseKind::Restart => "restart",
        PauseKind::ShortRest => "short rest",
        PauseKind::Wait => "wait",
    }
}

impl Voice<'_> {
    /// Each column's title, and whether it holds numbers.
    pub fn columns(&self) -> Vec<(String, bool)> {
        let timed = |title: &str, is_number| self.trip.driver.map(|_| (title.to_owned(), is_number));
        let (style, price_unit) = (self.style, self.style.price_unit());
        let fuel = [
            ("at", self.distance_unit()),
            ("stop at", ""),
            ("arrive with", &style.fuel_unit),
            ("buy", &style.fuel_unit),
            ("price", &price_unit),
            ("cost", &style.currency),
        ];
        let fuel = fuel.map(|(title, unit)| (titled(title, unit), title != "stop at"));
        let when = timed(if self.departure.is_some() { "time" } else { "hour" }, true);
        when.into_iter().chain(fuel).chain(timed("then", false)).collect()
    }

    /// Gives the cells of each row. Those of a stop come after its number among the stops, which counts from 0.
    pub fn rows(&self) -> impl Iterator<Item = (Option<usize>, Vec<String>)> {
        let mut orders = orders(&self.answer.events, self.style.step).into_iter().enumerate();
        let shown = self.answer.events.iter().filter(|event| {
            matches!(event.kind, EventKind::Stop | EventKind::Gate)
                || event.pause.is_some()
                || self.call(event).is_some()
        });
        shown.map(move |event| {
            let (number, order) = if event.kind == EventKind::Stop { orders.next() } else { None }.unzip();
            let figures = order.map(|order| figures(event, order)).unwrap_or_default();
            let mut cells = [&[format!("{:.1}", event.position), self.place(event)][..], &figures].concat();
            if let Some(arrival) = event.arrival_hour {
                let is_work = order.is_some() || self.call(event).is_some();
                cells.insert(0, self.time(if is_work { arrival } else { event.pause_start() }, event));
                cells.push(match (event.pause, length(event.pause_hours)) {
                    (None, _) => String::new(),
                    (_, none) if none == "0:00" => "this is the break".into(),
                    (Some(kind), length) => format!("{} {length}", pause_name(kind)),
                });
            }
            (number, cells)
        })
    }

    fn place(&self, event: &Event) -> String {
        let is_ferry = event
            .leg_index
            .and_then(|leg| self.trip.legs.get(leg))
            .is_some_and(|named| named.leg.ferry_hours.is_some());
        match (event.kind, event.station_index) {
            (EventKind::Gate, _) if let Some(call) = self.call(event) => {
                format!("{}{}", call.place(), self.window(event))
            }
            _ if let Some(call) = self.call(event) => format!("{} at {}", call.name(), call.place()),
            (EventKind::Stop, Some(index)) => {
                let date = self.price_date(index).map(|date| format!(", price of {date}"));
                self.station_name(index) + &date.unwrap_or_default()
            }
            (_, Some(index)) => self.station_name(index),
            (EventKind::Start, _) => "before setting out".into(),
            (EventKind::Roadside, _) => "by the road".into(),
            (EventKind::OnBoard, _) => "on the ferry".into(),
            (EventKind::Gate, _) => match event.leg_index {
                None => "the destination".to_owned() + &self.window(event),
                Some(_) if is_ferry => "the ferry's quay".to_owned() + &self.window(event),
                Some(_) if event.position.to_f64() <= Leg::SHORTEST => "the pickup".to_owned() + &self.window(event),
                Some(leg) => format!("the gate at the end of leg {}{}", leg + 1, self.window(event)),
            },
            _ if is_ferry => "after landing".into(),
            _ => format!("after the work at the end of leg {}", event.leg_index.unwrap_or_default() + 1),
        }
    }

    fn window(&self, gate: &Event) -> String {
        match (gate.opens_hour.filter(|&opens| opens > Hours::ZERO), gate.closes_hour) {
            (Some(opens), Some(closes)) if opens == closes => format!(", due at {}", self.time(opens, gate)),
            (Some(opens), Some(closes)) => format!(", due {} to {}", self.time(opens, gate), self.time(closes, gate)),
            (Some(opens), None) => format!(", open from {}", self.time(opens, gate)),
            (None, Some(closes)) => format!(", due by {}", self.time(closes, gate)),
            (None, None) => String::new(),
        }
    }
}

fn figures(stop: &Event, Order { quantity, fills_tank }: Order) -> [String; 4] {
    let quantity = match () {
        _ if stop.quantity == Fuel::ZERO => "nothing".to_owned(),
        _ if fills_tank => format!("fill ({quantity:.0})"),
        // Short of a whole step, a limit is in the way, and rounding up would pass it.
        _ if quantity.to_f64() >= 0.1 => Fuel(quantity.0 / 1000 * 1000).to_string(),
        _ => quantity.to_string(),
    };
    [format!("{:.1}", stop.arrival_fuel), quantity, format!("{:.3}", stop.price), format!("{:.2}", stop.fuel_cost)]
}
