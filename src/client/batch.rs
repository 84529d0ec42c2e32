//! Gets exactly one result for each route of a batch, however many calls that takes.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use bytes::Bytes;
use futures_util::StreamExt;
use tokio::time::{Instant, timeout};
use tokio_stream::StreamMap;
use tonic::Status;

use super::call::{Call, Events, RequestStart};
use super::caller::{Caller, SILENCE, silent};
use super::failure::Failure;
use super::route::OutboundRoute;
use super::server::Server;
use crate::model::RouteError;
use crate::wire::{lacks_lane, results_in};

/// How often a batch that is waiting checks on its calls.
pub(super) const TICK: Duration = Duration::from_millis(20);
/// A call is late after this many times what another server usually takes, and no sooner than `LEAST_LATE`.
const LATE_FACTOR: u32 = 3;
const LEAST_LATE: Duration = Duration::from_millis(250);
const LATE_UNMEASURED: Duration = Duration::from_secs(1);
pub(super) const MOST_CALLS_AT_ONCE: usize = 3;
/// How long one route is refused for no stated reason before it is given up.
pub(super) const PATIENCE: Duration = Duration::from_secs(3);

/// An encoded `RouteResult`, or why no server can give one.
pub type Answered = Result<Bytes, RouteError>;

/// A route that was refused on its own.
pub(super) struct Suspect {
    pub(super) route: usize,
    pub(super) since: Instant,
    pub(super) refusals: usize,
    pub(super) failure: Failure,
    pub(super) message: String,
}

pub struct Batch {
    pub(super) caller: Arc<Caller>,
    pub(super) start: RequestStart,
    pub(super) routes: Vec<OutboundRoute>,
    results: Vec<Option<Answered>>,
    /// The results before `taken` have been handed on, and those before `ready` can be.
    taken: usize,
    ready: usize,
    held_bytes: usize,
    /// The most routes in one call. It halves while calls are refused for their size.
    pub(super) most: usize,
    pub(super) suspect: Option<Suspect>,
    pub(super) not_before: Instant,
    calls: Vec<(usize, Call)>,
    events: StreamMap<usize, Events>,
    calls_made: usize,
}

impl Batch {
    pub fn new(caller: Arc<Caller>, start: RequestStart, routes: Vec<OutboundRoute>) -> Self {
        let (results, most, not_before) = (vec![None; routes.len()], routes.len(), Instant::now());
        let (taken, ready, held_bytes, suspect, calls, events, calls_made) = Default::default();
        Self {
            caller,
            start,
            routes,
            results,
            taken,
            ready,
            held_bytes,
            most,
            suspect,
            not_before,
            calls,
            events,
            calls_made,
        }
    }

    /// Gives the next results in order: all that are left, or as many as come to about `enough_bytes` bytes.
    pub async fn next_results(&mut self, enough_bytes: usize) -> Result<Vec<Answered>> {
        // The wait is counted in ticks, so that a client that was itself suspended does not blame its servers.
        let (mut waited, mut looked) = (Duration::ZERO, Instant::now());
        while self.is_waiting(enough_bytes) {
            self.caller.check()?;
            waited =
                if self.has_sign_of_life(looked) { Duration::ZERO } else { waited + looked.elapsed().min(10 * TICK) };
            looked = Instant::now();
            self.check_patience(waited)?;
            self.begin_call_if_due();
            let event = async { if self.calls.is_empty() { pending().await } else { self.events.next().await } };
            match timeout(TICK, event).await {
                Ok(Some((key, event))) => self.handle(key, event)?,
                _ => self.probe_silent_servers(waited)?,
            }
        }
        self.drop_calls(0);
        if self.ready < self.routes.len() {
            self.most = self.ready - self.taken;
        }
        let (taken, ready) = (std::mem::replace(&mut self.taken, self.ready), self.ready);
        self.held_bytes = 0;
        Ok(self.results[taken..ready].iter_mut().filter_map(Option::take).collect())
    }

    /// A call that has nothing left but to end is heard out, so that its server does not count it as cancelled.
    fn is_waiting(&self, enough_bytes: usize) -> bool {
        match self.ready == self.routes.len() {
            true => self.calls.iter().any(|(_, call)| call.heard.elapsed() < LEAST_LATE),
            false => self.held_bytes < enough_bytes || self.ready == self.taken,
        }
    }

    pub(super) fn is_open(&self, route: usize) -> bool {
        route >= self.ready && self.results[route].is_none()
    }

    fn open(&self) -> impl Iterator<Item = usize> {
        (self.ready..self.routes.len()).filter(|&route| self.results[route].is_none())
    }

    pub(super) fn open_among(&self, call: &Call) -> impl Iterator<Item = usize> {
        call.routes.iter().copied().filter(|&route| self.is_open(route))
    }

    pub(super) fn answer(&mut self, route: usize, result: Answered) {
        if self.is_open(route) {
            self.held_bytes += result.as_ref().map_or(0, Bytes::len);
            self.results[route] = Some(result);
            let first_open = self.open().next();
            self.ready = first_open.unwrap_or(self.routes.len());
        }
    }

