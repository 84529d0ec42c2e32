//! What the proto says of each message's fields, for the passes that run before a message is decoded.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use prost::{Message, Name};
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, FieldDescriptorProto, FileDescriptorSet};

use super::generated::DESCRIPTORS;
use super::lists::list_named;

pub struct KnownField {
    pub name: String,
    pub json_name: String,
    pub number: u32,
    pub is_text: bool,
    pub is_repeated: bool,
    /// If it is a list whose length is bounded, this is its number among those.
    pub list: Option<usize>,
    /// If it is a message or a map, these are the fields of that, or of the map's entries.
    pub inner: Option<Vec<KnownField>>,
}

pub fn fields_of<M: Name>() -> &'static [KnownField] {
    static BY_NAME: LazyLock<BTreeMap<String, Vec<KnownField>>> = LazyLock::new(|| {
        let files = FileDescriptorSet::decode(DESCRIPTORS).unwrap_or_default().file;
        let outer = files.iter().flat_map(|file| &file.message_type);
        let all: Vec<_> = outer.flat_map(|message| message.nested_type.iter().chain([message])).collect();
        all.iter().map(|message| (message.name().to_owned(), describe(message, &all))).collect()
    });
    &BY_NAME[M::NAME]
}

fn describe(message: &DescriptorProto, all: &[&DescriptorProto]) -> Vec<KnownField> {
    let known = |field: &FieldDescriptorProto| {
        let inner = all.iter().find(|inner| field.type_name().rsplit('.').next() == Some(inner.name()));
        let is_repeated = field.label() == Label::Repeated;
        KnownField {
            name: field.name().into(),
            json_name: field.json_name().into(),
            number: field.number() as u32,
            is_text: field.r#type() == Type::String,
            is_repeated,
            list: if is_repeated { list_named(field.name()) } else { None },
            inner: inner.map(|inner| describe(inner, all)),
        }
    };
    message.field.iter().map(known).collect()
}
