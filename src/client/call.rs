//! One call to one server.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use tokio::time::Instant;
use tonic::Status;

use super::caller::{Caller, Token};
use super::route::OutboundRoute;
use super::server::Server;
use crate::wire::field::PlanBatchRequest;
use crate::wire::{Encoded, PLAN_BATCH_REQUEST, revision_needed};

/// Whole paths in one call, unless its catalogs are larger.
const PATH_BYTES: usize = 1 << 20;

/// The defaults and catalogs of a request, as parts of an encoded `PlanBatchRequest`.
#[derive(Clone, Default)]
pub struct RequestStart {
    parts: Vec<Bytes>,
    pub(super) revision: u32,
}

impl RequestStart {
    pub fn new(parts: Vec<Bytes>) -> Self {
        Self { revision: parts.iter().map(|part| revision_needed(part, &PLAN_BATCH_REQUEST)).max().unwrap_or(1), parts }
    }

    pub fn bytes(&self) -> usize {
        self.parts.iter().map(Bytes::len).sum()
    }
}

pub type Events = BoxStream<'static, Result<Event, Status>>;

pub enum Event {
    /// With the server's revision.
    Headers(u32),
    Response(Bytes),
    End,
}

pub struct Call {
    pub server: Arc<Server>,
    /// Indices into the batch, in the order sent. None, to find out whether the start alone is refused.
    pub routes: Vec<usize>,
    /// For each of them, whether its path went by its digest.
    pub by_digest: Vec<bool>,
    pub token: Token,
    pub began: Instant,
    pub heard: Instant,
    pub revision: u32,
}

impl Call {
    /// Sends those of `all` that `routes` names, as far as their paths fit, once the events are polled. Dropping them
    /// cancels it.
    pub fn begin(
        caller: &Arc<Caller>,
        server: Arc<Server>,
        start: &RequestStart,
        all: &[OutboundRoute],
        mut routes: Vec<usize>,
    ) -> (Self, Events) {
        let mut message = start.parts.concat();
        prost::encoding::bool::encode(PlanBatchRequest::KeepOrder as u32, &true, &mut message);
        let (mut by_digest, mut path_bytes) = (Vec::with_capacity(routes.len()), 0);
        for route in routes.iter().map(|&route| &all[route]) {
            let is_known = route.path_id.is_some_and(|path| server.health().may_remember(&path));
            path_bytes += if is_known { 0 } else { route.path_bytes() };
            if path_bytes > PATH_BYTES.max(2 * start.bytes()) && !by_digest.is_empty() {
                break;
            }
            route.put(&mut message, *by_digest.push_mut(is_known));
        }
        routes.truncate(by_digest.len());
        let (mut client, request, token) = caller.prepare(&server, Encoded(message.into()));
        let (caller, called) = (Arc::clone(caller), Arc::clone(&server));
        let events = stream::once(async move {
            let (headers, responses, _) = client.plan_batch(request).await?.into_parts();
            let responses = responses.map_ok(|Encoded(response)| Event::Response(response));
            Ok::<_, Status>(
                stream::iter([Ok(Event::Headers(caller.responded(&called, &headers)))])
                    .chain(responses)
                    .chain(stream::iter([Ok(Event::End)])),
            )
        });
        server.health().call_began();
        let now = Instant::now();
        (Self { server, routes, by_digest, token, began: now, heard: now, revision: 1 }, events.try_flatten().boxed())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.server.health().call_ended();
    }
}
