//! The bulk client's calls: each batch goes to the least busy server, and what is late or not answered goes elsewhere.

mod batch;
mod call;
mod caller;
mod failure;
mod route;
mod server;
mod servers;

pub use batch::{Answered, Batch};
pub use call::RequestStart;
pub use caller::{Caller, TokenSource};
pub use route::OutboundRoute;
pub use servers::{Servers, Target, Tls};
