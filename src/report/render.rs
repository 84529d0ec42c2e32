//! Workers render results, and one thread prints what they rendered, in order.

use clap::ValueEnum;

use super::audit::{AuditSummary, purchase_records, with_audit};
use super::html::Card;
use super::ledger::{Totals, entries, label, route_record, stop_record};
use super::records::Record;
use super::summary::Summary;
use super::wording::{Style, route_name};
use super::{Departure, csv, table};
use crate::catalog::BRAND_LABEL;
use crate::files::printable;
use crate::model::Outcome;
use crate::planner::{Report, RouteResult, Trip};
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
    /// CSV with all that is known of each stop, and its labels
    Stops,
    /// CSV with a row a route
    Routes,
    /// CSV with the fleet's quantity, spend and tax, for each value of --by
    Totals,
}

/// Whose a sheet is. Both texts are fit to print.
#[derive(PartialEq, Eq, Hash)]
pub struct Owner {
    /// The name of the label, such as `truck`, or else `route`.
    pub kind: String,
    pub name: String,
}

/// A run of results: whole lines, and what they add to the page and the summary.
#[derive(Default)]
pub struct Rendered {
    pub text: Vec<u8>,
    pub cards: Vec<Card>,
    pub records: Vec<Record>,
    pub totals: Totals,
    pub audits: AuditSummary,
    /// Whose each is, and its text.
    pub sheets: Vec<(Owner, Vec<u8>)>,
    /// Of those.
    other_bytes: usize,
    pub summary: Summary,
}

impl Rendered {
    pub fn is_large(&self) -> bool {
        self.text.len() + self.other_bytes >= LARGE_BYTES
    }
}

#[derive(Clone)]
pub struct Renderer {
    pub format: Format,
    pub on_terminal: bool,
    pub html: bool,
    /// Whether JSON has each route's warnings.
    pub warnings: bool,
    /// And its labels.
    pub labels: bool,
    pub style: Style,
    pub sheets: bool,
    /// The results are shown as audits, not as plans.
    pub audits: bool,
    /// The labels that totals and sheets are grouped by.
    pub by: Vec<String>,
}

impl Renderer {
    /// A row with the fixed columns, for a format that is made of records.
    pub fn blank_record(&self) -> Option<Record> {
        match self.format {
            Format::Csv if self.audits => purchase_records(None).pop(),
            Format::Stops => Some(stop_record(None)),
            Format::Routes => Some(self.route_record(None)),
            Format::Table | Format::Jsonl | Format::Csv | Format::Totals => None,
        }
    }

    fn route_record(&self, result: Option<&RouteResult>) -> Record {
        if self.audits { with_audit(route_record(result), result) } else { route_record(result) }
    }

    /// What the outputs need of an answer, whether or not a route asks for it.
    pub fn extras(&self) -> Report {
        let is_read = self.html || (self.format == Format::Table && !self.audits);
        let is_released = matches!(self.format, Format::Jsonl | Format::Csv);
        Report {
            alternatives: None,
            stations: self.html.then_some(true),
            baseline: (is_read || self.format == Format::Routes).then_some(true),
            brands: (is_read || self.sheets || !is_released).then_some(true),
        }
    }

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
            output.other_bytes += card.as_ref().map_or(0, Card::bytes);
            output.cards.extend(card);
        }
        if let Some((trip, answer)) = trip.zip(result.answer.as_mut().ok()) {
            answer.lists_stations &= trip.report.stations == Some(true);
        }
        if self.sheets {
            output.other_bytes += output.sheets.push_mut(self.sheet(trip, &result)).1.len();
        }
        let drawing = || result.answer.as_ref().ok()?.drawing(trip?, self.style.step);
        let (text, first_record) = (&mut output.text, output.records.len());
        let mut written = Ok(());
        if self.audits {
            output.audits.count(&self.by, &result);
        }
        match self.format {
            Format::Table | Format::Totals if self.audits => {}
            Format::Csv if self.audits => output.records.extend(purchase_records(Some(&result))),
            Format::Table => written = table::write_table(text, &self.style, trip, &result),
            Format::Csv => written = csv::write_rows(text, &result, self.on_terminal),
            Format::Stops => output.records.extend(entries(&result, drawing().as_ref()).map(Some).map(stop_record)),
            Format::Routes => output.records.push(self.route_record(Some(&result))),
            Format::Totals => {
                entries(&result, drawing().as_ref()).for_each(|entry| output.totals.count(&self.by, entry))
            }
            Format::Jsonl => {
                self.keep_what_was_asked(trip, &mut result);
                written = serde_json::to_writer(&mut *text, &result_message(&result)).map_err(Into::into);
                text.push(b'\n');
            }
        }
        output.other_bytes += output.records[first_record..].iter().map(Record::bytes).sum::<usize>();
        debug_assert!(written.is_ok(), "writing to memory cannot fail");
    }

    fn sheet(&self, trip: Option<&Trip>, result: &RouteResult) -> (Owner, Vec<u8>) {
        let names = self.by.iter().map(String::as_str).chain(["truck", "driver"]);
        let mut names = names.take_while(|name| !matches!(*name, "route" | "id"));
        let labelled =
            names.find_map(|kind| Some((kind, label(&result.labels, kind).filter(|name| !name.is_empty())?)));
        let route = route_name(result);
        let (kind, name) = labelled.unwrap_or(("route", &route));
        let owner = Owner { kind: printable(kind), name: printable(name) };
        let mut text = Vec::new();
        let written = table::write_table(&mut text, &self.style, trip, result);
        debug_assert!(written.is_ok(), "writing to memory cannot fail");
        (owner, text)
    }

    /// A strict reader of JSON refuses a name that it does not know.
    fn keep_what_was_asked(&self, trip: Option<&Trip>, result: &mut RouteResult) {
        if !self.labels {
            result.labels = Default::default();
        }
        let Some((trip, answer)) = trip.zip(result.answer.as_mut().ok()) else { return };
        answer.warnings.retain(|_| self.warnings);
        if let Outcome::Planned { plan, .. } = &mut answer.outcome
            && trip.report.baseline != Some(true)
        {
            (plan.baseline_cost, plan.saving) = (None, None);
        }
        if self.extras().brands.is_some() && trip.report.brands != Some(true) {
            for (_, named) in answer.stations.iter_mut().filter(|(index, _)| *index >= trip.stations.count()) {
                named.identity.labels = named.identity.labels.iter().filter(|label| label.0 != BRAND_LABEL).collect();
            }
        }
    }
}
