//! The steps of a trip as people read them, which the terminal, the sheets and the page share.

use super::departure::length;
use super::wording::{Voice, titled};
use crate::model::{Event, EventKind, Fuel, Hours, Leg, Money, Order, PauseKind, Price, orders};

pub fn pause_name(kind: PauseKind) -> &'static str {
    match kind {
        PauseKind::Break => "break",
        PauseKind::Rest => "rest",
        PauseKind::Restart => "restart",
        PauseKind::ShortRest => "short rest",
        PauseKind::Wait => "wait",
    }
}

/// An event at which a driver does something.
pub struct Step<'a> {
    pub event: &'a Event,
    pub purchase: Option<ShownPurchase>,
}

/// A purchase in the figures that are printed, so that its quantity times its price is its cost.
#[derive(Clone, Copy)]
pub struct ShownPurchase {
    /// Its number among the stops, which counts from 0.
    pub number: usize,
    pub quantity: Fuel,
    pub fills_tank: bool,
    pub price: Price,
    pub cost: Money,
}

impl ShownPurchase {
    fn new(stop: &Event, (number, Order { quantity, fills_tank }): (usize, Order)) -> Self {
        let to_nearest = |amount: i64, step: i64| (amount + step / 2) / step * step;
        let quantity = Fuel(match quantity.0 {
            amount @ ..100_000 => amount,
            amount @ ..1_000_000 if fills_tank => to_nearest(amount, 100_000),
            amount if fills_tank => to_nearest(amount, 1_000_000),
            // Short of a whole step, a limit is in the way, and rounding up would pass it.
            amount => amount / 1000 * 1000,
        });
        let price = Price(to_nearest(stop.price.0, 1000));
        let cost = Money::from_f64(((quantity * price).to_f64() * 100.0).round() / 100.0);
        Self { number, quantity, fills_tank, price, cost }
    }

    fn amount(self) -> String {
        match self.quantity {
            Fuel::ZERO => "nothing".into(),
            quantity if self.fills_tank => format!("fill ({quantity})"),
            quantity => quantity.to_string(),
        }
    }
}

impl<'a> Voice<'a> {
    pub fn steps(&self) -> impl Iterator<Item = Step<'a>> {
        let mut orders = orders(&self.answer.events, self.style.step).into_iter().enumerate();
        let is_shown = |event: &&Event| match event.kind {
            EventKind::Stop | EventKind::Gate => true,
            EventKind::Start => self.trip.driver.is_some() || !self.trip.loads.is_empty(),
            _ => event.pause.is_some() || event.work_hours > Hours::ZERO || self.call(event).is_some(),
        };
        self.answer.events.iter().filter(is_shown).map(move |event| {
            let order = if event.kind == EventKind::Stop { orders.next() } else { None };
            Step { event, purchase: order.map(|order| ShownPurchase::new(event, order)) }
        })
    }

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

    /// Gives a step's cell for each column.
    pub fn cells(&self, &Step { event, purchase }: &Step) -> Vec<String> {
        let date =
            purchase.and_then(|_| self.price_date(event.station_index?)).map(|date| format!(", price of {date}"));
        let figures = purchase.map(|it| {
            [format!("{:.1}", event.arrival_fuel), it.amount(), format!("{:.3}", it.price), format!("{:.2}", it.cost)]
        });
        let place = [format!("{:.1}", event.position), self.place(event) + &date.unwrap_or_default()];
        let mut cells = [&place[..], &figures.unwrap_or_default()].concat();
        if let Some(arrival) = event.arrival_hour {
            cells.insert(0, self.time(arrival, event));
            cells.push(self.standing(event).join("; "));
        }
        cells
    }

    /// Says how long the work and the pause at an event last, and when each begins and ends.
    pub fn standing(&self, event: &Event) -> Vec<String> {
        let time = |hours| self.time_beside(hours, event.arrival_hour.unwrap_or_default(), event);
        let (begins, ends) = (time(event.pause_start()), time(event.pause_end()));
        let is_loading = event.work_hours > Hours::ZERO && event.kind != EventKind::Stop;
        let work = is_loading.then(|| format!("work {}, until {begins}", length(event.work_hours)));
        let pause = event.pause.map(|kind| match length(event.pause_hours) {
            none if none == "0:00" => "this is the break".into(),
            length => format!("{} {length}, from {begins} until {ends}", pause_name(kind)),
        });
        work.into_iter().chain(pause).collect()
    }

    pub fn place(&self, event: &Event) -> String {
        let leg = event.leg_index.and_then(|leg| self.trip.legs.get(leg));
        let (is_ferry, number) =
            (leg.is_some_and(|named| named.leg.ferry_hours.is_some()), event.leg_index.map(|leg| leg + 1));
        let end = match (leg.filter(|leg| !leg.id.is_empty()), number) {
            _ if event.position.to_f64() <= Leg::SHORTEST => "the pickup".into(),
            (Some(leg), _) => format!("the end of leg {}", leg.id),
            (None, Some(number)) => format!("the end of leg {number}"),
            (None, None) => "the destination".into(),
        };
        let due = || self.window(event).map(|window| format!(", {window}")).unwrap_or_default();
        match (event.kind, self.call(event)) {
            (EventKind::Gate, Some(call)) => format!("arrive at {}{}", call.place(), due()),
            (_, Some(call)) => format!("{} at {}", call.name(), call.place()),
            _ if let Some(index) = event.station_index => self.station_name(index),
            (EventKind::Start, _) => {
                self.origin().map_or_else(|| "start".into(), |origin| format!("start at {origin}"))
            }
            (EventKind::Roadside, _) => "by the road".into(),
            (EventKind::OnBoard, _) => "on the ferry".into(),
            (EventKind::Gate, _) if is_ferry => format!("the ferry's quay{}", due()),
            (EventKind::Gate, _) => end + &due(),
            _ if is_ferry => "after landing".into(),
            _ => end,
        }
    }

    /// Puts the window of a gate into words, if it has one.
    pub fn window(&self, gate: &Event) -> Option<String> {
        Some(match (gate.opens_hour.filter(|&opens| opens > Hours::ZERO), gate.closes_hour) {
            (Some(opens), Some(closes)) if opens == closes => format!("due at {}", self.time(opens, gate)),
            (Some(opens), Some(closes)) => {
                format!("due {} to {}", self.time(opens, gate), self.time_beside(closes, opens, gate))
            }
            (Some(opens), None) => format!("open from {}", self.time(opens, gate)),
            (None, closes) => format!("due by {}", self.time(closes?, gate)),
        })
    }
}
