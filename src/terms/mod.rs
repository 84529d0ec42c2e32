//! A fleet's own discounts, taxes, limits and exclusions, by chain, place or site.
//!
//! Terms and a trip's stations come in. The same stations go out as the terms have them, with warnings about the
//! conditions that are probably mistyped.

mod applying;
mod exclusions;
mod index;
mod list;
mod review;
mod term;

pub use term::Term;

pub(crate) use applying::Applying;
pub(crate) use exclusions::Exclusions;
pub(crate) use index::{Index, Lookup};
pub(crate) use list::{MOST_CONDITIONS, MOST_TERMS, Terms};
pub(crate) use term::Effect;
