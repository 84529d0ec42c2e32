//! A stream of items in, a stream of outputs out, with the work done in chunks on the workers.
//!
//! Nothing is taken or started except while the output is polled, so a slow reader slows the intake.

use std::collections::{BTreeMap, VecDeque};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use futures_util::stream::FuturesUnordered;
use futures_util::{Stream, StreamExt};
use tokio::task::{JoinError, JoinHandle};

use super::{CancelOnDrop, Job, Order, Workers};

/// A chunk is a millisecond or two of planning. That hides the cost of a task, and still lets calls take turns.
const CHUNK_BYTES: usize = 192 << 10;
/// Any item counts for this many bytes of a chunk, however small it is.
const ITEM_BYTES: usize = 256;
/// Bytes only estimate work. A chunk that has run this long hands back what is left.
const TURN: Duration = Duration::from_millis(4);
/// A batch may have this many chunks with each worker, so that one is running and one is ready.
const TASKS_PER_WORKER: usize = 2;
/// This limit also counts the chunks that have finished ahead of their turn to leave.
const CHUNKS_PER_WORKER: usize = 8;

struct Chunk<J: Job> {
    first: u64,
    items: VecDeque<J::Item>,
    /// Whether the first item has turned out to be hard.
    is_hard: bool,
}

/// What a turn on a worker made of the items from `first` up to those in `rest`.
struct Turn<J: Job> {
    first: u64,
    output: J::Output,
    rest: Chunk<J>,
}

/// The stream of outputs. Dropping it cancels the work.
pub struct FanOut<J: Job, S> {
    workers: Workers,
    job: Arc<J>,
    order: Order,
    items: Option<S>,
    taken: u64,
    /// The chunks that were handed back unfinished, by their first index.
    waiting: BTreeMap<u64, Chunk<J>>,
    running: FuturesUnordered<JoinHandle<Turn<J>>>,
    /// The finished outputs by their first index, each with the index after its last.
    finished: BTreeMap<u64, (J::Output, u64)>,
    next_to_leave: u64,
    cancel: CancelOnDrop,
}

impl<J: Job, S: Stream<Item = J::Item> + Unpin> FanOut<J, S> {
    pub fn new(workers: Workers, job: Arc<J>, items: S, order: Order) -> Self {
        Self {
            workers,
            job,
            order,
            items: Some(items),
            taken: 0,
            waiting: BTreeMap::new(),
            running: FuturesUnordered::new(),
            finished: BTreeMap::new(),
            next_to_leave: 0,
            cancel: CancelOnDrop::default(),
        }
    }

    fn start_chunks(&mut self, cx: &mut Context) {
        while self.running.len() < TASKS_PER_WORKER * self.workers.count() {
            let may_start = self.running.len() + self.finished.len() < CHUNKS_PER_WORKER * self.workers.count();
            let chunk = match self.waiting.first_entry() {
                // The chunk that all others wait for runs even past the limit.
                Some(entry) if may_start || *entry.key() == self.next_to_leave => Some(entry.remove()),
                None if may_start => self.take_chunk(cx),
                _ => None,
            };
            let Some(chunk) = chunk else { return };
            let (workers, job, cancelled) = (self.workers.clone(), Arc::clone(&self.job), self.cancel.flag());
            let largest = chunk.items.iter().map(J::size).max().unwrap_or(0);
            let (is_hard, turn) = (chunk.is_hard, move || take_turn(&workers, &*job, chunk, &cancelled));
            self.running.push(if is_hard {
                self.workers.spawn_hard(largest, turn)
            } else {
                self.workers.spawn(largest, turn)
            });
        }
    }

    /// Takes the items that are there now, up to a chunk's worth. It never waits for more.
    fn take_chunk(&mut self, cx: &mut Context) -> Option<Chunk<J>> {
        let (mut chunk, mut bytes) = (Chunk { first: self.taken, items: VecDeque::new(), is_hard: false }, 0);
        while bytes < CHUNK_BYTES
            && let Some(items) = &mut self.items
        {
            match items.poll_next_unpin(cx) {
                Poll::Ready(Some(item)) => {
                    bytes += ITEM_BYTES + J::size(&item);
                    chunk.items.push_back(item);
                }
                Poll::Ready(None) => self.items = None,
                Poll::Pending => break,
            }
        }
        self.taken += chunk.items.len() as u64;
        (!chunk.items.is_empty()).then_some(chunk)
    }

    fn accept(&mut self, Turn { first, output, mut rest }: Turn<J>) {
        if rest.first > first {
            self.finished.insert(first, (output, rest.first));
        }
        // The rest of the chunk is slower than it looked, so its halves are spread over the workers.
        // A hard item goes alone.
        let half = if rest.is_hard { 1 } else { rest.items.len().div_ceil(2) };
        let second = Chunk { first: rest.first + half as u64, items: rest.items.split_off(half), is_hard: false };
        self.waiting
            .extend([rest, second].into_iter().filter(|half| !half.items.is_empty()).map(|half| (half.first, half)));
    }

    fn next_output(&mut self) -> Option<J::Output> {
        let is_due = |first: u64| self.order == Order::AsFinished || first == self.next_to_leave;
        let next = self.finished.first_entry().filter(|next| is_due(*next.key()))?;
        let (output, end) = next.remove();
        self.next_to_leave = end;
        Some(output)
    }
}

fn take_turn<J: Job>(workers: &Workers, job: &J, mut rest: Chunk<J>, cancelled: &AtomicBool) -> Turn<J> {
    let (began, first, is_hard, mut output) = (Instant::now(), rest.first, rest.is_hard, J::Output::default());
    while let Some(item) = rest.items.pop_front().filter(|_| !cancelled.load(Ordering::Relaxed)) {
        let flow = match std::mem::take(&mut rest.is_hard) {
            true => Ok(job.run(rest.first, item, &mut output, cancelled)),
            false => job.run_if_easy(rest.first, item, &mut output, cancelled),
        };
        let Ok(flow) = flow.map_err(|hard| rest.items.push_front(hard)) else {
            rest.is_hard = true;
            break;
        };
        rest.first += 1;
        if !is_hard {
            workers.run_one_urgent();
        }
        if flow.is_break() || began.elapsed() > TURN {
            break;
        }
    }
    Turn { first, output, rest }
}

impl<J: Job, S: Stream<Item = J::Item> + Unpin> Stream for FanOut<J, S> {
    /// An error is a panic outside any one route, or a pool that has shut down.
    type Item = Result<J::Output, JoinError>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context) -> Poll<Option<Self::Item>> {
        let this = self.get_mut();
        loop {
            this.start_chunks(cx);
            if let Some(output) = this.next_output() {
                return Poll::Ready(Some(Ok(output)));
            }
            match this.running.poll_next_unpin(cx) {
                Poll::Ready(Some(Ok(turn))) => this.accept(turn),
                Poll::Ready(Some(Err(error))) => return Poll::Ready(Some(Err(error))),
                Poll::Ready(None) if this.items.is_none() => return Poll::Ready(None),
                Poll::Ready(None) | Poll::Pending => return Poll::Pending,
            }
        }
    }
}
