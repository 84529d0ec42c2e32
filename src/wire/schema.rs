//! The service's methods, and the messages and fields of its requests. `build/schema.rs` writes the tables.
#![allow(dead_code, clippy::all, reason = "generated for every request, whether or not it is read by hand")]

pub struct Message {
    pub name: &'static str,
    pub fields: &'static [Field],
}

pub struct Field {
    pub name: &'static str,
    pub json_name: &'static str,
    pub number: u32,
    /// The first revision that has it.
    pub since: u32,
    pub kind: Kind,
    pub repeated: bool,
    /// One bit for the field, shared by the members of a oneof.
    pub slot: u64,
}

pub enum Kind {
    Double,
    Unsigned,
    Bool,
    Text,
    Enum(&'static [(&'static str, u32)]),
    Message(&'static Message),
    TextMap,
}

include!(concat!(env!("OUT_DIR"), "/schema.rs"));
