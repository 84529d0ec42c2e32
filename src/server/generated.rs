//! The generated service. Its planning calls answer with bytes, which workers have encoded.
#![allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]

include!(concat!(env!("OUT_DIR"), "/server/fuelplan.v1.rs"));
