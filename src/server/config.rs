//! What a server is started with.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bytes::Bytes;

use super::tls::TlsFiles;
use crate::files::catalog::{CatalogOptions, CatalogSpec};
use crate::planner::{HeldRules, Limits};

/// The files that hold the fleet's rules.
pub trait RuleFiles: Send + Sync {
    /// Gives the contents of the settings, the terms and the steering prices. A file that is not named is empty.
    fn read(&self) -> Result<Vec<Bytes>>;

    /// Gives the rules that those contents hold, and any warnings.
    fn build(&self, contents: &[Bytes]) -> Result<(HeldRules, Vec<String>)>;
}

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
    /// Whether the operator means the catalogs and terms to be open to every caller that reaches the port.
    pub allows_anyone: bool,
    /// The origins of the pages that may call from a browser.
    pub allowed_origins: Vec<String>,
    pub rules: Option<Arc<dyn RuleFiles>>,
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
