//! The body of a response on its way to the socket. It is charged for until it is written, and watched for a stall.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::{HeaderMap, Response};
use http_body::{Body as _, Frame, SizeHint};
use tokio::time::Instant;
use tokio_util::sync::WaitForCancellationFutureOwned;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tonic::body::Body;
use tonic::{Code, Status};

use super::record::Call;
use super::stall::set_waiting_since;
use crate::server::memory::{Charge, tied};
use crate::server::state::State;

/// A reader that takes this much is not stalled, however large the message.
const SLICE_BYTES: usize = 64 << 10;

pub struct ResponseBody {
    body: Body,
    unsent: Bytes,
    waiting_since: Option<Instant>,
    kind: Kind,
}

enum Kind {
    Planner {
        call: Arc<Call>,
        /// tonic keeps a buffer as large as the largest message so far.
        buffer: Charge,
        busy: TaskTrackerToken,
        _admission: Option<Charge>,
    },
    /// This is not a call to the planner. Health and reflection are streams that would otherwise outlast the server.
    Side(Option<Pin<Box<WaitForCancellationFutureOwned>>>),
}

impl ResponseBody {
    pub fn for_call(
        response: Response<Body>,
        call: Arc<Call>,
        admission: Option<Charge>,
        busy: TaskTrackerToken,
    ) -> Response<Self> {
        note_status(&call, response.headers());
        let buffer = call.state.memory.open(call.traffic);
        response.map(|body| Self::new(body, Kind::Planner { call, buffer, busy, _admission: admission }))
    }

    pub fn until_stopping(response: Response<Body>, state: &State) -> Response<Self> {
        response.map(|body| Self::new(body, Kind::Side(Some(Box::pin(state.stopping.clone().cancelled_owned())))))
    }

    fn new(body: Body, kind: Kind) -> Self {
        Self { body, unsent: Bytes::new(), waiting_since: None, kind }
    }

    fn wait_for_reader(&mut self, since: Option<Instant>) {
        self.waiting_since = since;
        set_waiting_since(since);
    }

    fn poll_body(&mut self, cx: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        match (Pin::new(&mut self.body).poll_frame(cx), &mut self.kind) {
            (Poll::Pending, Kind::Side(stopping)) => {
                ready!(stopping.as_mut().map_or(Poll::Pending, |stopping| stopping.as_mut().poll(cx)));
                (*stopping, self.body) = (None, Body::empty());
                let mut trailers = HeaderMap::new();
                Status::unavailable("the server is shutting down").add_header(&mut trailers)?;
                Poll::Ready(Some(Ok(Frame::trailers(trailers))))
            }
            (Poll::Ready(Some(Ok(frame))), Kind::Planner { call, buffer, busy, .. }) => {
                frame.trailers_ref().inspect(|trailers| note_status(call, trailers));
                Poll::Ready(Some(Ok(frame.map_data(|data| {
                    // HTTP/2 may hold these bytes after the call has ended.
                    let mut charge = call.state.memory.open(call.traffic);
                    charge.force_to(data.len());
                    buffer.force_to(data.len());
                    tied(data, (charge, busy.clone()))
                }))))
            }
            (other, _) => other,
        }
    }
}

fn note_status(call: &Call, headers: &HeaderMap) {
    if let Some(code) = headers.get(Status::GRPC_STATUS) {
        call.end(Code::from_bytes(code.as_bytes()));
    }
}

impl http_body::Body for ResponseBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let this = self.get_mut();
        if this.unsent.is_empty() {
            this.wait_for_reader(None);
            match ready!(this.poll_body(cx)).map(|frame| frame.map(Frame::into_data)) {
                Some(Ok(Ok(data))) => this.unsent = data,
                Some(Ok(Err(trailers))) => return Poll::Ready(Some(Ok(trailers))),
                Some(Err(status)) => return Poll::Ready(Some(Err(status))),
                None => return Poll::Ready(None),
            }
        }
        this.wait_for_reader(Some(Instant::now()));
        Poll::Ready(Some(Ok(Frame::data(this.unsent.split_to(this.unsent.len().min(SLICE_BYTES))))))
    }

    fn is_end_stream(&self) -> bool {
        self.unsent.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let exact = self.body.size_hint().exact().map(|rest| rest + self.unsent.len() as u64);
        exact.map(SizeHint::with_exact).unwrap_or_default()
    }
}

impl Drop for ResponseBody {
    fn drop(&mut self) {
        // Over HTTP/1.1 the task goes on to the next call.
        set_waiting_since(None);
        if let (Kind::Planner { call, .. }, Some(since)) = (&self.kind, self.waiting_since)
            && since.elapsed() >= call.state.config.stall_timeout
        {
            call.mark_stalled();
        }
    }
}
