//! What all calls share.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use tokio_util::sync::CancellationToken;

use super::catalogs::{Served, snapshot};
use super::config::Config;
use super::memory::Memory;
use super::metrics::Metrics;
use super::reload::Live;
use super::rules;
use super::tokens::Tokens;
use super::traces::Traces;
use crate::batch::Workers;
use crate::catalog::Catalogs;
use crate::planner::Planner;

pub struct State {
    pub config: Config,
    /// The planner has no defaults or catalogs. Its clones share its cache of paths.
    pub planner: Planner,
    pub workers: Workers,
    pub memory: Arc<Memory>,
    pub metrics: Arc<Metrics>,
    pub catalogs: Vec<Live<Served>>,
    pub rules: Option<Live<rules::Served>>,
    pub traces: OnceLock<Traces>,
    pub tls: Option<Live<tokio_rustls::TlsAcceptor>>,
    pub tokens: Option<Live<Tokens>>,
    pub ready: AtomicBool,
    /// This fires when no more routes are taken.
    pub stopping: CancellationToken,
}

impl State {
    /// A planner with one whole version of the server's rules and of each catalog, and a call's own catalogs.
    pub fn planner_with(&self, own: &Catalogs) -> Planner {
        let rules = self.rules.as_ref().map(|live| live.load());
        let held =
            rules.as_ref().and_then(|rules| Some(Arc::clone(&rules.held.as_ref()?[usize::from(own.count() > 0)])));
        Planner { held, catalogs: own.over(&snapshot(&self.catalogs)), ..self.planner.clone() }
    }

    /// The metrics in the Prometheus text format, with the gauges as they are now.
    pub fn metrics_text(&self) -> prometheus::Result<String> {
        let metrics = &self.metrics;
        metrics.workers.set(self.workers.count() as i64);
        metrics.queue_depth.set(self.workers.queued() as i64);
        metrics.memory_used.set(self.memory.used() as i64);
        metrics.memory_total.set(self.memory.total() as i64);
        metrics.show_cache(&self.planner.cache);
        for served in self.catalogs.iter().map(|live| live.load()) {
            let name = [&served.info.name];
            let age = served.written.load().elapsed().unwrap_or_default();
            metrics.catalog_age.with_label_values(&name).set(age.as_secs_f64());
            match served.newest_price {
                Some(date) => metrics.catalog_newest_price.with_label_values(&name).set(date),
                None => drop(metrics.catalog_newest_price.remove_label_values(&name)),
            }
            metrics.catalog_sites.with_label_values(&name).set(served.info.site_count.into());
        }
        metrics.render()
    }
}
