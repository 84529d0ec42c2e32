//! What each method of `PlannerService` does.

mod job;
mod messages;
mod service;

pub use service::Handlers;
