//! The flags that give a server the fleet's rules, and the reading of those rules whenever their files change.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::corridor_flags::CorridorFlags;

use super::route_flags::with_flags;
use super::settings::{CommandLine, without_usage};
use crate::files::Source;
use crate::files::catalog::{CatalogOptions, CatalogSpec};
use crate::files::route_fields::read_route;
use crate::files::terms::TermsTable;
use crate::files::whole_text;
use crate::planner::{Defaults, HeldRules, Limits, Trip};
use crate::server::RuleFiles;
use crate::wire::{from_json, summary_of};

/// The flags of a vehicle, a policy and a driver, corridors and terms. They are read by [`Reader`].
pub struct RuleFlags;

impl Args for RuleFlags {
    fn augment_args(command: Command) -> Command {
        let command = with_flags(command, |field| !["", "advice"].contains(&field.parent));
        TermsFlag::augment_args(CorridorFlags::augment_args(command))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for RuleFlags {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

#[derive(Args)]
pub struct TermsFlag {
    /// A table of the fleet's discounts, taxes, limits and exclusions, by brand, site or any label
    #[arg(long, value_name = "FILE", help_heading = "The fleet's rules")]
    pub terms: Option<PathBuf>,
    /// The --summary of a fleet under its contracts, whose steering prices pull each route towards them
    #[arg(long, value_name = "SUMMARY", help_heading = "The fleet's rules")]
    pub steering: Option<PathBuf>,
}

/// Gives `defaults` the steering prices of a summary.
pub fn with_steering(defaults: Defaults, summary: Option<Source>) -> Result<Defaults> {
    let Some(source) = summary else { return Ok(defaults) };
    let read = || {
        let summary = summary_of(&from_json(&whole_text(&source)?, 1, &Limits::LOCAL)?);
        ensure!(!summary.contracts.is_empty(), "it has no contracts");
        Ok(defaults.steering(summary)?)
    };
    read().with_context(|| format!("cannot steer by {}, which must be what --summary wrote", source.name))
}

/// Reads the rules from the server's own command line. The files' contents are the settings, the terms and the
/// steering prices.
pub struct Reader {
    pub line: CommandLine,
    /// The catalogs in service. Another list of them needs a restart.
    pub catalogs: Vec<CatalogSpec>,
    /// How tables are read. Another way needs a restart.
    pub options: CatalogOptions,
}

impl Reader {
    fn flags(&self, settings: &Bytes) -> Result<ArgMatches> {
        let settings = self.line.settings_file().map(|file| in_memory(file, settings));
        let mut matches = self.line.parse(settings.as_ref())?.map_err(|error| without_usage(&error))?;
        Ok(matches.remove_subcommand().context("the command has gone")?.1)
    }
}

fn in_memory(file: &Path, content: &Bytes) -> Source {
    Source::memory(file.display().to_string(), content.clone())
}

fn content_of(file: Option<&Path>) -> Result<Bytes> {
    file.map_or(Ok(Bytes::new()), Source::content_of)
}

impl RuleFiles for Reader {
    fn read(&self) -> Result<Vec<Bytes>> {
        let settings = content_of(self.line.settings_file())?;
        let TermsFlag { terms, steering } = TermsFlag::from_arg_matches(&self.flags(&settings)?)?;
        Ok(vec![settings, content_of(terms.as_deref())?, content_of(steering.as_deref())?])
    }

    fn build(&self, contents: &[Bytes]) -> Result<(HeldRules, Vec<String>)> {
        let [settings, terms_file, steering_file] = contents else { bail!("the rules are three files") };
        let flags = self.flags(settings)?;
        let read_terms = |file: PathBuf| TermsTable::read(&in_memory(&file, terms_file), &self.options.table);
        let TermsFlag { terms, steering } = TermsFlag::from_arg_matches(&flags)?;
        let (terms, steering) =
            (terms.map(read_terms).transpose()?, steering.map(|file| in_memory(&file, steering_file)));
        let (terms, warnings) = terms.map(|table| (table.terms, table.warnings)).unwrap_or_default();
        // Settings are shared with `plan`, which uses every catalog. Without any, callers expect the one named `default`.
        let offered = if self.line.settings_file().is_some() { &self.catalogs[..] } else { &[] };
        let corridors = CorridorFlags::from_arg_matches(&flags)?;
        let (corridor, catalogs) = corridors.corridor(offered)?;
        let values = Trip { terms, ..read_route(&mut &flags)? }.corridor(corridor);
        Ok((HeldRules::new(with_steering(Defaults { values, catalogs, ..Defaults::default() }, steering)?)?, warnings))
    }
}
