//! Checks a call's token, admits it, and hands it to its service.
//!
//! tonic's own router would read a whole message, of up to 32 MiB, before the memory budget could refuse it.

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::Result;
use bytes::Bytes;
use futures_util::FutureExt;
use http::{Request, Response};
use http_body_util::Full;
use hyper::body::Incoming;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tonic::Status;
use tonic::body::Body;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::codegen::{BoxFuture, Service};
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

use super::origins::{allowed_origin, preflight, show_to};
use super::protocol::{Protocol, Target, connect_is_gzip, protocol_of};
use crate::server::call::{Call, RequestBody, ResponseBody, STREAM_WINDOW};
use crate::server::generated::planner_service_server::{PlannerServiceServer, SERVICE_NAME};
use crate::server::handlers::{Codec, Handlers, Health};
use crate::server::memory::{Charge, Traffic};
use crate::server::metrics::Refusal;
use crate::server::state::State;
use crate::wire::{DESCRIPTORS, METHODS, Method, REVISION, REVISION_HEADER};

/// The memory that any call holds apart from its messages, which is its buffers, its headers and a task.
const CALL_BYTES: usize = 32 << 10;
/// Health and reflection requests hold only a name.
const SIDE_REQUEST_BYTES: usize = 4 << 10;
const EMPTY_MESSAGE: Bytes = Bytes::from_static(&[0; 5]);

type Responding = BoxFuture<Response<Body>, std::convert::Infallible>;
type SideService = Box<dyn Fn(Request<Incoming>) -> Responding + Send + Sync>;

pub struct Router {
    state: Arc<State>,
    handlers: Arc<Handlers>,
    planner: PlannerServiceServer<Handlers>,
    health: SideService,
    reflection: SideService,
    reflection_alpha: SideService,
}

/// A method's kind of traffic, and the memory that a call to it is charged on arrival.
fn admission(method: Method) -> (Traffic, usize) {
    match method {
        Method::PlanRoute | Method::ListCatalogs => (Traffic::Single, CALL_BYTES),
        Method::PlanBatch | Method::PlanFleet => (Traffic::Bulk, CALL_BYTES),
        Method::PlanStream => (Traffic::Bulk, CALL_BYTES + STREAM_WINDOW),
    }
}

fn target_of(path: &str) -> Target {
    match path.trim_start_matches('/').split_once('/').unwrap_or_default() {
        (SERVICE_NAME, method) => METHODS
            .iter()
            .find(|known| known.1 == method)
            .map_or(Target::Nothing, |&(method, name)| Target::Planner(method, name)),
        ("grpc.health.v1.Health", _) => Target::Health,
        ("grpc.reflection.v1.ServerReflection", _) => Target::Reflection,
        ("grpc.reflection.v1alpha.ServerReflection", _) => Target::ReflectionAlpha,
        _ => Target::Nothing,
    }
}

fn side_service<S: Service<Request<Incoming>, Future = Responding> + Clone + Send + Sync + 'static>(
    service: S,
) -> SideService {
    Box::new(move |request| service.clone().call(request))
}

