//! The bulk client. Batches of routes come in, and exactly one encoded result for each goes out.
//!
//! Each batch goes to the least busy server, and what is late or not answered goes to another.

mod batch;
mod call;
mod caller;
mod endings;
mod failure;
mod fleet;
mod route;
mod server;
mod servers;

pub use batch::{Answered, Batch};
pub use call::RequestStart;
pub use caller::{Caller, TokenSource};
pub use fleet::plan_fleet;
pub use route::OutboundRoute;
pub use servers::{Servers, Target, Tls};
