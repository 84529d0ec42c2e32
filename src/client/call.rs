//! One call to one server.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use tokio::time::Instant;
use tonic::Status;

use super::caller::{Caller, Token};
use super::server::Server;
use crate::wire::field::PlanBatchRequest;
use crate::wire::{Encoded, PLAN_BATCH_REQUEST, put_field, revision_needed};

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
    pub token: Token,
    pub began: Instant,
    pub heard: Instant,
    pub revision: u32,
}

impl Call {
    /// Sends those of `all` that `routes` names, once the events are polled. Dropping them cancels it.
    pub fn begin(
        caller: &Arc<Caller>,
        server: Arc<Server>,
        start: &RequestStart,
        all: &[Vec<u8>],
        routes: Vec<usize>,
    ) -> (Self, Events) {
        let mut message = start.parts.concat();
        prost::encoding::bool::encode(PlanBatchRequest::KeepOrder as u32, &true, &mut message);
        routes.iter().for_each(|&route| put_field(&mut message, PlanBatchRequest::Routes as u32, &all[route]));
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
        (Self { server, routes, token, began: now, heard: now, revision: 1 }, events.try_flatten().boxed())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.server.health().call_ended();
    }
}
