//! Gets exactly one result for each route of a batch, however many calls that takes.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use bytes::Bytes;
use prost::Message;
use tokio::time::{Instant, sleep, timeout};
use tonic::metadata::AsciiMetadataValue;
use tonic::{Code, Status};

use super::servers::{Server, Servers};
use crate::model::{ErrorKind, RouteError};
use crate::planner::Answer;
use crate::wire::service::planner_service_client::PlannerServiceClient;
use crate::wire::{Encoded, field, pb, put_field, read_result};

/// A live server that says nothing for this long is not planning.
const SILENCE: Duration = Duration::from_secs(120);
const WAIT_FOR_PER_SERVER: Duration = Duration::from_millis(25);
/// The server's own limit decides. This only bounds memory.
const LARGEST_RESPONSE: usize = 256 << 20;
/// How rustls words the failures that trying again cannot mend.
const TLS_REFUSALS: [&str; 3] = ["invalid peer certificate", "received fatal alert", "received corrupt message"];

/// In TLS 1.3 a client certificate is refused after the handshake, and hyper may report only one of these.
const HANG_UPS: [&str; 3] = ["connection closed", "broken pipe", "connection reset"];
/// That many hang-ups, in a run that has had no answer at all, are taken for such a refusal.
const HANG_UPS_FOR_A_REFUSAL: usize = 5;

/// Gives the bearer token, and is asked again when that is refused.
pub type TokenSource = Box<dyn Fn() -> Result<String> + Send + Sync>;
/// The defaults and catalogs of a request, as parts of an encoded `PlanBatchRequest`.
#[derive(Clone, Default)]
pub struct RequestStart(pub Vec<Bytes>);

impl RequestStart {
    pub fn bytes(&self) -> usize {
        self.0.iter().map(Bytes::len).sum()
    }
}

type Answered = Result<Answer, RouteError>;

pub struct Caller {
    has_answer: AtomicBool,
    pub servers: Servers,
    token_source: Option<TokenSource>,
    token: Mutex<Option<AsciiMetadataValue>>,
    retry_timeout: Duration,
    last_answer: Mutex<Instant>,
}

impl Caller {
    pub fn new(servers: Servers, token_source: Option<TokenSource>, retry_timeout: Duration) -> Result<Self> {
        let caller = Self {
            has_answer: AtomicBool::new(false),
            servers,
            token_source,
            token: Mutex::default(),
            retry_timeout,
            last_answer: Mutex::new(Instant::now()),
        };
        caller.read_token()?;
        Ok(caller)
    }

