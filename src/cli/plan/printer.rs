//! Writes rendered results to standard output and the page, and shows progress.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::outputs::OutputFile;
use super::sheets::Sheets;
use crate::cli::shell::tell;
use crate::files::counted;
use crate::report::{
    AuditSummary, CSV_HEADER, Format, Page, Records, Rendered, Renderer, Summary, Totals, audit_top, plan_top,
};

/// A shorter run shows no progress.
const LONG_RUN: Duration = Duration::from_millis(500);

pub struct Printer {
    renderer: Renderer,
    /// Takes the place of standard output.
    output: Option<OutputFile>,
    /// That, once there is something to write.
    file: Option<File>,
    has_begun: bool,
    page: Option<(Page, OutputFile)>,
    records: Option<Records>,
    totals: Totals,
    findings: AuditSummary,
    pub sheets: Option<Sheets>,
    summary: Summary,
    progress: ProgressBar,
    shows_progress: bool,
    /// Standard output was closed, but the page is still wanted.
    closed: bool,
}

impl Printer {
    pub fn start(renderer: Renderer, [output, html]: [Option<OutputFile>; 2], progress: ProgressBar) -> Result<Self> {
        let page = html.map(|file| Page::new().map(|page| (page, file))).transpose()?;
        let template = match progress.length() {
            Some(_) => "{wide_bar} {percent:>3}%  {msg}, {eta} left",
            None => "{spinner} {msg} in {elapsed}",
        };
        progress.set_style(ProgressStyle::with_template(template)?);
        // Results on the terminal show progress themselves.
        let shows_progress = io::stderr().is_terminal() && (output.is_some() || !io::stdout().is_terminal());
        let summary = Summary::default();
        Ok(Self {
            records: renderer.blank_record().map(|blank| Records::new(&blank, renderer.on_terminal)).transpose()?,
            totals: Totals::default(),
            findings: AuditSummary::default(),
            sheets: None,
            renderer,
            output,
            file: None,
            has_begun: false,
            page,
            summary,
            progress,
            shows_progress,
            closed: false,
        })
    }

    fn begin(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_begun, true) {
            return Ok(());
        }
        self.file = self.output.as_ref().map(OutputFile::create).transpose()?;
        if self.renderer.format == Format::Csv && !self.renderer.audits {
            self.write(CSV_HEADER.as_bytes())
        } else {
            Ok(())
        }
    }

    pub fn print(&mut self, rendered: Rendered) -> Result<()> {
        if !rendered.text.is_empty() {
            self.begin()?;
            self.write(&rendered.text)?;
        }
        if let Some(records) = &mut self.records {
            rendered.records.into_iter().try_for_each(|record| records.add(record))?;
        }
        if let Some(sheets) = &mut self.sheets {
            rendered.sheets.into_iter().try_for_each(|(owner, text)| sheets.add(owner, &text))?;
        }
        self.totals.absorb(rendered.totals);
        self.findings.absorb(rendered.audits);
        self.summary.absorb(&rendered.summary);
        if let Some((page, _)) = &mut self.page {
            rendered.cards.iter().try_for_each(|card| page.add(card))?;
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
        // A signal waits for this lock before it ends the process, so it is held for a file too.
        let mut stdout = io::stdout().lock();
        let out: &mut dyn Write = match &mut self.file {
            Some(file) => file,
            None => &mut stdout,
        };
        match if self.closed { Ok(()) } else { out.write_all(lines).and_then(|()| out.flush()) } {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.page.is_some() => self.closed = true,
            written => written.context("cannot write the results")?,
        }
        Ok(())
    }

    pub fn how_far(&self) -> String {
        format!("stopped after {}, whose results were written", counted(self.summary.routes(), "route"))
    }

    /// For a run that has read all of its input. `accounts` say where an export's rows went.
    pub fn finish(mut self, accounts: &[String]) -> Result<Summary> {
        self.begin()?;
        let Renderer { format, audits, on_terminal, ref style, ref by, .. } = self.renderer.clone();
        match format {
            Format::Table if audits => self.write(self.findings.text(style, by, accounts).as_bytes())?,
            Format::Table if self.summary.routes() > 1 => self.write(self.summary.text(style).as_bytes())?,
            Format::Totals if audits => self.records = Some(Records::of(self.findings.records(by), on_terminal)?),
            Format::Totals => self.records = Some(Records::of(self.totals.records(by), on_terminal)?),
            _ => {}
        }
        accounts.iter().filter(|_| format != Format::Table).for_each(tell);
        self.totals.unknown(by).for_each(|name| tell(format_args!("warning: no stop has a label {name:?}")));
        self.records.take().map_or(Ok(()), |records| records.finish(|lines| self.write(lines)))?;
        if let Some((page, output)) = self.page.take() {
            let top =
                if audits { audit_top(&self.findings, style, by, accounts) } else { plan_top(&self.summary, style) };
            output.replace(|file| page.write(file, top, &self.summary))?;
        }
        Ok(std::mem::take(&mut self.summary))
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}
