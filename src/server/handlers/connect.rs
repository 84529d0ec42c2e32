//! The unary calls by the Connect protocol: a plain POST of JSON or protobuf, over HTTP/1.1 or HTTP/2.
//!
//! The framing is written here, because request bodies must go through the same memory budget as those of gRPC.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use bytes::Bytes;
use http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use http::{HeaderValue, Response, StatusCode};
use http_body_util::Full;
use prost::Message;
use serde_json::json;
use tonic::body::Body;
use tonic::{Code, Status};

use super::service::{Handlers, status_of};
use crate::model::RouteError;
use crate::server::call::{Call, RequestBody, code_name, internal};
use crate::server::memory::tied;
use crate::wire::{Method, error_message, from_json, pb};

/// Larger JSON is read and written by a worker.
const IN_PLACE_BYTES: usize = 16 << 10;
/// When it comes to memory, parsing an object of JSON counts as planning this many bytes of a route does.
const OBJECT_BYTES: usize = 48;
/// A result's JSON is up to about this many times its protobuf. A request's protobuf is at most about its JSON.
const JSON_PER_PROTOBUF: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Json,
    Proto,
}

impl Codec {
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Proto => "application/proto",
        }
    }
}

impl Handlers {
    pub async fn connect(&self, method: Method, codec: Codec, body: RequestBody) -> Result<Response<Body>, Status> {
        let call = Arc::clone(&body.call);
        let answer = async {
            let request = body.whole().await?;
            let request = if codec == Codec::Json { as_protobuf(request, method, &call).await? } else { request };
            match method {
                Method::PlanRoute => {
                    encode(pb::PlanRouteResponse { result: Some(self.plan_route(request, &call).await?) }, codec, &call)
                        .await
                }
                Method::ListCatalogs => encode(self.list_catalogs(), codec, &call).await,
                Method::PlanBatch | Method::PlanStream => Err(Status::unimplemented("streams need gRPC")),
            }
        };
        Ok(response(StatusCode::OK, codec, call.within_deadline(answer).await?))
    }
}

/// Runs work on `bytes` of JSON, here or on a worker. There it waits for the memory that a route of `size` bytes takes.
async fn convert<T: Send + 'static>(
    [bytes, size]: [usize; 2],
    call: &Call,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    if bytes <= IN_PLACE_BYTES {
        Ok(work())
    } else {
        call.state.workers.spawn_urgent(size, work).await.map_err(internal)
    }
}

/// Encodes the request, so that it is planned exactly as one that came as protobuf.
async fn as_protobuf(json: Bytes, method: Method, call: &Call) -> Result<Bytes, Status> {
    let (charge, limits) = (call.charge(json.len())?, call.state.config.limits);
    let size = json.len() + OBJECT_BYTES * memchr::memchr_iter(b'{', &json).count();
    let read = convert([json.len(), size], call, move || {
        let text = str::from_utf8(&json).map_err(|_| Status::invalid_argument("the request is not UTF-8"))?;
        let text = Some(text.trim_start_matches('\u{FEFF}')).filter(|text| !text.is_empty()).unwrap_or("{}");
        let encoded = match method {
            Method::PlanRoute => {
                from_json(text, 1, &limits).map(|request: pb::PlanRouteRequest| request.encode_to_vec())
            }
            _ => from_json(text, 1, &limits).map(|pb::ListCatalogsRequest {}| Vec::new()),
        };
        encoded.map(|encoded| tied(encoded, charge)).map_err(|error: RouteError| {
            // As in any other error, the field's path starts from the route.
            let field = error.field().to_string().trim_start_matches("route.").to_owned();
            status_of(pb::RouteError { field, ..error_message(&error) })
        })
    });
    read.await?
}

async fn encode(
    message: impl Message + serde::Serialize + 'static,
    codec: Codec,
    call: &Call,
) -> Result<Bytes, Status> {
    let length = message.encoded_len();
    let charge = call.charge(if codec == Codec::Json { JSON_PER_PROTOBUF * length } else { length })?;
    let encoded = match codec {
        Codec::Json => convert([length, 0], call, move || serde_json::to_vec(&message)).await?.map_err(internal)?,
        Codec::Proto => message.encode_to_vec(),
    };
    Ok(tied(encoded, charge))
}

fn response(status: StatusCode, codec: Codec, body: Bytes) -> Response<Body> {
    let mut response = Response::new(Body::new(Full::new(body)));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(codec.content_type()));
    response.headers_mut().insert("x-content-type-options", HeaderValue::from_static("nosniff"));
    response
}

/// An error is JSON, whatever the request was.
pub fn connect_error(status: &Status) -> Response<Body> {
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
    // Connect spells this one code the American way.
    let code = code_name(status.code()).to_lowercase().replace("cancelled", "canceled");
    let mut error = json!({"code": code, "message": status.message()});
    let details = tonic_types::pb::Status::decode(status.details()).unwrap_or_default().details;
    if !details.is_empty() {
        let details = details.iter().map(|detail| {
            let (name, value) = (detail.type_url.rsplit('/').next(), BASE64_STANDARD_NO_PAD.encode(&detail.value));
            json!({"type": name, "value": value})
        });
        error["details"] = details.collect();
    }
    let http = StatusCode::from_u16(http).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let mut response = response(http, Codec::Json, error.to_string().into());
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
