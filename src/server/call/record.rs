//! One call to the planner: its deadline, its refusals, and the one log line that it leaves.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use http::{HeaderMap, HeaderValue};
use tokio::time::{Instant, sleep_until};
use tonic::{Code, Status};

use crate::server::memory::{Charge, Full, Traffic};
use crate::server::metrics::Refusal;
use crate::server::state::State;

const CODE_NAMES: [&str; 17] = [
    "OK",
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];

pub struct Call {
    pub state: Arc<State>,
    /// One of the service's own names, never the caller's text.
    method: &'static str,
    pub traffic: Traffic,
    peer: SocketAddr,
    began: Instant,
    deadline: Option<Instant>,
    traceparent: Option<HeaderValue>,
    routes: AtomicU64,
    code: OnceLock<Code>,
    stalled: OnceLock<()>,
}

impl Call {
    pub fn begin(
        state: Arc<State>,
        method: &'static str,
        traffic: Traffic,
        peer: SocketAddr,
        headers: &HeaderMap,
    ) -> Self {
        state.metrics.calls_in_flight.inc();
        let began = Instant::now();
        Self {
            state,
            method,
            traffic,
            peer,
            began,
            deadline: headers.get("grpc-timeout").and_then(|value| began.checked_add(timeout(value.to_str().ok()?)?)),
            traceparent: headers.get("traceparent").filter(|value| is_traceparent(value.as_bytes())).cloned(),
            routes: AtomicU64::new(0),
            code: OnceLock::new(),
            stalled: OnceLock::new(),
        }
    }

    /// Completes when the caller's deadline passes, if ever.
    pub async fn expired(&self) -> Status {
        match self.deadline {
            Some(deadline) => sleep_until(deadline).await,
            None => std::future::pending().await,
        }
        Status::deadline_exceeded("the deadline has passed")
    }

    pub fn charge(&self, bytes: usize) -> Result<Charge, Status> {
        self.state.memory.charge(self.traffic, bytes).map_err(|full| self.out_of_memory(full))
    }

    pub fn out_of_memory(&self, _: Full) -> Status {
        let message = "the server's memory budget is spent; try again shortly, or with smaller messages";
        self.refuse(Refusal::Memory, Status::resource_exhausted(message))
    }

    pub fn draining(&self) -> Status {
        self.refuse(
            Refusal::Draining,
            Status::unavailable("the server is shutting down; send the unanswered routes again"),
        )
    }

    pub fn refuse(&self, why: Refusal, status: Status) -> Status {
        self.state.metrics.refused(why);
        status
    }

    pub fn count_routes(&self, answered: u64) {
        self.routes.fetch_add(answered, Ordering::Relaxed);
    }

    /// The first code counts. A call that gets none was cancelled.
    pub fn end(&self, code: Code) {
        self.code.get_or_init(|| code);
    }

    pub fn mark_stalled(&self) {
        self.stalled.get_or_init(|| self.state.metrics.stalls.inc());
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let expired = self.deadline.is_some_and(|deadline| deadline <= Instant::now());
        let code = self.code.get().copied().unwrap_or(if expired { Code::DeadlineExceeded } else { Code::Cancelled });
        let (code, took, metrics) = (CODE_NAMES[code as usize], self.began.elapsed(), &self.state.metrics);
        metrics.calls_in_flight.dec();
        metrics.calls.with_label_values(&[self.method, code]).inc();
        metrics.call_seconds.with_label_values(&[self.method]).observe(took.as_secs_f64());
        tracing::info!(
            method = self.method,
            code,
            routes = *self.routes.get_mut(),
            micros = took.as_micros() as u64,
            peer = %self.peer,
            traceparent = self.traceparent.as_ref().and_then(|value| value.to_str().ok()),
            stalled = self.stalled.get().map(|()| true),
            "call"
        );
    }
}

/// The status of a call whose task failed.
pub fn internal(error: impl std::error::Error) -> Status {
    tracing::error!(error = error.to_string(), "a task failed");
    Status::internal("a fault in fuelplan")
}

/// tonic applies `grpc-timeout` only until the response begins, which for a stream is at once.
fn timeout(text: &str) -> Option<Duration> {
    let (amount, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(amount.parse().ok()?)
}

/// The W3C form, such as `00-<32 hex digits>-<16>-01`. Nothing else of a caller's reaches the log.
fn is_traceparent(value: &[u8]) -> bool {
    let parts = value.split(|&byte| byte == b'-');
    parts.clone().map(<[u8]>::len).eq([2, 32, 16, 2]) && parts.flatten().all(u8::is_ascii_hexdigit)
}
