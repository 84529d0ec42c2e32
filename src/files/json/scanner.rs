//! Cuts a JSON document into its values without parsing them, so that one of any size streams.
//!
//! serde_json cannot go on after a fault. With it, one `NaN` in a list of routes would lose every route after it.

use std::io::BufRead;

use anyhow::{Result, bail, ensure};

use crate::files::text::utf8;

/// The most bytes in one route, one set of defaults or one catalog.
pub const LARGEST_VALUE: usize = 256 << 20;

pub struct Scanner<R> {
    text: R,
    /// The line of the next byte, counted from 1.
    pub line: usize,
}

impl<R: BufRead> Scanner<R> {
    pub fn new(text: R) -> Self {
        Self { text, line: 1 }
    }

    /// Gives the next byte that is not white space, without taking it.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.text.fill_buf()?.first().copied() {
                Some(byte) if byte.is_ascii_whitespace() => self.line += usize::from(byte == b'\n'),
                next => return Ok(next),
            }
            self.text.consume(1);
        }
    }

    /// Takes `byte` if it comes next.
    pub fn accept(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.text.consume(found.into());
        Ok(found)
    }

    pub fn expect(&mut self, byte: u8) -> Result<()> {
        ensure!(self.accept(byte)?, "line {}: expected `{}`", self.line, char::from(byte));
        Ok(())
    }

    /// Calls `each` at every element of a list or an object that ends with `close`. A last comma does no harm.
    pub fn elements(&mut self, close: u8, mut each: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.accept(close)? {
            ensure!(self.peek()?.is_some(), "line {}: the file ends before its closing `{}`", self.line, close as char);
            each(self)?;
            if !self.accept(b',')? && self.peek()?.is_some_and(|next| next != close) {
                bail!("line {}: expected `,` or `{}`", self.line, char::from(close));
            }
        }
        Ok(())
    }

    /// Takes the text of the next value, and the line that it begins on. At the end of the input it may be cut short.
    pub fn value(&mut self) -> Result<(String, usize)> {
        self.peek()?;
        let (mut value, line, mut extent) = (Vec::new(), self.line, Extent::default());
        loop {
            let ready = self.text.fill_buf()?;
            let end = extent.end_in(ready);
            let part = &ready[..end.unwrap_or(ready.len())];
            let length = part.len();
            self.line += memchr::memchr_iter(b'\n', part).count();
            value.extend_from_slice(part);
            self.text.consume(length);
            ensure!(value.len() <= LARGEST_VALUE, "line {line}: one value is larger than {} MiB", LARGEST_VALUE >> 20);
            if end.is_some() || length == 0 {
                ensure!(!value.is_empty(), "line {line}: expected a value");
                return Ok((utf8(value), line));
            }
        }
    }
}

#[derive(Default)]
struct Extent {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Extent {
    /// How many of `bytes` belong to the value, if it ends among them.
    fn end_in(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, &byte) in bytes.iter().enumerate() {
            match byte {
                _ if self.escaped => self.escaped = false,
                b'\\' if self.in_string => self.escaped = true,
                // No string spans lines, so a missing quote costs one route and not all that follow.
                b'"' | b'\n' if self.in_string => {
                    self.in_string = false;
                    if self.depth == 0 {
                        return Some(at + 1);
                    }
                }
                _ if self.in_string => {}
                b'"' => self.in_string = true,
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' | b',' | b'\n' if self.depth == 0 => return Some(at),
                b'}' | b']' if self.depth == 1 => return Some(at + 1),
                b'}' | b']' => self.depth -= 1,
                _ => {}
            }
        }
        None
    }
}
