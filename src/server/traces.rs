//! Sends a span for each call to an OpenTelemetry collector. A span holds names and counts, never a price or a token.
//!
//! Spans wait in a bounded queue for a thread of their own, and are dropped when it is full. So a collector that is
//! down or slow costs a call nothing.

use std::collections::HashMap;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use http::uri::Scheme;
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::{Span, SpanKind, Status, Tracer, TracerProvider};
use opentelemetry::{Key, KeyValue};
use opentelemetry_otlp::{SpanExporter, WithHttpConfig, WithTonicConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::{SdkTracer, SdkTracerProvider};
use tonic::Code;

use super::generated::planner_service_server::SERVICE_NAME;

const EXPORT_TIMEOUT: Duration = Duration::from_secs(10);
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

pub struct Traces {
    provider: SdkTracerProvider,
    tracer: SdkTracer,
}

/// What a span says of a call that has ended.
pub struct Ended<'a> {
    pub method: &'static str,
    /// For a call by Connect, that protocol's name for the code.
    pub connect_code: Option<String>,
    pub code: Code,
    pub took: Duration,
    pub peer: std::net::SocketAddr,
    pub traceparent: Option<&'a str>,
    /// How many routes got a plan, had none, and got an error.
    pub outcomes: [u64; 3],
}

/// Reads the setting for traces, or else the general one.
fn variable(name: &str) -> Option<String> {
    let names = [format!("OTEL_EXPORTER_OTLP_TRACES_{name}"), format!("OTEL_EXPORTER_OTLP_{name}")];
    names.into_iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}

impl Traces {
    pub fn from_environment() -> Result<Option<Self>> {
        let is = |name, value: &str| std::env::var(name).is_ok_and(|given| given.eq_ignore_ascii_case(value));
        let is_off = is("OTEL_SDK_DISABLED", "true") || is("OTEL_TRACES_EXPORTER", "none");
        let Some(endpoint) = variable("ENDPOINT").filter(|_| !is_off) else { return Ok(None) };
        // The exporter would send to localhost in place of an endpoint that it cannot read.
        let scheme = endpoint.parse::<http::Uri>().ok().and_then(|uri| uri.scheme().cloned());
        let is_url = [Some(Scheme::HTTP), Some(Scheme::HTTPS)].contains(&scheme);
        anyhow::ensure!(is_url, "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL, such as http://collector:4318");
        let exporter = match variable("PROTOCOL").as_deref() {
            Some("grpc") if scheme == Some(Scheme::HTTPS) => {
                let tls = tonic::transport::ClientTlsConfig::new().with_native_roots();
                SpanExporter::builder().with_tonic().with_tls_config(tls).build()
            }
            Some("grpc") => SpanExporter::builder().with_tonic().build(),
            None | Some("http/protobuf") => {
                // A blocking client must not be made on a thread of tokio's.
                let client = std::thread::spawn(move || crate::http_client::for_url(&endpoint, EXPORT_TIMEOUT)).join();
                let client = client.ok().context("cannot make a client for traces")??;
                SpanExporter::builder().with_http().with_http_client(client).build()
            }
            Some(other) => anyhow::bail!("OTEL_EXPORTER_OTLP_PROTOCOL is {other:?}, not http/protobuf or grpc"),
        };
        let resource = Resource::builder().with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")));
        let name = Resource::builder().build().get(&Key::new("service.name"));
        let is_named = name.is_some_and(|name| !name.as_str().starts_with("unknown_service"));
        let resource = if is_named { resource } else { resource.with_service_name("fuelplan") };
        let provider = SdkTracerProvider::builder().with_resource(resource.build());
        let provider = provider.with_batch_exporter(exporter.context("cannot send traces")?).build();
        Ok(Some(Self { tracer: provider.tracer("fuelplan"), provider }))
    }

    pub fn record(&self, Ended { method, connect_code, code, took, peer, traceparent, outcomes }: Ended) {
        let headers: HashMap<String, String> =
            traceparent.map(|value| ("traceparent".into(), value.into())).into_iter().collect();
        let count = |name, routes: u64| KeyValue::new(name, routes as i64);
        let mut attributes = vec![
            KeyValue::new("rpc.system", if connect_code.is_some() { "connect_rpc" } else { "grpc" }),
            KeyValue::new("rpc.service", SERVICE_NAME),
            KeyValue::new("rpc.method", method),
            KeyValue::new("network.peer.address", peer.ip().to_canonical().to_string()),
            KeyValue::new("network.peer.port", i64::from(peer.port())),
            count("fuelplan.routes", outcomes.iter().sum()),
            count("fuelplan.routes.plan", outcomes[0]),
            count("fuelplan.routes.infeasible", outcomes[1]),
            count("fuelplan.routes.error", outcomes[2]),
        ];
        attributes.extend(match connect_code {
            Some(name) => (code != Code::Ok).then(|| KeyValue::new("rpc.connect_rpc.error_code", name)),
            None => Some(KeyValue::new("rpc.grpc.status_code", code as i64)),
        });
        let span = self.tracer.span_builder(format!("{SERVICE_NAME}/{method}")).with_kind(SpanKind::Server);
        let span = span.with_start_time(SystemTime::now() - took).with_attributes(attributes);
        let mut span = span.start_with_context(&self.tracer, &TraceContextPropagator::new().extract(&headers));
        // By the conventions for RPC, only these codes are a server's own errors.
        use Code::{DataLoss, DeadlineExceeded, Internal, Unavailable, Unimplemented, Unknown};
        if matches!(code, Unknown | DeadlineExceeded | Unimplemented | Internal | Unavailable | DataLoss) {
            span.set_status(Status::error(""));
        }
        span.end();
    }

    /// Sends the spans that are still waiting.
    pub fn flush(&self) {
        // Nobody is left to tell of a collector that does not answer.
        let _ = self.provider.shutdown_with_timeout(FLUSH_TIMEOUT);
    }
}
