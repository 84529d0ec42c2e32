//! Reads files as people save them: text in any common encoding, tables, and price lists.

pub mod catalog;
mod source;
pub mod table;
mod text;

pub use source::Source;
pub use text::{Lines, decode, printable, read_text, utf8};
