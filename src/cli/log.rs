//! The server's log. Lines gather in memory and a thread writes them, so a slow reader never blocks a call.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use anyhow::Result;
use clap::ValueEnum;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Waking the writer for every line would cost as much as planning a small route.
const WRITE_INTERVAL: Duration = Duration::from_millis(20);
/// Lines beyond this are dropped.
const BACKLOG_BYTES: usize = 4 << 20;
const LAST_WRITE_TIMEOUT: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Default)]
struct Backlog(Mutex<Vec<u8>>);

impl Backlog {
    fn lines(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for &Backlog {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut lines = self.lines();
        if lines.len() < BACKLOG_BYTES {
            lines.extend_from_slice(line);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Dropping it writes the last lines.
pub struct Log {
    stop: mpsc::Sender<()>,
    stopped: mpsc::Receiver<()>,
}

impl Drop for Log {
    fn drop(&mut self) {
        // Either fails only if the writer is gone or stuck, and the process must exit all the same.
        let _ = self.stop.send(());
        let _ = self.stopped.recv_timeout(LAST_WRITE_TIMEOUT);
    }
}

pub fn start(format: LogFormat, level: LevelFilter) -> Result<Log> {
    let backlog = Arc::new(Backlog::default());
    let lines = tracing_subscriber::fmt::layer().with_writer(Arc::clone(&backlog)).with_target(false);
    let lines = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    // Only our own events: at their debug levels, the HTTP libraries would log headers, and tokens with them.
    let filter = Targets::new().with_target("fuelplan", level);
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(filter).with(lines))?;

    let ((stop, told_to_stop), (running, stopped)) = (mpsc::channel(), mpsc::channel());
    std::thread::Builder::new().name("fuelplan-log".into()).spawn(move || {
        let (_running, mut goes_on) = (running, true);
        while goes_on {
            goes_on = told_to_stop.recv_timeout(WRITE_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout);
            let lines = std::mem::take(&mut *backlog.lines());
            let _ = io::stderr().write_all(&lines);
        }
    })?;
    Ok(Log { stop, stopped })
}
