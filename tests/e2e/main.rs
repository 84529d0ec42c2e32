//! The real binary, from outside: processes, files and loopback sockets.
#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod audit;
mod bulk_client;
mod catalog_files;
mod catalog_serving;
mod classic;
mod connect;
mod contracts;
mod defaults;
mod drain;
mod ferries;
mod fields;
#[allow(dead_code, reason = "shared with the other tests")]
#[path = "../common/generate.rs"]
mod generate;
mod grpc;
mod held_rules;
mod hours;
#[cfg(target_os = "linux")]
mod huge_files;
mod json_input;
mod lanes;
mod layouts;
mod ledger;
mod limits;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod operations;
mod output;
mod overwriting;
mod paths;
mod price_files;
#[path = "../common/process.rs"]
mod process;
mod protocol;
mod proxy;
mod roads;
mod router;
mod security;
mod settings;
mod support;
mod tables;
mod terms;
mod traces;
mod unknown_fields;
mod week;
mod workbooks;
