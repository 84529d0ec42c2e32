//! A plan's stops and pauses in driving order, as the rows that the terminal and the page share.

use super::departure::length;
use super::wording::{Voice, titled};
use crate::model::{Pause, PauseKind, PausePlace, Plan, Stop};

/// One place where the vehicle stands.
pub struct Row<'a> {
    /// With its number among the stops, from 0.
    pub stop: Option<(usize, &'a Stop)>,
    pub pause: Option<&'a Pause>,
}

pub fn rows(plan: &Plan) -> Vec<Row<'_>> {
    let (mut rows, mut pauses) = (Vec::new(), plan.pauses.iter().peekable());
    for (number, stop) in plan.stops.iter().enumerate() {
        let is_before = |pause: &&Pause| Some(pause.start_hour) < stop.arrival_hour;
        rows.extend(
            std::iter::from_fn(|| pauses.next_if(is_before)).map(|pause| Row { stop: None, pause: Some(pause) }),
        );
        let pause = pauses.next_if(|pause| pause.station_index() == Some(stop.station_index));
        rows.push(Row { stop: Some((number, stop)), pause });
    }
    rows.extend(pauses.map(|pause| Row { stop: None, pause: Some(pause) }));
    rows
}

pub fn pause_name(kind: PauseKind) -> &'static str {
    match kind {
        PauseKind::Break => "break",
        PauseKind::Rest => "rest",
        PauseKind::Restart => "restart",
    }
}

impl Voice<'_> {
    /// Each column's title, and whether it holds numbers.
    pub fn columns(&self, plan: &Plan) -> Vec<(String, bool)> {
        let timed = |title: &str, is_number| plan.hours.map(|_| (title.to_owned(), is_number));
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

    pub fn cells(&self, plan: &Plan, Row { stop, pause }: &Row) -> Vec<String> {
        let mut cells = match (stop, pause) {
            (Some((number, stop)), _) => self.stop_cells(*number, stop).to_vec(),
            (None, Some(pause)) => {
                let mut cells = vec![format!("{:.1}", pause.position), self.pause_place(pause)];
                cells.resize(6, String::new());
                cells
            }
            (None, None) => Vec::new(),
        };
        if plan.hours.is_some() {
            let hour = stop.and_then(|(_, stop)| stop.arrival_hour).or(pause.map(|pause| pause.start_hour));
            cells.insert(0, self.time(hour.unwrap_or_default()));
            cells.push(pause.map_or_else(String::new, |pause| match length(pause.hours) {
                none if none == "0:00" => "this is the break".into(),
                length => format!("{} {length}", pause_name(pause.kind)),
            }));
        }
        cells
    }

    fn pause_place(&self, pause: &Pause) -> String {
        match pause.place {
            PausePlace::Start => "before setting out".into(),
            PausePlace::Station(index) => self.station_name(index),
            PausePlace::LegEnd(index) => format!("after the work at the end of leg {}", index + 1),
            PausePlace::Roadside => "by the road".into(),
        }
    }
}
