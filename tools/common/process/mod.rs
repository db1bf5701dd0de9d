//! Settings of the whole process, which a library must leave to the program.
#![allow(dead_code, unused_imports, reason = "tss-convert opens no graph and handles no signal")]

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::{File, Metadata};
use std::path::Path;
use std::sync::OnceLock;

pub use system::{NULL_DEVICE, end_as_interrupted, on_interrupt, prepare, share_arena};

use super::text::escape;

/// The exit status of any failure.
pub const ERROR_STATUS: u8 = 2;

/// The graph file that is open, as it was when it was opened.
struct Watched {
    file: File,
    opened: Metadata,
    /// What to say if it changes, as a whole line.
    message: String,
}

static WATCHED: OnceLock<Watched> = OnceLock::new();

/// From now on, a failure that follows a change to this graph file is reported as that change.
pub fn watch_graph(path: &Path) {
    let open = |path| File::open(path).and_then(|file| Ok((file.metadata()?, file))).ok();
    let Some((opened, file)) = Some(path).filter(|path| path.is_file()).and_then(open) else { return };
    let message = format!(
        "error: {}: the file was truncated or overwritten while it was open; run the command again once it is whole\n",
        escape(&path.display().to_string())
    );
    if WATCHED.set(Watched { file, opened, message }).is_ok() {
        system::report_lost_pages();
    }
}

/// The line to print if the watched graph file has changed.
pub fn graph_changed() -> Option<&'static str> {
    let Watched { file, opened, message } = WATCHED.get()?;
    let now = file.metadata().ok()?;
    (now.len() != opened.len() || now.modified().ok() != opened.modified().ok()).then_some(message)
}
