//! Walks an XML part of a workbook without holding more than one cell of it.

use std::io::{BufReader, Cursor, Read};

use anyhow::{Result, ensure};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::files::table::sheet::{TOO_LARGE, UNPACKED_BYTES};

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// Spreadsheets allow 32,767 characters in a cell.
const LONGEST_CELL: u64 = 4 << 20;
const DEEPEST: usize = 100;

/// Calls `each` with every event. An empty element comes as a start and an end.
pub fn walk(part: impl Read, cell: &str, mut each: impl FnMut(&Event) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_reader(BufReader::new(part).take(LONGEST_CELL));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth, mut cell_depth) = (Vec::new(), 0_usize, None);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let is_small = reader.get_ref().limit() > 0 && reader.buffer_position() <= UNPACKED_BYTES as u64;
        ensure!(is_small && depth < DEEPEST, TOO_LARGE);
        let event = event?;
        match &event {
            Event::Start(element) => {
                cell_depth = cell_depth.or((element.local_name().as_ref() == cell).then_some(depth));
                depth += 1;
            }
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                cell_depth.take_if(|began| *began >= depth);
            }
            Event::Eof => break,
            _ => {}
        }
        each(&event)?;
        if cell_depth.is_none() {
            reader.get_mut().set_limit(LONGEST_CELL);
        }
    }
    ensure!(depth == 0, "it is cut short");
    Ok(())
}

/// The attribute with this name, whatever its prefix.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found =
        element.attributes().with_checks(false).flatten().find(|found| found.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
