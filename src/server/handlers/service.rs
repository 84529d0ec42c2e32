//! The four calls of `PlannerService`.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use tonic::{Code, Request, Response, Status, Streaming};
use tonic_types::{ErrorDetails, StatusExt};

use super::job::Planning;
use super::messages::Messages;
use crate::batch::{CancelOnDrop, FanOut, Order};
use crate::planner::Planner;
use crate::server::call::{Call, RequestBody, internal};
use crate::server::catalogs::snapshot;
use crate::server::generated::planner_service_server::PlannerService;
use crate::server::memory::tied;
use crate::server::state::State;
use crate::wire::pb::route_result::Outcome;
use crate::wire::{Encoded, Planned, Unread, append_result, pb, plan_encoded, plan_encoded_if_quick, route_of};

/// A single route this small, and done within these steps (some 100 µs), is planned on the spot. That is quicker
/// than waking a worker, and it never waits behind bulk work.
const QUICK_BYTES: usize = 16 << 10;
const QUICK_STEPS: u64 = 30_000;

type Responses = BoxStream<'static, Result<Encoded, Status>>;

pub struct Handlers {
    state: Arc<State>,
}

impl Handlers {
    pub fn new(state: Arc<State>) -> Self {
        Self { state }
    }

    /// What `PlanRoute` does with its encoded request, whichever protocol brought it.
    pub async fn plan_route(&self, request: Bytes, call: &Call) -> Result<pb::RouteResult, Status> {
        let Planned { result, .. } = self.plan_one(request).await?;
        call.count_routes(1);
        if let Some(Outcome::Error(error)) = result.outcome { Err(status_of(error)) } else { Ok(result) }
    }

    pub fn list_catalogs(&self) -> pb::ListCatalogsResponse {
        let mut catalogs: Vec<_> = self.state.catalogs.iter().map(|live| live.load().info.clone()).collect();
        catalogs.sort_by(|a, b| a.name.cmp(&b.name));
        pb::ListCatalogsResponse { catalogs }
    }

    async fn plan_one(&self, request: Bytes) -> Result<Planned, Status> {
        let route_of = |request: &Bytes| route_of(request).map_err(|error| Status::invalid_argument(error.to_string()));
        if request.len() <= QUICK_BYTES {
            let began = Instant::now();
            let steps = QUICK_STEPS.min(self.state.config.max_work);
            if let Some(answer) = plan_encoded_if_quick(&self.state.planner, &route_of(&request)?, steps) {
                self.state.metrics.answered(&answer, began.elapsed());
                return Ok(answer);
            }
        }
        let planner = Planner { catalogs: snapshot(&self.state.catalogs), ..self.state.planner.clone() };
        let cancel = CancelOnDrop::default();
        let (cancelled, state) = (cancel.flag(), Arc::clone(&self.state));
        let planning = self.state.workers.spawn_urgent(request.len(), move || {
            let began = Instant::now();
            let answer = plan_encoded(&planner, 0, &route_of(&request)?, state.budget(&cancelled));
            answer
                .inspect(|answer| state.metrics.answered(answer, began.elapsed()))
                .ok_or_else(|| Status::cancelled("cancelled"))
        });
        planning.await.map_err(internal)?
    }
}

#[tonic::async_trait]
impl PlannerService for Handlers {
    type PlanBatchStream = Responses;
    type PlanStreamStream = Responses;

    async fn plan_route(&self, request: Request<Unread>) -> Result<Response<Encoded>, Status> {
        let body = RequestBody::of(request)?;
        let call = Arc::clone(&body.call);
        let result = call.within_deadline(async { self.plan_route(body.only().await?, &call).await }).await?;
        let mut response = Vec::with_capacity(512);
        append_result(&mut response, &result);
        let charge = call.charge(response.len())?;
        Ok(Response::new(Encoded(tied(response, charge))))
    }

    async fn plan_batch(&self, request: Request<Unread>) -> Result<Response<Responses>, Status> {
        let body = RequestBody::of(request)?;
        Ok(respond(Arc::clone(&body.call), stream::once(body.only())))
    }

    async fn plan_stream(&self, request: Request<Streaming<Unread>>) -> Result<Response<Responses>, Status> {
        let body = RequestBody::of(request)?;
        let call = Arc::clone(&body.call);
        let messages =
            stream::try_unfold(body, |mut body| async { Ok(body.next().await?.map(|message| (message, body))) });
        Ok(respond(call, messages))
    }

    async fn list_catalogs(&self, request: Request<Unread>) -> Result<Response<pb::ListCatalogsResponse>, Status> {
        RequestBody::of(request)?.only().await?;
        Ok(Response::new(self.list_catalogs()))
    }
}

pub fn status_of(error: pb::RouteError) -> Status {
    let code = match error.code() {
        pb::ErrorCode::CatalogNotFound | pb::ErrorCode::LaneNotFound => Code::NotFound,
        pb::ErrorCode::Internal => Code::Internal,
        _ => Code::InvalidArgument,
    };
    // A status travels in headers, which clients limit to 8 KiB, and the message is in there three times.
    let message = &error.message[..error.message.floor_char_boundary(1000)];
    let mut details = ErrorDetails::with_bad_request_violation(&error.field, message);
    details.set_error_info(error.code().as_str_name(), "fuelplan", []);
    Status::with_error_details(code, message, details)
}

/// Plans the routes of `messages`. hyper polls the result only while the client reads, and drops it when the
/// client goes: that is all there is to back-pressure and cancellation.
fn respond(
    call: Arc<Call>,
    messages: impl Stream<Item = Result<Bytes, Status>> + Send + 'static,
) -> Response<Responses> {
    // If reading fails, or the server stops, the routes taken until then are still answered first.
    let failure = Arc::new(OnceLock::new());
    let reading = (Box::pin(messages), Messages::new(Arc::clone(&call)), Arc::clone(&failure));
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
    Response::new(responses.boxed())
}
