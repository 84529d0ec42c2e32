//! The servers that calls can go to: looked up again as the run goes on, and rested after a failure.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use tokio::time::{Instant, timeout};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};

const LOOKUP_INTERVAL: Duration = Duration::from_secs(2);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A pod that vanishes sends no reset. Pings find that out.
const KEEP_ALIVE: Duration = Duration::from_secs(5);
const FIRST_REST: Duration = Duration::from_millis(50);
const LONGEST_REST: Duration = Duration::from_secs(2);

/// One `--server`.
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

pub struct Server {
    pub address: SocketAddr,
    pub channel: Channel,
    /// Until when it is left alone, and how long the next rest will be.
    rest: Mutex<(Instant, Duration)>,
}

impl Server {
    fn rest(&self) -> std::sync::MutexGuard<'_, (Instant, Duration)> {
        self.rest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn succeeded(&self) {
        self.rest().1 = FIRST_REST;
    }

    pub fn failed(&self) {
        let (mut rest, now) = (self.rest(), Instant::now());
        // Calls that fail together count once.
        if rest.0 <= now {
            *rest = (now + rest.1, LONGEST_REST.min(rest.1 * 2));
        }
    }
}

pub struct Servers {
    targets: Vec<(Target, Option<ClientTlsConfig>)>,
    known: tokio::sync::Mutex<Known>,
    count: AtomicUsize,
}

#[derive(Default)]
struct Known {
    /// By the target's index and the address.
    servers: BTreeMap<(usize, SocketAddr), Arc<Server>>,
    next_lookup: Option<Instant>,
    turn: usize,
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
        let count = AtomicUsize::new(targets.len());
        let targets = targets.iter().map(with_tls).collect::<Result<_>>()?;
        Ok(Self { targets, known: Default::default(), count })
    }

    pub fn use_tls(&self) -> bool {
        self.targets.iter().any(|(_, tls)| tls.is_some())
    }

    pub fn count(&self) -> usize {
        self.count.load(Ordering::Relaxed)
    }

    /// The least busy server that is not resting, if there is one. Holding it is what counts as busy.
    pub async fn pick(&self) -> Result<Option<Arc<Server>>> {
        let mut known = self.known.lock().await;
        if known.next_lookup.is_none_or(|due| due <= Instant::now()) {
            self.look_up(&mut known).await?;
        }
        known.turn += 1;
        let (now, count) = (Instant::now(), known.servers.len());
        let in_turn = known.servers.values().cycle().skip(known.turn % count.max(1)).take(count);
        Ok(in_turn.filter(|server| server.rest().0 <= now).min_by_key(|server| Arc::strong_count(server)).cloned())
    }

    /// A name that does not resolve keeps its last addresses. It is an error only if that leaves none at all.
    async fn look_up(&self, known: &mut Known) -> Result<()> {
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
            known.servers.retain(|(owner, address), _| *owner != index || addresses.contains(address));
            for address in addresses {
                if let std::collections::btree_map::Entry::Vacant(entry) = known.servers.entry((index, address)) {
                    let channel = endpoint(target, address, tls.as_ref())?.connect_lazy();
                    entry.insert(Arc::new(Server { address, channel, rest: Mutex::new((Instant::now(), FIRST_REST)) }));
                }
            }
        }
        known.next_lookup = Some(Instant::now() + LOOKUP_INTERVAL);
        self.count.store(known.servers.len(), Ordering::Relaxed);
        failure.filter(|_| known.servers.is_empty()).map_or(Ok(()), Err)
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
