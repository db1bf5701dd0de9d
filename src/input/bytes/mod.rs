//! From a path to UTF-8 text: folders, archives, compression and encodings.

mod charsets;
mod choose;
mod codec;
mod copy;
mod decode;
mod lines;
mod listing;
mod member;
mod sources;
mod stream;
mod tar;
mod text;
mod walk;
mod zip;

pub(super) use choose::{FileName, Role};
pub(super) use decode::windows_1252;
pub(super) use lines::{count_lines, is_line_end, lines};
pub(super) use member::Member;
pub(super) use stream::{Stream, read_error, scratch_error, scratch_file};
pub(super) use text::Text;
pub(super) use walk::for_each_file;
