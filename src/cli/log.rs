//! The server's log. A thread writes its lines, so a slow reader never blocks a call.

use std::io::{self, BufWriter};

use anyhow::Result;
use clap::ValueEnum;
use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Lines are dropped while this many are waiting to be written.
const BACKLOG_LINES: usize = 20_000;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Dropping the guard writes the last lines.
pub fn start(format: LogFormat, level: LevelFilter) -> Result<WorkerGuard> {
    let writer = NonBlockingBuilder::default().buffered_lines_limit(BACKLOG_LINES).thread_name("fuelplan-log");
    let (writer, guard) = writer.finish(BufWriter::new(io::stderr()));
    let lines = tracing_subscriber::fmt::layer().with_writer(writer).with_target(false);
    let lines = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    // Only our own events are logged. At their debug levels, the HTTP libraries would log headers, and so tokens.
    let filter = Targets::new().with_target("fuelplan", level);
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(filter).with(lines))?;
    Ok(guard)
}
