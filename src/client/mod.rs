//! The bulk client's calls: each batch goes to the least busy server, and what is not answered is sent again.

mod call;
mod servers;

pub use call::{Caller, RequestStart, TokenSource};
pub use servers::{Servers, Target, Tls};
