//! One call to the planner, whatever its method: its record, and its messages on their way in and out.

mod record;
mod request;
mod response;
mod stall;

pub use record::{Call, code_name, internal};
pub use request::{RequestBody, STREAM_WINDOW};
pub use response::ResponseBody;
pub use stall::StallWatch;
