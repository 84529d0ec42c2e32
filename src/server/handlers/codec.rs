//! The two forms of a message, and how a route and a response of results look in each.

use bytes::Bytes;
use prost::Message;
use serde::Serialize;

use crate::planner::{Limits, Trip};
use crate::wire::{append_result, pb, read_trip, trip_from_json};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Json,
    Proto,
}

const END_OF_RESULTS: &[u8] = b"]}";

impl Codec {
    /// The content type of a Connect call, which says whether its messages are those of a stream.
    pub fn content_type(self, is_stream: bool) -> &'static str {
        match (self, is_stream) {
            (Self::Json, false) => "application/json",
            (Self::Proto, false) => "application/proto",
            (Self::Json, true) => "application/connect+json",
            (Self::Proto, true) => "application/connect+proto",
        }
    }

    /// How many bytes of an encoded route take as much memory to read as this message does.
    pub(super) fn size_of(self, message: &[u8]) -> usize {
        const OBJECT_BYTES: usize = 48;
        message.len() + if self == Self::Json { OBJECT_BYTES * memchr::memchr_iter(b'{', message).count() } else { 0 }
    }

    pub(super) fn read_trip(self, route: &Bytes, limits: &Limits) -> Trip {
        match self {
            Self::Json => trip_from_json(&String::from_utf8_lossy(route), 1, limits),
            Self::Proto => read_trip(route, limits),
        }
    }

    pub(super) fn encode(self, message: &(impl Message + Serialize)) -> serde_json::Result<Vec<u8>> {
        match self {
            Self::Json => serde_json::to_vec(message),
            Self::Proto => Ok(message.encode_to_vec()),
        }
    }

    /// Adds a result to a response, which may still be empty.
    pub(super) fn append_result(self, response: &mut Vec<u8>, result: &pb::RouteResult) {
        if self == Self::Proto {
            return append_result(response, result);
        }
        response.truncate(response.len().saturating_sub(END_OF_RESULTS.len()));
        response.extend_from_slice(if response.is_empty() { b"{\"results\":[" } else { b"," });
        // Writing to memory cannot fail, and a result holds no enum's number that lacks a name.
        let _ = serde_json::to_writer(&mut *response, result);
        response.extend_from_slice(END_OF_RESULTS);
    }
}
