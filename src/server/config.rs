//! What a server is started with.

use std::path::PathBuf;
use std::time::Duration;

use super::tls::TlsFiles;
use crate::files::catalog::{CatalogOptions, CatalogSpec};
use crate::planner::Limits;

pub struct Config {
    pub listen: String,
    pub admin_listen: Option<String>,
    pub workers: usize,
    pub catalogs: Vec<CatalogSpec>,
    pub catalog_options: CatalogOptions,
    /// The share of its sites that a reloaded catalog may lose before it is taken for half-written.
    pub max_catalog_shrink: f64,
    pub tls: Option<TlsFiles>,
    pub token_file: Option<PathBuf>,
    /// Whether the operator means the catalogs to be open to every caller that reaches the port.
    pub allows_anyone: bool,
    pub reload_interval: Duration,
    pub drain_delay: Duration,
    pub drain_timeout: Duration,
    pub stall_timeout: Duration,
    pub max_connection_age: Duration,
    pub max_connections: usize,
    pub max_request_bytes: usize,
    pub memory_budget: usize,
    pub limits: Limits,
    /// The most steps of matching and solving for one route.
    pub max_work: u64,
}
