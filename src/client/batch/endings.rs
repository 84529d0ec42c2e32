//! What the end of a call means for the routes that it left open.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use tokio::time::Instant;
use tonic::Status;

use super::{Batch, MOST_CALLS_AT_ONCE, PATIENCE, Suspect, TICK};
use crate::client::call::Call;
use crate::client::failure::Failure;
use crate::client::server::Server;
use crate::model::{ErrorKind, RouteError};

impl Batch {
    /// `earlier` calls that are still under way began before this one.
    pub(super) fn finished(&mut self, call: &Call, earlier: usize) -> Result<(), Status> {
        // One that went by a digest, and is still open, goes again with its path.
        let whole = call.routes.iter().zip(&call.by_digest).filter(|sent| !sent.1).map(|sent| *sent.0);
        let left: Vec<usize> = whole.filter(|&route| self.is_open(route)).collect();
        let needs: Vec<u32> = left.iter().map(|&route| self.revision_of(route)).collect();
        if needs.iter().any(|&needed| needed <= call.revision) {
            return Err(Status::data_loss("the call ended with routes unanswered"));
        }
        call.server.health().succeeded(call.began.elapsed());
        if let Some(Suspect { route, message, failure, .. }) = self.suspect.take().filter(|_| call.routes.is_empty()) {
            let (size, mut record) = (self.routes[route].bytes(), self.caller.record());
            record.last_result = Some(Instant::now());
            if failure == Failure::TooLargeOrBusy {
                record.too_large_from = Some(record.too_large_from.map_or(size, |known| known.min(size)));
            }
            drop(record);
            self.answer(
                route,
                Err(RouteError::new(ErrorKind::LimitExceeded, "", format_args!("is too large to send: {message}"))),
            );
        }
        if left.is_empty() {
            self.drop_calls(earlier);
            self.most = self.most.saturating_mul(2);
        } else {
            self.outdated(call, left.into_iter().zip(needs).collect());
        }
        Ok(())
    }

    /// The routes go to a newer server. If the run has met none for a while, they get an error.
    fn outdated(&mut self, call: &Call, needs: Vec<(usize, u32)>) {
        let (address, has) = (call.server.address, call.revision);
        self.needed = needs.iter().map(|route| route.1).min().unwrap_or(1);
        let mut record = self.caller.record();
        record.last_failure = Some(format!("{address} is of revision {has}, and a route needs {}", self.needed));
        let (newest, since) = (record.revision, *record.outdated_since.get_or_insert_with(Instant::now));
        drop(record);
        let is_time = since.elapsed() >= self.caller.retry_timeout.min(PATIENCE);
        for (route, needed) in needs.into_iter().filter(|route| is_time && route.1 > newest) {
            let problem =
                format_args!("uses fields of revision {needed}, and no server is past {newest}; upgrade them");
            self.answer(route, Err(RouteError::invalid("", problem)));
            self.caller.record().last_result = Some(Instant::now());
        }
        let is_capable = |server: &Arc<Server>| server.health().revision.is_none_or(|revision| revision >= self.needed);
        if !self.caller.servers.all().iter().any(|server| is_capable(server) && !server.health().is_resting()) {
            self.not_before = Instant::now() + 5 * TICK;
        }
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
                ensure!(
                    !is_the_start,
                    "the catalogs or the path are too large to send: {}; give the catalog to `fuelplan serve`",
                    status.message()
                );
                self.suspect = None;
                call.server.health().failed();
            }
            (Failure::TooLarge | Failure::TooLargeOrBusy | Failure::Busy, &[route]) if call.routes.len() == 1 => {
                let (since, refusals) = self
                    .suspect
                    .take()
                    .filter(|known| known.route == route)
                    .map_or((Instant::now(), 0), |known| (known.since, known.refusals));
                self.suspect = Some(Suspect {
                    route,
                    since,
                    refusals: refusals + 1,
                    failure,
                    message: status.message().to_owned(),
                });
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

    /// Whether each server has had its chance with the suspect, and time has if it could help.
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
