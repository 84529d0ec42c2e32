//! Opens everything that `plan` reads, and checks it, before anything is written.

use std::io::{self, BufRead, Cursor, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use indicatif::ProgressBar;

use super::reader::Routes;
use super::setting::{Place, Setting};
use super::week_flags::WeekFlags;
use crate::catalog::Corridor;
use crate::cli::corridor_flags::{CorridorFlags, PathFlags};
use crate::cli::route_flags::RouteFlags;
use crate::cli::rules::{TermsFlag, with_steering};
use crate::cli::shell::{open, tell};
use crate::files::appointments::Appointments;
use crate::files::catalog::{CatalogOptions, CatalogSpec};
use crate::files::routes::{Given, RoutesTable};
use crate::files::stations::StationTable;
use crate::files::table::Units;
use crate::files::terms::TermsTable;
use crate::files::{LARGEST_PIPED_TABLE, Source, decode};
use crate::planner::Report;
use crate::planner::{Defaults, Trip};

/// This much of the input is enough to tell JSON from a table.
const SNIFF_BYTES: usize = 4096;

#[derive(Args)]
pub struct InputFlags {
    /// Routes: JSON Lines, JSON, CSV, TSV or a workbook; `-` for standard input
    file: Option<PathBuf>,
    /// A table of stations, given to routes by its route_id column, or to all
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    #[command(flatten)]
    pub terms: TermsFlag,
    /// A price list to find stations in, along each route's path
    #[arg(long, value_name = "[NAME=]FILE[,FILE]")]
    pub catalog: Vec<CatalogSpec>,
    /// Extras in each result
    #[arg(long, value_delimiter = ',', value_name = "WHAT")]
    report: Vec<Extra>,
    #[command(flatten)]
    pub route: RouteFlags,
    #[command(flatten)]
    path: PathFlags,
    #[command(flatten)]
    pub corridor: CorridorFlags,
    #[command(flatten)]
    pub week: WeekFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Extra {
    /// The cheapest plan for each smaller number of stops
    Alternatives,
    /// Every station that was considered
    Stations,
    /// In JSON, the cost at the typical price, and the saving against it
    Baseline,
    /// In JSON, all that happens on the trip, with its levels, times and money
    Events,
}

fn report(extras: &[Extra]) -> Report {
    let asked = |extra| extras.contains(&extra).then_some(true);
    let [alternatives, stations, baseline, events] =
        [Extra::Alternatives, Extra::Stations, Extra::Baseline, Extra::Events].map(asked);
    Report { alternatives, stations, baseline, events }
}

pub struct Input {
    pub name: String,
    pub routes: Routes,
    pub setting: Arc<Setting>,
    /// The route that the flags describe.
    pub flags: Trip,
    pub appointments: Appointments,
    pub stations: Option<StationTable>,
    pub term_origins: Vec<String>,
    pub units: Units,
    /// The bar follows the bytes that have been read, where their total is known.
    pub progress: ProgressBar,
    /// The files that the flags name.
    pub files: Vec<PathBuf>,
}

impl Input {
    pub fn open(mut flags: InputFlags, options: &CatalogOptions, place: Place) -> Result<Self> {
        let wanted = flags.stations.as_ref().map(|_| flags.corridor.take_products("stations=")).unwrap_or_default();
        let InputFlags { file, route: RouteFlags { trip: route, appointments }, corridor, path, .. } = &flags;
        let terms = flags
            .terms
            .terms
            .as_deref()
            .map(|file| TermsTable::read(&Source::file(file)?, &options.table))
            .transpose()?;
        terms.iter().flat_map(|table| &table.warnings).for_each(tell);
        let (terms, term_origins) = terms.map(|table| (table.terms, table.origins)).unwrap_or_default();
        let (default_corridor, catalogs) = corridor.corridor(&flags.catalog)?;
        let values = Trip { terms, report: report(&flags.report), ..route.clone() }
            .corridor(default_corridor.or(&path.corridor()?));
        let defaults = Defaults { values, gives_a_corridor: path.path.is_some(), catalogs, ..Defaults::default() };
        let defaults = with_steering(defaults, flags.terms.steering.as_deref().map(Source::file).transpose()?)?;
        let read_stations = |file| StationTable::read(&Source::file(file)?, &options.table, &wanted);
        let stations = flags.stations.as_deref().map(read_stations).transpose()?;
        stations.iter().flat_map(|table| &table.warnings).for_each(tell);

        let progress = ProgressBar::hidden();
        let (name, routes) = if file.is_none() && (path.path.is_some() || route.distance.is_some()) {
            ("the flags".to_owned(), Routes::FromFlags)
        } else {
            let has_input = file.is_some() || !io::stdin().is_terminal();
            ensure!(has_input, "give a FILE of routes, or describe one with --distance or --path; see --help");
            let (name, input) = open(file.as_deref())?;
            let routes = Routes::open(&name, input, file.as_deref(), &flags, options, &defaults, &progress)
                .with_context(|| {
                    format!("cannot {} {name}", if flags.week.trucks.is_empty() { "read" } else { "plan" })
                })?;
            (name, routes)
        };
        let keeps_history = !route.identity.start_time.is_empty() || routes.may_have_start_times();
        let options = &CatalogOptions { keeps_history, ..options.clone() };
        let setting = Arc::new(Setting::from_flags(defaults, &flags.catalog, options, place)?);
        options.table.check_used()?;
        if let (Some(table), [], None) = (&stations, &flags.catalog[..], &path.path) {
            table.unused_terms(&setting.planner.defaults.values.terms)?.iter().for_each(tell);
        }
        let mut units = corridor.units();
        match &routes {
            Routes::Table(table) => units.agree(&table.table.units)?,
            Routes::Week(week) => units.agree(&week.units)?,
            Routes::FromFlags | Routes::Json(_) => {}
        }
        stations.iter().try_for_each(|table| units.agree(&table.units))?;

        let trip = Trip { corridor: path.path.as_ref().map(|_| Corridor::default()), ..route.clone() };
        let catalogs = flags.catalog.iter().flat_map(|spec| &spec.files);
        let files = [file, &flags.stations, &flags.terms.terms, &flags.terms.steering, &path.path, &flags.week.places]
            .into_iter()
            .flatten();
        let files = files.chain(&flags.week.trucks);
        let files =
            files.chain(catalogs).chain(options.table.layouts.iter().map(|saved| &saved.file)).cloned().collect();
        Ok(Self {
            name,
            routes,
            setting,
            flags: trip,
            appointments: appointments.clone(),
            stations,
            term_origins,
            units,
            progress,
            files,
        })
    }

    /// The files that output must not overwrite.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let paths = match &self.routes {
            Routes::Table(table) => table.path_files()?,
            Routes::Week(week) => week.path_files.clone(),
            Routes::FromFlags | Routes::Json(_) => Vec::new(),
        };
        Ok([self.files.clone(), paths].concat())
    }
}

