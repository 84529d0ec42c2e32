//! Reads a call's request messages. Each is charged to the memory budget before its bytes are taken.

use std::io::Read;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes};
use flate2::read::MultiGzDecoder;
use http_body::Body;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use memmap2::MmapMut;
use tokio::time::sleep;
use tonic::Status;

use super::record::{Call, internal};
use crate::server::memory::{Charge, Full, tied};
use crate::server::metrics::Refusal;

/// The request bytes that one call may send ahead of what the server has taken.
pub const STREAM_WINDOW: usize = 256 << 10;
/// A message's prefix is a flag for compression, and then its length.
const PREFIX_BYTES: usize = 5;
const LARGE_MESSAGE: usize = 1 << 20;
const PAGE_BYTES: usize = 4096;
const INFLATE_STEP: usize = 256 << 10;
/// A stream that is under way tries again for memory, since it may be waiting for its own earlier messages.
const MEMORY_RETRIES: usize = 100;
const MEMORY_RETRY_PAUSE: Duration = Duration::from_millis(20);

/// Each byte of a message earns its sender this much more time, up to the stall timeout. So one that drips is cut off.
const PATIENCE_PER_BYTE: Duration = Duration::from_millis(1);
const NOT_GZIP: &str = "the message is not valid gzip";

/// How a body travels through tonic, whose request extensions must be `Clone`.
type Attached = Arc<Mutex<Option<RequestBody>>>;

pub struct RequestBody {
    pub call: Arc<Call>,
    body: Incoming,
    is_gzip: bool,
    unread: Bytes,
    messages: usize,
    /// How much longer the rest of a message is waited for.
    patience: Duration,
    /// Once the server is stopping, what had already arrived is still taken. That is at most one window.
    left_after_stop: usize,
}

impl RequestBody {
    pub fn new(body: Incoming, is_gzip: bool, call: Arc<Call>) -> Self {
        let patience = call.state.config.stall_timeout;
        Self { call, body, is_gzip, unread: Bytes::new(), messages: 0, patience, left_after_stop: STREAM_WINDOW }
    }

    pub fn attach_to(self, extensions: &mut http::Extensions) {
        extensions.insert::<Attached>(Arc::new(Mutex::new(Some(self))));
    }

    /// The body that the router attached.
    pub fn of<T>(request: tonic::Request<T>) -> Result<Self, Status> {
        let body = request.extensions().get::<Attached>().and_then(|attached| attached.lock().ok()?.take());
        body.ok_or_else(|| Status::internal("the call did not come through the router"))
    }

    /// The message of a call that has exactly one. A response must not begin before this has returned, since
    /// Connect's client for Go stops sending once it has the response's headers.
    pub async fn only(self) -> Result<Bytes, Status> {
        Arc::clone(&self.call).within_deadline(self.message_and_end()).await
    }

    async fn message_and_end(mut self) -> Result<Bytes, Status> {
        // The code is the one that gRPC's status guide gives.
        let miscounted =
            |count| Status::unimplemented(format!("this method takes one request message, and got {count}"));
        let message = self.message(false).await?.ok_or_else(|| miscounted("none"))?;
        if self.fill(false).await? { Err(miscounted("more")) } else { Ok(message) }
    }

    /// Reads a body that is one message without a prefix, as Connect's is.
    pub async fn whole(mut self) -> Result<Bytes, Status> {
        let message = match self.body.size_hint().exact() {
            Some(length) => self.sized(usize::try_from(length).unwrap_or(usize::MAX)).await?,
            None => self.until_end().await?,
        };
        let call = Arc::clone(&self.call);
        // Connect says that content of no length is never decompressed.
        match self.is_gzip && !message.is_empty() {
            true => inflated(message, call, |_| Status::invalid_argument(NOT_GZIP)).await,
            false => Ok(message),
        }
    }

    async fn until_end(&mut self) -> Result<Bytes, Status> {
        let limit = self.call.state.config.max_request_bytes.min(u32::MAX as usize);
        let (mut message, mut length, mut charge) = (pages(limit, &self.call)?, 0, self.call.charge(0)?);
        while self.fill(false).await? {
            let end = length + self.unread.len();
            let part = message.get_mut(length..end).ok_or_else(|| self.too_large(end))?;
            charge.grow_to(end.next_multiple_of(PAGE_BYTES)).map_err(|full| self.call.out_of_memory(full))?;
            self.unread.copy_to_slice(part);
            length = end;
        }
        Ok(tied(message, charge).slice(..length))
    }

    /// Reads the next message of a stream, which may be idle for as long as it likes.
    pub async fn next(&mut self) -> Result<Option<Bytes>, Status> {
        self.message(true).await
    }

