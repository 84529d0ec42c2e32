//! Generates the messages, their JSON form and the service from the proto. protox stands in for protoc.

use std::{env, error::Error, fs, path::PathBuf};

use prost::Message;

/// The service handles these as bytes, so that workers, not I/O threads, decode and encode them.
const PLANNING_MESSAGES: [&str; 6] = [
    "PlanRouteRequest",
    "PlanRouteResponse",
    "PlanBatchRequest",
    "PlanBatchResponse",
    "PlanStreamRequest",
    "PlanStreamResponse",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let files = protox::compile(["fuelplan/v1/planner.proto"], ["proto"])?;
    let descriptors = files.encode_to_vec();
    fs::write(out.join("descriptors.bin"), &descriptors)?;

    // Sorted maps keep the output the same from run to run.
    tonic_prost_build::configure().build_server(false).btree_map(".").compile_fds(files.clone())?;
    pbjson_build::Builder::new()
        .register_descriptors(&descriptors)?
        .btree_map(["."])
        .emit_fields()
        .build(&[".fuelplan"])?;

    fs::create_dir_all(out.join("service"))?;
    let mut service =
        tonic_prost_build::configure().out_dir(out.join("service")).extern_path(".fuelplan.v1", "crate::wire::pb");
    for message in PLANNING_MESSAGES {
        service = service.extern_path(format!(".fuelplan.v1.{message}"), "crate::wire::Encoded");
    }
    Ok(service.compile_fds(files)?)
}
