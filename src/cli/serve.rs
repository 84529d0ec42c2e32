//! The command `fuelplan serve`, and its flags.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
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
  fuelplan serve
  fuelplan serve --listen 0.0.0.0:50051 --admin-listen 0.0.0.0:9090 --catalog prices.csv \\
    --tls-cert tls.crt --tls-key tls.key --token-file tokens";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("layout", |flag| flag.env("FUELPLAN_LAYOUT").value_delimiter(';')))]
#[command(mut_arg("column", |flag| flag.env("FUELPLAN_COLUMN").value_delimiter(';')))]
#[command(mut_arg("decimal_mark", |flag| flag.env("FUELPLAN_DECIMAL_MARK")))]
#[command(mut_arg("date_order", |flag| flag.env("FUELPLAN_DATE_ORDER")))]
#[command(mut_arg("max_price_age", |flag| flag.env("FUELPLAN_MAX_PRICE_AGE")))]
#[command(mut_arg("keep_outliers", |flag| flag.env("FUELPLAN_KEEP_OUTLIERS")))]
pub struct ServeArgs {
    /// Where to serve gRPC and JSON; [::]:PORT is every address, with IPv6 or without
    #[arg(long, env = "FUELPLAN_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:50051")]
    listen: String,
    /// Where to serve /metrics, /healthz and /readyz, over plain HTTP
    #[arg(long, env = "FUELPLAN_ADMIN_LISTEN", value_name = "ADDR")]
    admin_listen: Option<String>,
    /// Threads that plan [default: one a core]
    #[arg(long, env = "FUELPLAN_WORKERS", value_name = "N", value_parser = worker_count)]
    workers: Option<usize>,
    /// A price list to match corridors against; repeat it, or separate several with `;`
    #[arg(long, env = "FUELPLAN_CATALOG", value_name = "[NAME=]FILE[,FILE]", value_delimiter = ';')]
    catalog: Vec<CatalogSpec>,
    /// Take a changed catalog for half-written if it has lost more than this share of its sites
    #[arg(long, env = "FUELPLAN_MAX_CATALOG_SHRINK", value_name = "PERCENT", default_value_t = 20)]
    max_catalog_shrink: u8,
    /// How often to look at catalogs, certificates and tokens; a change is loaded once two looks agree
    #[arg(long, env = "FUELPLAN_RELOAD_INTERVAL", value_name = "SECONDS")]
    #[arg(default_value = "1", value_parser = positive_seconds)]
    reload_interval: Duration,
    /// The form of log lines, which go to standard error
    #[arg(long, env = "FUELPLAN_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// The least level that is logged: off, error, warn or info
    #[arg(long, env = "FUELPLAN_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// After SIGTERM, keep taking calls this long while not ready (at most half the drain timeout)
    #[arg(long, env = "FUELPLAN_DRAIN_DELAY", value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    drain_delay: Duration,
    /// After SIGTERM, exit within this time
    #[arg(long, env = "FUELPLAN_DRAIN_TIMEOUT", value_name = "SECONDS", default_value = "25", value_parser = seconds)]
    drain_timeout: Duration,
    #[command(flatten)]
    security: SecurityFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    tables: TableFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Security")]
struct SecurityFlags {
    /// Serve TLS with this PEM certificate chain
    #[arg(long, env = "FUELPLAN_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, env = "FUELPLAN_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Require a client certificate signed by one of these PEM authorities
    #[arg(long, env = "FUELPLAN_TLS_CLIENT_CA", value_name = "FILE", requires = "tls_cert")]
    tls_client_ca: Option<PathBuf>,
    /// Require one of these bearer tokens, one a line
    #[arg(long, env = "FUELPLAN_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Serve catalogs beyond loopback without tokens or client certificates, as behind a mesh that checks callers
    #[arg(long, env = "FUELPLAN_ALLOW_ANYONE", value_parser = clap::builder::BoolishValueParser::new())]
    allow_anyone: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// The memory for all calls together
    #[arg(long, env = "FUELPLAN_MEMORY_BUDGET", value_name = "SIZE", default_value = "200MiB", value_parser = bytes)]
    memory_budget: usize,
    /// The largest request message, once it is inflated
    #[arg(long, env = "FUELPLAN_MAX_REQUEST_BYTES", value_name = "SIZE", default_value = "32MiB", value_parser = bytes)]
    max_request_bytes: usize,
    /// The largest result, and the largest response message
    #[arg(long, env = "FUELPLAN_MAX_RESULT_BYTES", value_name = "SIZE")]
    #[arg(default_value_t = Limits::DEFAULT.result_bytes, value_parser = bytes)]
    max_result_bytes: usize,
    /// The longest id, name or label
    #[arg(long, env = "FUELPLAN_MAX_TEXT_BYTES", value_name = "SIZE")]
    #[arg(default_value_t = Limits::DEFAULT.text_bytes, value_parser = bytes)]
    max_text_bytes: usize,
    /// The most stations in a route
    #[arg(long, env = "FUELPLAN_MAX_STATIONS", value_name = "N", default_value_t = Limits::DEFAULT.stations)]
    max_stations: usize,
    /// The most points in a path
    #[arg(long, env = "FUELPLAN_MAX_PATH_POINTS", value_name = "N", default_value_t = Limits::DEFAULT.path_points)]
    max_path_points: usize,
    /// The most legs in a route
    #[arg(long, env = "FUELPLAN_MAX_LEGS", value_name = "N", default_value_t = Limits::DEFAULT.legs)]
    max_legs: usize,
    /// The most steps of matching and solving for a route; the default is a few seconds of a core
    #[arg(long, env = "FUELPLAN_MAX_WORK", value_name = "STEPS", default_value_t = DEFAULT_WORK)]
    max_work: u64,
    /// Cancel a call whose client takes nothing, or stops in the middle of a message, for this long
    #[arg(long, env = "FUELPLAN_STALL_TIMEOUT", value_name = "SECONDS")]
    #[arg(default_value = "60", value_parser = positive_seconds)]
    stall_timeout: Duration,
    /// The most open connections
    #[arg(long, env = "FUELPLAN_MAX_CONNECTIONS", value_name = "N", default_value_t = 1000)]
    max_connections: usize,
    /// Ask a client to reconnect after this long; calls under way go on
    #[arg(long, env = "FUELPLAN_MAX_CONNECTION_AGE", value_name = "SECONDS")]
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

pub fn run(args: ServeArgs) -> Result<Exit> {
    let _flush_on_exit = log::start(args.log_format, args.log_level)?;
    let config = args.into_config()?;
    // Bulk streams need a tenth of a core for each worker. Single calls, planned in place, can use more.
    block_on(config.workers.div_ceil(2), async {
        let mut signals = Signals::catch()?;
        let server = Server::bind(config).await?;
        // Ctrl-C comes from a person, so there is no load balancer to wait for.
        server.run(async { signals.next().await == Signal::Terminate }).await?;
        Ok(Exit::Success)
    })
}
