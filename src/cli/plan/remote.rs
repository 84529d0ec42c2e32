//! Planning on servers: routes go out in short calls, and their results come back in order.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::Result;
use futures_util::{Stream, StreamExt, stream};
use prost::Message;
use tokio::sync::{Semaphore, mpsc};
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;

use super::reader::{Content, Item};
use super::stages::{Prepared, Stages};
use crate::batch::{FanOut, Job, Order, Workers};
use crate::catalog::Corridor;
use crate::client::{Answered, Batch, Caller, OutboundRoute};
use crate::model::RouteError;
use crate::planner::Limits;
use crate::report::Rendered;
use crate::wire::{answer_of, pb};

/// A call holds some milliseconds of planning. That is short enough to spread well, and to lose little on a failure.
const CALL_BYTES: usize = 512 << 10;
/// Catalogs travel with every call, so calls grow with them, up to this size.
const LARGEST_CALL_BYTES: usize = 8 << 20;
/// Any route counts for this many bytes, since even a tiny one has a result.
const ROUTE_BYTES: usize = 256;
/// A result is taken to be this large until one has come.
const UNSEEN_RESULT_BYTES: usize = 16 << 10;
/// How long a call waits for more input before it leaves half full.
const LINGER: Duration = Duration::from_millis(10);
const CALLS_PER_SERVER: usize = 8;
/// This bounds the routes of all batches that are not yet printed. With its results, a batch takes a few times its
/// size.
const IN_FLIGHT_BYTES: usize = 12 << 20;

/// Plans the routes on the servers, and gives the rendered results in input order.
pub fn plan(
    caller: Caller,
    items: impl Stream<Item = Item> + Unpin + Send + 'static,
    stages: Arc<Stages>,
    workers: Workers,
) -> impl Stream<Item = Result<Rendered>> {
    let caller = Arc::new(caller);
    tokio::spawn(Arc::clone(&caller).keep_looking_up());
    let encoding = FanOut::new(workers.clone(), Arc::new(Encoding(Arc::clone(&stages))), items, Order::AsGiven);
    let run = Arc::new(Run { caller, stages, workers, result_bytes: AtomicUsize::new(UNSEEN_RESULT_BYTES) });
    let (batches, in_order) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        let mut routes = Routes { encoding, waiting: VecDeque::new() };
        let in_flight = Arc::new(Semaphore::new(IN_FLIGHT_BYTES));
        while let Some(batch) = routes.next_batch(&run).await.transpose() {
            let bytes = batch.as_ref().map_or(0, |batch| run.share_of(batch));
            let Ok(share) = Arc::clone(&in_flight).acquire_many_owned(bytes as u32).await else { return };
            let (pieces, received) = mpsc::channel(1);
            let run = Arc::clone(&run);
            tokio::spawn(async move {
                let planned = tokio::spawn(run.plan(batch, pieces.clone())).await;
                if let Err(error) = planned.unwrap_or_else(|fault| Err(fault.into())) {
                    // If nobody is listening, the run has ended already.
                    let _ = pieces.send(Err(error)).await;
                }
            });
            // The share is given back once the last piece is printed.
            if batches.send(ReceiverStream::new(received).inspect(move |_| _ = &share)).is_err() {
                return;
            }
        }
    });
    stream::unfold(in_order, async |mut batches| batches.recv().await.map(|next| (next, batches))).flatten()
}

/// A route with its encoded form, or the reason that it has none.
struct Outgoing {
    route: Prepared,
    encoded: Result<OutboundRoute, RouteError>,
    /// The bytes that it holds in memory. A path that many routes share counts for the first of them.
    bytes: usize,
}

/// Routes are encoded before they are batched, since only then is their size known.
struct Encoding(Arc<Stages>);

impl Job for Encoding {
    type Item = Item;
    type Output = (Vec<Outgoing>, usize);

    fn size(item: &Item) -> usize {
        item.size()
    }

