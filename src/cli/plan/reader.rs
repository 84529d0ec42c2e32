//! The thread that reads routes and hands them on in lots. It blocks while the planner is behind.

use std::io::BufRead;
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow};
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::field_names::FieldNames;
use super::setting::Setting;
use crate::cli::shell::tell;
use crate::files::json::{self, JsonSink, RequestSetting, Value};
use crate::files::routes::{RouteRow, RoutesTable};
use crate::model::{ErrorKind, RouteError};
use crate::planner::Trip;
use crate::week::{Tour, Week};

/// Routes are handed over in lots of this size, and this many lots may wait.
const LOT_BYTES: usize = 192 << 10;
const LOTS_WAITING: usize = 4;
const USUAL_ROAD_BYTES: usize = 16 << 10;

pub enum Routes {
    FromFlags,
    Json(Box<dyn BufRead + Send>),
    Table(Box<RoutesTable>),
    Week(Box<Week>),
}

impl Routes {
    pub fn may_have_start_times(&self) -> bool {
        match self {
            Self::FromFlags => false,
            Self::Table(table) => table.table.columns_of("start_time pickup_from pickup_by").next().is_some(),
            Self::Json(_) | Self::Week(_) => true,
        }
    }

    pub fn field_names(&self) -> FieldNames {
        match self {
            Self::FromFlags => FieldNames::Flags,
            Self::Json(_) => FieldNames::Json,
            Self::Table(table) => FieldNames::Columns(table.headers_by_field().collect()),
            Self::Week(week) => FieldNames::Columns(week.headers.clone()),
        }
    }
}

/// One route as it was read.
pub struct Item {
    pub content: Content,
    /// The line on which the route begins in the input. It is 0 for a tour, and for a route that is made of flags.
    pub line: usize,
    pub setting: Arc<Setting>,
}

pub enum Content {
    /// The text of a route, which a worker parses.
    Json(String),
    /// A route that is already read.
    Row(Box<RouteRow>),
    /// A truck's loads, whose roads a worker fetches from the cache.
    Tour(Box<Tour>),
}

impl Item {
    /// Estimates the bytes that planning the route has to read.
    pub fn size(&self) -> usize {
        let own = match &self.content {
            Content::Json(text) => text.len(),
            Content::Tour(tour) => USUAL_ROAD_BYTES * tour.trip.legs.len(),
            Content::Row(row) => {
                size_of::<RouteRow>() + row.trip.identity.id.len() + row.trip.identity.labels.bytes() + row.path_bytes
            }
        };
        self.setting.defaults_bytes + own
    }
}

pub struct Reader(JoinHandle<Result<()>>);

impl Reader {
    pub fn start(
        name: String,
        routes: Routes,
        flags: Arc<Setting>,
    ) -> Result<(Self, impl Stream<Item = Item> + Unpin + Send)> {
        let (lots, received) = mpsc::channel(LOTS_WAITING);
        let (setting, request) = (Arc::clone(&flags), Default::default());
        let mut sink = Sink { name: name.clone(), lots, lot: Vec::new(), bytes: 0, flags, setting, request };
        let thread = std::thread::Builder::new().name("fuelplan-reader".into()).spawn(move || {
            let read = match routes {
                Routes::FromFlags => sink.push(Content::Row(Box::default()), 0),
                Routes::Json(text) => json::read(text, &name, &mut sink),
                Routes::Table(table) => sink.push_rows(*table),
                Routes::Week(week) => {
                    week.tours.into_iter().try_for_each(|tour| sink.push(Content::Tour(tour.into()), 0))
                }
            };
            sink.flush().and(read.with_context(|| format!("cannot read {name}")))
        })?;
        Ok((Self(thread), ReceiverStream::new(received).flat_map(stream::iter)))
    }

    /// Fails unless the input was read to its end. Call it once the routes have run out.
    pub fn finish(self) -> Result<()> {
        self.0.join().map_err(|_| anyhow!("a fault in fuelplan stopped the reading"))?
    }
}

struct Sink {
    name: String,
    lots: mpsc::Sender<Vec<Item>>,
    lot: Vec<Item>,
    bytes: usize,
    flags: Arc<Setting>,
    setting: Arc<Setting>,
    /// The parts of the request that `setting` was made from.
    request: RequestSetting,
}

impl Sink {
    fn push(&mut self, content: Content, line: usize) -> Result<()> {
        let item = Item { content, line, setting: Arc::clone(&self.setting) };
        self.bytes += size_of::<Item>() + item.size();
        self.lot.push(item);
        if self.bytes >= LOT_BYTES { self.flush() } else { Ok(()) }
    }

    fn push_rows(&mut self, mut table: RoutesTable) -> Result<()> {
        loop {
            let row = table.next_route();
            table.take_warnings().iter().for_each(tell);
            let Some(row @ RouteRow { line, .. }) = row? else { return Ok(()) };
            self.push(Content::Row(Box::new(row)), line)?;
        }
    }
}

impl JsonSink for Sink {
    fn route(&mut self, (text, line): Value) -> Result<()> {
        self.push(Content::Json(text), line)
    }

    fn unreadable(&mut self, line: usize, problem: String) -> Result<()> {
        let error = RouteError::worded(ErrorKind::Invalid, "", format_args!("{}, {problem}", self.name));
        let trip = Trip::unreadable(Default::default(), error);
        self.push(Content::Row(Box::new(RouteRow { trip, ..RouteRow::default() })), line)
    }

    fn request(&mut self, request: RequestSetting) -> Result<()> {
        if request.has_the_texts_of(&self.request) {
            return Ok(());
        }
        // A lot's size does not count catalogs or paths, so it must not hold those of many requests.
        self.flush()?;
        (self.setting, self.request) = (Arc::new(self.flags.over(&request)?), request);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        match std::mem::take(&mut self.lot) {
            lot if lot.is_empty() => Ok(()),
            lot => self.lots.blocking_send(lot).map_err(|_| anyhow!("the run has ended")),
        }
    }
}
