//! A file comes in, and a road's path goes out. It may be GeoJSON, GPX, KML, a polyline or a routing engine's reply.

mod ferries;
mod geojson;
mod line;
mod polyline;
mod reply;
mod shared;
mod xml;

use std::path::Path as FilePath;

use anyhow::{Context, Result, bail};

pub use polyline::Precision;
pub use shared::SharedPaths;

use super::raw_json::Object;
use super::text::read_text;
use crate::catalog::Geometry;
use line::READABLE;

const NOT_JSON: &str = "it is not valid JSON";

pub fn read_path(file: &FilePath, precision: Option<Precision>, warnings: &mut Vec<String>) -> Result<Geometry> {
    let named_six = file.extension().is_some_and(|extension| extension == "polyline6").then_some(Precision::Six);
    from_text(read_text(file)?.trim(), precision.or(named_six), warnings)
        .with_context(|| format!("cannot read a path from {}", file.display()))
}

pub fn from_text(text: &str, precision: Option<Precision>, warnings: &mut Vec<String>) -> Result<Geometry> {
    // A polyline may begin with a bracket, but holds no quote or comma.
    let is_json = text.starts_with(['{', '[']) && text.contains(['"', ',']);
    match text.as_bytes() {
        [] => bail!("it is empty"),
        [b'P', b'K', 3, 4, ..] => bail!("it is a zip archive, such as a KMZ: unpack it first"),
        [b'<', ..] => xml::read(text, warnings).map(Geometry::points),
        [b'"', ..] => polyline::alone(&serde_json::from_str::<String>(text).context(NOT_JSON)?, precision),
        _ if is_json => reply::read(&Object::parse(text).context(NOT_JSON)?, precision, warnings),
        _ if memchr::memchr2(b',', b';', text.as_bytes()).is_some() => {
            bail!("it is of no kind that is known; {READABLE}")
        }
        _ => {
            let is_one_word = text.bytes().fold(true, |all, byte| all & byte.is_ascii_graphic());
            let joined = if is_one_word { text } else { &text.split_whitespace().collect::<String>() };
            polyline::alone(joined, precision)
        }
    }
}

#[cfg(test)]
mod tests;
