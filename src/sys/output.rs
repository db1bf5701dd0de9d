//! Files that appear whole or not at all.
/// A file that appears when it is committed.
pub struct OutputFile;