    async fn message(&mut self, may_idle: bool) -> Result<Option<Bytes>, Status> {
        if !self.fill(may_idle).await? {
            return Ok(None);
        }
        let prefix = self.take([0; PREFIX_BYTES]).await?;
        let message = self.sized((&prefix[1..]).get_u32() as usize).await?;
        self.messages += 1;
        self.patience = self.call.state.config.stall_timeout;
        match prefix[0] {
            0 => Ok(Some(message)),
            1 if self.is_gzip && message.is_empty() => Ok(Some(message)),
            1 if self.is_gzip => {
                inflated(message, Arc::clone(&self.call), |call| call.malformed(NOT_GZIP)).await.map(Some)
            }
            _ => Err(self.call.malformed("the message is marked as compressed, but its encoding is not gzip")),
        }
    }

    async fn sized(&mut self, length: usize) -> Result<Bytes, Status> {
        if length > self.call.state.config.max_request_bytes {
            return Err(self.too_large(length));
        }
        let charge = self.reserve(length).await?;
        Ok(match length {
            ..LARGE_MESSAGE => tied(self.take(vec![0; length]).await?, charge),
            _ => tied(self.take(pages(length, &self.call)?).await?, charge),
        })
    }

    fn too_large(&self, length: usize) -> Status {
        let limit = self.call.state.config.max_request_bytes;
        let message =
            format!("the request message has {length} bytes, and the limit is {limit}; send fewer routes in each");
        self.call.refuse(Refusal::RequestSize, Status::out_of_range(message))
    }

    async fn reserve(&self, bytes: usize) -> Result<Charge, Status> {
        let retries = if self.messages > 0 { MEMORY_RETRIES } else { 0 };
        for _ in 0..retries {
            match self.call.state.memory.charge(self.call.traffic, bytes) {
                Ok(charge) => return Ok(charge),
                Err(_) => sleep(MEMORY_RETRY_PAUSE).await,
            }
        }
        self.call.charge(bytes)
    }

    /// Fills `buffer` from the request.
    async fn take<B: AsMut<[u8]>>(&mut self, mut buffer: B) -> Result<B, Status> {
        let mut empty = buffer.as_mut();
        while !empty.is_empty() {
            if !self.fill(false).await? {
                return Err(self.call.malformed("the request ended in the middle of a message"));
            }
            let part;
            (part, empty) = empty.split_at_mut(self.unread.len().min(empty.len()));
            self.unread.copy_to_slice(part);
        }
        Ok(buffer)
    }

    /// Waits until there is something unread. Returns false at the end of the request.
    async fn fill(&mut self, may_idle: bool) -> Result<bool, Status> {
        let state = &self.call.state;
        while self.unread.is_empty() {
            let began = Instant::now();
            let frame = tokio::select! {
                biased;
                frame = self.body.frame(), if self.left_after_stop > 0 => frame,
                () = state.stopping.cancelled() => return Err(self.call.draining()),
                () = sleep(self.patience), if !may_idle => {
                    self.call.mark_stalled();
                    return Err(Status::cancelled("the client stopped, or all but stopped, in the middle of its request"));
                }
            };
            let Some(frame) = frame else { return Ok(false) };
            self.unread =
                frame.map_err(|_| Status::cancelled("the request broke off"))?.into_data().unwrap_or_default();
            if !may_idle {
                let earned = PATIENCE_PER_BYTE.saturating_mul(self.unread.len() as u32);
                self.patience =
                    (self.patience.saturating_sub(began.elapsed()) + earned).min(state.config.stall_timeout);
            }
            if state.stopping.is_cancelled() {
                self.left_after_stop = self.left_after_stop.saturating_sub(self.unread.len());
            }
        }
        Ok(true)
    }
}

/// A large message gets pages of its own. An allocator would keep them after the budget has counted them as free.
fn pages(length: usize, call: &Call) -> Result<MmapMut, Status> {
    MmapMut::map_anon(length).map_err(|_| call.out_of_memory(Full::ForNow))
}

async fn inflated(compressed: Bytes, call: Arc<Call>, not_gzip: fn(&Call) -> Status) -> Result<Bytes, Status> {
    tokio::task::spawn_blocking(move || inflate(&compressed, &call, not_gzip)).await.map_err(internal)?
}

fn inflate(compressed: &[u8], call: &Call, not_gzip: fn(&Call) -> Status) -> Result<Bytes, Status> {
    let limit = call.state.config.max_request_bytes.min(u32::MAX as usize);
    // Pages take no memory until they are written.
    let (mut message, mut length, mut charge) = (pages(limit + 1, call)?, 0, call.charge(0)?);
    let mut gzip = MultiGzDecoder::new(compressed);
    while length <= limit {
        let step = &mut message[length..(length + INFLATE_STEP).min(limit + 1)];
        match gzip.read(step).map_err(|_| not_gzip(call))? {
            0 => return Ok(tied(message, charge).slice(..length)),
            read => length += read,
        }
        charge.grow_to(length.next_multiple_of(PAGE_BYTES)).map_err(|full| call.out_of_memory(full))?;
    }
    let status =
        Status::resource_exhausted(format!("the request message inflates to more than the limit of {limit} bytes"));
    Err(call.refuse(Refusal::RequestSize, status))
}
