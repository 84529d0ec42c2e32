//! The messages, their JSON form, the clients and the service.

use std::path::Path;
use std::{fs, io};

use prost::Message;
use prost_types::FileDescriptorSet;
use tonic_prost_build::Builder;

/// These stay bytes in tonic, so that workers, not I/O threads, encode and decode them.
const PLANNING_CALLS: [&str; 3] = ["PlanRoute", "PlanBatch", "PlanStream"];

/// JSON shows every field, even an empty one, but a strict reader refuses a name that it does not know. So lists and
/// maps that were added to a released message are shown only when they hold something.
const SHOWN_ONLY_WHEN_SET: [(&str, &str); 3] =
    [("Plan", "pauses"), ("RouteResult", "warnings"), ("RouteResult", "labels")];

pub fn generate(files: &FileDescriptorSet, out: &Path) -> io::Result<()> {
    let descriptors = files.encode_to_vec();
    fs::write(out.join("descriptors.bin"), &descriptors)?;
    let into = |folder: &str| {
        fs::create_dir_all(out.join(folder))?;
        // Sorted maps keep the output the same from run to run.
        io::Result::Ok(tonic_prost_build::configure().out_dir(out.join(folder)).btree_map("."))
    };

    into("own")?.build_server(false).compile_fds(files.clone())?;
    pbjson_build::Builder::new()
        .out_dir(out.join("own"))
        .register_descriptors(&descriptors)?
        .btree_map(["."])
        .emit_fields()
        .build(&[".fuelplan"])?;
    hide_when_empty(&out.join("own/fuelplan.v1.serde.rs"))?;

    // The proto gains fields, and that must not break a caller's code. Our own copy stays exhaustive, so that it does.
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

/// pbjson has one setting for all fields. It guards each with `if true`.
fn hide_when_empty(file: &Path) -> io::Result<()> {
    let mut code = fs::read_to_string(file)?;
    for (message, field) in SHOWN_ONLY_WHEN_SET {
        let guard = || {
            let start = code.find(&format!("impl serde::Serialize for {message} {{"))?;
            let written = start + code[start..].find(&format!(", &self.{field})?;"))?;
            code[..written].rfind("if true").filter(|&guard| code[guard..written].lines().count() == 2)
        };
        let guard = guard().ok_or_else(|| io::Error::other(format!("pbjson writes {message}.{field} another way")))?;
        code.replace_range(guard..guard + "if true".len(), &format!("if !self.{field}.is_empty()"));
    }
    fs::write(file, code)
}
