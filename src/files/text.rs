//! Text in UTF-8, UTF-16 or Windows-1252, with any kind of line end.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::Source;
use crate::planner::Limits;

const BUFFER_BYTES: usize = 256 << 10;
const LARGEST_WHOLE_FILE: u64 = 128 << 20;

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes pass as they are, for [`utf8`].
pub fn decode(mut raw: impl Read + Send + 'static) -> io::Result<Box<dyn BufRead + Send>> {
    let mut start = Vec::new();
    raw.by_ref().take(3).read_to_end(&mut start)?;
    let utf_16 = match start[..] {
        [0xEF, 0xBB, 0xBF] => return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, raw))),
        [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => return Ok(Box::new(Cursor::new(start).chain(BufReader::with_capacity(BUFFER_BYTES, raw)))),
    };
    let decoded =
        DecodeReaderBytesBuilder::new().encoding(Some(utf_16)).strip_bom(true).build(Cursor::new(start).chain(raw));
    Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, decoded)))
}

/// Text that is not UTF-8 is taken for Windows-1252, which is what spreadsheets write otherwise.
pub fn utf8(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

pub fn read_text(path: &Path) -> Result<String> {
    read_whole(
        File::open(path).with_context(|| format!("cannot read {}", path.display()))?,
        &path.display().to_string(),
    )
}

pub fn whole_text(source: &Source) -> Result<String> {
    read_whole(source.open()?, &source.name)
}

fn read_whole(raw: impl Read + Send + 'static, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    let read = decode(raw).and_then(|text| text.take(LARGEST_WHOLE_FILE + 1).read_to_end(&mut bytes));
    let length = read.with_context(|| format!("cannot read {name}"))?;
    ensure!(length as u64 <= LARGEST_WHOLE_FILE, "{name} is larger than {} MiB", LARGEST_WHOLE_FILE >> 20);
    String::from_utf8(bytes).or_else(|error| {
        // Such text can take three times its bytes.
        ensure!(length as u64 <= LARGEST_WHOLE_FILE / 2, "{name} is not UTF-8, and too large to convert");
        Ok(utf8(error.as_bytes()).into_owned())
    })
}

/// Users' text for a terminal: what could move the cursor, or reorder the line, becomes a visible mark.
pub fn printable(text: &str) -> String {
    let mark = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(mark).collect()
}

/// As much as a label may hold: a long note is no reason to lose a row.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(Limits::DEFAULT.text_bytes)]
}

/// "1 stop", "2 stops".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Lines that end in LF, CRLF or CR.
pub struct Lines {
    text: Box<dyn BufRead + Send>,
    longest: usize,
    after_cr: bool,
    /// The rest of a line that was cut is still to be passed over.
    in_long_line: bool,
    /// Of the last line read, counted from 1.
    pub number: usize,
    /// The last read used up all that the input had ready, so the next may have to wait.
    pub drained: bool,
}

impl Lines {
    /// A line of more than `longest` bytes is cut one byte after that, so that the caller can tell.
    pub fn new(text: Box<dyn BufRead + Send>, longest: usize) -> Self {
        Self { text, longest, after_cr: false, in_long_line: false, number: 0, drained: false }
    }

    /// The next line, without its end.
    pub fn next_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let ready = self.text.fill_buf()?;
            if ready.is_empty() {
                self.number += usize::from(!line.is_empty());
                return Ok((!line.is_empty()).then_some(line));
            }
            let skip = usize::from(std::mem::take(&mut self.after_cr) && ready[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &ready[skip..]).map(|end| skip + end);
            let part = &ready[skip..end.unwrap_or(ready.len())];
            let room = if self.in_long_line { 0 } else { self.longest + 1 - line.len() };
            line.extend_from_slice(&part[..part.len().min(room)]);
            let used = end.map_or(ready.len(), |end| end + 1);
            self.after_cr = end.is_some_and(|end| ready[end] == b'\r');
            self.drained = ready.len() - used <= usize::from(self.after_cr);
            self.text.consume(used);
            if self.in_long_line {
                self.in_long_line = end.is_none();
            } else if end.is_some() || line.len() > self.longest {
                // A line may never end, so its caller is told at once.
                self.in_long_line = end.is_none();
                self.number += 1;
                return Ok(Some(line));
            }
        }
    }
}
