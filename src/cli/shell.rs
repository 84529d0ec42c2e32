//! What every command needs of the process: its input, messages, threads and exit code.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::files::printable;

/// The exit codes. They are promised for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    SomeInfeasible = 1,
    RunFailed = 2,
    SomeErrors = 3,
    Interrupted = 130,
    Terminated = 143,
}

/// Opens a file, or standard input, and gives its name for messages.
pub fn open(file: Option<&Path>) -> Result<(String, Box<dyn Read + Send>)> {
    Ok(match file.filter(|file| file.as_os_str() != "-") {
        Some(file) => {
            let name = file.display().to_string();
            ensure!(!file.is_dir(), "{name} is a folder, not a file");
            (name.clone(), Box::new(File::open(file).with_context(|| format!("cannot open {name}"))?))
        }
        None => ("standard input".into(), Box::new(io::stdin())),
    })
}

/// Writes one line to standard error. The message may quote users' text.
pub fn tell(message: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "fuelplan: {}", printable(&message.to_string()));
}

pub fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `main` with `threads` for I/O, and does not wait for tasks that it leaves behind.
pub fn block_on<T>(threads: usize, main: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(threads)
        .max_blocking_threads(4 * threads)
        .thread_name("fuelplan-io")
        .enable_all()
        .build()?;
    let result = runtime.block_on(main);
    runtime.shutdown_background();
    result
}
