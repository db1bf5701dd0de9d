//! What the decoders of binary formats share.

use crate::basics::error::Error;
#[cfg(any(feature = "parquet", feature = "arrow", feature = "workbook", feature = "json"))]
use crate::basics::{context::Context, error::Result};

/// The error for a binary file that its decoder rejects.
pub(super) fn damaged(file: &str, format: &str, error: impl std::fmt::Display) -> Error {
    let cause = format!("the {format} file is cut short, damaged or of a kind that cannot be read ({error})");
    Error::input(file, None, cause, "copy it again, or export the table as CSV")
}

/// Runs a decoder that panics on some damaged files.
#[cfg(any(feature = "parquet", feature = "arrow", feature = "workbook"))]
pub(super) fn guarded<T>(file: &str, format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged(file, format, "it cannot be decoded")))
}

/// Refuses a decoder's buffers unless they fit beside those of the text, or are of a usual size.
#[cfg(any(feature = "parquet", feature = "arrow", feature = "workbook", feature = "json"))]
pub(super) fn require(bytes: u64, context: &Context, task: impl FnOnce() -> String) -> Result<()> {
    const USUAL_BYTES: u64 = 4 << 20;
    if bytes <= USUAL_BYTES { Ok(()) } else { context.require((bytes / 3).saturating_mul(4), task).map(drop) }
}
