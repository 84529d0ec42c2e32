//! Writes rendered results to their destination, the page and the sheets, and shows progress.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::AUDITS_BY;
use super::destination::Destination;
use super::outputs::OutputFile;
use super::sheets::Sheets;
use crate::cli::shell::tell;
use crate::cli::signals::Interruption;
use crate::files::counted;
use crate::report::FleetReport;
use crate::report::{
    AuditSummary, CSV_HEADER, Format, Page, Records, Rendered, Renderer, Summary, Totals, audit_top, plan_top,
};
use crate::wire::summary_message;

/// A shorter run shows no progress.
const LONG_RUN: Duration = Duration::from_millis(500);

pub struct Printer {
    renderer: Renderer,
    /// This is `None` once its reader has closed it, while the page or the sheets are still wanted.
    results: Option<Destination>,
    page: Option<(Page, Destination)>,
    sheets: Option<Sheets>,
    /// Under contracts, this is what they came to, and the file for it.
    fleet: Option<FleetReport>,
    fleet_file: Option<Destination>,
    records: Option<Records>,
    /// Nothing more is to be added to the results, because their ending is written or a write has failed.
    has_ended: bool,
    totals: Totals,
    findings: AuditSummary,
    pub summary: Summary,
    progress: ProgressBar,
    shows_progress: bool,
    interruption: Interruption,
}

impl Printer {
    pub fn start(
        renderer: Renderer,
        [output, html, fleet_file]: [Option<OutputFile>; 3],
        sheets: Option<Sheets>,
        progress: ProgressBar,
        interruption: Interruption,
    ) -> Result<Self> {
        let template = match progress.length() {
            Some(_) => "{wide_bar} {percent:>3}%  {msg}, {eta} left",
            None => "{spinner} {msg} in {elapsed}",
        };
        progress.set_style(ProgressStyle::with_template(template)?);
        let page = |file| anyhow::Ok((Page::new()?, Destination::new(Some(file), &interruption)?));
        Ok(Self {
            // Results on the terminal show progress themselves.
            shows_progress: io::stderr().is_terminal() && (output.is_some() || !io::stdout().is_terminal()),
            results: Some(Destination::new(output, &interruption)?),
            page: html.map(page).transpose()?,
            sheets,
            fleet: None,
            fleet_file: fleet_file.map(|file| Destination::new(Some(file), &interruption)).transpose()?,
            records: renderer.blank_record().map(|blank| Records::new(&blank, renderer.on_terminal)).transpose()?,
            has_ended: false,
            totals: Totals::default(),
            findings: AuditSummary::default(),
            summary: Summary::default(),
            renderer,
            progress,
            interruption,
        })
    }

    pub fn print(&mut self, rendered: Rendered) -> Result<()> {
        if !rendered.text.is_empty() {
            if self.summary.routes() == 0 && self.renderer.format == Format::Csv {
                self.write(CSV_HEADER.as_bytes())?;
            }
            self.write(&rendered.text)?;
        }
        if let Some(records) = &mut self.records {
            rendered.records.into_iter().try_for_each(|record| records.add(record))?;
        }
        if let Some(sheets) = &mut self.sheets {
            rendered.sheets.into_iter().try_for_each(|(owner, text)| sheets.add(owner, &text))?;
        }
        self.fleet = self.fleet.take().or(rendered.fleet);
        self.totals.absorb(rendered.totals);
        self.findings.absorb(rendered.audits);
        self.summary.absorb(&rendered.summary);
        if let Some((page, _)) = &mut self.page {
            rendered.cards.into_iter().try_for_each(|card| page.add(card))?;
        }
        if self.shows_progress && self.progress.elapsed() > LONG_RUN {
            if self.progress.is_hidden() {
                self.progress.set_draw_target(ProgressDrawTarget::stderr());
            }
            self.progress.set_message(counted(self.summary.routes(), "route"));
        }
        Ok(())
    }

    fn write(&mut self, lines: &[u8]) -> Result<()> {
        let Some(results) = &mut self.results else { return Ok(()) };
        let Err(error) = results.write_all(lines) else { return Ok(()) };
        if error.kind() == io::ErrorKind::BrokenPipe
            && (self.page.is_some() || self.sheets.is_some() || self.fleet_file.is_some())
        {
            self.results = None;
            return Ok(());
        }
        self.has_ended = true;
        Err(error).context(format!("cannot write {}", results.name))
    }

