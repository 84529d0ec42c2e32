//! The command `fuelplan serve`, and its flags.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::{Arg, ArgAction, Args};

use super::rules::{Reader, RuleFlags};
use super::settings::{CommandLine, SettingsFlag};
use tracing::level_filters::LevelFilter;

use super::flags::{TableFlags, bytes, positive_seconds, seconds, worker_count};
use super::log::{self, LogFormat};
use super::shell::{Exit, available_cores, block_on};
use super::signals::{Signal, Signals};
use crate::files::catalog::{CatalogSpec, check_names};
use crate::model::MAX_STATIONS;
use crate::planner::Limits;
use crate::server::{Config, Server, TlsFiles};
use crate::solver::DEFAULT_WORK;

const EXAMPLES: &str = "\
Examples:
  fuelplan serve --settings fuelplan.toml
  fuelplan serve --listen 0.0.0.0:50051 --admin-listen 0.0.0.0:9090 --catalog prices.csv \\
    --tls-cert tls.crt --tls-key tls.key --token-file tokens";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_args(with_variable))]
pub struct ServeArgs {
    #[command(flatten)]
    _settings: SettingsFlag,
    /// Where to serve gRPC and JSON; [::]:PORT is every address, with IPv6 or without
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:50051")]
    listen: String,
    /// Where to serve /metrics, /healthz and /readyz, over plain HTTP
    #[arg(long, value_name = "ADDR")]
    admin_listen: Option<String>,
    /// Threads that plan [default: one a core]
    #[arg(long, value_name = "N", value_parser = worker_count)]
    workers: Option<usize>,
    /// A price list to match corridors against; repeat it, or separate several with `;`
    #[arg(long, value_name = "[NAME=]FILE[,FILE]", value_delimiter = ';')]
    catalog: Vec<CatalogSpec>,
    /// Take a changed catalog for half-written if it has lost more than this share of its sites
    #[arg(long, value_name = "PERCENT", default_value_t = 20)]
    max_catalog_shrink: u8,
    /// How often to look at catalogs, settings, terms, certificates and tokens; a change is loaded once two looks agree
    #[arg(long, value_name = "SECONDS")]
    #[arg(default_value = "1", value_parser = positive_seconds)]
    reload_interval: Duration,
    /// The form of log lines, which go to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// The least level that is logged: off, error, warn or info
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// After SIGTERM, keep taking calls this long while not ready (at most half the drain timeout)
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    drain_delay: Duration,
    /// After SIGTERM, exit within this time
    #[arg(long, value_name = "SECONDS", default_value = "25", value_parser = seconds)]
    drain_timeout: Duration,
    #[command(flatten)]
    security: SecurityFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    tables: TableFlags,
    #[command(flatten)]
    _rules: RuleFlags,
}

