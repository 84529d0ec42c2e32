//! The proto's messages and fields, read from its descriptors, in the form that reading JSON needs.

use std::sync::LazyLock;

use prost::Message;
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, FileDescriptorProto, FileDescriptorSet};

use super::DESCRIPTORS;

pub struct MessageSchema {
    pub name: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub json_name: String,
    pub number: u32,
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
    Enum(Vec<(String, i32)>),
    Message(usize),
    TextMap,
}

pub static SCHEMA: LazyLock<Vec<MessageSchema>> = LazyLock::new(|| {
    let files = FileDescriptorSet::decode(DESCRIPTORS).unwrap_or_default().file;
    files.iter().flat_map(|file| file.message_type.iter().map(|message| describe(file, message))).collect()
});
pub static ROUTE: LazyLock<usize> = LazyLock::new(|| index_of("Route"));

#[expect(clippy::expect_used, reason = "callers name messages of our own proto")]
pub fn index_of(message: &str) -> usize {
    SCHEMA.iter().position(|schema| schema.name == message).expect("a message of the proto")
}

fn describe(file: &FileDescriptorProto, message: &DescriptorProto) -> MessageSchema {
    let fields = message.field.iter().enumerate().map(|(index, field)| {
        let type_name = field.type_name().rsplit('.').next().unwrap_or_default();
        let kind = match field.r#type() {
            Type::Double => Kind::Double,
            Type::Bool => Kind::Bool,
            Type::String => Kind::Text,
            Type::Enum => {
                let values =
                    file.enum_type.iter().filter(|known| known.name() == type_name).flat_map(|known| &known.value);
                Kind::Enum(values.map(|value| (value.name().to_owned(), value.number())).collect())
            }
            // The only nested messages are the entries of `labels`.
            Type::Message => file
                .message_type
                .iter()
                .position(|known| known.name() == type_name)
                .map_or(Kind::TextMap, Kind::Message),
            _ => Kind::Unsigned,
        };
        Field {
            name: field.name().to_owned(),
            json_name: field.json_name().to_owned(),
            number: field.number().unsigned_abs(),
            repeated: field.label() == Label::Repeated && !matches!(kind, Kind::TextMap),
            slot: 1 << field.oneof_index.map_or(index, |oneof| 32 + oneof as usize),
            kind,
        }
    });
    MessageSchema { name: message.name().to_owned(), fields: fields.collect() }
}
