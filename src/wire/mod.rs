//! Generated code, and the one place where messages become model types and back.
//!
//! A decoded message can take fifty times the memory of its bytes. So lists that a caller controls (routes,
//! stations, points, sites) are walked in place and counted before anything is built from them.

mod catalog;
mod corridor;
mod encoded;
mod error;
mod geometry;
mod json;
mod limits;
mod request;
mod result;
mod route;
mod scan;
mod schema;

pub use catalog::{Catalog, Catalogs, DEFAULT_CATALOG, catalog_memory};
pub use encoded::Encoded;
pub use error::Failure;
pub use geometry::decode_polyline;
pub use json::{JsonError, Shape, json_to_protobuf, route_id_in_json};
pub use limits::Limits;
pub use request::{Defaults, Request, put_field, route_of};
pub use result::{append_result, fits_a_message};
pub use route::RouteView;

/// The published messages, with their JSON form and a client.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod pb {
    include!(concat!(env!("OUT_DIR"), "/fuelplan.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/fuelplan.v1.serde.rs"));
}

/// The same service, with [`Encoded`] in place of each planning message.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod service {
    include!(concat!(env!("OUT_DIR"), "/service/fuelplan.v1.rs"));
}

/// The proto as a `FileDescriptorSet`.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
