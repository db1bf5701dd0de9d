//! The refusal for a file whose reader was left out of this build.

use super::Format;
use crate::basics::error::Error;

/// Each format that can be left out has a Cargo feature of its own name.
pub(super) fn left_out(file: &str, format: Format) -> Error {
    let cause = format!("this build cannot read the format {format}");
    Error::input(file, None, cause, format!("build targetset with its feature \"{format}\""))
}
