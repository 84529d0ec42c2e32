//! Planning on servers: routes go out in short calls, and their results come back in order.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use futures_util::stream::{self, FuturesOrdered};
use futures_util::{Stream, StreamExt};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;

use super::reader::Item;
use super::stages::{Prepared, Stages};
use crate::batch::Workers;
use crate::cli::flags::seconds;
use crate::client::{Caller, Servers, Target, Tls, TokenSource};
use crate::files::read_tokens;
use crate::model::{ErrorKind, RouteError};
use crate::planner::Trip;
use crate::report::Rendered;
use crate::wire::write_trip;

/// A call is some milliseconds of planning: short enough to spread well, and to lose little.
const CALL_BYTES: usize = 512 << 10;
/// Catalogs travel with every call, so calls grow with them, up to here.
const LARGEST_CALL_BYTES: usize = 8 << 20;
/// What any route counts for, since even a tiny one has a result.
const ROUTE_BYTES: usize = 256;
/// How long a call waits for more input before it leaves half full.
const LINGER: Duration = Duration::from_millis(10);
const MOST_CALLS: usize = 256;

#[derive(Args)]
#[command(next_help_heading = "Planning on servers")]
pub struct RemoteFlags {
    /// HOST:PORT of a server, or a DNS name with many; repeat it for several; https:// trusts the system's authorities
    #[arg(long, value_name = "ADDR", value_delimiter = ',')]
    server: Vec<Target>,
    /// Use TLS, and trust these PEM authorities
    #[arg(long, value_name = "FILE", requires = "server")]
    tls_ca: Option<PathBuf>,
    /// Use TLS, and show this PEM client certificate
    #[arg(long, value_name = "FILE", requires_all = ["server", "tls_key"])]
    tls_cert: Option<PathBuf>,
    /// The client certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The name that the servers' certificate must have [default: the host in --server]
    #[arg(long, value_name = "NAME", requires = "server")]
    tls_server_name: Option<String>,
    /// Send the first bearer token in this file
    #[arg(long, value_name = "FILE", requires = "server")]
    token_file: Option<PathBuf>,
    /// Give up when no server has answered for this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    retry_timeout: Duration,
}

impl RemoteFlags {
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.tls_ca, &self.tls_cert, &self.tls_key, &self.token_file].into_iter().flatten().cloned().collect()
    }
}

pub struct Remote(Arc<Caller>);

impl Remote {
    /// `None` without `--server`.
    pub fn new(flags: RemoteFlags) -> Result<Option<Self>> {
        if flags.server.is_empty() {
            return Ok(None);
        }
        let read = |file: PathBuf| std::fs::read(&file).with_context(|| format!("cannot read {}", file.display()));
        let tls = Tls {
            authorities: flags.tls_ca.map(read).transpose()?,
            identity: flags.tls_cert.map(read).transpose()?.zip(flags.tls_key.map(read).transpose()?),
            server_name: flags.tls_server_name,
        };
        let token = flags.token_file.map(|file| Box::new(move || Ok(read_tokens(&file)?.remove(0))) as TokenSource);
        Ok(Some(Self(Arc::new(Caller::new(Servers::new(&flags.server, &tls)?, token, flags.retry_timeout)?))))
    }

    /// The rendered results, in input order.
    pub fn plan(
        self,
        items: impl Stream<Item = Item> + Unpin + Send + 'static,
        stages: Arc<Stages>,
        workers: Workers,
    ) -> impl Stream<Item = Result<Rendered>> {
        let (outputs, received) = mpsc::channel(1);
        tokio::spawn(async move {
            let mut batches = std::pin::pin!(batches(items));
            let (mut calls, mut first, mut calls_a_server) = (FuturesOrdered::new(), 0, 1);
            loop {
                let has_room = calls.len() < (calls_a_server * self.0.servers.count().max(1)).min(MOST_CALLS);
                tokio::select! {
                    Some(batch) = batches.next(), if has_room => {
                        // A server has memory for only a few large catalogs at once.
                        calls_a_server = (LARGEST_CALL_BYTES / call_bytes(&batch[0])).clamp(1, 8);
                        let count = batch.len() as u64;
                        let (caller, stages) = (Arc::clone(&self.0), Arc::clone(&stages));
                        calls.push_back(tokio::spawn(plan_batch(caller, first, batch, stages, workers.clone())));
                        first += count;
                    }
                    Some(rendered) = calls.next() => {
                        if outputs.send(rendered.unwrap_or_else(|fault| Err(fault.into()))).await.is_err() {
                            return;
                        }
                    }
                    else => return,
                }
            }
        });
        ReceiverStream::new(received)
    }
}

fn call_bytes(item: &Item) -> usize {
    (2 * item.setting.request_start.bytes()).clamp(CALL_BYTES, LARGEST_CALL_BYTES)
}

/// Runs of routes that share their defaults and catalogs. None is empty.
fn batches(items: impl Stream<Item = Item> + Unpin) -> impl Stream<Item = Vec<Item>> {
    let batches = stream::unfold((items.fuse(), None), |(mut items, mut held_over)| async move {
        let first: Item = match held_over.take() {
            Some(item) => item,
            None => items.next().await?,
        };
        let mut room = call_bytes(&first).saturating_sub(ROUTE_BYTES + first.size());
        let mut batch = vec![first];
        while let Ok(Some(item)) = timeout(LINGER, items.next()).await {
            match room.checked_sub(ROUTE_BYTES + item.size()).filter(|_| Arc::ptr_eq(&item.setting, &batch[0].setting))
            {
                Some(left) => room = left,
                None => return Some((batch, (items, Some(item)))),
            }
            batch.push(item);
        }
        Some((batch, (items, None)))
    });
    batches.fuse()
}

async fn plan_batch(
    caller: Arc<Caller>,
    first: u64,
    batch: Vec<Item>,
    stages: Arc<Stages>,
    workers: Workers,
) -> Result<Rendered> {
    let (preparing, setting) = (Arc::clone(&stages), Arc::clone(&batch[0].setting));
    let prepare = move || {
        let (mut routes, mut sent) = (Vec::new(), Vec::new());
        for (index, item) in (first..).zip(batch) {
            let route = preparing.prepare(index, item);
            let encoded =
                route.trip.as_ref().ok().map(|trip| encode(&preparing, &route, trip).map(|bytes| sent.push(bytes)));
            routes.push((route, encoded.and_then(Result::err)));
        }
        (routes, sent)
    };
    let (routes, sent) = workers.spawn(0, prepare).await?;
    let mut answers = caller.answer(&setting.request_start, &sent).await?.into_iter();
    let render = move || {
        let mut rendered = Rendered::default();
        for (route, unsendable) in routes {
            let unanswered = || Err(RouteError::new(ErrorKind::Internal, "", "got no answer"));
            stages.finish(
                &route,
                |_| unsendable.map(Err).or_else(|| answers.next()).unwrap_or_else(unanswered),
                &mut rendered,
            );
        }
        rendered
    };
    Ok(workers.spawn(0, render).await?)
}

fn encode(stages: &Stages, route: &Prepared, trip: &Trip) -> Result<Vec<u8>, RouteError> {
    let inherits_path = trip.corridor.as_ref().is_some_and(|corridor| corridor.geometry.is_none());
    let default_path = route.setting.planner.defaults.corridor.geometry.as_ref().filter(|_| inherits_path);
    match default_path.and_then(|path| path.fault()) {
        Some(fault) => Err(fault.clone()),
        None => stages.as_asked(trip, write_trip),
    }
}
