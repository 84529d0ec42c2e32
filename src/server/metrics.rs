//! What `/metrics` shows. Every label comes from a fixed set or from the server's own flags, never from a caller.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use prometheus::core::Collector;
use prometheus::{GaugeVec, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec};
use prometheus::{Opts, Registry, Result, TextEncoder};

use crate::catalog::LaneCache;
use crate::wire::pb::ErrorCode;
use crate::wire::pb::route_result::Outcome;
use crate::wire::{METHODS, Planned};

const SECONDS: [f64; 13] = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0];
const ROUTE_LABELS: [[&str; 2]; 8] = [
    ["plan", "greedy"],
    ["infeasible", "greedy"],
    ["plan", "exact"],
    ["infeasible", "exact"],
    ["plan", "hours"],
    ["infeasible", "hours"],
    ["error", "none"],
    ["lane_not_found", "none"],
];
const RELOAD_SOURCES: [&str; 4] = ["catalog", "settings", "tls", "tokens"];

#[derive(Clone, Copy)]
pub enum Refusal {
    Memory,
    RequestSize,
    Token,
    Draining,
    Connections,
    Handshake,
    Malformed,
}
const REFUSAL_LABELS: [&str; 7] =
    ["memory", "request_size", "token", "draining", "connections", "handshake", "malformed"];

pub struct Metrics {
    registry: Registry,
    routes: [IntCounter; ROUTE_LABELS.len()],
    solve_seconds: Histogram,
    refusals: [IntCounter; REFUSAL_LABELS.len()],
    cache_bytes: IntGauge,
    cache_limit: IntGauge,
    /// These counters catch up with the cache's own counts, one scrape at a time.
    cache_lookups: Mutex<[IntCounter; 2]>,
    pub calls: IntCounterVec,
    pub call_seconds: HistogramVec,
    pub calls_in_flight: IntGauge,
    pub stalls: IntCounter,
    pub reloads: IntCounterVec,
    pub workers: IntGauge,
    pub queue_depth: IntGauge,
    pub memory_used: IntGauge,
    pub memory_total: IntGauge,
    pub catalog_age: GaugeVec,
    pub catalog_newest_price: IntGaugeVec,
    pub catalog_sites: IntGaugeVec,
}

fn add<M: Collector + Clone + 'static>(registry: &Registry, metric: Result<M>) -> Result<M> {
    metric.and_then(|metric| registry.register(Box::new(metric.clone())).map(|()| metric))
}

impl Metrics {
    pub fn new() -> Result<Self> {
        let registry = Registry::new_custom(Some("fuelplan".into()), None)?;
        let counters = |name, help, labels: &[&str]| add(&registry, IntCounterVec::new(Opts::new(name, help), labels));
        let gauge = |name, help| add(&registry, IntGauge::new(name, help));
        let seconds = |name, help| HistogramOpts::new(name, help).buckets(SECONDS.into());

        let routes = counters("routes_total", "Routes answered.", &["outcome", "engine"])?;
        let refusals = counters("refusals_total", "Calls and connections refused.", &["reason"])?;
        let reloads =
            counters("reloads_total", "Changed files that were loaded, or failed to.", &["source", "result"])?;
        // A series that starts at zero lets an alert see its first increase.
        for source in RELOAD_SOURCES {
            reloads.with_label_values(&[source, "ok"]);
            reloads.with_label_values(&[source, "failed"]);
        }
        let calls = counters("calls_total", "Calls that have ended.", &["method", "code"])?;
        for (_, method) in METHODS {
            calls.with_label_values(&[method, "INTERNAL"]);
        }
        let lookups = counters("lane_cache_lookups_total", "Searches for the sites along a path.", &["result"])?;
        let help = "The date of the newest price in service, if its file has dates.";
        let newest_price = Opts::new("catalog_newest_price_timestamp_seconds", help);
        let solve_seconds = seconds("solve_duration_seconds", "Time to decode, match and solve one route.");
        let call_seconds = seconds("call_duration_seconds", "Time from the start of a call to its end.");
        let catalog_age =
            Opts::new("catalog_age_seconds", "Time since the file of prices in service was last written.");
        let catalog_sites = Opts::new("catalog_sites", "Sites in service.");
        Ok(Self {
            routes: ROUTE_LABELS.map(|labels| routes.with_label_values(&labels)),
            solve_seconds: add(&registry, Histogram::with_opts(solve_seconds))?,
            refusals: REFUSAL_LABELS.map(|label| refusals.with_label_values(&[label])),
            cache_bytes: gauge("lane_cache_bytes", "Memory for what is remembered of paths.")?,
            cache_limit: gauge("lane_cache_limit_bytes", "The part of the memory budget that paths may take.")?,
            cache_lookups: ["hit", "miss"].map(|result| lookups.with_label_values(&[result])).into(),
            calls,
            call_seconds: add(&registry, HistogramVec::new(call_seconds, &["method"]))?,
            calls_in_flight: gauge("calls_in_flight", "Calls that have not yet ended.")?,
            stalls: add(&registry, IntCounter::new("stalls_total", "Calls cancelled because the client stalled."))?,
            reloads,
            workers: gauge("workers", "Threads that plan.")?,
            queue_depth: gauge("queue_depth", "Chunks of routes that wait for a worker.")?,
            memory_used: gauge("admitted_bytes", "Memory charged to calls, their requests and their results.")?,
            memory_total: gauge("admitted_limit_bytes", "The part of the memory budget that calls may be charged.")?,
            catalog_age: add(&registry, GaugeVec::new(catalog_age, &["catalog"]))?,
            catalog_newest_price: add(&registry, IntGaugeVec::new(newest_price, &["catalog"]))?,
            catalog_sites: add(&registry, IntGaugeVec::new(catalog_sites, &["catalog"]))?,
            registry,
        })
    }

    pub fn answered(&self, answer: &Planned, took: Duration) {
        let is_plan = matches!(answer.result.outcome, Some(Outcome::Plan(_)));
        let lacks_lane =
            matches!(&answer.result.outcome, Some(Outcome::Error(error)) if error.code() == ErrorCode::LaneNotFound);
        let labels = match answer.engine {
            Some(engine) => 2 * engine as usize + usize::from(!is_plan),
            // The caller sends the path next, and no alert should take that for a failure.
            None if lacks_lane => ROUTE_LABELS.len() - 1,
            None => ROUTE_LABELS.len() - 2,
        };
        self.routes[labels].inc();
        self.solve_seconds.observe(took.as_secs_f64());
    }

    pub fn show_cache(&self, cache: &LaneCache) {
        self.cache_bytes.set(cache.bytes() as i64);
        self.cache_limit.set(cache.limit() as i64);
        let counters = self.cache_lookups.lock().unwrap_or_else(PoisonError::into_inner);
        for (counter, count) in counters.iter().zip(cache.hits_and_misses()) {
            counter.inc_by(count - counter.get());
        }
    }

    pub fn refused(&self, why: Refusal) {
        self.refusals[why as usize].inc();
    }

    /// Writes the metrics in the Prometheus text format.
    pub fn render(&self) -> Result<String> {
        TextEncoder::new().encode_to_string(&self.registry.gather())
    }
}
