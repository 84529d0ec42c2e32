//! The unary calls by the Connect protocol: a plain POST of JSON or protobuf, over HTTP/1.1 or HTTP/2.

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
use crate::server::call::{Call, RequestBody, code_name, internal};
use crate::server::memory::tied;
use crate::wire::{LIST_CATALOGS_REQUEST, Method, PLAN_ROUTE_REQUEST, Unknowns, json_to_protobuf, pb};

/// Larger JSON is read and written by a worker.
const IN_PLACE_BYTES: usize = 16 << 10;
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
            let request = if codec == Codec::Json { from_json(request, method, &call).await? } else { request };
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

async fn convert<T: Send + 'static>(
    bytes: usize,
    call: &Call,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    if bytes <= IN_PLACE_BYTES { Ok(work()) } else { call.state.workers.spawn_urgent(0, work).await.map_err(internal) }
}

async fn from_json(json: Bytes, method: Method, call: &Call) -> Result<Bytes, Status> {
    let message = if method == Method::PlanRoute { &PLAN_ROUTE_REQUEST } else { &LIST_CATALOGS_REQUEST };
    let unknowns = if call.state.config.limits.refuses_unknown_fields { Unknowns::Refused } else { Unknowns::Ignored };
    let charge = call.charge(json.len())?;
    let read = convert(json.len(), call, move || {
        let text = str::from_utf8(&json).map_err(|_| Status::invalid_argument("the request is not UTF-8"))?;
        let (text, mut encoded) = (text.trim_start_matches('\u{FEFF}'), Vec::new());
        json_to_protobuf(if text.is_empty() { "{}" } else { text }, message, unknowns, &mut encoded).map_err(
            |error| {
                // As in any other error, the path is from the route.
                let field = error.field.strip_prefix("route.").unwrap_or(&error.field).to_owned();
                status_of(pb::RouteError {
                    code: pb::ErrorCode::InvalidArgument.into(),
                    message: error.describe(1),
                    field,
                })
            },
        )?;
        Ok(tied(encoded, charge))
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
        Codec::Json => convert(length, call, move || serde_json::to_vec(&message)).await?.map_err(internal)?,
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
    let mut response = response(
        StatusCode::from_u16(http).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
        Codec::Json,
        error.to_string().into(),
    );
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
