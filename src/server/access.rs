//! Keeps a server from offering a fleet's prices and terms to a network by accident.

use anyhow::{Context, Result};
use tokio::net::lookup_host;

use super::config::Config;

/// Says why nothing confidential may be served, if callers that nobody checks could reach the server.
pub async fn exposure(config: &Config) -> Result<Option<String>> {
    let checks_callers = config.token_file.is_some() || config.tls.as_ref().is_some_and(|tls| tls.client_ca.is_some());
    if checks_callers || config.allows_anyone {
        return Ok(None);
    }
    let listen = &config.listen;
    let mut addresses = lookup_host(listen).await.with_context(|| format!("cannot listen on {listen}"))?;
    Ok(addresses.any(|address| !address.ip().to_canonical().is_loopback()).then(|| {
        format!(
            "anyone who reaches {listen} could read the fleet's prices and terms: give --token-file or \
             --tls-client-ca, or --allow-anyone if that is meant"
        )
    }))
}
