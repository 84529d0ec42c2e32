//! TLS and mutual TLS. New connections use the files as they are now, and open ones are left alone.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use bytes::Bytes;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

use super::reload::{Live, Reloader};

#[derive(Clone)]
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
    /// If set, every client must show a certificate that this authority signed.
    pub client_ca: Option<PathBuf>,
}

pub fn watch(reloader: &mut Reloader, files: &TlsFiles) -> Result<Live<TlsAcceptor>> {
    let paths: Vec<PathBuf> = [&files.certificate, &files.key].into_iter().chain(&files.client_ca).cloned().collect();
    let read =
        |path: &PathBuf| Ok(std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?.into());
    reloader.watch("tls", move || paths.iter().map(read).collect(), |contents, _| acceptor(contents))
}

// A PEM parser's own error can quote the file, and the file can be a key. So these errors say only which file.
fn acceptor(contents: &[Bytes]) -> Result<TlsAcceptor> {
    let chain = certificates(&contents[0], "--tls-cert")?;
    let key = PrivateKeyDer::from_pem_slice(&contents[1])
        .map_err(|_| anyhow!("--tls-key holds no private key in PEM form"))?;
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds and links statically")]
    let provider = Arc::new(ring::default_provider());
    let verifier = match contents.get(2) {
        Some(authorities) => {
            let mut roots = RootCertStore::empty();
            for authority in certificates(authorities, "--tls-client-ca")? {
                roots.add(authority).context("--tls-client-ca")?;
            }
            WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider)).build()?
        }
        None => WebPkiClientVerifier::no_client_auth(),
    };
    let config = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let config = config.with_client_cert_verifier(verifier).with_single_cert(chain, key);
    let mut config = config.context("--tls-key does not go with --tls-cert")?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
}

fn certificates(pem: &[u8], flag: &str) -> Result<Vec<CertificateDer<'static>>> {
    let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    ensure!(!found.is_empty(), "{flag} holds no certificate in PEM form");
    Ok(found)
}
