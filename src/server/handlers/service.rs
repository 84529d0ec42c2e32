//! The calls of `PlannerService`.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use tonic::{Request, Response, Status, Streaming};

use super::codec::Codec;
use super::fleet::plan_fleet;
use super::job::{Effort, Planning, Results};
use super::messages::{Messages, Task};
use super::status::status_of;
use crate::batch::{CancelOnDrop, FanOut, Job, Order};
use crate::server::call::{Call, Outcomes, RequestBody, internal};
use crate::server::generated::planner_service_server::PlannerService;
use crate::server::memory::tied;
use crate::server::state::State;
use crate::wire::pb::route_result::Outcome;
use crate::wire::{Encoded, Planned, Unread, append_result, pb};

/// A single route this small is tried on the spot. That is quicker than waking a worker, and it never waits behind
/// bulk work.
const QUICK_BYTES: usize = 16 << 10;

type Responses = BoxStream<'static, Result<Encoded, Status>>;

pub struct Handlers {
    state: Arc<State>,
}

impl Handlers {
    pub fn new(state: Arc<State>) -> Self {
        Self { state }
    }

    /// What `PlanRoute` does with its encoded request, whichever protocol brought it.
    pub async fn plan_route(&self, request: Bytes, call: &Arc<Call>) -> Result<pb::RouteResult, Status> {
        let task = Messages::new(Arc::clone(call), Codec::Proto).take_single(request).await?;
        let Planned { result, .. } = self.plan_one(task).await?;
        call.count_routes(Outcomes::default().with(&result));
        if let Some(Outcome::Error(error)) = result.outcome { Err(status_of(error)) } else { Ok(result) }
    }

    pub fn list_catalogs(&self) -> pb::ListCatalogsResponse {
        let mut catalogs: Vec<_> = self.state.catalogs.iter().map(|live| live.load().info.clone()).collect();
        catalogs.sort_by(|a, b| a.name.cmp(&b.name));
        pb::ListCatalogsResponse { catalogs }
    }

    /// Tries the route here, then on a worker, and last among the hard routes.
    async fn plan_one(&self, task: Task) -> Result<Planned, Status> {
        let size = Planning::size(&task);
        if size <= QUICK_BYTES
            && let Some(planned) = task.plan(&self.state, 0, Effort::Quick, &AtomicBool::new(false))
        {
            return Ok(planned);
        }
        let (task, cancel, workers) = (Arc::new(task), CancelOnDrop::default(), &self.state.workers);
        let attempt = |effort| {
            let (task, state, cancelled) = (Arc::clone(&task), Arc::clone(&self.state), cancel.flag());
            move || task.plan(&state, 0, effort, &cancelled)
        };
        if let Some(planned) = workers.spawn_urgent(size, attempt(Effort::Easy)).await.map_err(internal)? {
            return Ok(planned);
        }
        let planned = workers.spawn_hard(size, attempt(Effort::Full)).await.map_err(internal)?;
        planned.ok_or_else(|| Status::cancelled("cancelled"))
    }
}

#[tonic::async_trait]
impl PlannerService for Handlers {
    type PlanBatchStream = Responses;
    type PlanStreamStream = Responses;
    type PlanFleetStream = Responses;

    async fn plan_route(&self, request: Request<Unread>) -> Result<Response<Encoded>, Status> {
        let body = RequestBody::of(request)?;
        let call = Arc::clone(&body.call);
        let result = call.within_deadline(self.plan_route(body.only().await?, &call)).await?;
        let mut response = Vec::with_capacity(512);
        append_result(&mut response, &result);
        let charge = call.charge(response.len())?;
        Ok(Response::new(Encoded(tied(response, charge))))
    }

    async fn plan_batch(&self, request: Request<Unread>) -> Result<Response<Responses>, Status> {
        Ok(Response::new(plan_batch(RequestBody::of(request)?, Codec::Proto).await?.map_ok(Encoded).boxed()))
    }

    async fn plan_stream(&self, request: Request<Streaming<Unread>>) -> Result<Response<Responses>, Status> {
        Ok(Response::new(plan_stream(RequestBody::of(request)?, Codec::Proto).map_ok(Encoded).boxed()))
    }

    async fn plan_fleet(&self, request: Request<Unread>) -> Result<Response<Responses>, Status> {
        Ok(Response::new(plan_fleet(RequestBody::of(request)?, Codec::Proto).await?.map_ok(Encoded).boxed()))
    }

    async fn list_catalogs(&self, request: Request<Unread>) -> Result<Response<pb::ListCatalogsResponse>, Status> {
        RequestBody::of(request)?.only().await?;
        Ok(Response::new(self.list_catalogs()))
    }
}

pub async fn plan_batch(body: RequestBody, codec: Codec) -> Result<Results, Status> {
    Ok(respond(Arc::clone(&body.call), codec, stream::iter([Ok(body.only().await?)])))
}

pub fn plan_stream(body: RequestBody, codec: Codec) -> Results {
    let call = Arc::clone(&body.call);
    let next = |mut body: RequestBody| async { Ok(body.next().await?.map(|message| (message, body))) };
    respond(call, codec, stream::try_unfold(body, next))
}

/// Plans the routes of `messages`. hyper polls the result only while the client reads, and drops it when the
/// client goes: that is all there is to back-pressure and cancellation.
fn respond(
    call: Arc<Call>,
    codec: Codec,
    messages: impl Stream<Item = Result<Bytes, Status>> + Send + 'static,
) -> Results {
    // If reading fails, or the server stops, the routes taken until then are still answered first.
    let failure = Arc::new(OnceLock::new());
    let reading = (Box::pin(messages), Messages::new(Arc::clone(&call), codec), Arc::clone(&failure));
    let batches = stream::unfold(reading, |(mut messages, mut read, failure)| async {
        let batch = match messages.next().await? {
            Ok(message) => read.take(message).await,
            Err(status) => Err(status),
        };
        let batch = batch.map_err(|status| failure.set(status)).ok()?;
        Some((batch, (messages, read, failure)))
    });

    let state = Arc::clone(&call.state);
    let outputs = stream::once(async move {
        let (first, later) = Box::pin(batches.fuse()).into_future().await;
        let order = first.as_ref().map_or(Order::AsFinished, |(order, _)| *order);
        let tasks = stream::iter(first).chain(later).flat_map(|(_, tasks)| stream::iter(tasks));
        FanOut::new(state.workers.clone(), Arc::new(Planning(state)), tasks, order)
    });

    let (answering, expiring, expiry) = (Arc::clone(&call), call, Arc::clone(&failure));
    let responses = outputs
        .flatten()
        .take_until(async move { expiry.set(expiring.expired().await) })
        .map(move |output| output.map_err(internal)?.into_messages(&answering))
        .map_ok(|messages| stream::iter(messages).map(Ok))
        .try_flatten()
        .chain(stream::once(async move { failure.get().cloned() }).filter_map(|failure| async { failure.map(Err) }));
    responses.boxed()
}
