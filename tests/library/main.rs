//! The library as a Rust service uses it. These need no cargo feature.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod audits;
mod fleets;
mod matching;
mod planning;
mod terms;
mod trips;
