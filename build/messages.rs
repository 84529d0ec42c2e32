//! Generates the messages, their JSON form, the clients and the service.

use std::path::Path;
use std::{fs, io};

use prost::Message;
use prost_types::FileDescriptorSet;
use tonic_prost_build::Builder;

/// The messages of these calls stay bytes in tonic, so that workers encode and decode them, not I/O threads.
const PLANNING_CALLS: [&str; 4] = ["PlanRoute", "PlanBatch", "PlanStream", "PlanFleet"];

/// These changes make pbjson's code read JSON as the proto3 specification asks.
///
/// As it is generated, it refuses `null` for a text, a list or a map, and `2.0` for a whole number. Its reader of numbers
/// also builds an error message for every number that it reads.
const JSON_CORRECTIONS: [(&str, &str); 3] = [
    ("Some(map_.next_value()?)", "map_.next_value()?"),
    ("<std::collections::BTreeMap<_, _>>()?", "<Option<std::collections::BTreeMap<_, _>>>()?.unwrap_or_default()"),
    ("::pbjson::private::NumberDeserialize", "crate::wire::Number"),
];

pub fn generate(files: &FileDescriptorSet, out: &Path) -> io::Result<()> {
    let descriptors = files.encode_to_vec();
    fs::write(out.join("descriptors.bin"), &descriptors)?;
    let into = |folder: &str| {
        fs::create_dir_all(out.join(folder))?;
        // Sorted maps keep the output the same from run to run.
        io::Result::Ok(tonic_prost_build::configure().out_dir(out.join(folder)).btree_map("."))
    };

    let mut with_names = tonic_prost_build::Config::new();
    with_names.enable_type_names();
    into("own")?.build_server(false).compile_fds_with_config(files.clone(), with_names)?;
    pbjson_build::Builder::new()
        .out_dir(out.join("own"))
        .register_descriptors(&descriptors)?
        .btree_map(["."])
        .emit_fields()
        .build(&[".fuelplan"])?;
    correct_json(&out.join("own/fuelplan.v1.serde.rs"))?;

    // The proto gains fields, and that must not break a caller's code. Our own copy stays exhaustive, so that a new
    // field does break ours until it is converted.
    into("public")?.build_server(false).type_attribute(".", "#[non_exhaustive]").compile_fds(files.clone())?;

    let methods = || files.file.iter().flat_map(|file| &file.service).flat_map(|service| &service.method);
    let planning = || methods().filter(|method| PLANNING_CALLS.contains(&method.name()));
    let with_encoded_responses = |builder: Builder| {
        let builder = builder.extern_path(".fuelplan.v1", "crate::wire::pb");
        planning().fold(builder, |builder, method| builder.extern_path(method.output_type(), "crate::wire::Encoded"))
    };
    let client = with_encoded_responses(into("client")?.build_server(false));
    planning()
        .fold(client, |builder, method| builder.extern_path(method.input_type(), "crate::wire::Encoded"))
        .compile_fds(files.clone())?;

    // Request bodies go round tonic, so no handler, of any call, may be offered a message from it.
    let server = with_encoded_responses(into("server")?.build_client(false));
    methods()
        .fold(server, |builder, method| builder.extern_path(method.input_type(), "crate::wire::Unread"))
        .compile_fds(files.clone())
}

fn correct_json(file: &Path) -> io::Result<()> {
    let mut code = fs::read_to_string(file)?;
    for (generated, corrected) in JSON_CORRECTIONS {
        if !code.contains(generated) {
            return Err(io::Error::other(format!("pbjson no longer generates {generated}")));
        }
        code = code.replace(generated, corrected);
    }
    fs::write(file, code)
}
