//! One call to one server.

use std::collections::HashSet;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use tokio::time::Instant;
use tonic::Status;

use super::caller::{Caller, Token};
use super::route::OutboundRoute;
use super::server::Server;
use crate::wire::{Encoded, KEEP_ORDER};

/// The most bytes of whole paths in one call, unless its catalogs are larger.
const PATH_BYTES: usize = 1 << 20;
/// This is half of what a server takes in one call.
const MOST_LANES: usize = 5000;

/// The defaults and catalogs of a request, as parts of an encoded `PlanBatchRequest`.
#[derive(Clone, Default)]
pub struct RequestStart(pub Vec<Bytes>);

impl RequestStart {
    pub fn bytes(&self) -> usize {
        self.0.iter().map(Bytes::len).sum()
    }

    /// Names the larger part. The defaults come first.
    pub fn describe(&self) -> &'static str {
        let is_mostly_defaults = self.0.first().is_some_and(|defaults| 2 * defaults.len() > self.bytes());
        if is_mostly_defaults { "the terms, or the path," } else { "the catalogs" }
    }
}

/// A call's encoded responses, and then `None` if it ends well.
pub type Events = BoxStream<'static, Result<Option<Bytes>, Status>>;

pub struct Call {
    pub server: Arc<Server>,
    /// The routes' indices in the batch, in the order sent. A call with none finds out whether the start alone is
    /// refused.
    pub routes: Vec<usize>,
    /// For each of the routes, whether the call lacks any of its paths.
    pub by_digest: Vec<bool>,
    pub token: Token,
    pub began: Instant,
    pub heard: Instant,
}

impl Call {
    /// Sends the routes of `all` that `routes` names, as far as their paths fit, once the events are polled. Dropping
    /// the events cancels the call.
    pub fn begin(
        caller: &Arc<Caller>,
        server: Arc<Server>,
        start: &RequestStart,
        all: &[OutboundRoute],
        mut routes: Vec<usize>,
    ) -> (Self, Events) {
        let mut message = start.0.concat();
        prost::encoding::bool::encode(KEEP_ORDER, &true, &mut message);
        let (mut by_digest, mut path_bytes, mut sent) = (Vec::with_capacity(routes.len()), 0, HashSet::new());
        for route in routes.iter().map(|&route| &all[route]) {
            let is_known = |path| !route.needs_its_paths && server.health().may_remember(path);
            let lanes = Vec::from_iter(route.paths.iter().filter(|(path, _)| !is_known(path) && sent.insert(path.0)));
            path_bytes += lanes.iter().map(|(_, path)| path.bytes()).sum::<usize>();
            if (path_bytes > PATH_BYTES.max(2 * start.bytes()) || sent.len() > MOST_LANES) && !by_digest.is_empty() {
                break;
            }
            route.put(&mut message, &lanes);
            by_digest.push(route.paths.iter().any(|(path, _)| !sent.contains(&path.0)));
        }
        routes.truncate(by_digest.len());
        let (mut client, request, token) = caller.prepare(&server, Encoded(message.into()));
        let caller = Arc::clone(caller);
        let events = stream::once(async move {
            let responses = client.plan_batch(request).await?.into_inner();
            caller.record().has_response = true;
            Ok::<_, Status>(responses.map_ok(|Encoded(response)| Some(response)).chain(stream::iter([Ok(None)])))
        });
        server.health().call_began();
        let now = Instant::now();
        (Self { server, routes, by_digest, token, began: now, heard: now }, events.try_flatten().boxed())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.server.health().call_ended();
    }
}