    fn run(&self, index: u64, item: Item, (routes, bytes): &mut Self::Output, _: &AtomicBool) -> ControlFlow<()> {
        let new_path_bytes = if let Content::Row(row) = &item.content { row.path_bytes } else { usize::MAX };
        let route = self.0.prepare(index, item);
        let encoded = encode(&self.0, &route);
        let own = encoded.as_ref().map_or(0, |sent| sent.bytes() - sent.path_bytes().saturating_sub(new_path_bytes));
        *bytes += routes.push_mut(Outgoing { route, encoded, bytes: ROUTE_BYTES + own }).bytes;
        if *bytes < CALL_BYTES / 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

struct Routes<S> {
    encoding: FanOut<Encoding, S>,
    waiting: VecDeque<Outgoing>,
}

impl<S: Stream<Item = Item> + Unpin> Routes<S> {
    /// Takes the next run of routes that share their defaults and catalogs. A batch is never empty.
    async fn next_batch(&mut self, run: &Run) -> Result<Option<Vec<Outgoing>>> {
        let (mut batch, mut weight) = (Vec::<Outgoing>::new(), 0);
        loop {
            while let Some(next) = self.waiting.front() {
                let setting = &next.route.setting;
                weight += next.bytes.max(run.result_bytes.load(Ordering::Relaxed)).max(setting.defaults_bytes / 16);
                let ends =
                    |first: &Outgoing| weight > run.call_bytes(first) || !Arc::ptr_eq(&first.route.setting, setting);
                if batch.first().is_some_and(ends) {
                    return Ok(Some(batch));
                }
                batch.extend(self.waiting.pop_front());
            }
            match timeout(if batch.is_empty() { Duration::MAX } else { LINGER }, self.encoding.next()).await {
                Ok(Some(encoded)) => self.waiting.extend(encoded?.0),
                _ => return Ok((!batch.is_empty()).then_some(batch)),
            }
        }
    }
}

struct Run {
    caller: Arc<Caller>,
    stages: Arc<Stages>,
    workers: Workers,
    /// The mean size of the last results.
    result_bytes: AtomicUsize,
}

impl Run {
    /// With many servers calls are smaller, so that each still gets several.
    fn call_bytes(&self, route: &Outgoing) -> usize {
        let even_share = IN_FLIGHT_BYTES / (CALLS_PER_SERVER * self.caller.servers.count());
        (2 * route.route.setting.request_start.bytes())
            .clamp(even_share.clamp(CALL_BYTES / 16, CALL_BYTES), LARGEST_CALL_BYTES)
    }

    /// Gives a batch's share of the bytes in flight. A server has memory for only a few large catalogs at once.
    fn share_of(&self, batch: &[Outgoing]) -> usize {
        let calls_per_server = (LARGEST_CALL_BYTES / self.call_bytes(&batch[0])).clamp(1, CALLS_PER_SERVER);
        let least = IN_FLIGHT_BYTES / (calls_per_server * self.caller.servers.count());
        let bytes =
            batch.iter().map(|route| route.bytes).sum::<usize>() + batch[0].route.setting.request_start.bytes() / 4;
        bytes.max(least).clamp(CALL_BYTES / 16, IN_FLIGHT_BYTES)
    }

    async fn plan(self: Arc<Self>, batch: Result<Vec<Outgoing>>, pieces: mpsc::Sender<Result<Rendered>>) -> Result<()> {
        let mut routes = VecDeque::from(batch?);
        let (start, enough_bytes) =
            (routes[0].route.setting.request_start.clone(), 2 * self.call_bytes(&routes[0]).min(CALL_BYTES));
        let sent = routes.iter_mut().filter_map(|route| route.encoded.as_mut().ok().map(std::mem::take)).collect();
        let (mut batch, mut results) = (Batch::new(Arc::clone(&self.caller), start, sent), VecDeque::new());
        while let Some(next) = routes.front() {
            if results.is_empty() && next.encoded.is_ok() {
                results = batch.next_results(enough_bytes).await?.into();
                let bytes: usize = results.iter().flatten().map(bytes::Bytes::len).sum();
                self.result_bytes.store(bytes / results.len().max(1), Ordering::Relaxed);
            }
            let stages = Arc::clone(&self.stages);
            let rendered;
            (rendered, routes, results) =
                self.workers.spawn(0, move || (render(&stages, &mut routes, &mut results), routes, results)).await?;
            if pieces.send(rendered).await.is_err() {
                break;
            }
        }
        Ok(())
    }
}

/// Renders routes from the front, for as long as there are results for them and the text is small.
fn render(stages: &Stages, routes: &mut VecDeque<Outgoing>, results: &mut VecDeque<Answered>) -> Result<Rendered> {
    let mut rendered = Rendered::default();
    while let Some(next) =
        routes.pop_front_if(|next| !rendered.is_large() && (next.encoded.is_err() || !results.is_empty()))
    {
        let answer = match next.encoded.and_then(|_| results.pop_front().unwrap_or_else(|| Ok(Default::default()))) {
            Ok(result) => answer_of(pb::RouteResult::decode(result)?)?,
            Err(error) => Err(error),
        };
        stages.finish(next.route, answer, &mut rendered);
    }
    Ok(rendered)
}

pub fn encode(stages: &Stages, route: &Prepared) -> Result<OutboundRoute, RouteError> {
    let mut trip = stages.with_extras(&route.trip);
    // No message has a place for these two, so a server's own settings cannot supply what they need.
    if trip.vehicle.is_some_and(|vehicle| vehicle.gauge.is_some() && vehicle.tank_capacity.is_none()) {
        return Err(RouteError::invalid(
            "vehicle.tank_capacity",
            "is required here, since start_fuel is a share of it",
        ));
    }
    if trip.corridor.as_ref().is_some_and(Corridor::has_crossings) {
        return Err(RouteError::invalid("corridor.distance_unit", "is required here, to place the path's ferries"));
    }
    // Labels are only echoed, which happens here, so a server need not learn of them.
    std::mem::take(&mut trip.identity.labels).check("labels", Limits::LOCAL.text_bytes)?;
    trip.corridor = trip.corridor.map(|corridor| corridor.without_shared(&route.setting.shared_corridor));
    OutboundRoute::new(trip)
}
