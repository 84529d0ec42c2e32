//! The solver, through the library, against a brute force that shares no code with it.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod advice;
mod appointments;
mod audit;
mod brute_force;
mod brute_force_hours;
mod clocks;
mod extremes;
#[allow(dead_code, reason = "shared with the other tests")]
#[path = "../common/generate.rs"]
mod generate;
mod hours;
mod logbook;
mod messages;
mod properties;
mod small;
mod trip;