    fn token(&self) -> Option<AsciiMetadataValue> {
        self.token.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn read_token(&self) -> Result<()> {
        if let Some(source) = &self.token_source {
            let mut token: AsciiMetadataValue = format!("Bearer {}", source()?).parse()?;
            token.set_sensitive(true);
            *self.token.lock().unwrap_or_else(PoisonError::into_inner) = Some(token);
        }
        Ok(())
    }

    /// The answers to encoded routes, in their order.
    pub async fn answer(&self, start: &RequestStart, routes: &[Vec<u8>]) -> Result<Vec<Answered>> {
        let mut results = vec![None; routes.len()];
        let (mut most, mut failure, mut failing_since) = (routes.len(), None, None);
        let mut hang_ups = 0;
        loop {
            let open: Vec<usize> = (0..routes.len()).filter(|&route| results[route].is_none()).take(most).collect();
            if open.is_empty() {
                return Ok(results.into_iter().flatten().collect());
            }
            if let Some(failure) = &failure {
                // Time spent waiting on one dead server says nothing about the others.
                let since = *failing_since.get_or_insert_with(Instant::now);
                let since = since.max(*self.last_answer.lock().unwrap_or_else(PoisonError::into_inner));
                let timeout = self.retry_timeout;
                ensure!(
                    since.elapsed() < timeout,
                    "no server has answered for {timeout:?}; the last failure: {failure}"
                );
            }
            let server = self.servers.pick().await.unwrap_or_else(|error| {
                failure = Some(format!("{error:#}"));
                None
            });
            let Some(server) = server else {
                failure.get_or_insert_with(|| "no server can be reached".into());
                sleep(WAIT_FOR_PER_SERVER).await;
                continue;
            };
            let token = self.token();
            let Err(status) = self.call(&server, token.clone(), start, routes, &open, &mut results).await else {
                server.succeeded();
                continue;
            };
            let cause = format!("{}: {}", server.address, describe(&status));
            let is_unproven = self.servers.use_tls() && !self.has_answer.load(Ordering::Relaxed);
            hang_ups += usize::from(is_unproven && HANG_UPS.iter().any(|words| cause.contains(words)));
            ensure!(
                hang_ups < HANG_UPS_FOR_A_REFUSAL,
                "TLS failed with {cause}; it probably refuses the client certificate"
            );
            match status.code() {
                // A run can outlast a token. If the file has a new one, that one has not been refused.
                Code::Unauthenticated if self.read_token().is_ok() && self.token() != token => {}
                Code::Unauthenticated | Code::PermissionDenied => {
                    bail!("the token was refused by {cause}; check --token-file")
                }
                Code::InvalidArgument | Code::Unimplemented => bail!("the call was refused by {cause}"),
                Code::OutOfRange if open.len() > 1 => most = open.len() / 2,
                Code::OutOfRange => {
                    (results[open[0]], most) = (Some(Err(too_large(start, &routes[open[0]], &status)?)), routes.len())
                }
                _ if TLS_REFUSALS.iter().any(|words| cause.contains(words)) => bail!("TLS failed with {cause}"),
                code => {
                    if code == Code::ResourceExhausted {
                        most = open.len().div_ceil(2);
                    }
                    server.failed();
                    failure = Some(cause);
                }
            }
        }
    }

    /// Sends the `open` routes, and keeps whatever results come before the call ends or fails.
    async fn call(
        &self,
        server: &Server,
        token: Option<AsciiMetadataValue>,
        start: &RequestStart,
        routes: &[Vec<u8>],
        open: &[usize],
        results: &mut [Option<Answered>],
    ) -> Result<(), Status> {
        let mut message = start.0.concat();
        open.iter().for_each(|&route| put_field(&mut message, field::PlanBatchRequest::Routes as u32, &routes[route]));
        let mut request = tonic::Request::new(Encoded(message.into()));
        if let Some(token) = token {
            request.metadata_mut().insert("authorization", token);
        }
        let silent = |_| Status::deadline_exceeded("the server fell silent");
        let mut client = PlannerServiceClient::new(server.channel.clone()).max_decoding_message_size(LARGEST_RESPONSE);
        let mut responses = timeout(SILENCE, client.plan_batch(request)).await.map_err(silent)??.into_inner();
        while let Some(Encoded(response)) = timeout(SILENCE, responses.message()).await.map_err(silent)?? {
            let response =
                pb::PlanBatchResponse::decode(response).map_err(|error| Status::data_loss(error.to_string()))?;
            for result in response.results {
                let route =
                    *open.get(result.index() as usize).ok_or_else(|| Status::data_loss("a result for no route"))?;
                if results[route].is_none() {
                    self.has_answer.store(true, Ordering::Relaxed);
                    results[route] =
                        Some(read_result(result).map_err(|unknown| Status::unimplemented(unknown.to_string()))?);
                    *self.last_answer.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
                }
            }
        }
        let is_complete = open.iter().all(|&route| results[route].is_some());
        if is_complete { Ok(()) } else { Err(Status::data_loss("the call ended with routes unanswered")) }
    }
}

/// The error of a route that does not fit a request even alone.
fn too_large(start: &RequestStart, route: &[u8], status: &Status) -> Result<RouteError> {
    if start.bytes() > route.len() {
        return Err(anyhow!(
            "the catalogs or the path are too large to send: {}; give the catalog to `fuelplan serve`",
            status.message()
        ));
    }
    Ok(RouteError::new(ErrorKind::LimitExceeded, "", format_args!("is too large to send: {}", status.message())))
}

/// A transport's own message is only "transport error". What happened is at the end of its chain of causes.
fn describe(status: &Status) -> String {
    let root = std::iter::successors(status.source(), |&error| error.source()).last();
    root.map_or_else(|| status.message().to_owned(), |root| format!("{}: {root}", status.message()))
}
