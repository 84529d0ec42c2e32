//! Reads routes, in any form, on a thread of its own. JSON is only cut up here: the workers parse it.

mod cells;
mod fields;
mod json;
mod json_scanner;
mod path;
mod prepare;
mod routes_table;
mod setting;
mod stations;

use std::fs::File;
use std::io::{self, BufRead, Cursor, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use futures_util::{Stream, StreamExt, stream};
use indicatif::ProgressBar;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

pub use prepare::{Prepared, Preparer};
pub use setting::Setting;

use crate::files::catalog::{CatalogOptions, CatalogSpec};
use crate::files::{Source, decode};
use crate::wire::pb;
use fields::{CorridorFlags, RouteFields};
use routes_table::RoutesTable;
use stations::StationTable;

/// Routes are handed over in lots of this size, and this many lots may wait.
const LOT_BYTES: usize = 192 << 10;
const LOTS_WAITING: usize = 4;
/// Enough of the input to tell JSON from a table.
const SNIFF_BYTES: usize = 4096;

#[derive(Args)]
pub struct InputFlags {
    /// Routes: JSON Lines, JSON, CSV, TSV or xlsx; `-` for standard input
    file: Option<PathBuf>,
    /// A table of stations, given to routes by its route_id column, or to all
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// A price list to find stations in, along each route's path
    #[arg(long, value_name = "[NAME=]FILE[,FILE]")]
    pub catalog: Vec<CatalogSpec>,
    /// Extras in each result
    #[arg(long, value_delimiter = ',', value_name = "WHAT")]
    report: Vec<fields::Extra>,
    #[command(flatten)]
    route: RouteFields,
    #[command(flatten)]
    corridor: CorridorFlags,
}

/// One route as it was read.
pub struct Item {
    content: Content,
    /// Where it begins in the input; 0 for a route made of flags.
    line: usize,
    pub setting: Arc<Setting>,
}

enum Content {
    Json(Vec<u8>),
    Encoded(Vec<u8>),
    Unreadable { id: String, field: String, message: String },
}

impl Item {
    pub fn size(&self) -> usize {
        match &self.content {
            Content::Json(bytes) | Content::Encoded(bytes) => self.setting.planner.weigh(bytes),
            Content::Unreadable { message, .. } => message.len(),
        }
    }
}

enum Routes {
    FromFlags,
    Json(Box<dyn BufRead + Send>),
    Table(Box<RoutesTable>),
}

/// Everything that `plan` reads, opened and checked.
pub struct Input {
    name: String,
    routes: Routes,
    setting: Arc<Setting>,
    preparer: Preparer,
    /// Follows the bytes read, where their number is known.
    pub progress: ProgressBar,
    /// The files that output must not overwrite.
    pub files: Vec<PathBuf>,
}

/// A file, or standard input, with its name for messages.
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

impl Input {
    pub fn open(flags: InputFlags, options: &CatalogOptions, wants_stations: bool) -> Result<Self> {
        let InputFlags { file, route, corridor, .. } = &flags;
        let defaults =
            pb::Defaults { report: fields::report(&flags.report), corridor: corridor.corridor()?, ..route.defaults() };
        let setting = Arc::new(Setting::from_flags(defaults, &flags.catalog, options)?);
        let stations = flags
            .stations
            .as_deref()
            .map(|file| StationTable::read(&Source::file(file)?, &options.table))
            .transpose()?;

        let progress = ProgressBar::hidden();
        let (name, routes) = if file.is_none() && (corridor.path.is_some() || route.distance.is_some()) {
            ("the flags".to_owned(), Routes::FromFlags)
        } else {
            ensure!(
                file.is_some() || !io::stdin().is_terminal(),
                "give a FILE of routes, or describe one with --distance or --path; see --help"
            );
            let (name, input) = open(file.as_deref())?;
            let routes = Routes::open(&name, input, file.as_deref(), &flags, options, &progress)
                .with_context(|| format!("cannot read {name}"))?;
            (name, routes)
        };
        options.table.check_used()?;

        let preparer = Preparer {
            input_name: name.clone(),
            prefix: route.prefix(corridor.path.is_some()),
            stations,
            wants_stations,
        };
        let catalogs = flags.catalog.iter().flat_map(|spec| &spec.files);
        let files = [file, &flags.stations, &corridor.path].into_iter().flatten().chain(catalogs).cloned().collect();
        Ok(Self { name, routes, setting, preparer, progress, files })
    }

    pub fn start(self) -> Result<(impl Stream<Item = Item> + Unpin + Send, Reading, Preparer)> {
        let (lots, received) = mpsc::channel(LOTS_WAITING);
        let mut sink = Sink { lots, lot: Vec::new(), bytes: 0, setting: self.setting };
        let thread = std::thread::Builder::new().name("fuelplan-reader".into()).spawn(move || {
            let read = match self.routes {
                Routes::FromFlags => sink.push(Content::Encoded(Vec::new()), 0),
                Routes::Json(text) => json::read(text, &self.name, &mut sink),
                Routes::Table(table) => table.read(&mut sink),
            };
            sink.flush().and(read.with_context(|| format!("cannot read {}", self.name)))
        })?;
        Ok((ReceiverStream::new(received).flat_map(stream::iter), Reading(thread), self.preparer))
    }
}

impl Routes {
    fn open(
        name: &str,
        input: impl Read + Send + 'static,
        file: Option<&Path>,
        flags: &InputFlags,
        options: &CatalogOptions,
        progress: &ProgressBar,
    ) -> Result<Self> {
        let on_disk = file.filter(|file| file.as_os_str() != "-" && file.is_file());
        let mut text = decode(progress.wrap_read(input))?;
        // A pipe may hold one short line for now, and wait for its answer. So read no more than it takes to decide.
        let mut start = Vec::new();
        while start.len() < SNIFF_BYTES && !begins_like_json(&start) && !text.fill_buf()?.is_empty() {
            let length = text.fill_buf().inspect(|ready| start.extend_from_slice(ready))?.len();
            text.consume(length);
        }
        let extension = file.and_then(Path::extension).map(|extension| extension.to_ascii_lowercase());
        let is_json = match extension.as_ref().and_then(|extension| extension.to_str()) {
            _ if start.starts_with(b"PK\x03\x04") => false,
            Some("json" | "jsonl" | "ndjson") => true,
            Some("csv" | "tsv" | "xlsx") => start.trim_ascii_start().starts_with(b"{\""),
            // The first line may be the one that is broken.
            _ => start.trim_ascii().is_empty() || start.split(|&byte| byte == b'\n').take(20).any(begins_like_json),
        };
        let whole = Cursor::new(start).chain(text);
        if is_json {
            on_disk.and_then(|file| file.metadata().ok()).inspect(|file| progress.set_length(file.len()));
            return Ok(Self::Json(Box::new(whole)));
        }
        let source = on_disk.map_or_else(|| Source::copy_of(name.to_owned(), whole), Source::file)?;
        let folder = on_disk.and_then(Path::parent).unwrap_or(Path::new(""));
        Ok(Self::Table(Box::new(RoutesTable::open(&source, folder, flags.corridor.path_precision, &options.table)?)))
    }
}

fn begins_like_json(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [b'{' | b'[', ..])
}

/// The thread that reads.
pub struct Reading(JoinHandle<Result<()>>);

impl Reading {
    /// Whether the input was read to its end. Call it once the routes have run out.
    pub fn finish(self) -> Result<()> {
        self.0.join().map_err(|_| anyhow!("a fault in fuelplan stopped the reading"))?
    }
}

/// Where a reader puts routes. It blocks while the planner is behind.
struct Sink {
    lots: mpsc::Sender<Vec<Item>>,
    lot: Vec<Item>,
    bytes: usize,
    setting: Arc<Setting>,
}

impl Sink {
    fn push(&mut self, content: Content, line: usize) -> Result<()> {
        let item = Item { content, line, setting: Arc::clone(&self.setting) };
        self.bytes += size_of::<Item>() + item.size();
        self.lot.push(item);
        if self.bytes >= LOT_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        match std::mem::take(&mut self.lot) {
            lot if lot.is_empty() => Ok(()),
            lot => self.lots.blocking_send(lot).map_err(|_| anyhow!("the run has ended")),
        }
    }
}
