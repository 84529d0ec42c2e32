//! Planning under contracts: all routes are read, then searched together here or on a server, and then rendered.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use indicatif::{ProgressBar, ProgressStyle};
use prost::Message;

use super::reader::Item;
use super::remote::encode;
use super::stages::{Prepared, Stages};
use crate::batch::{FanOut, Job, Order, Workers, map_on, search_on};
use crate::client::{Caller, plan_fleet};
use crate::contracts::{Contract, Covers, FleetSummary};
use crate::fleet::{MOST_ROUTES, Member};
use crate::model::RouteError;
use crate::planner::Role;
use crate::report::Rendered;
use crate::solver::{Budget, DEFAULT_WORK};
use crate::wire::{answer_of, pb};

/// The most memory for the routes and the plans of one search.
const MOST_BYTES: usize = 4 << 30;
const TOO_LARGE: &str = "needs more than the limit of 4 GiB; plan a part, with its share";
/// What rendering a route counts for, beside its stations.
const ROUTE_BYTES: usize = 4 << 10;

#[derive(Args, Default)]
#[command(next_help_heading = "Volume contracts")]
pub struct FleetFlags {
    /// A table of rebate tiers, minimums and caps; all routes are then planned together
    #[arg(long, value_name = "FILE")]
    pub contracts: Option<PathBuf>,
    /// Also write each contract's volume, the gap and the steering prices here, as JSON
    #[arg(long, value_name = "FILE", requires = "contracts")]
    pub summary: Option<PathBuf>,
}

/// Where a route's answer comes from, once the search has ended.
enum Answering {
    Here(Role),
    Server(Result<bytes::Bytes, RouteError>),
}

/// Gives the rendered results in input order. The last has the summary.
pub fn plan(
    contracts: Arc<[Contract]>,
    caller: Option<Caller>,
    items: impl Stream<Item = Item> + Unpin + Send + 'static,
    stages: Arc<Stages>,
    workers: Workers,
) -> impl Stream<Item = Result<Rendered>> {
    let searched = async move {
        let progress =
            ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{spinner} {msg}, {elapsed}")?);
        let progress = progress.with_message("reading the routes").with_finish(indicatif::ProgressFinish::AndClear);
        progress.enable_steady_tick(Duration::from_millis(200));
        let show_gap = move |gap: f64| {
            progress.set_message(format!("planning under the contracts: the gap is {:.3}%", 100.0 * gap))
        };
        let (routes, summary) = match caller {
            Some(caller) => on_a_server(&caller, &contracts, items, &stages, &workers, show_gap).await?,
            None => here(Arc::clone(&contracts), items, &stages, &workers, show_gap).await?,
        };
        let last = Rendered::of_a_fleet(contracts, summary);
        let rendering = FanOut::new(workers, Arc::new(Rendering(stages)), stream::iter(routes), Order::AsGiven);
        let rendered = rendering
            .map(|output| output.map_err(Into::into).and_then(|(rendered, failure)| failure.map_or(Ok(rendered), Err)));
        anyhow::Ok(rendered.chain(stream::iter([Ok(last)])))
    };
    stream::once(searched).try_flatten()
}

/// Reads every route, and gives each with what `work` makes of it. `bytes` is the memory that this takes.
async fn read_all<T: Send + Unpin + 'static>(
    items: impl Stream<Item = Item> + Unpin,
    stages: &Arc<Stages>,
    workers: &Workers,
    work: impl Fn(&Stages, &Prepared, &mut Budget) -> T + Send + Sync + 'static,
    bytes: fn(&T) -> usize,
) -> Result<(Vec<Prepared>, Vec<T>)> {
    let stages = Arc::clone(stages);
    let sized = items.map(|item| (item.size(), item)).map(|(size, item)| ((Some(item), None), size));
    let work = move |index, (item, route): &mut (Option<Item>, Option<Prepared>), budget: &mut Budget| {
        item.take().into_iter().for_each(|item| *route = Some(stages.prepare(index, item)));
        route.as_ref().map(|route| work(&stages, route, budget))
    };
    let (mut chunks, mut all, mut held) =
        (map_on(workers.clone(), sized, DEFAULT_WORK, work), (Vec::new(), Vec::new()), 0);
    while let Some(chunk) = chunks.try_next().await? {
        let chunk = chunk.into_iter().filter_map(|((_, route), value)| route.zip(value));
        all.extend(chunk.inspect(|(route, value)| held += 256 * route.trip.stations.count() + bytes(value)));
        ensure!(all.0.len() <= MOST_ROUTES, "a fleet may have up to {MOST_ROUTES} routes; plan a part, with its share");
        ensure!(held <= MOST_BYTES, "the fleet {TOO_LARGE}");
    }
    Ok(all)
}

