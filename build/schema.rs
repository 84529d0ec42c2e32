//! What the hand-written readers need to know of the requests: `wire/schema.rs` has the types.
//!
//! Each message gets an enum of its fields, so that a reader which forgets one does not compile, and a table for
//! reading JSON. A field of a kind that the JSON reader cannot encode stops the build.

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Write;

use heck::{ToShoutySnakeCase, ToUpperCamelCase};
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, FieldDescriptorProto, FileDescriptorProto, FileDescriptorSet};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PACKAGE: &str = ".fuelplan.v1.";
const REVISION_MARK: &str = "Since revision ";
/// The request fields that need no mark. The number never changes.
const FIRST_REVISION_FIELDS: usize = 81;

pub fn generate(files: &FileDescriptorSet) -> Result<String> {
    let file = files.file.last().ok_or("there is no proto")?;
    let methods: Vec<_> = file.service.iter().flat_map(|service| &service.method).collect();
    let names: Vec<&str> = methods.iter().map(|method| method.name()).collect();
    let (mut tables, mut enums) = (String::new(), String::new());
    writeln!(tables, "#[derive(Clone, Copy, Debug, PartialEq, Eq)] pub enum Method {{ {} }}", names.join(", "))?;
    let listed: String = names.iter().map(|name| format!("(Method::{name}, {name:?}), ")).collect();
    writeln!(tables, "pub const METHODS: [(Method, &str); {}] = [{listed}];", names.len())?;

    let fields_of = |name| own_message(file, &format!("{PACKAGE}{name}")).map(|message| &message.field);
    if fields_of("PlanBatchRequest") != fields_of("PlanStreamRequest") {
        return Err("PlanBatchRequest and PlanStreamRequest have one reader, so they need the same fields".into());
    }

    let mut waiting: Vec<&str> = methods.iter().map(|method| method.input_type()).collect();
    let (mut done, mut revisions) = (BTreeSet::new(), Vec::new());
    while let Some(name) = waiting.pop() {
        if done.insert(name) {
            let message = own_message(file, name).ok_or_else(|| format!("{name} is not a message of the proto"))?;
            write_table(&mut tables, file, message)?;
            write_enum(&mut enums, message)?;
            revisions.extend((0..message.field.len()).map(|index| revision(file, message, index)));
            let inner = message.field.iter().map(FieldDescriptorProto::type_name);
            waiting.extend(inner.filter(|inner| own_message(file, inner).is_some()));
        }
    }
    let unmarked = revisions.iter().filter(|&&revision| revision == 1).count();
    if unmarked != FIRST_REVISION_FIELDS {
        return Err(format!(
            "{unmarked} request fields lack \"{REVISION_MARK}N.\" in their comment: mark the new ones"
        )
        .into());
    }
    writeln!(tables, "pub const REVISION: u32 = {};", revisions.iter().max().unwrap_or(&1))?;
    Ok(format!("{tables}pub mod field {{\n{enums}}}\n"))
}

fn own_message<'a>(file: &'a FileDescriptorProto, name: &str) -> Option<&'a DescriptorProto> {
    file.message_type.iter().find(|message| name.strip_prefix(PACKAGE) == Some(message.name()))
}

/// From the field's comment.
fn revision(file: &FileDescriptorProto, message: &DescriptorProto, field: usize) -> u32 {
    let marked = || {
        // The numbers of `message_type` and `field` in descriptor.proto.
        let path = [4, file.message_type.iter().position(|known| known.name == message.name)? as i32, 2, field as i32];
        let place = file.source_code_info.as_ref()?.location.iter().find(|place| place.path == path)?;
        let comment = place.leading_comments().split_whitespace().collect::<Vec<_>>().join(" ");
        comment.split_once(REVISION_MARK)?.1.split('.').next()?.parse().ok()
    };
    marked().unwrap_or(1)
}

fn write_enum(out: &mut String, message: &DescriptorProto) -> Result<()> {
    let fields = || message.field.iter().map(|field| (field.name().to_upper_camel_case(), field.number()));
    let variants: String = fields().map(|(name, number)| format!("{name} = {number}, ")).collect();
    let arms: String = fields().map(|(name, number)| format!("{number} => Some(Self::{name}), ")).collect();
    let name = message.name();
    writeln!(out, "#[derive(Clone, Copy, Debug, PartialEq, Eq)] pub enum {name} {{ {variants} }}")?;
    writeln!(out, "impl {name} {{ #[inline] pub fn numbered(number: u32) -> Option<Self> {{")?;
    Ok(writeln!(out, "match number {{ {arms} _ => None }} }} }}")?)
}

fn write_table(out: &mut String, file: &FileDescriptorProto, message: &DescriptorProto) -> Result<()> {
    let name = message.name();
    writeln!(out, "pub static {}: Message = Message {{ name: {name:?}, fields: &[", name.to_shouty_snake_case())?;
    for (index, field) in message.field.iter().enumerate() {
        let kind = kind(file, message, field).ok_or_else(|| {
            format!("{name}.{}: teach its type to build/schema.rs and src/wire/json.rs first", field.name())
        })?;
        let shares_slot =
            |other: &FieldDescriptorProto| other.oneof_index.is_some() && other.oneof_index == field.oneof_index;
        let slot = message.field.iter().position(shares_slot).unwrap_or(index);
        let (repeated, number) = (field.label() == Label::Repeated && kind != "TextMap", field.number());
        let since = revision(file, message, index);
        let names = format!("name: {:?}, json_name: {:?}, since: {since}", field.name(), field.json_name());
        // Past 64 fields the shift overflows, which does not compile.
        writeln!(
            out,
            "Field {{ {names}, number: {number}, kind: Kind::{kind}, repeated: {repeated}, slot: 1 << {slot} }},"
        )?;
    }
    Ok(writeln!(out, "] }};")?)
}

fn kind(file: &FileDescriptorProto, message: &DescriptorProto, field: &FieldDescriptorProto) -> Option<String> {
    let own_type = field.type_name().strip_prefix(PACKAGE);
    Some(match field.r#type() {
        Type::Double => "Double".into(),
        Type::Uint32 => "Unsigned".into(),
        Type::Bool => "Bool".into(),
        Type::String => "Text".into(),
        Type::Enum => {
            let values = &file.enum_type.iter().find(|known| own_type == Some(known.name()))?.value;
            let values = values.iter().map(|value| Some((value.name(), u32::try_from(value.number()).ok()?)));
            format!("Enum(&{:?})", values.collect::<Option<Vec<_>>>()?)
        }
        Type::Message => match own_message(file, field.type_name()) {
            Some(inner) => format!("Message(&{})", inner.name().to_shouty_snake_case()),
            None => {
                let nested = own_type?.strip_prefix(message.name())?.strip_prefix('.')?;
                let entry = message.nested_type.iter().find(|entry| entry.name() == nested)?;
                let holds_texts = entry.field.iter().all(|part| part.r#type() == Type::String);
                (entry.options.as_ref()?.map_entry() && holds_texts).then(|| "TextMap".into())?
            }
        },
        _ => return None,
    })
}
