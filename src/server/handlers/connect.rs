//! The calls by the Connect protocol: a plain POST of JSON or protobuf, over HTTP/1.1 or HTTP/2.
//!
//! The framing is written here, because request bodies must go through the same memory budget as those of gRPC.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use http::{HeaderValue, Response, StatusCode};
use http_body::Frame;
use http_body_util::{Full, StreamBody};
use prost::Message;
use serde_json::{Value, json};
use tonic::body::Body;
use tonic::{Code, Status};

use super::codec::Codec;
use super::fleet::plan_fleet;
use super::job::Results;
use super::json::{as_protobuf, convert};
use super::service::{Handlers, plan_batch, plan_stream};
use crate::server::call::{Call, RequestBody, connect_code_name, internal};
use crate::server::memory::tied;
use crate::wire::{Method, pb};

/// A result's JSON is up to about this many times its protobuf.
const JSON_PER_PROTOBUF: usize = 8;
/// This flag marks the last message of a stream, which says how the call ended.
const END_OF_STREAM: u8 = 2;

impl Handlers {
    /// Answers a call. `body` is an error if the call was not admitted.
    pub async fn connect(
        &self,
        method: Method,
        codec: Codec,
        body: Result<RequestBody, Status>,
        call: &Arc<Call>,
    ) -> Response<Body> {
        let answer = match (method, body) {
            (Method::PlanBatch, Ok(body)) => return streamed(plan_batch(body, codec).await, codec, call),
            (Method::PlanStream, Ok(body)) => return streamed(Ok(plan_stream(body, codec)), codec, call),
            (Method::PlanFleet, Ok(body)) => return streamed(plan_fleet(body, codec).await, codec, call),
            (_, Err(refusal)) if method.is_stream() => return streamed(Err(refusal), codec, call),
            (_, Err(refusal)) => Err(refusal),
            (Method::PlanRoute, Ok(body)) => call.within_deadline(self.plan_posted_route(body, codec, call)).await,
            (Method::ListCatalogs, Ok(body)) => call.within_deadline(self.list_posted(body, codec, call)).await,
        };
        call.end(answer.as_ref().map_or_else(Status::code, |_| Code::Ok));
        match answer {
            Ok(message) => response(StatusCode::OK, codec.content_type(false), Body::new(Full::new(message))),
            Err(status) => connect_error(&status),
        }
    }

    async fn plan_posted_route(&self, body: RequestBody, codec: Codec, call: &Arc<Call>) -> Result<Bytes, Status> {
        let request = body.whole().await?;
        let request =
            if codec == Codec::Json { as_protobuf::<pb::PlanRouteRequest>(request, call).await? } else { request };
        encode(pb::PlanRouteResponse { result: Some(self.plan_route(request, call).await?) }, codec, call).await
    }

    async fn list_posted(&self, body: RequestBody, codec: Codec, call: &Call) -> Result<Bytes, Status> {
        let request = body.whole().await?;
        if codec == Codec::Json {
            as_protobuf::<pb::ListCatalogsRequest>(request, call).await?;
        }
        encode(self.list_catalogs(), codec, call).await
    }
}

/// A stream's HTTP status is always 200, since its error may come after any number of results.
fn streamed(results: Result<Results, Status>, codec: Codec, call: &Arc<Call>) -> Response<Body> {
    let results = results.unwrap_or_else(|refusal| stream::iter([Err(refusal)]).boxed());
    let envelopes = stream::unfold(Some((results, Arc::clone(call))), |open| async {
        let (mut results, call) = open?;
        let ending = match results.next().await {
            Some(Ok(message)) => return Some(((0, message), Some((results, call)))),
            Some(Err(status)) => Err(status),
            None => Ok(()),
        };
        call.end(ending.as_ref().map_or_else(Status::code, |()| Code::Ok));
        let last = ending.map_or_else(|status| json!({"error": error_json(&status)}), |()| json!({}));
        Some(((END_OF_STREAM, last.to_string().into()), None))
    });
    let frames = envelopes.flat_map(|(flags, message): (u8, Bytes)| {
        let prefix = [&[flags][..], &(message.len() as u32).to_be_bytes()].concat();
        stream::iter([prefix.into(), message].map(|part| Ok::<_, Status>(Frame::data(part))))
    });
    response(StatusCode::OK, codec.content_type(true), Body::new(StreamBody::new(frames)))
}

async fn encode(
    message: impl Message + serde::Serialize + 'static,
    codec: Codec,
    call: &Call,
) -> Result<Bytes, Status> {
    let length = message.encoded_len();
    // Protobuf is quick to write, so only JSON is worth waiting for a worker.
    let (bytes, work) = if codec == Codec::Json { (JSON_PER_PROTOBUF * length, length) } else { (length, 0) };
    let charge = call.charge(bytes)?;
    let encoded = convert([work, 0], call, move || codec.encode(&message)).await?.map_err(internal)?;
    Ok(tied(encoded, charge))
}

fn response(status: StatusCode, content_type: &'static str, body: Body) -> Response<Body> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response.headers_mut().insert("x-content-type-options", HeaderValue::from_static("nosniff"));
    response
}

fn error_json(status: &Status) -> Value {
    let mut error = json!({"code": connect_code_name(status.code()), "message": status.message()});
    let details = tonic_types::pb::Status::decode(status.details()).unwrap_or_default().details;
    if !details.is_empty() {
        let details = details.iter().map(|detail| {
            let (name, value) = (detail.type_url.rsplit('/').next(), BASE64_STANDARD_NO_PAD.encode(&detail.value));
            json!({"type": name, "value": value})
        });
        error["details"] = details.collect();
    }
    error
}

/// A unary call's error is JSON, whatever the request was.
fn connect_error(status: &Status) -> Response<Body> {
    let http = match status.code() {
        Code::InvalidArgument | Code::FailedPrecondition | Code::OutOfRange => 400,
        Code::Unauthenticated => 401,
        Code::PermissionDenied => 403,
        Code::NotFound => 404,
        Code::AlreadyExists | Code::Aborted => 409,
        Code::ResourceExhausted => 429,
        Code::Cancelled => 499,
        Code::Ok | Code::Unknown | Code::Internal | Code::DataLoss => 500,
        Code::Unimplemented => 501,
        Code::Unavailable => 503,
        Code::DeadlineExceeded => 504,
    };
    let http = StatusCode::from_u16(http).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let mut response = response(http, Codec::Json.content_type(false), Body::new(error_json(status).to_string()));
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
