//! Ctrl-C on Windows. `unix.rs` has the same functions.

use std::io;

pub const NULL_DEVICE: &str = "NUL";

/// `STATUS_CONTROL_C_EXIT`, with which Windows ends a program that does not handle Ctrl-C.
const INTERRUPTED_STATUS: i32 = 0xC000_013A_u32.cast_signed();

/// There is nothing to set.
pub fn prepare() {}

/// The allocator has no arenas.
pub fn share_arena() {}

/// Calls `handle(true)` on another thread at Ctrl-C and Ctrl-Break.
pub fn on_interrupt(mut handle: impl FnMut(bool) + Send + 'static) -> io::Result<()> {
    ctrlc::set_handler(move || handle(true)).map_err(io::Error::other)
}

/// Ends the program as Ctrl-C would have.
pub fn end_as_interrupted() -> ! {
    std::process::exit(INTERRUPTED_STATUS)
}

/// Windows does not let a mapped file shrink.
pub fn report_lost_pages() {}