impl Routes {
    fn open(
        name: &str,
        input: impl Read + Send + 'static,
        file: Option<&Path>,
        flags: &InputFlags,
        options: &CatalogOptions,
        defaults: &Defaults,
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
            _ if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xD0\xCF\x11\xE0") => false,
            Some("json" | "jsonl" | "ndjson") => true,
            Some("csv" | "tsv" | "xlsx") => start.trim_ascii_start().starts_with(b"{\""),
            // The first line may be the one that is broken.
            _ => start.trim_ascii().is_empty() || start.split(|&byte| byte == b'\n').take(20).any(begins_like_json),
        };
        let whole = Cursor::new(start).chain(text);
        if is_json && flags.week.trucks.is_empty() {
            on_disk.and_then(|file| file.metadata().ok()).inspect(|file| progress.set_length(file.len()));
            return Ok(Self::Json(Box::new(whole)));
        }
        let source =
            on_disk.map_or_else(|| Source::copy_of(name.to_owned(), whole, LARGEST_PIPED_TABLE), Source::file)?;
        let folder = on_disk.and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
        if !flags.week.trucks.is_empty() {
            let mut week = flags.week.read(source, &folder, flags.path.path_precision, &options.table, defaults)?;
            week.warnings.drain(..).for_each(tell);
            return Ok(Self::Week(Box::new(week)));
        }
        let given = Given { folder, precision: flags.path.path_precision, has_path: flags.path.path.is_some() };
        Ok(Self::Table(Box::new(RoutesTable::open(&source, given, &options.table)?)))
    }
}

fn begins_like_json(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [b'{' | b'[', ..])
}
