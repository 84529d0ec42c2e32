//! Turns a file's bytes into text and lines, whatever its encoding and its line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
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

/// The encoding of text that is not UTF-8, such as the Windows-1252 or Windows-1250 that a spreadsheet writes.
fn guess_encoding<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector would take a pound sign for the Polish letter that has the same byte, and that begins a word.
    let words =
        parts.into_iter().flat_map(|part| part.split_inclusive(|&byte| byte.is_ascii() && !byte.is_ascii_alphabetic()));
    words.filter(|word| !matches!(word, [0xA3] | [0xA3, ..0x80])).for_each(|word| _ = detector.feed(word, false));
    detector.guess(None, Utf8Detection::Deny)
}

fn utf8_or(bytes: Vec<u8>, encoding: impl FnOnce(&[u8]) -> &'static Encoding) -> String {
    String::from_utf8(bytes).unwrap_or_else(|other| encoding(other.as_bytes()).decode(other.as_bytes()).0.into_owned())
}

pub fn utf8(bytes: Vec<u8>) -> String {
    utf8_or(bytes, |bytes| guess_encoding(lines_to_guess_by(bytes)))
}

/// Picks the first lines that are not UTF-8. Guessing is slow, and these are enough for it.
fn lines_to_guess_by(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = bytes.split(|&byte| byte == b'\n').flat_map(|line| line.chunks(64 << 10));
    lines.filter(|line| str::from_utf8(line).is_err()).take(1000)
}

pub fn read_text(path: &Path) -> Result<String> {
    let name = path.display().to_string();
    read_whole(File::open(path).with_context(|| format!("cannot read {name}"))?, &name)
}

pub fn whole_text(source: &Source) -> Result<String> {
    read_whole(source.open()?, &source.name)
}

fn read_whole(raw: impl Read + Send + 'static, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    let read = decode(raw).and_then(|text| text.take(LARGEST_WHOLE_FILE + 1).read_to_end(&mut bytes));
    let length = read.with_context(|| format!("cannot read {name}"))?;
    ensure!(length as u64 <= LARGEST_WHOLE_FILE, "{name} is larger than {} MiB", LARGEST_WHOLE_FILE >> 20);
    // Text in another encoding can take three times its bytes as UTF-8.
    let is_small = length as u64 <= LARGEST_WHOLE_FILE / 2;
    ensure!(is_small || str::from_utf8(&bytes).is_ok(), "{name} is not UTF-8, and too large to convert");
    Ok(utf8(bytes))
}

/// Makes users' text safe for a terminal. What could move the cursor, or reorder the line, becomes a visible mark.
pub fn printable(text: &str) -> String {
    let mark = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(mark).collect()
}

/// Cuts a text to what a label may hold, since a long note is no reason to lose a row.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(Limits::DEFAULT.text_bytes)]
}

/// Writes a count with its noun, as in "1 stop" or "2 stops".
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
    /// The encoding of the lines that are not UTF-8. It is guessed at the first of them.
    encoding: Option<&'static Encoding>,
    /// The last line had more than `longest` bytes, and was given as empty.
    pub is_too_long: bool,
    /// The number of the last line that was read, counted from 1.
    pub number: usize,
    /// The last read used up all that the input had ready, so the next may have to wait.
    pub drained: bool,
}

impl Lines {
    pub fn new(text: Box<dyn BufRead + Send>, longest: usize) -> Self {
        let (after_cr, in_long_line, encoding, is_too_long, number, drained) = Default::default();
        Self { text, longest, after_cr, in_long_line, encoding, is_too_long, number, drained }
    }

    /// The next line, without its end.
    pub fn next_line(&mut self) -> io::Result<Option<String>> {
        let Some(line) = self.next_bytes()? else { return Ok(None) };
        self.is_too_long = line.len() > self.longest;
        let guess = |line: &[u8]| {
            // One line says little, so those after it count too, as far as they can be had without waiting.
            let later = if self.drained { &[] } else { self.text.fill_buf().unwrap_or_default() };
            *self
                .encoding
                .get_or_insert_with(|| guess_encoding(lines_to_guess_by(line).chain(lines_to_guess_by(later))))
        };
        Ok(Some(if self.is_too_long { String::new() } else { utf8_or(line, guess) }))
    }

    /// A line of more than `longest` bytes is cut one byte after that.
    fn next_bytes(&mut self) -> io::Result<Option<Vec<u8>>> {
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
            let wanted = if self.in_long_line { 0 } else { self.longest + 1 - line.len() };
            line.extend_from_slice(&part[..part.len().min(wanted)]);
            let used = end.map_or(ready.len(), |end| end + 1);
            self.after_cr = end.is_some_and(|end| ready[end] == b'\r');
            self.drained = ready.len() - used <= usize::from(self.after_cr);
            self.text.consume(used);
            if self.in_long_line {
                self.in_long_line = end.is_none();
            } else if end.is_some() || line.len() > self.longest {
                // A line may never end, so the caller gets its start at once.
                self.in_long_line = end.is_none();
                self.number += 1;
                return Ok(Some(line));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{WINDOWS_1250, WINDOWS_1252};

    use super::*;

    fn read(bytes: &[u8]) -> String {
        let mut lines = Lines::new(decode(Cursor::new(bytes.to_vec())).unwrap(), 1000);
        std::iter::from_fn(|| lines.next_line().unwrap()).collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn text_in_an_older_encoding_keeps_its_letters() {
        let western = ["Peña Alta", "Café du Nord", "São João", "Müller Straße", "Città", "Crème", "£1.45", "1,59 €"];
        let central = ["Łódź Północ", "Świnoujście", "Gdańsk Południe", "Čerpací stanice Přerov, nádraží"];
        for (encoding, names) in [(WINDOWS_1252, &western[..]), (WINDOWS_1250, &central)] {
            let tables = names.iter().map(|name| format!("name;price\n{name};1,5"));
            for table in tables.chain([names.join(";1,5\n")]) {
                assert_eq!(read(&encoding.encode(&table).0), table);
            }
        }
    }

    #[test]
    fn utf_16_is_read_with_a_mark_or_without() {
        for text in ["id\r\nŁódź", "\u{FEFF}id\r\nŁódź"] {
            for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(read(&text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()), "id\nŁódź");
            }
        }
    }
}
