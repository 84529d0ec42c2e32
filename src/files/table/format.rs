//! Tells what kind of file a table is in, and gives each way to read it as rows.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail};

use super::row::Rows;
use super::sheet::Sheet;
use super::{delimited, feed, workbook};
use crate::files::{Source, decode};

const SNIFF_BYTES: usize = 1024;

#[derive(Clone)]
pub enum Form {
    /// Text under one separator. Whether it is valid CSV is found out when that first matters.
    Delimited(Source, u8, Arc<OnceLock<bool>>),
    Sheet(Arc<Sheet>),
    Feed(Arc<Sheet>),
}

impl Form {
    /// Lists the ways to read a file: under each delimiter, on each sheet, or in each list.
    pub fn all_of(source: &Source) -> Result<Vec<Self>> {
        let name = &source.name;
        let start = source.start(SNIFF_BYTES)?;
        let sheets = match start[..] {
            [] => bail!("{name} is empty"),
            [b'P', b'K', 3, 4, ..] => workbook::zipped(source),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => workbook::compound(source),
            [0x1F, 0x8B, ..] => bail!("{name} is compressed: unpack it first"),
            _ => return Self::of_text(source, start),
        };
        let sheets = sheets.with_context(|| format!("cannot read {name} as a workbook"))?;
        Ok(sheets.into_iter().map(|sheet| Self::Sheet(Arc::new(sheet))).collect())
    }

    fn of_text(source: &Source, start: Vec<u8>) -> Result<Vec<Self>> {
        let mut text = Vec::new();
        decode(std::io::Cursor::new(start))?.read_to_end(&mut text)?;
        text.retain(|byte| !byte.is_ascii_whitespace());
        let has = |sign: &str| memchr::memmem::find(&text, sign.as_bytes()).is_some();
        let is_markup = text.starts_with(b"<") && ["<?xml", "<!", "</", "/>", "><", "=\""].into_iter().any(has);
        let (name, holds_json) = (&source.name, has("{\""));
        let delimited = |delimiter| Self::Delimited(source.clone(), delimiter, Arc::default());
        match text[..] {
            _ if is_markup => bail!("{name} is XML or HTML, which is not read: ask for CSV, JSON or a workbook"),
            [b'`' | b'/', ..] if holds_json => {
                bail!("{name} is JSON with a comment or a Markdown fence before it: remove that")
            }
            [b'{', b'"', ..] | [b'[', b'{', ..] => {
                let lists = feed::lists(source).with_context(|| format!("cannot read {} as JSON", source.name))?;
                Ok(lists.into_iter().map(|list| Self::Feed(Arc::new(list))).collect())
            }
            _ => Ok(b",;\t|".map(delimited).into()),
        }
    }

    /// Reads the rows. `width` is the header's, once that is known.
    pub fn rows(&self, width: Option<usize>) -> Result<Rows> {
        Ok(match self {
            Self::Delimited(source, by, is_valid) => Box::new(delimited::Records::open(source, *by, width, is_valid)?),
            Self::Sheet(sheet) | Self::Feed(sheet) => Box::new(Arc::clone(sheet).rows().map(Ok)),
        })
    }

    pub fn sheet(&self) -> Option<&Arc<Sheet>> {
        match self {
            Self::Delimited(..) => None,
            Self::Sheet(sheet) | Self::Feed(sheet) => Some(sheet),
        }
    }
}
