//! What all the calls of a run share: the servers, the token, and how things have gone so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow};
use tokio::time::{Instant, sleep, timeout};
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Channel;
use tonic::{Request, Status};

use super::failure::{Failure, describe};
use super::server::Server;
use super::servers::Servers;
use crate::wire::pb;
use crate::wire::service::planner_service_client::PlannerServiceClient;

const LOOKUP_INTERVAL: Duration = Duration::from_secs(2);
/// A server that answers pings and probes, but not its call, is waited for this long.
pub(super) const SILENCE: Duration = Duration::from_secs(120);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
/// The server's own limit decides how large a response is. This one only bounds memory.
const LARGEST_RESPONSE: usize = 256 << 20;
/// That many hang-ups under TLS, in a run that has had no answer at all, are taken for a refused certificate.
const HANG_UPS_FOR_A_REFUSAL: usize = 5;

/// Gives the bearer token, and is asked again when that is refused.
pub type TokenSource = Box<dyn Fn() -> Result<String> + Send + Sync>;
pub type Token = Option<AsciiMetadataValue>;

pub struct Caller {
    pub servers: Servers,
    pub(super) retry_timeout: Duration,
    token_source: Option<TokenSource>,
    record: Mutex<Record>,
}

#[derive(Default)]
pub(super) struct Record {
    token: Token,
    hang_ups: usize,
    /// Whether the planner has given any response. `last_result` counts only results.
    pub has_response: bool,
    pub last_result: Option<Instant>,
    pub last_failure: Option<String>,
    /// The failure that ends the run, if there has been one.
    pub fatal: Option<String>,
    /// The size of the smallest route that was refused for its size until it was given up.
    pub too_large_from: Option<usize>,
}

impl Caller {
    pub fn new(servers: Servers, token_source: Option<TokenSource>, retry_timeout: Duration) -> Result<Self> {
        let caller = Self { servers, token_source, retry_timeout, record: Mutex::default() };
        caller.read_token()?;
        Ok(caller)
    }

    /// Follows the servers' names for as long as the run lasts. It never completes.
    pub async fn keep_looking_up(self: Arc<Self>) {
        loop {
            self.look_up().await;
            sleep(LOOKUP_INTERVAL).await;
        }
    }

    pub(super) async fn look_up(&self) {
        if let Err(error) = self.servers.look_up().await {
            self.record().last_failure = Some(format!("{error:#}"));
        }
    }

    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read_token(&self) -> Result<()> {
        if let Some(source) = &self.token_source {
            let mut token: AsciiMetadataValue = format!("Bearer {}", source()?).parse()?;
            token.set_sensitive(true);
            self.record().token = Some(token);
        }
        Ok(())
    }

    /// Makes a client and a request, and gives the token that the request carries.
    pub(super) fn prepare<T>(&self, server: &Server, message: T) -> (PlannerServiceClient<Channel>, Request<T>, Token) {
        let (mut request, token) = (Request::new(message), self.record().token.clone());
        if let Some(token) = &token {
            request.metadata_mut().insert("authorization", token.clone());
        }
        (PlannerServiceClient::new(server.channel.clone()).max_decoding_message_size(LARGEST_RESPONSE), request, token)
    }

    /// Notes a failure, and ends the run if it is one that will not pass.
    pub(super) fn failed(&self, server: &Server, status: &Status, token: &Token) -> Failure {
        let (failure, cause) =
            (Failure::of(status, self.servers.use_tls()), format!("{}: {}", server.address, describe(status)));
        // A run can outlast a token. If the file has a new one, that one has not been refused.
        let has_new_token = failure == Failure::Token && self.read_token().is_ok() && self.record().token != *token;
        let mut record = self.record();
        record.hang_ups += usize::from(failure == Failure::HangUp && self.servers.use_tls() && !record.has_response);
        let fatal = match failure {
            Failure::Tls => Some(format!("TLS failed with {cause}")),
            Failure::HangUp if record.hang_ups >= HANG_UPS_FOR_A_REFUSAL => {
                Some(format!("TLS failed with {cause}; it probably refuses the client certificate"))
            }
            Failure::Token if !has_new_token => Some(format!("the token was refused by {cause}; check --token-file")),
            _ => None,
        };
        (record.fatal, record.last_failure) = (record.fatal.take().or(fatal), Some(cause));
        failure
    }

    pub(super) fn check(&self) -> Result<()> {
        self.record().fatal.clone().map_or(Ok(()), |fatal| Err(anyhow!(fatal)))
    }

    /// Asks a server, in the background, whether it is there.
    pub(super) fn probe(self: &Arc<Self>, server: &Arc<Server>) {
        if !server.health().begin_probe() {
            return;
        }
        let (caller, server) = (Arc::clone(self), Arc::clone(server));
        tokio::spawn(async move {
            let (sent, (mut client, request, token)) =
                (Instant::now(), caller.prepare(&server, pb::ListCatalogsRequest {}));
            let answer = timeout(PROBE_TIMEOUT, client.list_catalogs(request)).await.unwrap_or_else(|_| Err(silent()));
            caller.record().has_response |= answer.is_ok();
            // A proxy may pass only the planning calls, so a refusal shows life too.
            let failure = answer.err().map(|status| caller.failed(&server, &status, &token));
            let is_alive = matches!(failure, None | Some(Failure::Refused | Failure::Token));
            server.health().end_probe(is_alive.then_some(sent));
        });
    }
}

pub(super) fn silent() -> Status {
    Status::deadline_exceeded("the server fell silent")
}
