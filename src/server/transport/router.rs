//! Checks a call's token, admits it, and hands it to its service.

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

use crate::server::call::{Call, RequestBody, ResponseBody, STREAM_WINDOW};
use crate::server::generated::planner_service_server::{PlannerServiceServer, SERVICE_NAME};
use crate::server::handlers::Handlers;
use crate::server::memory::{Charge, Traffic};
use crate::server::metrics::Refusal;
use crate::server::state::State;
use crate::wire::{DESCRIPTORS, METHODS, Method};

/// What any call holds, before its messages: buffers, headers and a task.
const CALL_BYTES: usize = 32 << 10;
/// Health and reflection requests hold only a name.
const SIDE_REQUEST_BYTES: usize = 4 << 10;
const EMPTY_MESSAGE: Bytes = Bytes::from_static(&[0; 5]);

type Responding = BoxFuture<Response<Body>, std::convert::Infallible>;
type SideService = Box<dyn Fn(Request<Incoming>) -> Responding + Send + Sync>;

pub struct Router {
    state: Arc<State>,
    planner: PlannerServiceServer<Handlers>,
    health: SideService,
    reflection: SideService,
    /// Older tools know only this version.
    reflection_alpha: SideService,
}

/// A method's kind of traffic, and the memory that a call to it is charged on arrival.
fn admission(method: Method) -> (Traffic, usize) {
    match method {
        Method::PlanRoute | Method::ListCatalogs => (Traffic::Single, CALL_BYTES),
        Method::PlanBatch => (Traffic::Bulk, CALL_BYTES),
        Method::PlanStream => (Traffic::Bulk, CALL_BYTES + STREAM_WINDOW),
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
        };
        let health = HealthServer::new(HealthService::from_health_reporter(health));
        Ok(Self {
            planner: PlannerServiceServer::new(Handlers::new(Arc::clone(&state)))
                .accept_compressed(Gzip)
                .send_compressed(Gzip),
            health: side_service(health.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES)),
            reflection: side_service(
                reflection().build_v1()?.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES),
            ),
            reflection_alpha: side_service(
                reflection().build_v1alpha()?.accept_compressed(Gzip).max_decoding_message_size(SIDE_REQUEST_BYTES),
            ),
            state,
        })
    }

    pub async fn route(
        self: Arc<Self>,
        request: Request<Incoming>,
        peer: SocketAddr,
        busy: TaskTrackerToken,
    ) -> Response<ResponseBody> {
        let (service, method) = request.uri().path().trim_start_matches('/').split_once('/').unwrap_or_default();
        if let Some(&(method, name)) = METHODS.iter().find(|known| service == SERVICE_NAME && known.1 == method) {
            let (traffic, bytes) = admission(method);
            let call = Arc::new(Call::begin(Arc::clone(&self.state), name, traffic, peer, request.headers()));
            let (response, charge) = match self.authorize(&request).and_then(|()| self.admit(&call, bytes)) {
                Ok(charge) => (self.call_planner(request, &call).await, Some(charge)),
                Err(refusal) => (refusal.into_http(), None),
            };
            return ResponseBody::for_call(response, call, charge, busy);
        }
        let side = match service {
            "grpc.health.v1.Health" => Ok(&self.health),
            "grpc.reflection.v1.ServerReflection" => self.authorize(&request).map(|()| &self.reflection),
            "grpc.reflection.v1alpha.ServerReflection" => self.authorize(&request).map(|()| &self.reflection_alpha),
            _ => Err(Status::unimplemented("no such method")),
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

    /// tonic would buffer and inflate a whole message before a handler could refuse it. So the body goes round it,
    /// in a [`RequestBody`], and tonic is given one empty message.
    async fn call_planner(&self, request: Request<Incoming>, call: &Arc<Call>) -> Response<Body> {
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
