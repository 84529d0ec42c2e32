//! A whole fleet as one call, which is repeated on any server until it has been answered.

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use bytes::Bytes;
use prost::Message;
use tokio::time::{Instant, sleep, timeout};
use tonic::transport::Channel;
use tonic::{Request, Status};

use super::call::RequestStart;
use super::caller::{Caller, SILENCE, silent};
use super::failure::Failure;
use super::route::OutboundRoute;
use crate::contracts::{Contract, FleetSummary};
use crate::wire::service::planner_service_client::PlannerServiceClient;
use crate::wire::{CONTRACTS, Encoded, contract_message, pb, put_field, results_in, summary_of};

const PAUSE: Duration = Duration::from_millis(200);

/// A `PlanFleetResponse` without its results.
#[derive(Message)]
struct Outline {
    #[prost(message, optional, tag = "2")]
    summary: Option<pb::FleetSummary>,
    #[prost(double, optional, tag = "3")]
    gap_so_far: Option<f64>,
}

/// Gives each route's encoded result, in order, and the summary. `show_gap` hears of a search that is still running.
pub async fn plan_fleet(
    caller: &Caller,
    start: &RequestStart,
    routes: Vec<OutboundRoute>,
    contracts: &[Contract],
    show_gap: impl Fn(f64),
) -> Result<(Vec<Bytes>, FleetSummary)> {
    let (mut request, mut sent, count) = (start.0.concat(), HashSet::new(), routes.len());
    contracts
        .iter()
        .for_each(|contract| put_field(&mut request, CONTRACTS, &contract_message(contract).encode_to_vec()));
    for route in routes {
        route.put(&mut request, &Vec::from_iter(route.paths.iter().filter(|(path, _)| sent.insert(path.0))));
    }
    let (request, mut failing_since) = (Bytes::from(request), None);
    loop {
        caller.look_up().await;
        if let Some(server) = caller.servers.all().first() {
            let (client, request, token) = caller.prepare(server, Encoded(request.clone()));
            let status = match call(client, request, count, &show_gap).await {
                Ok(answered) => return Ok(answered),
                Err(status) => status,
            };
            match caller.failed(server, &status, &token) {
                Failure::Refused => bail!("{} refused the fleet: {}", server.address, status.message()),
                Failure::TooLarge => {
                    bail!("the fleet is too large for {}, as one request: {}", server.address, status.message())
                }
                _ => caller.check()?,
            }
        }
        let (waited, failure) =
            (failing_since.get_or_insert_with(Instant::now).elapsed(), caller.record().last_failure.clone());
        let (limit, failure) = (caller.retry_timeout, failure.unwrap_or_default());
        ensure!(waited <= limit, "no server has planned the fleet for {limit:?}; the last failure: {failure}");
        sleep(PAUSE).await;
    }
}

/// Makes one call for a fleet of `count` routes. A server that is searching says so every second.
async fn call(
    mut client: PlannerServiceClient<Channel>,
    request: Request<Encoded>,
    count: usize,
    show_gap: impl Fn(f64),
) -> Result<(Vec<Bytes>, FleetSummary), Status> {
    let (mut responses, mut results) = (unless_silent(client.plan_fleet(request)).await?.into_inner(), Vec::new());
    let malformed = |_| Status::data_loss("a response is not valid protobuf");
    while let Some(Encoded(response)) = unless_silent(responses.message()).await? {
        for result in results_in(&response) {
            results.push(result.map_err(malformed)?.1);
        }
        let Outline { summary, gap_so_far } = Outline::decode(response).map_err(malformed)?;
        gap_so_far.into_iter().for_each(&show_gap);
        if let Some(summary) = summary.filter(|_| results.len() == count) {
            // The call is heard out, so that its server does not count it as cancelled.
            return unless_silent(responses.message()).await.map(|_| (results, summary_of(&summary)));
        }
    }
    Err(Status::data_loss("the call ended before its summary"))
}

async fn unless_silent<T>(answer: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
    timeout(SILENCE, answer).await.unwrap_or_else(|_| Err(silent()))
}
