//! The server. Connections come in, and the results of their routes go out.
//!
//! `transport` accepts a call and admits it, `call` carries its messages, and `handlers` plans its routes.

mod access;
mod call;
mod catalogs;
mod config;
mod generated;
mod handlers;
mod memory;
mod metrics;
mod reload;
mod rules;
mod state;
mod tls;
mod tokens;
mod traces;
mod transport;

use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::net::TcpListener;
use tokio::time::{Instant, sleep, timeout_at};
use tokio_util::sync::CancellationToken;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

pub use config::{Config, RuleFiles};
pub use tls::TlsFiles;

use crate::batch::WorkerPool;
use crate::planner::Planner;
use generated::planner_service_server::SERVICE_NAME;
use memory::Memory;
use metrics::Metrics;
use reload::Reloader;
use state::State;
use transport::{Router, admin, connection};

/// This much of the drain timeout is left for flushing the log and exiting.
const EXIT_MARGIN: Duration = Duration::from_millis(200);

pub struct Server {
    listener: TcpListener,
    admin: Option<TcpListener>,
    state: Arc<State>,
    reloader: Reloader,
    _pool: WorkerPool,
}

impl Server {
    /// Loads every file and opens the ports, so that all that can fail has failed before serving begins.
    pub async fn bind(config: Config) -> Result<Self> {
        let exposure = access::exposure(&config).await?;
        if let (Some(exposure), false) = (&exposure, config.catalogs.is_empty()) {
            anyhow::bail!("{exposure}");
        }
        // Routes being planned may wait for memory, and calls being admitted may not. Apart, neither blocks the other.
        let for_planning = config.memory_budget / 5 * 2;
        let pool = WorkerPool::start(config.workers, for_planning.saturating_sub(config.limits.cache_bytes))
            .context("cannot start the workers")?;
        let metrics = Arc::new(Metrics::new()?);
        let mut reloader = Reloader::new(Arc::clone(&metrics));
        let catalogs: Vec<_> =
            config.catalogs.iter().map(|spec| catalogs::watch(&mut reloader, spec, &config)).collect::<Result<_>>()?;
        let in_service = catalogs.clone();
        let catalogs_now = Box::new(move || catalogs::snapshot(&in_service));
        let checks = rules::Checks { exposure, max_shrink: config.max_catalog_shrink, catalogs: catalogs_now };
        let rules = config.rules.as_ref().map(|files| rules::watch(&mut reloader, files, checks)).transpose()?;
        config.catalog_options.table.check_used()?;
        let tls = config.tls.as_ref().map(|files| tls::watch(&mut reloader, files)).transpose()?;
        let tokens = config.token_file.as_ref().map(|file| tokens::watch(&mut reloader, file)).transpose()?;

        let listener = listen(&config.listen).await?;
        let admin = match &config.admin_listen {
            Some(address) => Some(listen(address).await?),
            None => None,
        };
        let state = State {
            planner: Planner::with_limits(config.limits),
            workers: pool.workers(),
            memory: Memory::new(config.memory_budget - for_planning),
            metrics,
            catalogs,
            rules,
            traces: OnceLock::new(),
            tls,
            tokens,
            ready: AtomicBool::new(true),
            stopping: CancellationToken::new(),
            config,
        };
        Ok(Self { listener, admin, state: Arc::new(state), reloader, _pool: pool })
    }

    /// Sends a span for each call, if OpenTelemetry's standard variables name a collector.
    pub fn with_traces_from_the_environment(self) -> Result<Self> {
        traces::Traces::from_environment()?.into_iter().for_each(|traces| _ = self.state.traces.set(traces));
        Ok(self)
    }

    pub fn address(&self) -> Result<SocketAddr> {
        Ok(self.listener.local_addr()?)
    }

    /// Serves until `stop` completes, then drains. `stop` says whether to wait out the drain delay first.
    pub async fn run(self, stop: impl Future<Output = bool>) -> Result<()> {
        let (address, state) = (self.address()?, self.state);
        let health = HealthReporter::new();
        health.set_service_status(SERVICE_NAME, ServingStatus::Serving).await;
        let router = Router::new(Arc::clone(&state), health.clone())?;
        let _reloading = self.reloader.start(state.config.reload_interval)?;
        let admin = self.admin.as_ref().map(TcpListener::local_addr).transpose()?;
        if let Some(listener) = self.admin {
            tokio::spawn(admin::serve(listener, Arc::clone(&state)));
        }
        let serving = tokio::spawn(connection::serve(self.listener, router, Arc::clone(&state)));
        if state.tokens.is_some() && state.tls.is_none() && !address.ip().is_loopback() {
            tracing::warn!("listening beyond loopback without TLS: tokens travel in the clear");
        }
        let admin = admin.map(tracing::field::display);
        tracing::info!(%address, admin, workers = state.workers.count(), "listening");

        let delay =
            if stop.await { state.config.drain_delay.min(state.config.drain_timeout / 2) } else { Duration::ZERO };
        let deadline = Instant::now() + state.config.drain_timeout.saturating_sub(EXIT_MARGIN);
        tracing::info!("draining");
        state.ready.store(false, Ordering::Relaxed);
        for service in ["", SERVICE_NAME] {
            health.set_service_status(service, ServingStatus::NotServing).await;
        }
        // Load balancers take a moment to notice, and send calls until they have.
        sleep(delay).await;
        state.stopping.cancel();
        match timeout_at(deadline, serving).await {
            Ok(_) => tracing::info!("drained"),
            Err(_) => tracing::warn!(calls = state.metrics.calls_in_flight.get(), "the drain timeout cut calls short"),
        }
        let flushing = tokio::task::spawn_blocking(move || state.traces.get().map(traces::Traces::flush));
        // The last spans are lost if their collector is slow, and the server still exits in time.
        let _ = timeout_at(deadline, flushing).await;
        Ok(())
    }
}

async fn listen(address: &str) -> Result<TcpListener> {
    let bound = match (TcpListener::bind(address).await, without_ipv6(address)) {
        (Err(error), Some(address)) if error.kind() != std::io::ErrorKind::AddrInUse => {
            TcpListener::bind(address).await
        }
        (bound, _) => bound,
    };
    bound.with_context(|| format!("cannot listen on {address}"))
}

/// `[::]` takes both kinds of connection, so it stands for every address on a machine without IPv6 too.
fn without_ipv6(address: &str) -> Option<String> {
    address.strip_prefix("[::]:").map(|port| format!("0.0.0.0:{port}"))
}
