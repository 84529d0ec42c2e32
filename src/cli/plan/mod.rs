//! `fuelplan plan` and `fuelplan audit`. Files and flags come in, and each route's result goes out, in input order.
//!
//! The routes are planned here or on servers, with the same stages before and after.

mod audit;
mod destination;
mod field_names;
mod fleet;
mod input;
mod outputs;
mod printer;
mod reader;
mod remote;
mod remote_flags;

mod setting;
mod sheets;
mod stages;
mod style_flags;
mod week_flags;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use clap::{Arg, Args};
use futures_util::{StreamExt, TryStreamExt};

use super::flags::{TableFlags, worker_count};
use super::settings::SettingsFlag;
use super::shell::{Exit, available_cores, block_on, tell};
use super::signals::Interruption;
use crate::batch::{FanOut, Order, WorkerPool};
use crate::catalog::is_among;
use crate::cli::flags::seconds;
use crate::cli::plan::reader::Routes;
use crate::files::Source;
use crate::files::catalog::CatalogOptions;
use crate::files::contracts::read_contracts;
use crate::report::{Format, Renderer};
use fleet::FleetFlags;
use input::{Input, InputFlags};
use outputs::Guard;
use printer::Printer;
use reader::Reader;
use remote_flags::RemoteFlags;
use setting::Place;
use sheets::Sheets;
use stages::Stages;
use style_flags::StyleFlags;

/// The memory for the very large routes that are planned at one time.
const PLANNING_MEMORY: usize = 1 << 30;

const EXAMPLES: &str = "\
Examples:
  fuelplan plan routes.jsonl
  fuelplan plan routes.csv --stations stations.csv --format csv --html plans.html
  fuelplan plan --catalog prices.csv --path road.geojson --distance-unit mi --max-offset 5 \\
    --tank-capacity 200 --start-fuel 140 --distance-per-fuel 6.5 --reserve 30
  fuelplan plan loads.csv --trucks trucks.csv --router osrm=http://localhost:5000 --settings fuelplan.toml
  fuelplan plan routes.jsonl --server planner.example.com:50051 > plans.jsonl

Exit codes: 0 every route has a plan; 1 some has none; 3 some has an error; 2 the run itself failed.";

const FIRST_EXAMPLE: &str = "\
Example:
  fuelplan plan routes.csv --stations stations.csv --tank-capacity 150 --distance-per-fuel 6.5 --html plans.html

--help lists all the flags, by topic.";

/// The label that groups an audit's totals, unless `--by` names others.
const AUDITS_BY: &str = "truck";

/// The flags that `-h` shows.
const FIRST_FLAGS: &str = "file settings format output html stations trucks catalog path distance_unit max_offset \
                           tank_capacity start_fuel distance_per_fuel purchases";

fn for_newcomers(flag: Arg) -> Arg {
    let is_first = is_among(flag.get_id().as_str(), FIRST_FLAGS);
    flag.hide_short_help(!is_first)
}

/// The flags that `plan` and `audit` both take.
#[derive(Args)]
struct SharedArgs {
    #[command(flatten)]
    settings: SettingsFlag,
    /// What to print [default: table on a terminal, csv for an --output that ends in .csv, else jsonl]
    #[arg(long)]
    format: Option<Format>,
    /// Write the results here, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a self-contained page with charts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write a file of instructions for each truck or driver here
    #[arg(long, value_name = "FOLDER")]
    sheets: Option<PathBuf>,
    /// The labels to group totals by [default: brand; in an audit, truck], and sheets [default: truck, else driver, else the route]
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    by: Vec<String>,
    /// Threads that plan [default: one a core]
    #[arg(long, value_name = "N", value_parser = worker_count)]
    workers: Option<usize>,
    /// Give up when no server, or the router, has answered for this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    retry_timeout: Duration,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    tables: TableFlags,
    #[command(flatten)]
    remote: RemoteFlags,
}

#[derive(Args)]
#[command(after_help = FIRST_EXAMPLE, after_long_help = EXAMPLES, mut_args(for_newcomers))]
pub struct PlanArgs {
    #[command(flatten)]
    shared: SharedArgs,
    #[command(flatten)]
    fleet: FleetFlags,
}

const AUDIT_EXAMPLES: &str = "\
Examples:
  fuelplan audit routes.csv --stations stations.csv --purchases card.csv --html audit.html

--format csv has a row a purchase, routes a row a route, and totals a row for each value of --by.
Exit codes: 0 all was audited; 1 some route has no plan; 3 some has an error, or a purchase has no route;
2 the run failed.";

#[derive(Args)]
#[command(after_help = AUDIT_EXAMPLES, after_long_help = AUDIT_EXAMPLES, mut_args(for_newcomers))]
pub struct AuditArgs {
    /// A fuel card's export
    #[arg(long, value_name = "FILE")]
    purchases: PathBuf,
    #[command(flatten)]
    shared: SharedArgs,
}

pub fn plan(args: PlanArgs) -> Result<Exit> {
    run(args.shared, args.fleet, None)
}

pub fn audit(args: AuditArgs) -> Result<Exit> {
    run(args.shared, FleetFlags::default(), Some(&args.purchases))
}

