//! What differs between machines: memory, files and processor hints. All the library's
//! `unsafe` lives here.

mod buffer;
#[cfg(unix)]
mod cgroup;
mod hints;
mod map;
mod output;
mod prefetch;
mod scratch;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;
mod vectors;

pub(crate) use buffer::Buffer;
pub(crate) use hints::{RandomReads, prefer_huge_pages, read_ahead, release_freed};
pub(crate) use map::map;
pub use output::OutputFile;
pub(crate) use prefetch::prefetch;
pub(crate) use scratch::{scratch_file, scratch_folder};
pub(crate) use system::{process_limit, read_at, same_file, write_at};
pub(crate) use vectors::vectorised;

/// Assumed where the system does not say how much memory is free.
const FALLBACK_MEMORY: u64 = 4 << 30;

/// The memory that this process can still use.
pub(crate) fn available_memory() -> u64 {
    system::free_memory().unwrap_or(FALLBACK_MEMORY).min(process_limit())
}
