//! A file of bearer tokens.

use std::path::Path;

use anyhow::{Result, ensure};

use super::text::read_text;

/// Reads one token from each line. Blank lines, and those that start with `#`, are passed over.
pub fn read_tokens(path: &Path) -> Result<Vec<String>> {
    let text = read_text(path)?;
    let lines = text.lines().map(str::trim).enumerate().filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let token = |(index, line): (usize, &str)| {
        let is_token = line.bytes().all(|byte| byte.is_ascii_graphic());
        ensure!(is_token, "{}, line {}: a token is printable ASCII without spaces", path.display(), index + 1);
        Ok(line.to_owned())
    };
    let tokens = lines.map(token).collect::<Result<Vec<_>>>()?;
    ensure!(!tokens.is_empty(), "{} holds no token", path.display());
    Ok(tokens)
}
