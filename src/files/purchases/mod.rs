//! A fuel card's export comes in, and each route's purchases go out.
//!
//! Only the columns that an audit needs are read, so a card's number goes no further.

mod assigning;
mod export;
mod guess;
mod item;
mod moment;
mod prices;
mod reader;
mod tally;

pub use assigning::{Assigned, RouteKey};
pub use export::Export;
pub use guess::PURCHASES;

#[cfg(test)]
mod tests;
