//! The threads that plan. They have a runtime of their own, so that planning can never starve I/O.
//!
//! Hard routes have a second set of threads, at a still lower priority, so that they never hold up easy ones.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crossbeam_queue::SegQueue;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::sync::{Semaphore, oneshot};
use tokio::task::JoinHandle;

/// Planning takes up to this many times a route's bytes.
const MEMORY_PER_BYTE: usize = 16;
/// Needs of memory are counted in whole MiB, so smaller ones do not count.
const MIB: usize = 1 << 20;
/// The memory that is set aside for the largest route that the default limits allow.
const MOST_MIB_PER_ROUTE: usize = 96;

/// Owns the threads. Dropping it does not wait for them.
pub struct WorkerPool {
    runtimes: Vec<Runtime>,
    workers: Workers,
}

impl WorkerPool {
    /// `memory` is shared by the large routes that are being planned at one time.
    pub fn start(count: usize, memory: usize) -> io::Result<Self> {
        let runtime = |name, niceness| {
            let lower = move || lower_priority(niceness);
            Builder::new_multi_thread().worker_threads(count).thread_name(name).on_thread_start(lower).build()
        };
        let (easy, hard) = (runtime("fuelplan-worker", 5)?, runtime("fuelplan-hard", 15)?);
        let mib = (memory / MIB).clamp(1, u32::MAX as usize);
        let shared = Shared {
            memory: Semaphore::new(mib),
            most_mib: mib.min(MOST_MIB_PER_ROUTE),
            queued: AtomicUsize::new(0),
            urgent: SegQueue::new(),
        };
        let workers =
            Workers { easy: easy.handle().clone(), hard: hard.handle().clone(), count, shared: Arc::new(shared) };
        Ok(Self { runtimes: vec![easy, hard], workers })
    }

    pub fn workers(&self) -> Workers {
        self.workers.clone()
    }
}

impl Drop for WorkerPool {
    fn drop(&mut self) {
        self.runtimes.drain(..).for_each(Runtime::shutdown_background);
    }
}

/// With every core busy, the kernel would make a woken I/O thread wait milliseconds for a worker's time slice.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables, reason = "only Linux has a priority for each thread"))]
fn lower_priority(niceness: i32) {
    // On Linux this affects the calling thread alone. A failure costs only latency.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(niceness);
}

#[derive(Clone)]
pub struct Workers {
    easy: Handle,
    hard: Handle,
    count: usize,
    shared: Arc<Shared>,
}

struct Shared {
    memory: Semaphore,
    most_mib: usize,
    queued: AtomicUsize,
    urgent: SegQueue<Box<dyn FnOnce() + Send>>,
}

impl Workers {
    pub fn count(&self) -> usize {
        self.count
    }

    /// How many tasks are waiting for a worker.
    pub fn queued(&self) -> usize {
        self.shared.queued.load(Ordering::Relaxed)
    }

    /// Queues `work`, whose largest input has `size` bytes. Tasks start in the order queued.
    pub fn spawn<T: Send + 'static>(&self, size: usize, work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
        self.spawn_on(&self.easy, size, work)
    }

    /// Queues work that may take seconds, behind other such work.
    pub fn spawn_hard<T: Send + 'static>(
        &self,
        size: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> JoinHandle<T> {
        self.spawn_on(&self.hard, size, work)
    }

    /// Starts work that waits for the workers, on a thread of its own with their priority.
    pub(super) fn spawn_beside<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
        self.easy.spawn_blocking(work)
    }

    fn spawn_on<T: Send + 'static>(
        &self,
        threads: &Handle,
        size: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> JoinHandle<T> {
        let shared = Arc::clone(&self.shared);
        shared.queued.fetch_add(1, Ordering::Relaxed);
        threads.spawn(async move {
            // Waiting here holds no worker, and cannot deadlock: whoever has memory is running.
            let _memory = match (size.saturating_mul(MEMORY_PER_BYTE) / MIB).min(shared.most_mib) {
                0 => None,
                mib => shared.memory.acquire_many(mib as u32).await.ok(),
            };
            shared.queued.fetch_sub(1, Ordering::Relaxed);
            work()
        })
    }

    /// Queues one route that a caller is waiting for. Unless it is large, it does not wait for whole chunks.
    pub fn spawn_urgent<T: Send + 'static>(
        &self,
        size: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> oneshot::Receiver<T> {
        let (done, result) = oneshot::channel();
        let work = move || drop(done.send(work()));
        if size.saturating_mul(MEMORY_PER_BYTE) >= MIB {
            self.spawn(size, work);
        } else {
            self.shared.urgent.push(Box::new(work));
            // This task is for an idle worker. A busy one will get to the route first.
            let workers = self.clone();
            self.spawn(0, move || workers.run_one_urgent());
        }
        result
    }

    /// Workers call this between the routes of a chunk. It runs one route at a time, so that chunks are not starved.
    pub(super) fn run_one_urgent(&self) {
        if let Some(work) = self.shared.urgent.pop() {
            work();
        }
    }
}

/// A flag for work to watch. It is set when whoever waits for the work goes away.
#[derive(Default)]
pub struct CancelOnDrop(Arc<AtomicBool>);

impl CancelOnDrop {
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
