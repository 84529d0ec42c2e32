//! Lets pages from the origins that the operator has named call from a browser, by the rules of CORS.

use http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ORIGIN, VARY,
};
use http::{HeaderMap, HeaderValue, Response, StatusCode};
use tonic::body::Body;

use crate::wire::REVISION_HEADER;

const REQUEST_HEADERS: &str = "authorization, content-type, content-encoding, connect-protocol-version, \
                               connect-timeout-ms, connect-content-encoding, traceparent, tracestate, x-user-agent";

/// The origin of the page that sent a request, if it is one of those that may call.
pub fn allowed_origin(request: &HeaderMap, allowed: &[String]) -> Option<HeaderValue> {
    request.get(ORIGIN).filter(|origin| allowed.iter().any(|allowed| *origin == allowed)).cloned()
}

/// The answer to the request by which a browser asks whether it may call.
pub fn preflight() -> Response<Body> {
    let mut response = Response::new(Body::empty());
    *response.status_mut() = StatusCode::NO_CONTENT;
    let headers = [
        (ACCESS_CONTROL_ALLOW_METHODS, "POST"),
        (ACCESS_CONTROL_ALLOW_HEADERS, REQUEST_HEADERS),
        (ACCESS_CONTROL_MAX_AGE, "7200"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// Lets a page from `origin` read a response.
pub fn show_to(origin: HeaderValue, response: &mut HeaderMap) {
    response.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    response.insert(ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(REVISION_HEADER));
    response.insert(VARY, HeaderValue::from_static("origin"));
}
