//! Workers render results, and one thread prints what they rendered, in order.

use std::sync::Arc;

use super::audit::{AuditSummary, purchase_records, with_audit};
use super::html::Card;
use super::ledger::{Totals, entries, route_record, stop_record};
use super::loads::load_records;
use super::records::Record;
use super::summary::Summary;
use super::wording::{Style, label, means_the_route, route_name};
use super::{Departure, csv, table};
use crate::contracts::{Contract, FleetSummary};
use crate::files::printable;
use crate::model::Outcome;
use crate::planner::{Answer, Report, RouteResult};
use crate::report::contracts::FleetReport;
use crate::report::sheet::sheet;
use crate::wire::result_message;

/// Rendered text is handed on once there is this much.
const LARGE_BYTES: usize = 512 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table,
    Jsonl,
    Csv,
    Stops,
    Routes,
    Totals,
}

/// The truck, driver or route that a sheet is for. Both texts are safe to print.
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
    /// The owner and the text of each sheet.
    pub sheets: Vec<(Owner, Vec<u8>)>,
    /// The bytes that the cards, the records and the sheets take.
    other_bytes: usize,
    pub summary: Summary,
    pub fleet: Option<FleetReport>,
}

impl Rendered {
    pub fn of_a_fleet(contracts: Arc<[Contract]>, summary: FleetSummary) -> Self {
        Self { fleet: Some(FleetReport { contracts, summary }), ..Self::default() }
    }

    pub fn is_large(&self) -> bool {
        self.text.len() + self.other_bytes >= LARGE_BYTES
    }
}

#[derive(Clone)]
pub struct Renderer {
    pub format: Format,
    pub on_terminal: bool,
    pub html: bool,
    pub style: Style,
    pub sheets: bool,
    /// Whether the results are shown as audits, and not as plans.
    pub audits: bool,
    /// Whether the routes are tours from a table of loads.
    pub has_loads: bool,
    /// The labels that totals and sheets are grouped by.
    pub by: Vec<String>,
}

impl Renderer {
    /// A row with the fixed columns, for a format that is made of records.
    pub fn blank_record(&self) -> Option<Record> {
        match self.format {
            Format::Csv if self.audits => purchase_records(None).pop(),
            Format::Stops => Some(stop_record(None)),
            Format::Routes if self.has_loads && !self.audits => load_records(None).pop(),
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
        let prints_events = !self.audits && !matches!(self.format, Format::Jsonl | Format::Routes);
        Report {
            alternatives: None,
            stations: self.html.then_some(true),
            baseline: (is_read || (self.format == Format::Routes && (self.audits || !self.has_loads))).then_some(true),
            events: (self.html || self.sheets || prints_events || self.format == Format::Stops).then_some(true),
        }
    }

    pub fn render(&self, mut result: RouteResult, output: &mut Rendered) {
        let (text, asked) = (&result.trip.identity.start_time, result.trip.report);
        if let (Ok(answer), Some(_)) = (&mut result.answer, result.trip.driver)
            && !text.is_empty()
            && text.parse::<Departure>().is_err()
        {
            answer.warnings.push(format!("start_time is {text:?}, which is no time, so hours count from the start"));
        }
        output.summary.count(&result);
        if self.html {
            let card = Card::new(&self.style, &result, self.audits);
            output.other_bytes += card.as_ref().map_or(0, Card::bytes);
            output.cards.extend(card);
        }
        result.answer.iter_mut().for_each(|answer| answer.lists_stations &= asked.stations == Some(true));
        if self.sheets {
            output.other_bytes += output.sheets.push_mut(self.sheet(&result)).1.len();
        }
        let (text, first_record) = (&mut output.text, output.records.len());
        let mut written = Ok(());
        if self.audits {
            output.audits.count(&self.by, &result);
        }
        match self.format {
            Format::Table | Format::Totals if self.audits => {}
            Format::Csv if self.audits => output.records.extend(purchase_records(Some(&result))),
            Format::Table => written = table::write_table(text, &self.style, &result),
            Format::Csv => written = csv::write_rows(text, &result, self.on_terminal),
            Format::Stops => output.records.extend(entries(&result).map(Some).map(stop_record)),
            Format::Routes if self.has_loads && !self.audits => output.records.extend(load_records(Some(&result))),
            Format::Routes => output.records.push(self.route_record(Some(&result))),
            Format::Totals => entries(&result).for_each(|entry| output.totals.count(&self.by, entry)),
            Format::Jsonl => {
                result.answer.iter_mut().for_each(|answer| keep_what_was_asked(answer, asked));
                let message = result_message(result.index, &result.trip.identity, &result.answer);
                written = serde_json::to_writer(&mut *text, &message).map_err(Into::into);
                text.push(b'\n');
            }
        }
        output.other_bytes += output.records[first_record..].iter().map(Record::bytes).sum::<usize>();
        debug_assert!(written.is_ok(), "writing to memory cannot fail");
    }

    fn sheet(&self, result: &RouteResult) -> (Owner, Vec<u8>) {
        let names = self.by.iter().map(String::as_str).chain(["truck", "driver"]);
        let mut names = names.take_while(|name| !means_the_route(name));
        let labelled = names.find_map(|kind| {
            Some((kind, label(result.trip.identity.details(), kind).filter(|name| !name.is_empty())?))
        });
        let route = route_name(result);
        let (kind, name) = labelled.unwrap_or(("route", &route));
        let owner = Owner { kind: printable(kind), name: printable(name) };
        (owner, sheet(&self.style, result).into())
    }
}

/// Takes out the extras that only the page or the sheets asked for.
fn keep_what_was_asked(answer: &mut Answer, asked: Report) {
    if asked.events != Some(true) {
        answer.events.clear();
    }
    if let (Outcome::Planned { plan, .. }, None | Some(false)) = (&mut answer.outcome, asked.baseline) {
        (plan.baseline_cost, plan.saving) = (None, None);
    }
}