fn run(mut args: SharedArgs, fleet: FleetFlags, purchases: Option<&Path>) -> Result<Exit> {
    let on_terminal = args.output.is_none() && io::stdout().is_terminal();
    let to_csv = args.output.as_deref().and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("csv"));
    let usual = if on_terminal { Format::Table } else { Format::Jsonl };
    let format = args.format.unwrap_or(if to_csv { Format::Csv } else { usual });
    let has_catalog = !args.input.catalog.is_empty();
    let secrets = args.remote.files();
    let remote = args.remote.caller(args.retry_timeout)?;
    let place = if remote.is_some() { Place::Servers } else { Place::Here };
    let mut options: CatalogOptions = args.tables.try_into()?;
    options.table.lacks_driver = args.input.route.trip.driver.is_none();
    let read = |file| audit::read_export(file, &options.table, args.input.corridor.take_products("purchases="));
    let export = purchases.map(read).transpose()?;
    let contracts = fleet.contracts.as_deref().map(|file| read_contracts(&Source::file(file)?, &options.table));
    let (contracts, warnings) = contracts.transpose()?.unzip();
    warnings.iter().flatten().for_each(tell);
    if contracts.is_some() {
        // The search finds steering prices of its own, and may be about to write them.
        args.input.terms.steering = None;
    }
    let week_flags = args.input.week.clone();
    let mut input = Input::open(args.input, &options, place)?;
    input.files.extend(purchases.map(Path::to_owned).into_iter().chain(args.settings.settings).chain(fleet.contracts));
    let purchases = export.map(|export| audit::assign(export, &mut input, &options.table)).transpose()?;
    let inputs = || Ok([&input.files()?[..], &secrets].concat());
    let outputs = outputs::check([&args.output, &args.html, &fleet.summary].map(Option::as_deref), inputs)?;
    let pool = WorkerPool::start(args.workers.unwrap_or_else(available_cores), PLANNING_MEMORY)?;
    let by = match (args.by, &purchases) {
        (by, _) if !by.is_empty() => by,
        (_, Some(_)) => vec![AUDITS_BY.into()],
        _ => Vec::from_iter((format == Format::Totals).then(|| "brand".into())),
    };
    let (style, html, sheets) = (args.style.style(&input.units), args.html.is_some(), args.sheets.is_some());
    let has_loads = matches!(input.routes, Routes::Week(_));
    let renderer = Renderer { has_loads, format, on_terminal, html, style, sheets, by, audits: purchases.is_some() };
    let guard = args.sheets.as_ref().map(|_| inputs()).transpose()?.map(|inputs| Guard::new(inputs, &outputs));
    let (roads, mut strays) = match &mut input.routes {
        Routes::Week(week) => (week_flags.fetch(&week.tours, args.retry_timeout)?, std::mem::take(&mut week.strays)),
        _ => (None, Vec::new()),
    };
    let stages = Arc::new(Stages {
        roads,
        field_names: input.routes.field_names(),
        input_name: input.name.clone(),
        flags: input.flags,
        appointments: input.appointments,
        stations: input.stations,
        term_origins: input.term_origins,
        purchases,
        renderer: renderer.clone(),
    });

    let ending = block_on(1, async {
        let interruption = Interruption::watch()?;
        let sheets = args.sheets.zip(guard).map(|(folder, guard)| Sheets::new(&folder, guard)).transpose()?;
        let mut printer = Printer::start(renderer, outputs, sheets, input.progress, interruption.clone())?;
        let (reader, items) = Reader::start(input.name, input.routes, input.setting)?;
        let planned = match remote {
            remote if let Some(contracts) = &contracts => {
                fleet::plan(contracts[..].into(), remote, items, Arc::clone(&stages), pool.workers()).boxed()
            }
            Some(caller) => remote::plan(caller, items, Arc::clone(&stages), pool.workers()).boxed(),
            None => FanOut::new(pool.workers(), Arc::clone(&stages), items, Order::AsGiven).err_into().boxed(),
        };
        let run = async {
            let mut planned = std::pin::pin!(planned.take_until(interruption.clone().wait()));
            while let Some(rendered) = planned.next().await {
                printer.print(rendered?)?;
            }
            interruption.check()?;
            reader.finish()?;
            let accounts = stages.purchases.as_ref().map(|assigned| assigned.accounts());
            printer.finish(&stages.input_name, &accounts.unwrap_or_default())
        };
        let Err(error) = run.await else { return Ok(Ok(std::mem::take(&mut printer.summary))) };
        match (interruption.exit(), printer.abandon()) {
            (Some(exit), how_far) => {
                how_far.iter().for_each(tell);
                Ok(Err(exit))
            }
            (None, how_far) => Err(how_far.into_iter().fold(error, anyhow::Error::context)),
        }
    })?;
    let summary = match ending {
        Ok(summary) => summary,
        Err(interrupted) => return Ok(interrupted),
    };

    stages.stations.iter().filter_map(|table| table.unnamed_route_column()).for_each(tell);
    strays.extend(stages.stations.iter().flat_map(|table| table.unclaimed()));
    strays.extend(stages.purchases.iter().flat_map(audit::strays));
    strays.iter().for_each(tell);
    summary.warnings(has_catalog).for_each(tell);
    Ok(match summary {
        _ if summary.errors > 0 || !strays.is_empty() => Exit::SomeErrors,
        _ if summary.infeasible > 0 => Exit::SomeInfeasible,
        _ => Exit::Success,
    })
}