/// Gives a flag its variable, in which `;` separates the values of a list.
fn with_variable(flag: Arg) -> Arg {
    let name = format!("FUELPLAN_{}", flag.get_id().as_str().to_uppercase());
    let lacks_delimiter = matches!(flag.get_action(), ArgAction::Append) && flag.get_value_delimiter().is_none();
    match flag {
        flag if flag.is_hide_set() => flag,
        flag if lacks_delimiter => flag.env(name).value_delimiter(';'),
        flag => flag.env(name),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Security")]
struct SecurityFlags {
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Require a client certificate signed by one of these PEM authorities
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_client_ca: Option<PathBuf>,
    /// Require one of these bearer tokens, one a line
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Let a page from this origin call from a browser, as in `https://dispatch.example.com`
    #[arg(long, value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    allow_origin: Vec<String>,
    /// Serve catalogs and terms beyond loopback without tokens or client certificates, as behind a mesh that checks callers
    #[arg(long, value_parser = clap::builder::BoolishValueParser::new())]
    allow_anyone: bool,
}

/// Gives an origin as a browser would send it.
fn origin(text: &str) -> Result<String, &'static str> {
    let url = reqwest::Url::parse(text).ok().filter(|url| url.path() == "/" && url.origin().is_tuple());
    let url = url.filter(|_| !text.contains('*')).ok_or("expected a scheme and a host, such as https://example.com")?;
    Ok(url.origin().ascii_serialization())
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// The memory for all calls together
    #[arg(long, value_name = "SIZE", default_value = "200MiB", value_parser = bytes)]
    memory_budget: usize,
    /// The largest request message, once it is inflated
    #[arg(long, value_name = "SIZE", default_value = "32MiB", value_parser = bytes)]
    max_request_bytes: usize,
    /// The largest result, and the largest response message
    #[arg(long, value_name = "SIZE")]
    #[arg(default_value_t = Limits::DEFAULT.result_bytes, value_parser = bytes)]
    max_result_bytes: usize,
    /// The longest id, name or label
    #[arg(long, value_name = "SIZE")]
    #[arg(default_value_t = Limits::DEFAULT.text_bytes, value_parser = bytes)]
    max_text_bytes: usize,
    /// The most stations in a route
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.stations)]
    max_stations: usize,
    /// The most points in a path
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.path_points)]
    max_path_points: usize,
    /// The most legs in a route
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.legs)]
    max_legs: usize,
    /// The most steps of matching and solving for a route; the default is one or two seconds of a core
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_WORK)]
    max_work: u64,
    /// Cancel a call whose client takes nothing, or stops in the middle of a message, for this long
    #[arg(long, value_name = "SECONDS")]
    #[arg(default_value = "60", value_parser = positive_seconds)]
    stall_timeout: Duration,
    /// The most open connections
    #[arg(long, value_name = "N", default_value_t = 1000)]
    max_connections: usize,
    /// Ask a client to reconnect after this long; calls under way go on
    #[arg(long, value_name = "SECONDS")]
    #[arg(default_value = "300", value_parser = positive_seconds)]
    max_connection_age: Duration,
}

impl ServeArgs {
    pub fn into_config(self) -> Result<Config> {
        let Self { security, limits, .. } = self;
        check_names(&self.catalog)?;
        let tls = |(certificate, key)| TlsFiles { certificate, key, client_ca: security.tls_client_ca };
        Ok(Config {
            listen: self.listen,
            admin_listen: self.admin_listen,
            workers: self.workers.unwrap_or_else(available_cores),
            catalogs: self.catalog,
            catalog_options: self.tables.try_into()?,
            max_catalog_shrink: f64::from(self.max_catalog_shrink) / 100.0,
            tls: security.tls_cert.zip(security.tls_key).map(tls),
            token_file: security.token_file,
            allows_anyone: security.allow_anyone,
            allowed_origins: security.allow_origin,
            rules: None,
            reload_interval: self.reload_interval,
            drain_delay: self.drain_delay,
            drain_timeout: self.drain_timeout,
            stall_timeout: limits.stall_timeout,
            max_connection_age: limits.max_connection_age,
            max_connections: limits.max_connections,
            max_request_bytes: limits.max_request_bytes,
            memory_budget: limits.memory_budget,
            limits: Limits {
                stations: limits.max_stations.min(MAX_STATIONS),
                path_points: limits.max_path_points,
                legs: limits.max_legs,
                text_bytes: limits.max_text_bytes,
                result_bytes: limits.max_result_bytes,
                takes_digests: true,
                cache_bytes: limits.memory_budget / 20,
                parsed_json_bytes: limits.memory_budget / 5 * 4,
            },
            max_work: limits.max_work,
        })
    }
}

pub fn run(args: ServeArgs, line: CommandLine) -> Result<Exit> {
    let _flush_on_exit = log::start(args.log_format, args.log_level)?;
    let mut config = args.into_config()?;
    let (catalogs, options) = (config.catalogs.clone(), config.catalog_options.clone());
    config.rules = Some(std::sync::Arc::new(Reader { line, catalogs, options }));
    // Bulk streams need a tenth of a core for each worker. Single calls, planned in place, can use more.
    block_on(config.workers.div_ceil(2), async {
        let mut signals = Signals::catch()?;
        let server = Server::bind(config).await?.with_traces_from_the_environment()?;
        // Ctrl-C comes from a person, so there is no load balancer to wait for.
        server.run(async { signals.next().await == Signal::Terminate }).await?;
        Ok(Exit::Success)
    })
}
