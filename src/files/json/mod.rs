//! Routes as JSON: one a line, one after another over many lines, in a list, or in a request.
//!
//! A text comes in, and the text of each route goes out with its line, so that workers can parse them.

mod scanner;

use std::io::{BufRead, Cursor, Read};

use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::source::Source;
use super::text::{Lines, decode};
use scanner::{LARGEST_VALUE, Scanner};

/// The most bytes that are read to learn the form.
const LOOKAHEAD_BYTES: usize = 1 << 20;
const LARGEST_REQUESTS: u64 = 16 << 30;
const REQUEST_FIELDS: [&str; 6] = ["routes", "defaults", "keepOrder", "keep_order", "catalogs", "lanes"];

/// The text of a JSON value, and the line that it begins on.
pub type Value = (String, usize);

/// What a request's routes are planned with.
#[derive(Default)]
pub struct RequestSetting {
    pub defaults: Vec<Value>,
    pub catalogs: Vec<Value>,
    pub lanes: Vec<Value>,
}

impl RequestSetting {
    pub fn has_the_texts_of(&self, other: &Self) -> bool {
        let parts = [(&self.defaults, &other.defaults), (&self.catalogs, &other.catalogs), (&self.lanes, &other.lanes)];
        parts.iter().all(|(own, others)| own.iter().map(|value| &value.0).eq(others.iter().map(|value| &value.0)))
    }

    /// Keeps a value from a request's `field`, or gives it back if it is a route.
    fn keep(&mut self, field: &str, value: Value) -> Option<Value> {
        match field {
            "defaults" => self.defaults.push(value),
            "catalogs" => self.catalogs.push(value),
            "lanes" => self.lanes.push(value),
            _ => return Some(value),
        }
        None
    }
}

