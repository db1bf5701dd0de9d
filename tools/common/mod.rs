//! What both programs share: options, messages, progress, JSON and the way they end.

pub mod console;
pub mod conversion;
pub mod convert_args;
pub mod exit;
pub mod json;
pub mod options;
mod position;
pub mod process;
pub mod text;
