//! One call to the planner, whatever its method. Request bodies come in as whole messages that are charged to the
//! memory budget, and response bodies go out watched for a stalled reader.

mod record;
mod request;
mod response;
mod stall;

pub use record::{Call, Outcomes, connect_code_name, internal};
pub use request::{RequestBody, STREAM_WINDOW};
pub use response::ResponseBody;
pub use stall::StallWatch;
