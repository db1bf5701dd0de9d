//! The refusal for a file whose reader was left out of this build.
#![allow(dead_code, reason = "a build with every feature refuses nothing")]

use crate::error::Error;

/// The cause and the remedy for `what`, which the Cargo feature `feature` would read.
pub(super) fn lacking(what: &str, feature: &str) -> (String, String) {
    (format!("this build cannot read {what}"), format!("build targetset with its feature \"{feature}\""))
}

/// The same as the error for a file.
pub(super) fn left_out(file: &str, what: &str, feature: &str) -> Error {
    let (cause, remedy) = lacking(what, feature);
    Error::input(file, None, cause, remedy)
}
