//! The status of a call whose one route has an error.

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::wire::pb;

pub fn status_of(error: pb::RouteError) -> Status {
    let code = match error.code() {
        pb::ErrorCode::CatalogNotFound | pb::ErrorCode::LaneNotFound => Code::NotFound,
        pb::ErrorCode::Internal => Code::Internal,
        _ => Code::InvalidArgument,
    };
    // A status travels in headers, which clients limit to 8 KiB, and the message is in there three times.
    let message = &error.message[..error.message.floor_char_boundary(1000)];
    let mut details = ErrorDetails::with_bad_request_violation(&error.field, message);
    details.set_error_info(error.code().as_str_name(), "fuelplan", []);
    Status::with_error_details(code, message, details)
}
