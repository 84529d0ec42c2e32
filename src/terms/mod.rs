//! A fleet's own discounts, taxes and limits, by chain, place or site. Pure: no I/O.

mod applying;
mod index;
mod list;
mod review;
mod term;

pub use term::Term;

pub(crate) use applying::Applying;
pub(crate) use list::{MOST_CONDITIONS, MOST_TERMS, Terms};
pub(crate) use term::Effect;
