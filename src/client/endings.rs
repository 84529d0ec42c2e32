//! What the end of a call means for the routes that it left open.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use tokio::time::Instant;
use tonic::Status;

use super::batch::{Batch, MOST_CALLS_AT_ONCE, PATIENCE, Suspect, TICK};
use super::call::Call;
use super::failure::Failure;
use crate::model::{ErrorKind, RouteError};

impl Batch {
    /// Handles a call that ended well. `earlier` is how many calls that are still under way began before it.
    pub(super) fn finished(&mut self, call: &Call, earlier: usize) -> Result<(), Status> {
        // A route that went by a digest, and is still open, goes again with its path.
        if call.routes.iter().zip(&call.by_digest).any(|(&route, &by_digest)| !by_digest && self.is_open(route)) {
            return Err(Status::data_loss("the call ended with routes unanswered"));
        }
        call.server.health().succeeded(call.began.elapsed());
        if let (Some(Suspect { route, message, failure, .. }), []) = (self.suspect.take(), &call.routes[..]) {
            let (size, mut record) = (self.routes[route].bytes(), self.caller.record());
            record.last_result = Some(Instant::now());
            if failure == Failure::TooLargeOrBusy {
                record.too_large_from = Some(record.too_large_from.map_or(size, |known| known.min(size)));
            }
            drop(record);
            let problem = format_args!("is too large to send: {message}");
            self.answer(route, Err(RouteError::new(ErrorKind::LimitExceeded, "", problem)));
        }
        self.drop_calls(earlier);
        self.most = self.most.saturating_mul(2);
        Ok(())
    }

    pub(super) fn failed(&mut self, call: &Call, status: &Status) -> Result<()> {
        let failure = self.caller.failed(&call.server, status, &call.token);
        let left: Vec<usize> = self.open_among(call).take(2).collect();
        match (failure, &left[..]) {
            (Failure::Token, _) => {}
            (Failure::Refused, _) => bail!("the call was refused by {}: {}", call.server.address, status.message()),
            (Failure::TooLarge | Failure::TooLargeOrBusy | Failure::Busy, []) if call.routes.is_empty() => {
                let is_the_start =
                    failure == Failure::TooLarge || (failure != Failure::Busy && self.start.bytes() > 1 << 20);
                let (parts, advice) = (self.start.describe(), "give them to `fuelplan serve`, or raise its limits");
                ensure!(!is_the_start, "{parts} are too large to send: {}; {advice}", status.message());
                self.suspect = None;
                call.server.health().failed();
            }
            (Failure::TooLarge | Failure::TooLargeOrBusy | Failure::Busy, &[route]) if call.routes.len() == 1 => {
                let known = self.suspect.take().filter(|known| known.route == route);
                let (since, refusals) = known.map_or((Instant::now(), 1), |known| (known.since, known.refusals + 1));
                self.suspect = Some(Suspect { route, since, refusals, failure, message: status.message().to_owned() });
                self.not_before = Instant::now()
                    + if self.is_sure_of_suspect() || failure == Failure::TooLarge { Duration::ZERO } else { 5 * TICK };
            }
            (Failure::TooLarge | Failure::TooLargeOrBusy | Failure::Busy, _) => {
                self.most = call.routes.len().div_ceil(2);
                self.not_before = Instant::now() + if failure == Failure::Busy { TICK } else { Duration::ZERO };
            }
            _ => call.server.health().failed(),
        }
        Ok(())
    }

    /// Whether every server has had its chance with the suspect, and enough time has passed if time could help.
    pub(super) fn is_sure_of_suspect(&self) -> bool {
        self.suspect.as_ref().is_some_and(|Suspect { route, since, refusals, failure, .. }| {
            let is_known = self.caller.record().too_large_from.is_some_and(|size| self.routes[*route].bytes() >= size);
            let patience = match failure {
                Failure::TooLargeOrBusy if !is_known => self.caller.retry_timeout.min(PATIENCE),
                Failure::Busy => self.caller.retry_timeout,
                _ => Duration::ZERO,
            };
            *refusals >= self.caller.servers.count().min(MOST_CALLS_AT_ONCE) && since.elapsed() >= patience
        })
    }
}
