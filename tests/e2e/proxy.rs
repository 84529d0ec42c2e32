//! An L7 proxy on loopback, with the faults that real ones and old replicas have.

use std::convert::Infallible;

use http_body_util::{BodyExt, Full};
use hyper_util::rt::{TokioExecutor, TokioIo};
use tonic::Status;
use tonic::body::Body;
use tonic::codegen::Service;

use crate::process::Server;

#[derive(Clone, Copy)]
pub enum Fault {
    RequestLimit(usize),
}

/// Its address.
pub async fn start(server: &Server, fault: Fault) -> String {
    let (listener, channel) = (tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap(), server.channel().await);
    let address = listener.local_addr().unwrap().to_string();
    let service = hyper::service::service_fn(move |request: http::Request<hyper::body::Incoming>| {
        let mut channel = channel.clone();
        async move {
            let (head, body) = request.into_parts();
            let body = body.collect().await.map(|body| body.to_bytes()).unwrap_or_default();
            if matches!(fault, Fault::RequestLimit(limit) if body.len() > limit) {
                return Ok::<_, Infallible>(Status::resource_exhausted("received message larger than max").into_http());
            }
            std::future::poll_fn(|cx| channel.poll_ready(cx)).await.unwrap();
            Ok(channel.call(http::Request::from_parts(head, Body::new(Full::new(body)))).await.unwrap())
        }
    });
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            let builder = hyper::server::conn::http2::Builder::new(TokioExecutor::new());
            tokio::spawn(builder.serve_connection(TokioIo::new(socket), service.clone()));
        }
    });
    address
}
