//! Keeps a server from offering a fleet's prices to a network by accident.

use anyhow::{Context, Result, ensure};
use tokio::net::lookup_host;

use super::config::Config;

/// Fails, before any port is open, if callers that nobody checks could read the server's catalogs.
pub async fn check(config: &Config) -> Result<()> {
    let checks_callers = config.token_file.is_some() || config.tls.as_ref().is_some_and(|tls| tls.client_ca.is_some());
    if config.catalogs.is_empty() || checks_callers || config.allows_anyone {
        return Ok(());
    }
    let listen = &config.listen;
    let mut addresses = lookup_host(listen).await.with_context(|| format!("cannot listen on {listen}"))?;
    ensure!(
        addresses.all(|address| address.ip().to_canonical().is_loopback()),
        "anyone who reaches {listen} could read the catalogs' prices: give --token-file or --tls-client-ca, \
         or --allow-anyone if that is meant"
    );
    Ok(())
}
