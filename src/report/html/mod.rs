//! One self-contained page for a run. maud escapes all text that goes into it.

mod card;
mod charts;
mod map;
mod timeline;

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use maud::{Markup, PreEscaped, html};

pub use card::Card;

use super::summary::Summary;
use card::MOST_CARDS;

/// The page may load nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The totals come first but are known last, so cards wait in temporary files.
pub struct Page {
    without_plan: BufWriter<File>,
    with_plan: BufWriter<File>,
}

impl Page {
    pub fn new() -> Result<Self> {
        let spool = || tempfile::tempfile().map(BufWriter::new).context("cannot make a temporary file for the page");
        Ok(Self { without_plan: spool()?, with_plan: spool()? })
    }

    pub fn add(&mut self, card: &Card) -> Result<()> {
        let section = if card.has_plan { &mut self.with_plan } else { &mut self.without_plan };
        section.write_all(card.html.as_bytes()).context("cannot write a temporary file for the page")
    }

    pub fn write(mut self, file: &mut File, summary: &Summary) -> io::Result<()> {
        write!(file, "<!DOCTYPE html><html lang=\"en\">{}<body><main>{}", head().0, totals(summary).0)?;
        let sections = [
            ("Without a plan", summary.infeasible + summary.errors, &mut self.without_plan),
            ("Plans", summary.planned, &mut self.with_plan),
        ];
        for (title, count, cards) in sections {
            if count > 0 && summary.routes() > 1 {
                write!(file, "<h2>{title}</h2>")?;
            }
            cards.rewind()?;
            io::copy(cards.get_mut(), file)?;
        }
        let script = if summary.routes() > 1 { concat!("<script>", include_str!("page.js"), "</script>") } else { "" };
        writeln!(file, "</main>{script}</body></html>")
    }
}

fn head() -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            title { "Fuel plans" }
            style { (PreEscaped(include_str!("page.css"))) }
        }
    }
}

fn totals(summary: &Summary) -> Markup {
    let figures = [
        ("routes planned", format!("{} of {}", summary.planned, summary.routes())),
        ("total cost", format!("{:.2}", summary.cost.get())),
        ("saved against average prices", format!("{:.2}", summary.saving.get())),
        ("fuel bought", format!("{:.1}", summary.fuel.get())),
        ("stops", summary.stops.to_string()),
    ];
    html! {
        header {
            h1 { "Fuel plans" }
            input #filter type="search" placeholder="Find a route" aria-label="Find a route" hidden;
        }
        dl { @for (name, figure) in figures { div { dt { (name) } dd { (figure) } } } }
        @if summary.routes() as u64 > MOST_CARDS {
            p .problem { "The totals cover every route, but only the first " (MOST_CARDS) " are listed." }
        }
    }
}
