//! Workers render results, and one thread prints what they rendered, in order.

use clap::ValueEnum;

use super::html::Card;
use super::summary::Summary;
use super::wording::Style;
use super::{Departure, csv, table};
use crate::planner::{RouteResult, Trip};
use crate::wire::result_message;

/// Rendered text is handed on once there is this much.
const LARGE_BYTES: usize = 512 << 10;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Instructions for a driver
    Table,
    /// One RouteResult a line
    Jsonl,
    /// One stop a row, for a spreadsheet
    Csv,
}

/// A run of results: whole lines, and what they add to the page and the summary.
#[derive(Default)]
pub struct Rendered {
    pub text: Vec<u8>,
    pub cards: Vec<Card>,
    card_bytes: usize,
    pub summary: Summary,
}

impl Rendered {
    pub fn is_large(&self) -> bool {
        self.text.len() + self.card_bytes >= LARGE_BYTES
    }
}

pub struct Renderer {
    pub format: Format,
    pub on_terminal: bool,
    pub html: bool,
    /// Whether JSON has each route's warnings.
    pub warnings: bool,
    /// And its labels.
    pub labels: bool,
    pub style: Style,
}

impl Renderer {
    /// `trip` has its defaults filled in. It is absent if it could not be read.
    pub fn render(&self, trip: Option<&Trip>, mut result: RouteResult, output: &mut Rendered) {
        if let Some(text) = Departure::in_labels(&result.labels).filter(|text| text.parse::<Departure>().is_err())
            && let Some(answer) = result.answer.as_mut().ok().filter(|_| trip.is_some_and(|trip| trip.driver.is_some()))
        {
            answer.warnings.push(format!("start_time is {text:?}, which is no time, so hours count from the start"));
        }
        output.summary.count(trip, &result);
        if self.html {
            let card = Card::new(&self.style, trip, &result);
            output.card_bytes += card.as_ref().map_or(0, Card::bytes);
            output.cards.extend(card);
        }
        if let Some((trip, answer)) = trip.zip(result.answer.as_mut().ok()) {
            // The charts ask for every station, whether or not the route does.
            answer.lists_stations &= trip.report.stations == Some(true);
            answer.warnings.retain(|_| self.warnings);
        }
        if !self.labels && self.format == Format::Jsonl {
            result.labels = Default::default();
        }
        let text = &mut output.text;
        let written = match self.format {
            Format::Table => table::write_table(text, &self.style, trip, &result),
            Format::Csv => csv::write_rows(text, &result, self.on_terminal),
            Format::Jsonl => serde_json::to_writer(&mut *text, &result_message(&result))
                .map(|()| text.push(b'\n'))
                .map_err(Into::into),
        };
        debug_assert!(written.is_ok(), "writing to memory cannot fail");
    }
}