    /// Writes what is known only after the last route. `accounts` say where an export's rows went.
    fn write_ending(&mut self, accounts: &[String]) -> Result<()> {
        self.has_ended = true;
        let Renderer { format, audits, on_terminal, ref style, ref by, .. } = self.renderer.clone();
        match format {
            Format::Table if audits => self.write(self.findings.text(style, by, accounts).as_bytes())?,
            Format::Table if self.summary.routes() > 1 => self.write(self.summary.text(style).as_bytes())?,
            Format::Totals if audits => self.records = Some(Records::of(self.findings.records(by), on_terminal)?),
            Format::Totals => self.records = Some(Records::of(self.totals.records(by), on_terminal)?),
            _ => {}
        }
        if let (Format::Table, Some(fleet)) = (format, &self.fleet) {
            self.write(fleet.text(style).as_bytes())?;
        }
        self.records.take().map_or(Ok(()), |records| records.finish(|lines| self.write(lines)))
    }

    /// Ends a run that has read all of its input. No old file is touched until every new one is whole.
    pub fn finish(&mut self, input_name: &str, accounts: &[String]) -> Result<()> {
        ensure!(self.summary.routes() > 0, "{input_name} holds no route");
        self.write_ending(accounts)?;
        let Renderer { format, audits, style, by, .. } = &self.renderer;
        if *format != Format::Table {
            accounts.iter().for_each(tell);
        }
        if let Some(fleet) = &self.fleet {
            fleet.verdict(style).iter().filter(|_| *format != Format::Table).for_each(tell);
            fleet.summary.warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
            if let Some(file) = &mut self.fleet_file {
                let json = serde_json::to_string_pretty(&summary_message(&fleet.summary))? + "\n";
                file.write_all(json.as_bytes())
                    .and_then(|()| file.flush())
                    .map_err(|error| cannot_write(&file.name, &error))?;
            }
        }
        let groups = Vec::from_iter(self.totals.groups().chain(self.findings.groups()));
        for (at, name) in by.iter().enumerate() {
            let is_the_default = *audits && name == AUDITS_BY;
            if !is_the_default && !groups.is_empty() && groups.iter().all(|values| values[at].is_empty()) {
                tell(format_args!("warning: no {} has a label {name:?}", if *audits { "route" } else { "stop" }));
            }
        }
        if let Some(results) = &mut self.results {
            results.flush().with_context(|| format!("cannot write {}", results.name))?;
        }
        if let Some((page, file)) = &mut self.page {
            let top = if *audits {
                audit_top(&self.findings, style, by, accounts)
            } else {
                plan_top(&self.summary, self.fleet.as_ref(), style)
            };
            let (name, mut file) = (file.name.clone(), BufWriter::with_capacity(1 << 16, file));
            let written = page
                .write(&mut file, if *audits { "Fuel audit" } else { "Fuel plans" }, top, &self.summary)
                .and_then(|()| file.flush());
            written.map_err(|error| cannot_write(&name, &error))?;
        }
        self.sheets.iter().try_for_each(Sheets::check)?;
        self.interruption.check()?;

        let others = self.page.as_mut().map(|page| &mut page.1).into_iter().chain(&mut self.fleet_file);
        self.results.iter_mut().chain(others).try_for_each(Destination::commit)?;
        self.sheets.take().map_or(Ok(()), Sheets::commit)
    }

    /// Ends a run that did not finish. Returns a sentence on what became of the routes that it had planned, if any.
    pub fn abandon(&mut self) -> Option<String> {
        let routes = Some(self.summary.routes()).filter(|&routes| routes > 0).map(|routes| counted(routes, "route"))?;
        if !self.results.as_ref()?.is_file() {
            return Some(format!("stopped after {routes}"));
        }
        if !self.has_ended {
            // The run has its error already, and whatever of the ending could be written is kept.
            let _ = self.write_ending(&[]);
        }
        let results = self.results.as_mut()?;
        let partial = results.keep_partial()?;
        Some(format!("stopped after {routes}: {} is unchanged, and they are in {}", results.name, partial.display()))
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

/// Keeps only the error's words, so that a closed pipe fails the run. Only the reader of the results may stop early.
fn cannot_write(name: &str, error: &io::Error) -> anyhow::Error {
    anyhow::anyhow!("cannot write {name}: {error}")
}
