//! The HTTP client for the servers that a user names: a collector of traces, or a router.

use std::time::Duration;

use reqwest::blocking::Client;

/// Makes a client for one URL. It follows no redirect, so that nothing goes to a server that the user did not name.
pub fn for_url(url: &str, timeout: Duration) -> reqwest::Result<Client> {
    // This fails only if the provider is installed already.
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds and links statically")]
    let _ = tokio_rustls::rustls::crypto::ring::default_provider().install_default();
    let client = Client::builder().timeout(timeout).redirect(reqwest::redirect::Policy::none()).no_proxy();
    let client = client.user_agent(concat!("fuelplan/", env!("CARGO_PKG_VERSION")));
    // The image has no root certificates, and plain HTTP must not fail for lack of them.
    if url.to_ascii_lowercase().starts_with("https") { client } else { client.tls_certs_only([]) }.build()
}
