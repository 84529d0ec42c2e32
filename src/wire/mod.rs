//! The generated messages, and the one place where they become the planner's types and back. It holds no rule of fuel.
//!
//! Protobuf or JSON comes in, and a `Trip`, its defaults and its catalogs go out. An `Answer` comes in, and a
//! `RouteResult` goes out. The command also converts the other way, to plan on a server.
//!
//! A decoded message can take a hundred times the memory of its bytes, so its lists are counted before it is decoded.

mod catalog;
mod convert;
mod corridor;
mod decoding;
mod encoded;
mod fields;
mod fleet;
mod generated;
mod json;
mod leg;
mod lists;
mod number;
mod outcome;
mod plan;
mod request;
mod result;
mod route;
mod schema;
mod station;

pub use catalog::{catalog_of, read_catalog, site_message, write_catalog};
pub use corridor::{lane_message, lane_of, read_lane};
pub use decoding::memory_of;
pub use encoded::{Encoded, Unread};
pub use fields::put_field;
pub use fleet::{contract_message, read_contract, summary_message, summary_of};
pub use generated::{BUDGET_SPENT, DESCRIPTORS, METHODS, Method, NEVER_FITS, REVISION, REVISION_HEADER, pb, service};
pub use json::{from_json, trip_from_json};
pub use number::Number;
pub use plan::{Planned, plan_encoded, plan_read};
pub use request::{CATALOGS, CONTRACTS, DEFAULTS, KEEP_ORDER, LANES, ROUTES, Request, single_request};
pub use result::{answer_of, append_result, error_message, lacks_lane, result_message, results_in};
pub use route::{defaults_message, defaults_of, read_defaults, read_trip, route_message, trip_of};
