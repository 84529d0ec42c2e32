//! A socket that lets small responses share a write.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// A system call costs more than planning a small route, and two things would give each response its own.
///
/// tokio runs the connection as soon as one call wakes it, so a write first lets the other ready calls finish.
/// And with vectored writes h2 sends every frame of over 256 bytes alone; without them, only those of over 1 KiB.
///
/// There are two handles to one socket, so that it can be closed with care once hyper has dropped its own.
pub struct Gathering<S> {
    socket: Arc<Mutex<S>>,
    has_waited: bool,
}

impl<S: Unpin> Gathering<S> {
    pub fn twice(socket: S) -> [Self; 2] {
        let socket = Arc::new(Mutex::new(socket));
        [Arc::clone(&socket), socket].map(|socket| Self { socket, has_waited: false })
    }

    fn with<T>(&self, poll: impl FnOnce(Pin<&mut S>) -> T) -> T {
        poll(Pin::new(&mut self.socket.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Gathering<S> {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        self.with(|socket| socket.poll_read(cx, buffer))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Gathering<S> {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if !std::mem::replace(&mut self.has_waited, true) {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        self.with(|socket| socket.poll_write(cx, bytes))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        self.has_waited = false;
        self.with(|socket| socket.poll_flush(cx))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        self.with(|socket| socket.poll_shutdown(cx))
    }
}
