//! From a path to UTF-8 text: folders, archives, compression and encodings.

mod archive;
mod decode;
mod members;
mod stream;
mod text;

pub(super) use archive::{Member, Role, for_each_file};
pub(super) use members::FileName;
pub(super) use stream::{Stream, scratch_error, scratch_file};
pub(super) use text::{Text, count_lines, is_line_end, lines};