async fn here(
    contracts: Arc<[Contract]>,
    items: impl Stream<Item = Item> + Unpin,
    stages: &Arc<Stages>,
    workers: &Workers,
    show_gap: impl Fn(f64) + Send + 'static,
) -> Result<(Vec<(Prepared, Answering)>, FleetSummary)> {
    let (covers, count) = (Covers::new(contracts.iter().map(|contract| &contract.covers[..])), contracts.len());
    let enrol = move |_: &Stages, route: &Prepared, budget: &mut Budget| {
        Member::new(&route.setting.planner, route.trip.clone(), &covers, count, budget)
    };
    let (routes, members) =
        read_all(items, stages, workers, enrol, |member| member.as_ref().map_or(0, Member::bytes)).await?;
    let held: usize = members.iter().flatten().map(Member::bytes).sum();
    let report = move |for_plans, gap| {
        show_gap(gap);
        if held + for_plans <= MOST_BYTES { Ok(()) } else { Err(RouteError::invalid("the fleet", TOO_LARGE)) }
    };
    let settled = search_on(workers.clone(), members, contracts, DEFAULT_WORK, report).await?;
    Ok((routes.into_iter().zip(settled.roles.into_iter().map(Answering::Here)).collect(), settled.summary))
}

async fn on_a_server(
    caller: &Caller,
    contracts: &[Contract],
    items: impl Stream<Item = Item> + Unpin,
    stages: &Arc<Stages>,
    workers: &Workers,
    show_gap: impl Fn(f64),
) -> Result<(Vec<(Prepared, Answering)>, FleetSummary)> {
    let encoded = |stages: &Stages, route: &Prepared, _: &mut Budget| encode(stages, route);
    let (routes, encoded) =
        read_all(items, stages, workers, encoded, |it| it.as_ref().map_or(0, |it| it.bytes() - it.path_bytes()))
            .await?;
    let Some(first) = routes.first() else { return Ok(Default::default()) };
    let is_one_request = routes.iter().all(|route| Arc::ptr_eq(&route.setting, &first.setting));
    ensure!(
        is_one_request,
        "a fleet goes to a server as one request, so its routes must share their defaults and catalogs"
    );
    let errors = Vec::from_iter(encoded.iter().map(|route| route.as_ref().err().cloned()));
    let (results, summary) =
        plan_fleet(caller, &first.setting.request_start, encoded.into_iter().flatten().collect(), contracts, show_gap)
            .await?;
    let mut results = results.into_iter();
    let answering = errors
        .into_iter()
        .map(|error| Answering::Server(error.map_or_else(|| Ok(results.next().unwrap_or_default()), Err)));
    Ok((routes.into_iter().zip(answering).collect(), summary))
}

struct Rendering(Arc<Stages>);

impl Job for Rendering {
    type Item = (Prepared, Answering);
    /// The error is that of a server's result which cannot be read.
    type Output = (Rendered, Option<anyhow::Error>);

    fn size((route, _): &Self::Item) -> usize {
        ROUTE_BYTES + 32 * route.trip.stations.count()
    }

    fn run(
        &self,
        _: u64,
        (mut route, answering): Self::Item,
        (rendered, failure): &mut Self::Output,
        cancelled: &AtomicBool,
    ) -> ControlFlow<()> {
        let answer = match answering {
            Answering::Here(role) => {
                route.trip.role = role;
                Ok(route
                    .setting
                    .planner
                    .plan_with(&self.0.with_extras(&route.trip), Budget::default().cancelled_by(cancelled)))
            }
            Answering::Server(Ok(result)) => {
                pb::RouteResult::decode(result).map_err(anyhow::Error::from).and_then(|it| Ok(answer_of(it)?))
            }
            Answering::Server(Err(error)) => Ok(Err(error)),
        };
        match answer {
            Ok(answer) => self.0.finish(route, answer, rendered),
            Err(error) => *failure = Some(error),
        }
        if rendered.is_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
