//! The flags for planning on servers.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;

use crate::client::{Caller, Servers, Target, Tls, TokenSource};
use crate::files::read_tokens;

#[derive(Args)]
#[command(next_help_heading = crate::cli::settings::REMOTE_HEADING)]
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
}

impl RemoteFlags {
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.tls_ca, &self.tls_cert, &self.tls_key, &self.token_file].into_iter().flatten().cloned().collect()
    }

    /// Prepares to call the servers, or gives `None` without `--server`.
    pub fn caller(self, retry_timeout: Duration) -> Result<Option<Caller>> {
        if self.server.is_empty() {
            return Ok(None);
        }
        let read = |file: PathBuf| std::fs::read(&file).with_context(|| format!("cannot read {}", file.display()));
        let tls = Tls {
            authorities: self.tls_ca.map(read).transpose()?,
            identity: self.tls_cert.map(read).transpose()?.zip(self.tls_key.map(read).transpose()?),
            server_name: self.tls_server_name,
        };
        let token = self.token_file.map(|file| Box::new(move || Ok(read_tokens(&file)?.remove(0))) as TokenSource);
        Ok(Some(Caller::new(Servers::new(&self.server, &tls)?, token, retry_timeout)?))
    }
}
