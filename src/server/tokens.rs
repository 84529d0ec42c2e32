//! Bearer tokens from a file.

use std::path::Path;

use anyhow::Result;
use bytes::Bytes;
use http::HeaderValue;
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

use super::reload::{Live, Reloader};
use crate::files::read_tokens;

/// The tokens are held as hashes, so that comparing takes the same time whatever a token's length.
pub struct Tokens(Vec<[u8; 32]>);

pub fn watch(reloader: &mut Reloader, path: &Path) -> Result<Live<Tokens>> {
    let path = path.to_owned();
    let read = move || Ok(read_tokens(&path)?.into_iter().map(Bytes::from).collect());
    reloader.watch("tokens", read, |tokens, _| {
        Ok(Tokens(tokens.iter().map(|token| Sha256::digest(token).into()).collect()))
    })
}

impl Tokens {
    pub fn admit(&self, authorization: Option<&HeaderValue>) -> bool {
        let Some((scheme, token)) = authorization.and_then(|value| value.to_str().ok()?.split_once(' ')) else {
            return false;
        };
        let offered: [u8; 32] = Sha256::digest(token.trim()).into();
        let known = self.0.iter().fold(Choice::from(0), |found, token| found | token.ct_eq(&offered));
        scheme.eq_ignore_ascii_case("bearer") && known.into()
    }
}
