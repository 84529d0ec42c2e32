//! Turns JSON requests into protobuf, so that they are planned exactly as those that came as protobuf.

use bytes::{Buf, Bytes};
use prost::{Message, Name};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::value::RawValue;
use tonic::Status;

use super::codec::Codec;
use super::status::status_of;
use crate::model::RouteError;
use crate::planner::Limits;
use crate::server::call::{Call, internal};
use crate::server::memory::tied;
use crate::wire::{error_message, from_json, pb};

/// Larger JSON is read and written by a worker.
const IN_PLACE_BYTES: usize = 16 << 10;

/// Runs work on `bytes` of JSON, here or on a worker. There it waits for the memory that a route of `size` bytes takes.
pub async fn convert<T: Send + 'static>(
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

fn text_of(json: &[u8]) -> Result<&str, Status> {
    let text = str::from_utf8(json).map_err(|_| Status::invalid_argument("the request is not UTF-8"))?;
    Ok(Some(text.trim_start_matches('\u{FEFF}')).filter(|text| !text.is_empty()).unwrap_or("{}"))
}

fn encoded<M: Message + Name + DeserializeOwned>(json: &str, limits: &Limits) -> Result<Vec<u8>, Status> {
    from_json(json, 1, limits).map(|request: M| request.encode_to_vec()).map_err(|error: RouteError| {
        // As in any other error, the field's path starts from the route.
        let field = error.field().to_string().trim_start_matches("route.").to_owned();
        status_of(pb::RouteError { field, ..error_message(&error) })
    })
}

/// Encodes a whole request. Its protobuf is at most about as large as its JSON.
pub async fn as_protobuf<M: Message + Name + DeserializeOwned>(json: Bytes, call: &Call) -> Result<Bytes, Status> {
    let (charge, limits) = (call.charge(json.len())?, call.state.config.limits);
    let sizes = [json.len(), Codec::Json.size_of(&json)];
    convert(sizes, call, move || Ok(tied(encoded::<M>(text_of(&json)?, &limits)?, charge))).await?
}

/// Encodes a batch without its routes. Those stay JSON until a worker takes them, so a bad one costs only itself.
pub async fn split_batch<M: Message + Name + DeserializeOwned>(
    json: Bytes,
    call: &Call,
) -> Result<(Bytes, JsonRoutes), Status> {
    #[derive(serde::Deserialize)]
    struct Outline<'a> {
        #[serde(borrow)]
        routes: Option<&'a RawValue>,
    }
    let charge = call.charge(json.len())?;
    let split = convert([json.len(), 0], call, move || {
        let text = text_of(&json)?;
        // Whatever is wrong with a request that has no list of routes is found when the rest of it is read.
        let routes = serde_json::from_str::<Outline>(text).ok().and_then(|outline| Some(outline.routes?.get()));
        let Some(routes) = routes.filter(|list| list.starts_with('[')) else { return Ok((json, Bytes::new())) };
        let start = routes.as_ptr().addr() - text.as_ptr().addr();
        let line_ends = "\n".repeat(memchr::memchr_iter(b'\n', routes.as_bytes()).count());
        let rest = [&text[..start], "[]", &line_ends, &text[start + routes.len()..]].concat();
        Ok::<_, Status>((tied(rest, charge), json.slice_ref(routes.as_bytes())))
    });
    let (rest, routes) = split.await??;
    Ok((as_protobuf::<M>(rest, call).await?, JsonRoutes(routes)))
}

/// The rest of a valid list of routes, from the bracket or the comma before the next one.
#[derive(Default)]
pub struct JsonRoutes(Bytes);

impl Iterator for JsonRoutes {
    type Item = Bytes;

    fn next(&mut self) -> Option<Bytes> {
        let mut rest = std::mem::take(&mut self.0);
        rest.advance(rest.iter().position(|byte| b"[,".contains(byte))? + 1);
        let mut values = serde_json::Deserializer::from_slice(&rest).into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        let end = values.byte_offset();
        self.0 = rest.split_off(end);
        Some(rest.slice_ref(rest.trim_ascii_start()))
    }
}
