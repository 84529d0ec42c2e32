//! Resets a call whose client has stopped reading.
//!
//! hyper does not poll a response that it cannot send, so the response cannot time itself out. It can only leave
//! word, in its task, of when it was last polled. The task then ends itself, which resets the stream.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep_until};

tokio::task_local! {
    static WAITING_SINCE: Cell<Option<Instant>>;
}

/// Says since when this call has had something that its client has not taken, if it has.
pub fn set_waiting_since(since: Option<Instant>) {
    // Outside a watched task there is nobody to tell.
    let _ = WAITING_SINCE.try_with(|cell| cell.set(since));
}

/// Runs hyper's task for each call of HTTP/2, and the connection itself, which is where HTTP/1.1 has its calls.
#[derive(Clone)]
pub struct StallWatch {
    patience: Duration,
}

impl StallWatch {
    pub fn new(patience: Duration) -> Self {
        Self { patience }
    }

    /// Drops `call` if it stalls.
    pub async fn watch(self, call: impl Future) {
        let (mut call, mut alarm) = (pin!(call), None::<Pin<Box<Sleep>>>);
        let watched = poll_fn(|cx| {
            if call.as_mut().poll(cx).is_ready() {
                return Poll::Ready(());
            }
            let Some(since) = WAITING_SINCE.with(Cell::get) else { return Poll::Pending };
            let alarm = alarm.get_or_insert_with(|| Box::pin(sleep_until(since + self.patience)));
            alarm.as_mut().reset(since + self.patience);
            alarm.as_mut().poll(cx)
        });
        WAITING_SINCE.scope(Cell::new(None), watched).await;
    }
}

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for StallWatch {
    fn execute(&self, call: F) {
        // Without the box, the future would be in the task twice, and copied at each step of spawning.
        tokio::spawn(self.clone().watch(Box::pin(call)));
    }
}