/// Takes the values of a file, in order.
pub trait JsonSink {
    fn route(&mut self, route: Value) -> Result<()>;
    /// Takes note of a route that cannot be handed on. The `problem` names its own line.
    fn unreadable(&mut self, line: usize, problem: String) -> Result<()>;
    /// Takes what the routes that follow are planned with.
    fn request(&mut self, _setting: RequestSetting) -> Result<()> {
        Ok(())
    }
    /// Is called when the next value may be a while in coming.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

#[derive(Debug, PartialEq)]
enum Form {
    Lines,
    Values,
    Requests,
}

pub fn read(mut text: Box<dyn BufRead + Send>, name: &str, sink: &mut impl JsonSink) -> Result<()> {
    let mut start = Vec::new();
    let form = loop {
        let length = text.fill_buf().inspect(|ready| start.extend_from_slice(ready))?.len();
        text.consume(length);
        if let Some(form) = form_of(&start, length == 0, length == 0 || start.len() > LOOKAHEAD_BYTES) {
            break form;
        }
    };
    let text = Cursor::new(start).chain(text);
    match form {
        Form::Lines => read_lines(Lines::new(Box::new(text), LARGEST_VALUE), sink),
        Form::Values => read_values(&mut Scanner::new(text), sink),
        // Defaults may follow the routes that they apply to, so the text is read twice.
        Form::Requests => read_requests(&Source::copy_of(name.to_owned(), text, LARGEST_REQUESTS)?, sink),
    }
}

/// Tells the form from the start of the text. `None` asks for more of the text.
fn form_of(start: &[u8], is_whole: bool, must_decide: bool) -> Option<Form> {
    let start = start.trim_ascii_start();
    if first_key(start).is_some_and(|key| REQUEST_FIELDS.contains(&key)) {
        return Some(Form::Requests);
    }
    if matches!(start.strip_prefix(b"[").and_then(|inside| inside.trim_ascii_start().first()), Some(b'{' | b']')) {
        return Some(Form::Values);
    }
    let Some(line_end) = memchr::memchr2(b'\n', b'\r', start) else { return must_decide.then_some(Form::Lines) };
    let parse = |text| IgnoredAny::deserialize(&mut serde_json::Deserializer::from_slice(text));
    if parse(&start[..line_end]).is_ok() {
        return Some(Form::Lines);
    }
    match parse(start) {
        Ok(_) => Some(Form::Values),
        Err(error) if error.is_eof() && !is_whole => must_decide.then_some(Form::Values),
        // The first value is broken. Are the lines after it whole routes?
        Err(_) => {
            let mut later = start[line_end..].split(|&byte| byte == b'\n' || byte == b'\r');
            let has_whole_line = later.any(|line| line.starts_with(b"{") && line.trim_ascii_end().ends_with(b"}"));
            if has_whole_line { Some(Form::Lines) } else { must_decide.then_some(Form::Values) }
        }
    }
}

fn first_key(object: &[u8]) -> Option<&str> {
    let inside = object.trim_ascii_start().strip_prefix(b"{")?.trim_ascii_start().strip_prefix(b"\"")?;
    str::from_utf8(&inside[..memchr::memchr(b'"', inside)?]).ok()
}

/// Hands on a value that stands among routes. It may be a whole request, such as one that was tried with grpcurl.
fn route_or_request((text, line): Value, sink: &mut impl JsonSink) -> Result<()> {
    let (mut setting, mut routes) = (RequestSetting::default(), Vec::new());
    if !first_key(text.as_bytes()).is_some_and(|key| key == "route" || REQUEST_FIELDS.contains(&key)) {
        return sink.request(setting).and_then(|()| sink.route((text, line)));
    }
    let mut scanner = Scanner::new(text.as_bytes());
    scanner.line = line;
    let walked = walk_request(&mut scanner, |field, value| {
        routes.extend(setting.keep(field, value));
        Ok(())
    });
    match walked.and_then(|()| scanner.peek()) {
        Err(error) => return sink.unreadable(line, error.to_string()),
        Ok(Some(_)) => return sink.unreadable(line, format!("line {line}: more text follows the request")),
        Ok(None) => {}
    }
    match sink.request(setting) {
        Ok(()) => routes.into_iter().try_for_each(|route| sink.route(route)),
        Err(error) => routes.iter().try_for_each(|_| sink.unreadable(line, error.to_string())),
    }
}

fn read_lines(mut lines: Lines, sink: &mut impl JsonSink) -> Result<()> {
    while let Some(mut line) = lines.next_line()? {
        // Files that were joined keep their byte-order marks.
        if line.starts_with('\u{FEFF}') {
            line.drain(..3);
        }
        if lines.is_too_long {
            sink.unreadable(lines.number, format!("line {}: longer than {} MiB", lines.number, LARGEST_VALUE >> 20))?;
        } else if !line.trim_ascii().is_empty() {
            route_or_request((line, lines.number), sink)?;
        }
        if lines.drained {
            sink.flush()?;
        }
    }
    Ok(())
}

fn read_values(scanner: &mut Scanner<impl BufRead>, sink: &mut impl JsonSink) -> Result<()> {
    while scanner.peek()?.is_some() {
        if scanner.accept(b'[')? {
            scanner.elements(b']', |scanner| route_or_request(scanner.value()?, sink))?;
        } else {
            route_or_request(scanner.value()?, sink)?;
        }
        scanner.accept(b',')?;
        sink.flush()?;
    }
    Ok(())
}

fn read_requests(source: &Source, sink: &mut impl JsonSink) -> Result<()> {
    let (mut ahead, mut behind) = (Scanner::new(decode(source.open()?)?), Scanner::new(decode(source.open()?)?));
    while ahead.peek()?.is_some() {
        let mut setting = RequestSetting::default();
        walk_request(&mut ahead, |field, value| {
            setting.keep(field, value);
            Ok(())
        })?;
        sink.request(setting)?;
        walk_request(&mut behind, |field, value| if field.starts_with("route") { sink.route(value) } else { Ok(()) })?;
    }
    Ok(())
}

/// Calls `each` with every field's value, and with every element of a list.
fn walk_request<R: BufRead>(scanner: &mut Scanner<R>, mut each: impl FnMut(&str, Value) -> Result<()>) -> Result<()> {
    scanner.expect(b'{')?;
    scanner.elements(b'}', |scanner| {
        let (key, line) = scanner.value()?;
        let Some(field) = REQUEST_FIELDS.iter().chain(&["route"]).find(|field| key == format!("\"{field}\"")) else {
            let fields = "routes, defaults, keep_order, catalogs and lanes";
            bail!("line {line}: unknown field {key:.60}; a request has {fields}");
        };
        scanner.expect(b':')?;
        match (scanner.peek()?, *field) {
            (Some(b'n'), _) => scanner.value().map(drop),
            (_, "routes" | "catalogs" | "lanes") => {
                scanner.expect(b'[').and_then(|()| scanner.elements(b']', |scanner| each(field, scanner.value()?)))
            }
            _ => each(field, scanner.value()?),
        }
    })
}
