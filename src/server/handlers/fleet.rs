//! `PlanFleet`: checks each route, runs the search, and then answers each route with the plan that it chose.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, TryStreamExt, stream};
use tokio::sync::watch;
use tonic::Status;

use super::codec::Codec;
use super::job::{Planning, Results};
use super::messages::{Messages, Task};
use crate::batch::{FanOut, Job, Order, map_on, search_on};
use crate::contracts::{Contract, Covers, FleetSummary};
use crate::fleet::{MOST_ROUTES, Member};
use crate::model::RouteError;
use crate::planner::{Trip, catching_faults};
use crate::server::call::{Call, RequestBody, internal};
use crate::server::memory::{Charge, Traffic, tied};
use crate::solver::Budget;
use crate::wire::{pb, summary_message};

/// What a search takes apart from its routes and their plans. That also bounds the searches that run at once.
const SEARCH_BYTES: usize = 8 << 20;
/// What a route takes in the search's own lists.
const ROUTE_BYTES: usize = 512;
const GAP_INTERVAL: Duration = Duration::from_secs(1);

pub async fn plan_fleet(body: RequestBody, codec: Codec) -> Result<Results, Status> {
    let (call, (gap, gaps)) = (Arc::clone(&body.call), watch::channel(None));
    let request = body.only().await?;
    let (answering, expiring) = (Arc::clone(&call), Arc::clone(&call));
    let searching = async move {
        tokio::select! {
            searched = search(request, codec, Arc::clone(&call), gap) => searched,
            () = call.state.stopping.cancelled() => Err(call.draining()),
        }
    };
    // The search runs only while this is polled, so the caller's going cancels it.
    let steps = stream::unfold(Some((searching.boxed(), gaps)), move |state| {
        let call = Arc::clone(&answering);
        async move {
            let (mut searching, gaps) = state?;
            let Ok(searched) = tokio::time::timeout(GAP_INTERVAL, &mut searching).await else {
                let word = pb::PlanFleetResponse { gap_so_far: *gaps.borrow(), ..Default::default() };
                return Some((Ok(stream::iter([encode(&word, codec, &call)]).boxed()), Some((searching, gaps))));
            };
            Some((searched.map(|(tasks, summary, charge)| answer(call, codec, tasks, &summary, charge)), None))
        }
    });
    let in_time = stream::unfold(Some((steps.try_flatten().boxed(), expiring)), async |state| {
        let (mut responses, call) = state?;
        let next = call.within_deadline(async { responses.next().await.transpose() }).await.transpose()?;
        let goes_on = next.is_ok();
        Some((next, goes_on.then_some((responses, call))))
    });
    Ok(in_time.boxed())
}

/// The part of the memory budget that a fleet holds.
struct Holding {
    call: Arc<Call>,
    charge: Charge,
}

impl Holding {
    fn grow_to(&mut self, bytes: usize) -> Result<(), Status> {
        self.charge.grow_to(bytes).map_err(|full| {
            let (refusal, budget) = (self.call.out_of_memory(full), self.call.state.config.memory_budget >> 20);
            let message = format!("the fleet needs more than is free of the server's --memory-budget of {budget} MiB");
            Status::with_details(refusal.code(), message, Bytes::copy_from_slice(refusal.details()))
        })
    }
}

/// Gives each route's task with its role, the summary, and the memory that they hold.
async fn search(
    request: Bytes,
    codec: Codec,
    call: Arc<Call>,
    gap: watch::Sender<Option<f64>>,
) -> Result<(Vec<Task>, FleetSummary, impl Send), Status> {
    let (contracts, contracts_charge, tasks) = Messages::new(Arc::clone(&call), codec).take_fleet(request).await?;
    let (workers, max_work) = (call.state.workers.clone(), call.state.config.max_work);
    let contracts = Arc::<[Contract]>::from(contracts);
    let mut holding = Holding { charge: call.state.memory.open(Traffic::Bulk), call };
    holding.grow_to(SEARCH_BYTES)?;
    let own = Arc::clone(&contracts);
    let listing =
        move || (Vec::from_iter(tasks.take(MOST_ROUTES + 1)), Covers::new(own.iter().map(|it| &it.covers[..])));
    let (tasks, covers) = workers.spawn(0, listing).await.map_err(internal)?;
    if tasks.len() > MOST_ROUTES {
        return Err(Status::invalid_argument(RouteError::too_many("routes", MOST_ROUTES, "routes").to_string()));
    }
    let (mut bytes, count) = (SEARCH_BYTES + ROUTE_BYTES * tasks.len(), contracts.len());
    holding.grow_to(bytes)?;

    let enrol = move |_, task: &mut Task, budget: &mut Budget| {
        let trip: Trip = catching_faults(|| Ok(task.read())).ok()?;
        Member::new(&task.setting.planner, trip, &covers, count, budget)
    };
    let sized = tasks.into_iter().map(|task| (Planning::size(&task), task)).map(|(size, task)| (task, size));
    let (mut chunks, mut tasks, mut members) =
        (map_on(workers.clone(), stream::iter(sized), max_work, enrol), Vec::new(), Vec::new());
    while let Some(chunk) = chunks.next().await {
        for (task, member) in chunk.map_err(internal)? {
            bytes += member.as_ref().map_or(0, Member::bytes);
            tasks.push(task);
            members.push(member);
        }
        holding.grow_to(bytes)?;
    }

    let holding = Arc::new(std::sync::Mutex::new((holding, None)));
    let shared = Arc::clone(&holding);
    let report = move |more: usize, share: f64| {
        gap.send_replace(Some(share));
        let (holding, refusal) = &mut *shared.lock().map_err(|_| RouteError::cancelled())?;
        *refusal = holding.grow_to(bytes + more).err();
        if refusal.is_some() { Err(RouteError::cancelled()) } else { Ok(()) }
    };
    let settled = search_on(workers, members, contracts, max_work, report).await;
    let settled = settled
        .map_err(|error| holding.lock().ok().and_then(|mut held| held.1.take()).unwrap_or_else(|| internal(error)))?;
    let tasks = tasks.into_iter().zip(settled.roles).map(|(task, role)| Task { role, ..task }).collect();
    Ok((tasks, settled.summary, (contracts_charge, holding)))
}

fn answer(
    call: Arc<Call>,
    codec: Codec,
    tasks: Vec<Task>,
    summary: &FleetSummary,
    memory: impl Send + 'static,
) -> Results {
    let last =
        encode(&pb::PlanFleetResponse { summary: Some(summary_message(summary)), ..Default::default() }, codec, &call);
    let state = Arc::clone(&call.state);
    let outputs = FanOut::new(state.workers.clone(), Arc::new(Planning(state)), stream::iter(tasks), Order::AsGiven);
    let results = outputs.map(move |output| {
        let _held = &memory;
        output.map_err(internal)?.into_messages(&call)
    });
    results.map_ok(|messages| stream::iter(messages).map(Ok)).try_flatten().chain(stream::iter([last])).boxed()
}

fn encode(response: &pb::PlanFleetResponse, codec: Codec, call: &Call) -> Result<Bytes, Status> {
    let encoded = codec.encode(response).map_err(internal)?;
    call.charge(encoded.len()).map(|charge| tied(encoded, charge))
}