    /// Whether, since then, any route of the run has had its result, or a server that has ours has answered a probe.
    fn has_sign_of_life(&self, since: Instant) -> bool {
        let is_alive = |(_, call): &(usize, Call)| {
            call.server.health().alive_at.is_some_and(|at| at > call.heard && at.elapsed() < LATE_UNMEASURED)
        };
        self.caller.record().last_result >= Some(since) || self.calls.iter().any(is_alive)
    }

    fn check_patience(&self, waited: Duration) -> Result<()> {
        let limit = self.caller.retry_timeout;
        // Even with no time for retries, a first call needs some.
        let is_first_try = self.calls_made == self.calls.len() && waited < LATE_UNMEASURED;
        // A route that is suspected of being too large ends the wait on its own, with its error.
        let is_deciding = self.suspect.is_some() && waited < limit.min(PATIENCE) + LATE_UNMEASURED;
        if waited <= limit || is_first_try || is_deciding {
            return Ok(());
        }
        let failure = self.caller.record().last_failure.clone();
        let silent = self.calls.first().map(|(_, call)| format!("{} is silent", call.server.address));
        let failure = silent.or(failure).unwrap_or_else(|| "no server can be reached".into());
        bail!("no server has answered for {limit:?}; the last failure: {failure}")
    }

    fn probe_silent_servers(&mut self, waited: Duration) -> Result<()> {
        if waited > LEAST_LATE {
            self.calls.iter().for_each(|(_, call)| self.caller.probe(&call.server));
        }
        match self.calls.iter().find(|(_, call)| call.heard.elapsed() > SILENCE) {
            Some(&(key, _)) => self.handle(key, Err(silent())),
            None => Ok(()),
        }
    }

    fn begin_call_if_due(&mut self) {
        let latest = self.calls.last().map(|(_, call)| call.began.elapsed());
        if self.ready == self.routes.len()
            || Instant::now() < self.not_before
            || latest.is_some_and(|age| age < LEAST_LATE)
        {
            return;
        }
        let servers = self.caller.servers.all();
        servers.iter().filter(|server| server.health().is_due_a_probe()).for_each(|server| self.caller.probe(server));
        let unused =
            servers.iter().filter(|server| self.calls.iter().all(|(_, call)| !Arc::ptr_eq(&call.server, server)));
        let ranked = unused.filter_map(|server| {
            let health = server.health();
            Some((health.load()?, health.usual_time, server))
        });
        let Some((_, usual_time, server)) = ranked.min_by_key(|ranked| ranked.0) else { return };
        let late = usual_time.map_or(LATE_UNMEASURED, |usual| usual * LATE_FACTOR);
        if latest.is_some_and(|age| age < late) && self.calls.iter().any(|(_, call)| !call.server.health().is_resting())
        {
            return;
        }
        if self.calls.len() == MOST_CALLS_AT_ONCE {
            // Each of the calls has been late in its turn, so the oldest is given up.
            let (key, oldest) = self.calls.remove(0);
            oldest.server.health().failed();
            self.events.remove(&key);
        }
        let routes = if self.is_sure_of_suspect() { Vec::new() } else { self.open().take(self.most).collect() };
        self.begin_call(Arc::clone(server), routes);
    }

    fn begin_call(&mut self, server: Arc<Server>, routes: Vec<usize>) {
        let (call, events) = Call::begin(&self.caller, server, &self.start, &self.routes, routes);
        self.events.insert(self.calls_made, events);
        self.calls.push((self.calls_made, call));
        self.calls_made += 1;
    }

    fn handle(&mut self, key: usize, event: Result<Option<Bytes>, Status>) -> Result<()> {
        let Some(at) = self.calls.iter().position(|call| call.0 == key) else { return Ok(()) };
        self.calls[at].1.heard = Instant::now();
        let ended = match event {
            Ok(Some(response)) => match self.take_results(at, &response) {
                Ok(()) => return Ok(()),
                failed => failed,
            },
            Ok(None) => Ok(()),
            Err(status) => Err(status),
        };
        let (_, call) = self.calls.remove(at);
        self.events.remove(&key);
        match ended.and_then(|()| self.finished(&call, at)) {
            Ok(()) => Ok(()),
            Err(status) => self.failed(&call, &status),
        }
    }

    fn take_results(&mut self, at: usize, response: &Bytes) -> Result<(), Status> {
        for result in results_in(response) {
            let (index, result) = result.map_err(|_| Status::data_loss("a response is not valid protobuf"))?;
            let Call { routes, by_digest, server, .. } = &self.calls[at].1;
            let route = *routes.get(index as usize).ok_or_else(|| Status::data_loss("a result for no route"))?;
            if by_digest[index as usize] && lacks_lane(&result) {
                self.routes[route].needs_its_paths = true;
            } else {
                self.routes[route].paths.iter().for_each(|(path, _)| server.health().has_planned(*path));
                self.answer(route, Ok(result));
                self.caller.record().last_result = Some(Instant::now());
            }
        }
        Ok(())
    }

    /// Cancels every call. The first `outrun` of them began before one that has finished.
    pub(super) fn drop_calls(&mut self, outrun: usize) {
        self.calls[..outrun].iter().for_each(|(_, slower)| slower.server.health().was_outrun());
        self.calls.clear();
        self.events.clear();
    }
}
