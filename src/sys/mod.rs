//! What differs between machines: memory, files and processor hints. All the library's
//! `unsafe` lives here.

mod buffer;
mod file;
mod heap;
mod map;
mod memory;
mod output;
mod prefetch;
mod scratch;
mod vectors;

pub(crate) use buffer::Buffer;
pub(crate) use file::{RandomReads, read_ahead, read_at, write_at};
pub(crate) use heap::{prefer_huge_pages, release_freed};
pub(crate) use map::map;
pub(crate) use memory::{available_memory, process_limit};
pub use output::OutputFile;
pub(crate) use output::same_file;
pub(crate) use prefetch::prefetch;
pub(crate) use scratch::{scratch_file, scratch_folder};
pub(crate) use vectors::vectorised;
