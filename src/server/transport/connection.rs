//! Accepts connections, speaks HTTP/2 or HTTP/1.1 on them, and ends them when they are old or the server drains.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::FutureExt;
use http::{Request, Version};
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, copy, sink};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;

use super::router::Router;
use super::socket::Gathering;
use crate::server::call::{STREAM_WINDOW, StallWatch};
use crate::server::metrics::Refusal;
use crate::server::state::State;

const STREAMS_PER_CONNECTION: usize = 256;
/// This many calls may be given up by a client before the server has seen them, as all are that expire during a pause.
/// Past this, the client is taken for an attack and loses its connection.
const RESETS_WAITING: usize = 8 * STREAMS_PER_CONNECTION;
const HTTP1_BUFFER: usize = 64 << 10;
const SEND_BUFFER: usize = 128 << 10;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const KEEP_ALIVE: Duration = Duration::from_secs(30);
/// How long a closing connection with no calls left waits for a client that does not answer its GOAWAY.
const LINGER: Duration = Duration::from_millis(500);
const HANG_UP_TIMEOUT: Duration = Duration::from_secs(8);

pub async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match listener.accept().await {
            Ok((socket, peer)) => return (socket, SocketAddr::new(peer.ip().to_canonical(), peer.port())),
            // The process has most likely run out of file descriptors. Trying again at once would spin.
            Err(_) => sleep(Duration::from_millis(50)).await,
        }
    }
}

/// Returns once the server is stopping and every connection has ended.
pub async fn serve(listener: TcpListener, router: Router, state: Arc<State>) {
    let (connections, router) = (TaskTracker::new(), Arc::new(router));
    while let Some((socket, peer)) = state.stopping.run_until_cancelled(accept(&listener)).await {
        if connections.len() < state.config.max_connections {
            connections.spawn(open(socket, peer, Arc::clone(&router), Arc::clone(&state)));
        } else {
            state.metrics.refused(Refusal::Connections);
        }
    }
    drop(listener);
    connections.close();
    connections.wait().await;
}

async fn open(socket: TcpStream, peer: SocketAddr, router: Arc<Router>, state: Arc<State>) {
    // Without this, each small response waits 40 ms for an acknowledgement. A failure costs only that.
    let _ = socket.set_nodelay(true);
    let first_byte = state.stopping.run_until_cancelled(timeout(HANDSHAKE_TIMEOUT, socket.peek(&mut [0]))).await;
    if !matches!(first_byte, Some(Ok(Ok(1)))) {
        return;
    }
    let Some(tls) = &state.tls else { return converse(socket, peer, router, &state).await };
    match state.stopping.run_until_cancelled(timeout(HANDSHAKE_TIMEOUT, tls.load().accept(socket))).await {
        Some(Ok(Ok(secured))) => converse(secured, peer, router, &state).await,
        Some(Ok(Err(error))) => {
            state.metrics.refused(Refusal::Handshake);
            tracing::info!(%peer, error = error.to_string(), "TLS handshake failed");
        }
        Some(Err(_)) | None => {}
    }
}

async fn converse<S>(socket: S, peer: SocketAddr, router: Arc<Router>, state: &State)
where
    S: AsyncRead + AsyncWrite + Unpin + 'static,
{
    // `busy` counts calls, and responses that are not yet written to the socket.
    let (version, busy, [io, mut socket]) = (OnceLock::new(), TaskTracker::new(), Gathering::twice(socket));
    let service = service_fn(|request: Request<_>| {
        version.get_or_init(|| request.version());
        Arc::clone(&router).route(request, peer, busy.token()).map(Ok::<_, Infallible>)
    });
    let (watch, settings) = (StallWatch::new(state.config.stall_timeout), settings(state.config.stall_timeout));
    let serving = async {
        let mut connection = pin!(settings.serve_connection(TokioIo::new(io), service));
        // Ageing moves clients onto new replicas. The port spreads it by a tenth, so that they do not all move at once.
        let age = state.config.max_connection_age.mul_f64(0.9 + f64::from(peer.port() % 100) / 1000.0);
        tokio::select! {
            _ = &mut connection => return,
            _ = timeout(age, state.stopping.cancelled()) => connection.as_mut().graceful_shutdown(),
        }
        tokio::select! {
            _ = connection => {}
            () = until_idle(&busy) => {}
        }
    };
    watch.watch(serving).await;
    // A closed socket answers anything more from the client with a reset, which costs it the results that it has not
    // yet read. So the client closes first. However that ends, there is nothing left to do about it.
    if let Some(&version) = version.get() {
        // A pool of HTTP/1.1 connections does not notice until it next needs one.
        let patience = if version == Version::HTTP_2 { HANG_UP_TIMEOUT } else { LINGER };
        let _ = timeout(patience, async { socket.shutdown().await.and(copy(&mut socket, &mut sink()).await) }).await;
    }
}

fn settings(stall_timeout: Duration) -> Builder<StallWatch> {
    let mut builder = Builder::new(StallWatch::new(stall_timeout));
    builder.http1().timer(TokioTimer::new()).header_read_timeout(stall_timeout).max_buf_size(HTTP1_BUFFER);
    builder
        .http2()
        .timer(TokioTimer::new())
        .auto_date_header(false)
        .max_concurrent_streams(STREAMS_PER_CONNECTION as u32)
        .max_pending_accept_reset_streams(RESETS_WAITING)
        .initial_stream_window_size(STREAM_WINDOW as u32)
        // If this were any smaller, a few paused streams would block all the others.
        .initial_connection_window_size((STREAMS_PER_CONNECTION * STREAM_WINDOW) as u32)
        .max_frame_size(64 << 10)
        .max_send_buf_size(SEND_BUFFER)
        .keep_alive_interval(KEEP_ALIVE)
        .keep_alive_timeout(KEEP_ALIVE);
    builder
}

/// Completes once no call has been under way for a moment.
async fn until_idle(busy: &TaskTracker) {
    busy.close();
    loop {
        busy.wait().await;
        sleep(LINGER).await;
        if busy.is_empty() {
            break;
        }
    }
}
