//! The bulk client. Routes go out in short calls to many servers, and what is not answered is sent again elsewhere.

mod call;
mod servers;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use futures_util::stream::{self, FuturesOrdered};
use futures_util::{Stream, StreamExt};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;

use super::flags::seconds;
use super::input::Item;
use super::output::Rendered;
use super::plan::Stages;
use crate::batch::Workers;
use call::Caller;
use servers::{Servers, Target};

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

pub struct Remote(Arc<Caller>);

impl Remote {
    /// `None` without `--server`.
    pub fn new(flags: RemoteFlags) -> Result<Option<Self>> {
        if flags.server.is_empty() {
            return Ok(None);
        }
        let servers = Servers::new(&flags)?;
        Ok(Some(Self(Arc::new(Caller::new(servers, flags.token_file, flags.retry_timeout)?))))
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
    (2 * item.setting.request_start.len()).clamp(CALL_BYTES, LARGEST_CALL_BYTES)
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
    let preparing = Arc::clone(&stages);
    let prepare =
        move || (first..).zip(batch).map(|(index, item)| preparing.preparer.prepare(index, item)).collect::<Vec<_>>();
    let routes = workers.spawn(0, prepare).await?;
    let results = caller.answer(&routes).await?;
    let render = move || {
        let mut rendered = Rendered::default();
        routes.iter().zip(results).for_each(|(route, result)| stages.finish(route, result, &mut rendered));
        rendered
    };
    Ok(workers.spawn(0, render).await?)
}
