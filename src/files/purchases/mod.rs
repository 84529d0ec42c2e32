//! A fuel card's export. Only the columns that an audit needs are read, so a card's number goes no further.

mod assigning;
mod headers;
mod moment;
mod prices;
mod products;
mod reading;
mod tally;

pub use assigning::{Assigned, RouteKey};
pub use reading::Export;
