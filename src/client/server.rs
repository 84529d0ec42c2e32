//! One replica, and what the client knows of its health. After a failure it gets nothing until it answers a probe.

use std::collections::HashSet;
use std::net::SocketAddr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;
use tonic::transport::Channel;

use super::route::PathId;

/// The shortest and longest rests. A rest doubles while the trouble lasts. A slow replica does answer probes, so its
/// rests are longer.
const RESTS_AFTER_FAILING: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(2)];
const RESTS_AFTER_LATENESS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(120)];
/// This many calls on time wipe out a replica's lateness.
const CALLS_TO_FORGET: usize = 500;
const MOST_PATHS: usize = 100_000;

pub struct Server {
    pub address: SocketAddr,
    pub channel: Channel,
    health: Mutex<Health>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Standing {
    #[default]
    Healthy,
    /// The replica has answered a probe, and gets one call at a time until it finishes one.
    OnTrial,
    /// The replica gets no calls, and is probed at this time.
    Resting(Instant),
}

#[derive(Default)]
pub struct Health {
    standing: Standing,
    next_rests: [Duration; 2],
    on_time: usize,
    calls: usize,
    is_probed: bool,
    /// A moving mean of how long its calls take.
    pub usual_time: Option<Duration>,
    /// When the last probe that it answered was sent.
    pub alive_at: Option<Instant>,
    /// The paths that the replica has planned, and may remember.
    paths: HashSet<PathId>,
}

impl Server {
    pub fn new(address: SocketAddr, channel: Channel) -> Self {
        let health = Health { next_rests: [RESTS_AFTER_FAILING[0], RESTS_AFTER_LATENESS[0]], ..Health::default() };
        Self { address, channel, health: Mutex::new(health) }
    }

    pub fn health(&self) -> MutexGuard<'_, Health> {
        self.health.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Health {
    /// Gives the number of calls that the replica has, if it may have another.
    pub fn load(&self) -> Option<usize> {
        Some(self.calls)
            .filter(|&calls| self.standing == Standing::Healthy || (self.standing == Standing::OnTrial && calls == 0))
    }

    pub fn is_resting(&self) -> bool {
        matches!(self.standing, Standing::Resting(_))
    }

    pub fn is_due_a_probe(&self) -> bool {
        matches!(self.standing, Standing::Resting(until) if until <= Instant::now())
    }

    pub(super) fn may_remember(&self, path: &PathId) -> bool {
        self.paths.contains(path)
    }

    pub(super) fn has_planned(&mut self, path: PathId) {
        if self.paths.len() == MOST_PATHS {
            self.paths.clear();
        }
        self.paths.insert(path);
    }

    pub fn call_began(&mut self) {
        self.calls += 1;
    }

    pub fn call_ended(&mut self) {
        self.calls -= 1;
    }

    /// Returns false if a probe is under way already.
    pub fn begin_probe(&mut self) -> bool {
        !std::mem::replace(&mut self.is_probed, true)
    }

    /// `answered` is when the probe was sent, if it was answered.
    pub fn end_probe(&mut self, answered: Option<Instant>) {
        self.is_probed = false;
        match answered {
            None => self.failed(),
            Some(_) if self.is_due_a_probe() => self.standing = Standing::OnTrial,
            Some(_) => {}
        }
        self.alive_at = answered.or(self.alive_at);
    }

    pub fn succeeded(&mut self, took: Duration) {
        self.usual_time = Some(self.usual_time.map_or(took, |usual| (usual * 3 + took) / 4));
        if !self.is_resting() {
            self.on_time += 1;
            let late = if self.on_time >= CALLS_TO_FORGET { RESTS_AFTER_LATENESS[0] } else { self.next_rests[1] };
            (self.standing, self.next_rests) = (Standing::Healthy, [RESTS_AFTER_FAILING[0], late]);
        }
    }

    pub fn failed(&mut self) {
        self.rest(0, RESTS_AFTER_FAILING[1]);
    }

    /// Notes that another replica began later, and finished first.
    pub fn was_outrun(&mut self) {
        self.on_time = 0;
        self.rest(1, RESTS_AFTER_LATENESS[1]);
    }

    fn rest(&mut self, kind: usize, longest: Duration) {
        // Calls that fail together count once.
        if !self.is_resting() || self.is_due_a_probe() {
            self.standing = Standing::Resting(Instant::now() + self.next_rests[kind]);
            self.next_rests[kind] = longest.min(self.next_rests[kind] * 2);
        }
    }
}
