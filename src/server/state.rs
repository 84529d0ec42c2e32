//! What all calls share.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tokio_util::sync::CancellationToken;

use super::catalogs::Served;
use super::config::Config;
use super::memory::Memory;
use super::metrics::Metrics;
use super::reload::Live;
use super::tokens::Tokens;
use crate::batch::Workers;
use crate::planner::Planner;
use crate::solver::Budget;

pub struct State {
    pub config: Config,
    /// The planner has no defaults or catalogs. Its clones share its cache of paths.
    pub planner: Planner,
    pub workers: Workers,
    pub memory: Arc<Memory>,
    pub metrics: Arc<Metrics>,
    pub catalogs: Vec<Live<Served>>,
    pub tls: Option<Live<tokio_rustls::TlsAcceptor>>,
    pub tokens: Option<Live<Tokens>>,
    pub ready: AtomicBool,
    /// This fires when no more routes are taken.
    pub stopping: CancellationToken,
}

impl State {
    /// The work that one route may take.
    pub fn budget<'a>(&self, cancelled: &'a AtomicBool) -> Budget<'a> {
        Budget::new(self.config.max_work).cancelled_by(cancelled)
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
