//! A workbook comes in, and its visible sheets go out, in order.
//!
//! A small file can unpack to any size, so each reader counts first.

mod ods;
mod value;
mod xls;
mod xlsx;
mod xml;

use std::io::Cursor;

use anyhow::{Result, ensure};
use zip::ZipArchive;

use super::sheet::{Sheet, TOO_LARGE, UNPACKED_BYTES};
use crate::files::Source;

/// Reads an xlsx or an ods file.
pub fn zipped(source: &Source) -> Result<Vec<Sheet>> {
    let file = contents(source)?;
    let archive = ZipArchive::new(Cursor::new(&file[..]))?;
    if archive.index_for_name(ods::CONTENT).is_some() { ods::sheets(archive) } else { xlsx::sheets(&file, archive) }
}

/// Reads an xls file.
pub fn compound(source: &Source) -> Result<Vec<Sheet>> {
    xls::sheets(&contents(source)?)
}

fn contents(source: &Source) -> Result<Vec<u8>> {
    ensure!(source.length()? <= UNPACKED_BYTES as u64, TOO_LARGE);
    source.start(UNPACKED_BYTES)
}
