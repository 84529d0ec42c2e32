//! The servers that calls can go to. Their names are looked up again as the run goes on.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use tokio::time::timeout;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};

use super::server::Server;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A pod that vanishes sends no reset. Pings find that out.
const KEEP_ALIVE: Duration = Duration::from_secs(5);

/// The address in one `--server` flag.
#[derive(Clone)]
pub struct Target {
    host: String,
    port: u16,
    https: bool,
}

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected HOST:PORT, http://HOST:PORT or https://HOST:PORT";
        let uri: http::Uri = text.trim_start_matches("dns:///").parse().map_err(|_| EXPECTED)?;
        let https = uri.scheme_str() == Some("https");
        let host = uri.host().filter(|host| !host.is_empty()).ok_or(EXPECTED)?.to_owned();
        Ok(Self { host, port: uri.port_u16().or(https.then_some(443)).ok_or(EXPECTED)?, https })
    }
}

/// What is asked of TLS, with certificates and keys in PEM form. Setting any of it turns TLS on.
pub struct Tls {
    pub authorities: Option<Vec<u8>>,
    /// A client certificate and its key.
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    pub server_name: Option<String>,
}

pub struct Servers {
    targets: Vec<(Target, Option<ClientTlsConfig>)>,
    /// The servers, by their target's index and their address.
    known: Mutex<BTreeMap<(usize, SocketAddr), Arc<Server>>>,
    turn: AtomicUsize,
}

impl Servers {
    pub fn new(targets: &[Target], wanted: &Tls) -> Result<Self> {
        let mut tls = match &wanted.authorities {
            Some(authorities) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authorities)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        if let Some((certificate, key)) = &wanted.identity {
            tls = tls.identity(Identity::from_pem(certificate, key));
        }
        let asks_for_tls = wanted.authorities.is_some() || wanted.identity.is_some() || wanted.server_name.is_some();
        let with_tls = |target: &Target| {
            let name = wanted.server_name.as_deref().unwrap_or(target.host.trim_matches(['[', ']']));
            let tls = (asks_for_tls || target.https).then(|| tls.clone().domain_name(name));
            endpoint(target, ([127, 0, 0, 1], target.port).into(), tls.as_ref())
                .context("the TLS flags cannot be used")?;
            Ok((target.clone(), tls))
        };
        let targets = targets.iter().map(with_tls).collect::<Result<_>>()?;
        Ok(Self { targets, known: Default::default(), turn: Default::default() })
    }

    pub fn use_tls(&self) -> bool {
        self.targets.iter().any(|(_, tls)| tls.is_some())
    }

    fn known(&self) -> MutexGuard<'_, BTreeMap<(usize, SocketAddr), Arc<Server>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self) -> usize {
        self.known().len().max(1)
    }

    /// Lists the servers, beginning with another one each time so that ties go round.
    pub fn all(&self) -> Vec<Arc<Server>> {
        let mut all: Vec<_> = self.known().values().cloned().collect();
        let first = self.turn.fetch_add(1, Ordering::Relaxed) % all.len().max(1);
        all.rotate_left(first);
        all
    }

    /// A name that does not resolve keeps its last addresses. It is an error only if that leaves none at all.
    pub async fn look_up(&self) -> Result<()> {
        let mut failure = None;
        for (index, (target, tls)) in self.targets.iter().enumerate() {
            let lookup =
                timeout(CONNECT_TIMEOUT, tokio::net::lookup_host(format!("{}:{}", target.host, target.port))).await;
            let addresses: Vec<SocketAddr> = match lookup.unwrap_or_else(|elapsed| Err(elapsed.into())) {
                Ok(addresses) => addresses.collect(),
                Err(error) => {
                    failure = Some(anyhow!("cannot look up {}: {error}", target.host));
                    continue;
                }
            };
            let mut known = self.known();
            known.retain(|(owner, address), _| *owner != index || addresses.contains(address));
            for address in addresses {
                if let std::collections::btree_map::Entry::Vacant(entry) = known.entry((index, address)) {
                    let channel = endpoint(target, address, tls.as_ref())?.connect_lazy();
                    entry.insert(Arc::new(Server::new(address, channel)));
                }
            }
        }
        if self.known().is_empty() { failure.map_or(Ok(()), Err) } else { Ok(()) }
    }
}

fn endpoint(target: &Target, address: SocketAddr, tls: Option<&ClientTlsConfig>) -> Result<Endpoint> {
    let scheme = if tls.is_some() { "https" } else { "http" };
    let endpoint = Endpoint::from_shared(format!("{scheme}://{address}"))?
        .origin(format!("{scheme}://{}:{}", target.host, target.port).parse()?)
        .connect_timeout(CONNECT_TIMEOUT)
        .http2_keep_alive_interval(KEEP_ALIVE)
        .keep_alive_timeout(2 * KEEP_ALIVE);
    Ok(match tls {
        Some(tls) => endpoint.tls_config(tls.clone().timeout(CONNECT_TIMEOUT))?,
        None => endpoint,
    })
}
