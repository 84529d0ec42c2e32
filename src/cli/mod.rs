//! The command line, with one file or folder for each command.
//!
//! The process's arguments, files and standard input come in. Results, messages and an exit code go out.

mod catalog;
mod classic;
mod corridor_flags;
mod demo;
mod flags;
mod init;
mod inspect;
mod log;
mod plan;
mod route_flags;
mod rules;
mod serve;
mod settings;
mod shell;
mod signals;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::files::Source;
use settings::CommandLine;

use shell::{Exit, tell};

const EXAMPLES: &str = "\
Examples:
  fuelplan demo
  fuelplan plan routes.csv --stations stations.csv --html plans.html
  fuelplan serve --catalog prices.csv";

/// Where to refuel and how much to buy, so that each trip costs least.
#[derive(Parser)]
#[command(name = "fuelplan", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Plan routes from a file, a spreadsheet or flags
    Plan(Box<plan::PlanArgs>),
    /// Compare what a fuel card really bought with the plans
    Audit(Box<plan::AuditArgs>),
    /// Run the gRPC server
    Serve(Box<serve::ServeArgs>),
    /// Write a settings file to begin from
    Init(init::InitArgs),
    /// Stream a built-in fleet through a real server, and print the plans
    Demo,
    /// Show what a price file is understood to hold
    Catalog(catalog::CatalogArgs),
    /// Show how a table is read, and save that as a layout
    Inspect(inspect::InspectArgs),
    /// Solve the classic problem: `d n m`, then `m` lines `x p`
    Classic(classic::ClassicArgs),
    /// Print a completion script
    #[command(after_help = "Example:\n  source <(fuelplan completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let exit = run_command(CommandLine::new(Cli::command(), std::env::args_os().collect())).unwrap_or_else(|error| {
        // A closed pipe means that a reader such as `head` has seen enough.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return Exit::Success;
        }
        tell(format_args!("{error:#}"));
        Exit::RunFailed
    });
    ExitCode::from(exit as u8)
}

fn run_command(line: CommandLine) -> Result<Exit> {
    let settings = line.settings_file().map(Source::file).transpose()?;
    let cli = line.parse(settings.as_ref())?.and_then(|matches| Cli::from_arg_matches(&matches));
    match cli.unwrap_or_else(|error| error.format(&mut Cli::command()).exit()).command {
        Command::Plan(args) => plan::plan(*args),
        Command::Audit(args) => plan::audit(*args),
        Command::Serve(args) => serve::run(*args, line),
        Command::Init(args) => init::run(args),
        Command::Demo => demo::run(),
        Command::Catalog(args) => catalog::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Classic(args) => classic::run(&args),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    // Written straight to a closed pipe, the generator would panic.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "fuelplan", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Exit::Success)
}