impl Router {
    pub fn new(state: Arc<State>, health: HealthReporter) -> Result<Self> {
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
                .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
        };
        let health = HealthServer::new(Health(HealthService::from_health_reporter(health)));
        let handlers = Arc::new(Handlers::new(Arc::clone(&state)));
        Ok(Self {
            planner: PlannerServiceServer::from_arc(Arc::clone(&handlers))
                .accept_compressed(Gzip)
                .send_compressed(Gzip),
            health: side_service(health.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES)),
            reflection: side_service(
                reflection().build_v1()?.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES),
            ),
            reflection_alpha: side_service(
                reflection().build_v1alpha()?.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES),
            ),
            handlers,
            state,
        })
    }

    pub async fn route(
        self: Arc<Self>,
        request: Request<Incoming>,
        peer: SocketAddr,
        busy: TaskTrackerToken,
    ) -> Response<ResponseBody> {
        let origin = allowed_origin(request.headers(), &self.state.config.allowed_origins);
        let mut response = match origin {
            Some(_) if request.method() == http::Method::OPTIONS => {
                ResponseBody::until_stopping(preflight(), &self.state)
            }
            _ => self.call(request, peer, busy).await,
        };
        origin.into_iter().for_each(|origin| show_to(origin, response.headers_mut()));
        response
    }

    async fn call(
        &self,
        request: Request<Incoming>,
        peer: SocketAddr,
        busy: TaskTrackerToken,
    ) -> Response<ResponseBody> {
        let target = target_of(request.uri().path());
        let protocol = match protocol_of(&request, target) {
            Ok(protocol) => protocol,
            Err(not_a_call) => return ResponseBody::until_stopping(not_a_call.into_http(), &self.state),
        };
        let side = match target {
            Target::Planner(method, name) => {
                let (traffic, bytes) = admission(method);
                let call = Arc::new(Call::begin(Arc::clone(&self.state), name, traffic, peer, request.headers()));
                let admitted = self.authorize(&request).and_then(|()| self.admit(&call, bytes));
                let refusal = admitted.as_ref().map(drop).map_err(Status::clone);
                let mut response = match (protocol, refusal) {
                    (Protocol::Grpc, Ok(())) => self.call_by_grpc(request, &call).await,
                    (Protocol::Grpc, Err(refusal)) => refusal.into_http(),
                    (Protocol::Connect(codec), refusal) => {
                        // The future is boxed because its state is large, and every call's task would otherwise have to
                        // hold it.
                        Box::pin(self.call_by_connect(refusal.map(|()| request), method, codec, &call)).await
                    }
                };
                response.headers_mut().insert(REVISION_HEADER, REVISION.into());
                return ResponseBody::for_call(response, call, admitted.ok(), busy);
            }
            Target::Health => Ok(&self.health),
            Target::Reflection => self.authorize(&request).map(|()| &self.reflection),
            Target::ReflectionAlpha => self.authorize(&request).map(|()| &self.reflection_alpha),
            Target::Nothing => Err(Status::unimplemented("no such method")),
        };
        let response = match side {
            Ok(service) => service(request).map(|Ok(response)| response).await,
            Err(refusal) => refusal.into_http(),
        };
        ResponseBody::until_stopping(response, &self.state)
    }

    fn authorize(&self, request: &Request<Incoming>) -> Result<(), Status> {
        if self.state.tokens.as_ref().is_none_or(|tokens| tokens.load().admit(request.headers().get("authorization"))) {
            return Ok(());
        }
        self.state.metrics.refused(Refusal::Token);
        Err(Status::unauthenticated("the call needs a valid token, as `authorization: Bearer TOKEN`"))
    }

    fn admit(&self, call: &Call, bytes: usize) -> Result<Charge, Status> {
        if self.state.stopping.is_cancelled() { Err(call.draining()) } else { call.charge(bytes) }
    }

    async fn call_by_connect(
        &self,
        admitted: Result<Request<Incoming>, Status>,
        method: Method,
        codec: Codec,
        call: &Arc<Call>,
    ) -> Response<Body> {
        let body = admitted.map(Request::into_parts).and_then(|(head, body)| {
            Ok(RequestBody::new(body, connect_is_gzip(method, &head.headers)?, Arc::clone(call)))
        });
        self.handlers.connect(method, codec, body, call).await
    }

    /// tonic would buffer and inflate a whole message before a handler could refuse it. So the body goes round it,
    /// in a [`RequestBody`], and tonic is given one empty message.
    async fn call_by_grpc(&self, request: Request<Incoming>, call: &Arc<Call>) -> Response<Body> {
        let (mut head, body) = request.into_parts();
        let is_gzip = head.headers.get("grpc-encoding").is_some_and(|encoding| encoding == "gzip");
        if !is_gzip {
            // Most clients accept gzip without wanting it, and it costs more than planning does.
            head.headers.remove("grpc-accept-encoding");
        }
        RequestBody::new(body, is_gzip, Arc::clone(call)).attach_to(&mut head.extensions);
        let Ok(response) = self.planner.clone().call(Request::from_parts(head, Full::new(EMPTY_MESSAGE))).await;
        response
    }
}
