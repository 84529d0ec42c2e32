//! Generated code, and the one place where messages become the planner's types and back. It holds no rule of fuel.
//!
//! A decoded message can take fifty times the memory of its bytes. So lists that a caller controls (routes,
//! stations, points, sites) are walked in place and counted before anything is built from them.

mod audit;
mod catalog;
mod corridor;
mod driver;
mod encoded;
mod geometry;
mod identity;
mod json;
mod plan;
mod points;
mod received;
mod request;
mod result;
mod revision;
mod route;
mod scan;
mod schema;
mod station;
mod terms;

pub use catalog::{catalog_memory, read_catalog, site_message, write_catalog};
pub use encoded::{Encoded, Unread};
pub use geometry::{put_geometry, read_lane};
pub use json::{Unknowns, json_to_protobuf, route_from_json, route_id_in_json};
pub use plan::{Planned, plan_encoded, plan_encoded_if_quick};
pub use received::{lacks_lane, read_result, results_in};
pub use request::{Request, checked_route_of, route_of};
pub use result::{append_result, result_message};
pub use revision::{REVISION_HEADER, revision_needed};
pub use route::{defaults_memory, id_of, labels_of, read_defaults, read_trip, write_defaults, write_trip};
pub use scan::put_field;
pub use schema::{
    CATALOG, DEFAULTS, LANE, LIST_CATALOGS_REQUEST, METHODS, Method, PLAN_BATCH_REQUEST, PLAN_ROUTE_REQUEST, REVISION,
    ROUTE, field,
};
pub use station::pre_encoded;

/// The published messages, with their JSON form and a client.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod pb {
    include!(concat!(env!("OUT_DIR"), "/own/fuelplan.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/own/fuelplan.v1.serde.rs"));
}

/// The same client, with [`Encoded`] in place of each planning message.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod service {
    include!(concat!(env!("OUT_DIR"), "/client/fuelplan.v1.rs"));
}

/// The proto as a `FileDescriptorSet`.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The reasons in the `ErrorInfo` of a RESOURCE_EXHAUSTED: to send again later helps with the first, not the second.
pub const BUDGET_SPENT: &str = "MEMORY_BUDGET_SPENT";
pub const NEVER_FITS: &str = "LARGER_THAN_MEMORY_BUDGET";
