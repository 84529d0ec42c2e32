//! Which protocol a request speaks. One that speaks none gets a plain HTTP answer.

use http::header::{ALLOW, CONTENT_ENCODING, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Request, Response, StatusCode, Version};
use tonic::Status;
use tonic::body::Body;

use crate::server::handlers::Codec;
use crate::wire::Method;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Grpc,
    Connect(Codec),
}

/// What a path leads to.
#[derive(Clone, Copy)]
pub enum Target {
    Planner(Method, &'static str),
    Health,
    Reflection,
    /// Older tools know only this version of reflection.
    ReflectionAlpha,
    Nothing,
}

/// The HTTP status for a request that cannot be a call, and what to send instead.
pub struct NotACall(StatusCode, &'static str);

pub fn protocol_of<B>(request: &Request<B>, target: Target) -> Result<Protocol, NotACall> {
    let content_type = request.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let is =
        |wanted: &str| content_type.split(';').next().is_some_and(|given| given.trim().eq_ignore_ascii_case(wanted));
    let (is_grpc, is_post) =
        (is("application/grpc") || is("application/grpc+proto"), request.method() == http::Method::POST);
    let codec = |is_stream| [Codec::Json, Codec::Proto].into_iter().find(|codec| is(codec.content_type(is_stream)));
    let unsupported = |advice| Err(NotACall(StatusCode::UNSUPPORTED_MEDIA_TYPE, advice));
    match target {
        _ if is_grpc && is_post && request.version() == Version::HTTP_2 => Ok(Protocol::Grpc),
        Target::Nothing => {
            Err(NotACall(StatusCode::NOT_FOUND, "no such method; POST JSON to /fuelplan.v1.PlannerService/PlanRoute\n"))
        }
        _ if !is_post => Err(NotACall(StatusCode::METHOD_NOT_ALLOWED, "a call is a POST\n")),
        Target::Planner(method, _) => match codec(method.is_stream()) {
            Some(codec) => Ok(Protocol::Connect(codec)),
            None if method.is_stream() => unsupported("this is a stream: use application/connect+json, or gRPC\n"),
            None => unsupported("POST with content-type: application/json, or use gRPC over HTTP/2\n"),
        },
        _ => unsupported("this method needs gRPC over HTTP/2\n"),
    }
}

impl NotACall {
    pub fn into_http(self) -> Response<Body> {
        let mut response = Response::new(Body::new(self.1.to_owned()));
        *response.status_mut() = self.0;
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
        response.headers_mut().insert(ALLOW, HeaderValue::from_static("POST"));
        response
    }
}

/// Checks the headers of a Connect call, and says whether its body is gzip.
pub fn connect_is_gzip(method: Method, headers: &HeaderMap) -> Result<bool, Status> {
    if headers.get("connect-protocol-version").is_some_and(|version| version != "1") {
        return Err(Status::invalid_argument("connect-protocol-version must be 1"));
    }
    let is_number =
        |value: &HeaderValue| (1..=10).contains(&value.len()) && value.as_bytes().iter().all(u8::is_ascii_digit);
    if !headers.get("connect-timeout-ms").is_none_or(is_number) {
        return Err(Status::invalid_argument("connect-timeout-ms must be a whole number of up to 10 digits"));
    }
    let encoding = if method.is_stream() { "connect-content-encoding" } else { CONTENT_ENCODING.as_str() };
    match headers.get(encoding).map(HeaderValue::as_bytes) {
        None | Some(b"identity") => Ok(false),
        Some(b"gzip") => Ok(true),
        Some(_) => Err(Status::unimplemented(format!("{encoding} must be gzip or identity"))),
    }
}
