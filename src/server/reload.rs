//! Keeps values in step with the files that they come from.
//!
//! It compares contents, because Kubernetes updates a mounted file by swapping a symlink, and a watch on an inode
//! would miss that.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::Result;
use arc_swap::ArcSwap;
use bytes::Bytes;

use super::metrics::Metrics;

/// This many entries may always go, because in a short list any edit is a large share.
const MAY_ALWAYS_GO: usize = 10;

/// Whether a list has lost more than `max_shrink` of the entries that it `had`, as a half-written file would.
pub fn has_shrunk(had: usize, has: usize, max_shrink: f64) -> bool {
    let lost = had.saturating_sub(has);
    lost > MAY_ALWAYS_GO && lost as f64 > max_shrink * had as f64
}

/// The last good value. Whoever has loaded it keeps that one for as long as they need.
pub type Live<T> = Arc<ArcSwap<T>>;

pub struct Reloader {
    checks: Vec<Box<dyn FnMut() + Send>>,
    metrics: Arc<Metrics>,
}

impl Reloader {
    pub fn new(metrics: Arc<Metrics>) -> Self {
        Self { checks: Vec::new(), metrics }
    }

    /// Does what [`Self::watch_and_confirm`] does, for a value that need not know that its files are still the same.
    pub fn watch<T: Send + Sync + 'static>(
        &mut self,
        source: &'static str,
        read: impl Fn() -> Result<Vec<Bytes>> + Send + 'static,
        build: impl Fn(&[Bytes], Option<&T>) -> Result<T> + Send + 'static,
    ) -> Result<Live<T>> {
        self.watch_and_confirm(source, read, build, |_| {})
    }

    /// Builds a value now, and again whenever what `read` returns has changed. `build` also gets the value in service.
    /// `confirm` gets that value whenever the files are seen to hold what it was built from.
    pub fn watch_and_confirm<T: Send + Sync + 'static>(
        &mut self,
        source: &'static str,
        read: impl Fn() -> Result<Vec<Bytes>> + Send + 'static,
        build: impl Fn(&[Bytes], Option<&T>) -> Result<T> + Send + 'static,
        confirm: impl Fn(&T) + Send + 'static,
    ) -> Result<Live<T>> {
        let contents = read()?;
        let live = Arc::new(ArcSwap::from_pointee(build(&contents, None)?));
        let (value, metrics) = (Arc::clone(&live), Arc::clone(&self.metrics));
        let [mut tried, mut seen, mut in_service] = [fingerprint(Some(&contents)); 3];
        self.checks.push(Box::new(move || {
            let contents = read();
            let now = fingerprint(contents.as_deref().ok());
            if now == in_service {
                confirm(&value.load());
            }
            // A file that is still being written differs from one look to the next.
            if std::mem::replace(&mut seen, now) != now || std::mem::replace(&mut tried, now) == now {
                return;
            }
            let built = contents.and_then(|contents| build(&contents, Some(&value.load_full())));
            let result = match built {
                Ok(built) => {
                    value.store(Arc::new(built));
                    in_service = now;
                    tracing::info!(source, "reloaded");
                    "ok"
                }
                Err(error) => {
                    let error = format!("{error:#}");
                    tracing::warn!(source, error, "reload failed; the last good version stays in service");
                    "failed"
                }
            };
            metrics.reloads.with_label_values(&[source, result]).inc();
        }));
        Ok(live)
    }

    /// Checks every `interval`, on a thread of its own, until the returned value is dropped.
    pub fn start(mut self, interval: Duration) -> Result<impl Sized> {
        let (running, stop) = mpsc::channel::<()>();
        std::thread::Builder::new().name("fuelplan-reload".into()).spawn(move || {
            while !self.checks.is_empty() && stop.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout) {
                self.checks.iter_mut().for_each(|check| check());
            }
        })?;
        Ok(running)
    }
}

fn fingerprint(contents: Option<&[Bytes]>) -> u64 {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    hasher.finish()
}
