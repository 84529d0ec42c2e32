//! One call to the planner: its deadline, its refusals, and the one log line and span that it leaves.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use heck::ToShoutySnakeCase;
use http::{HeaderMap, HeaderValue};
use tokio::time::{Instant, sleep_until};
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::server::memory::{Charge, Full, Traffic};
use crate::server::metrics::Refusal;
use crate::server::state::State;
use crate::server::traces::Ended;
use crate::wire::pb::{self, route_result::Outcome};
use crate::wire::{BUDGET_SPENT, NEVER_FITS};

pub struct Call {
    pub state: Arc<State>,
    /// The method is one of the service's own names, never the caller's text.
    method: &'static str,
    pub traffic: Traffic,
    peer: SocketAddr,
    began: Instant,
    deadline: Option<Instant>,
    traceparent: Option<HeaderValue>,
    is_connect: bool,
    /// How many routes have got a plan, had none, and got an error.
    outcomes: [AtomicU64; 3],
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
            deadline: timeout(headers).and_then(|timeout| began.checked_add(timeout)),
            traceparent: traceparent(headers).cloned(),
            is_connect: !headers
                .get("content-type")
                .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc")),
            outcomes: Default::default(),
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

    pub async fn within_deadline<T>(&self, work: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
        tokio::select! {
            biased;
            done = work => done,
            status = self.expired() => Err(status),
        }
    }

    pub fn charge(&self, bytes: usize) -> Result<Charge, Status> {
        self.state.memory.charge(self.traffic, bytes).map_err(|full| self.out_of_memory(full))
    }

    pub fn out_of_memory(&self, full: Full) -> Status {
        let (reason, message) = match full {
            Full::ForNow => {
                (BUDGET_SPENT, "the server's memory budget is spent; try again shortly, or with smaller messages")
            }
            Full::Always => (NEVER_FITS, "the message needs more than the server's whole memory budget"),
        };
        let details = ErrorDetails::with_error_info(reason, "fuelplan", []);
        self.refuse(Refusal::Memory, Status::with_error_details(Code::ResourceExhausted, message, details))
    }

    /// Refuses broken framing. gRPC makes that INTERNAL, but the log keeps that code for the server's own faults.
    pub fn malformed(&self, problem: &'static str) -> Status {
        self.end(Code::InvalidArgument);
        self.refuse(Refusal::Malformed, Status::internal(problem))
    }

    pub fn draining(&self) -> Status {
        let status = Status::unavailable("the server is shutting down; send the unanswered routes again");
        self.refuse(Refusal::Draining, status)
    }

    pub fn refuse(&self, why: Refusal, status: Status) -> Status {
        self.state.metrics.refused(why);
        status
    }

    pub fn count_routes(&self, outcomes: Outcomes) {
        self.outcomes.iter().zip(outcomes.0).for_each(|(total, more)| _ = total.fetch_add(more, Ordering::Relaxed));
    }

    /// Records how the call ended. The first code counts, and a call that gets none was cancelled.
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
        let (took, outcomes) = (self.began.elapsed(), self.outcomes.each_mut().map(|count| *count.get_mut()));
        let traceparent = self.traceparent.as_ref().and_then(|value| value.to_str().ok());
        if let Some(traces) = self.state.traces.get() {
            let connect_code = self.is_connect.then(|| connect_code_name(code));
            traces.record(Ended {
                method: self.method,
                connect_code,
                code,
                took,
                peer: self.peer,
                traceparent,
                outcomes,
            });
        }
        let (code, metrics) = (&*code_name(code), &self.state.metrics);
        metrics.calls_in_flight.dec();
        metrics.calls.with_label_values(&[self.method, code]).inc();
        metrics.call_seconds.with_label_values(&[self.method]).observe(took.as_secs_f64());
        tracing::info!(
            method = self.method,
            code,
            routes = outcomes.iter().sum::<u64>(),
            micros = took.as_micros() as u64,
            peer = %self.peer,
            traceparent,
            stalled = self.stalled.get().map(|()| true),
            "call"
        );
    }
}

/// A code's name as gRPC spells it, such as `NOT_FOUND`.
fn code_name(code: Code) -> String {
    format!("{code:?}").to_shouty_snake_case()
}

/// Connect writes its codes in lower case, and spells one of them the American way.
pub fn connect_code_name(code: Code) -> String {
    code_name(code).to_lowercase().replace("cancelled", "canceled")
}

/// How many routes got a plan, had none, and got an error.
#[derive(Clone, Copy, Default)]
pub struct Outcomes([u64; 3]);

impl Outcomes {
    pub fn with(mut self, result: &pb::RouteResult) -> Self {
        self.0[match result.outcome {
            Some(Outcome::Plan(_)) => 0,
            Some(Outcome::Infeasible(_)) => 1,
            _ => 2,
        }] += 1;
        self
    }
}

/// The status of a call whose task failed.
pub fn internal(error: impl std::error::Error) -> Status {
    tracing::error!(error = error.to_string(), "a task failed");
    Status::internal("a fault in fuelplan")
}

/// tonic applies `grpc-timeout` only until the response begins, which for a stream is at once.
fn timeout(headers: &HeaderMap) -> Option<Duration> {
    let Some(grpc) = headers.get("grpc-timeout") else {
        return Some(Duration::from_millis(headers.get("connect-timeout-ms")?.to_str().ok()?.parse().ok()?));
    };
    let text = grpc.to_str().ok()?;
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

/// Gives the header if it is valid by W3C's rules, like `00-<32 hex digits>-<16>-01`. No other header is logged.
fn traceparent(headers: &HeaderMap) -> Option<&HeaderValue> {
    let mut values = headers.get_all("traceparent").iter();
    let (Some(value), None) = (values.next(), values.next()) else { return None };
    let parts: Vec<&[u8]> = value.as_bytes().splitn(5, |&byte| byte == b'-').collect();
    let is_valid = parts.iter().map(|part| part.len()).eq([2, 32, 16, 2])
        && parts.concat().iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
        && parts[0] != b"ff"
        && parts[1..3].iter().all(|id| id.iter().any(|&digit| digit != b'0'));
    is_valid.then_some(value)
}
