//! One self-contained page for a run. Results come in, and HTML goes out. maud escapes all text that goes into it.

mod audit;
mod card;
mod charts;
mod contracts;
mod frame;
mod map;
mod parts;
mod timeline;
mod week;

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use maud::{Markup, PreEscaped, html};

pub use audit::audit_top;
pub use card::Card;

use super::summary::Summary;
use super::wording::Style;
use crate::files::counted;
use crate::model::Money;
use crate::report::contracts::FleetReport;
use crate::report::wording::for_each;
use card::MOST_CARDS;
use parts::{controls, figures};

/// The page may load nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const FEW: usize = 5;

/// The totals come first but are known last, so cards wait in temporary files.
pub struct Page {
    without_plan: BufWriter<File>,
    with_plan: BufWriter<File>,
    week: week::Week,
}

impl Page {
    pub fn new() -> Result<Self> {
        let spool = || tempfile::tempfile().map(BufWriter::new).context("cannot make a temporary file for the page");
        Ok(Self { without_plan: spool()?, with_plan: spool()?, week: Default::default() })
    }

    pub fn add(&mut self, card: Card) -> Result<()> {
        card.journey.into_iter().for_each(|journey| self.week.add(journey));
        let section = if card.has_plan { &mut self.with_plan } else { &mut self.without_plan };
        section.write_all(card.html.as_bytes()).context("cannot write a temporary file for the page")
    }

    pub fn write(&mut self, file: &mut impl Write, title: &str, top: Markup, summary: &Summary) -> io::Result<()> {
        let top = html! { header { (top) (self.week.draw().unwrap_or_default()) } };
        write!(file, "<!DOCTYPE html><html lang=\"en\">{}<body><main>{}", head(title).0, top.0)?;
        if summary.routes() as u64 > MOST_CARDS {
            let note = format!("The totals cover every route, but only the first {MOST_CARDS} are listed.");
            write!(file, "<p class=\"problem\">{note}</p>")?;
        }
        let sections = [
            ("Without a plan", summary.infeasible + summary.errors, &mut self.without_plan),
            ("Plans", summary.planned, &mut self.with_plan),
        ];
        for (title, count, cards) in sections.into_iter().filter(|section| section.1 > 0) {
            // A long list of failures would push the plans out of sight.
            let is_folded = title != "Plans" && count > FEW && summary.planned > 0;
            let (open, hidden) =
                (if is_folded { "" } else { " open" }, if summary.routes() > 1 { "" } else { " hidden" });
            write!(file, "<details class=\"section\"{open}><summary{hidden}>")?;
            write!(file, "<h2>{title} ({count})</h2></summary><div>")?;
            cards.rewind()?;
            io::copy(cards.get_mut(), file)?;
            write!(file, "</div></details>")?;
        }
        writeln!(file, "</main><script>{}</script></body></html>", include_str!("page.js"))
    }
}

fn head(title: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            title { (title) }
            style { (PreEscaped(include_str!("page.css"))) }
        }
    }
}

pub fn plan_top(summary: &Summary, fleet: Option<&FleetReport>, style: &Style) -> Markup {
    let rate = format!("burned {}", for_each(&style.distance_unit));
    let bought = format!("bought at {}", counted(summary.stops, "stop"));
    let totals = [
        (&*bought, style.fuel(summary.fuel())),
        ("spent at the pumps", style.money(summary.spend)),
        (&rate, Style::rate(summary.burned, summary.distance())),
        ("routes planned", format!("{} of {}", summary.planned, summary.routes())),
        ("total cost", style.money(summary.cost)),
        (if summary.saving < Money::ZERO { "above the baseline" } else { "saved" }, style.money(summary.saving.abs())),
    ];
    html! {
        h1 { "Fuel plans" }
        (figures(totals))
        p .aside { "The saving is measured " (summary.yardstick()) ": the median of the stations along it." }
        @if summary.routes() > 1 { (controls(&[("cost", "highest cost"), ("saving", "highest saving")])) }
        @if let Some(fleet) = fleet { (contracts::draw(fleet, style)) }
    }
}
