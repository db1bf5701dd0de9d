//! Settings of the whole process, which a library must leave to the program.
#![allow(unsafe_code)]

use std::fs::{File, Metadata};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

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

/// Makes all threads allocate from one arena of glibc. An arena for each reserves 64 MiB of addresses,
/// and keeps up to as much freed memory resident. Call it before any thread starts.
pub fn share_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes two integers, and locks the allocator while it changes a setting.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Whether the program was started with this signal ignored.
#[allow(dead_code, reason = "tss-convert handles no signal")]
pub fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// From now on, a failure that follows a change to this graph file is reported as that change.
///
/// The file may be mapped, and touching a page that was cut off raises SIGBUS.
#[allow(dead_code, reason = "tss-convert opens no graph")]
pub fn watch_graph(path: &Path) {
    let open = |path| File::open(path).and_then(|file| Ok((file.metadata()?, file))).ok();
    let Some((opened, file)) = Some(path).filter(|path| path.is_file()).and_then(open) else { return };
    let message = format!(
        "error: {}: the file was truncated or overwritten while it was open; run the command again once it is whole\n",
        escape(&path.display().to_string())
    );
    if WATCHED.set(Watched { file, opened, message }).is_ok() {
        // SAFETY: the handler does only what is safe within one.
        unsafe { libc::signal(libc::SIGBUS, on_bus_error as extern "C" fn(_) as libc::sighandler_t) };
    }
}

/// The line to print if the watched graph file has changed.
pub fn graph_changed() -> Option<&'static str> {
    let Watched { file, opened, message } = WATCHED.get()?;
    let now = file.metadata().ok()?;
    (now.len() != opened.len() || now.modified().ok() != opened.modified().ok()).then_some(message)
}

extern "C" fn on_bus_error(_: libc::c_int) {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    // Any other thread faults again until the first has ended the process.
    if !REPORTED.swap(true, Ordering::Relaxed) {
        let message = WATCHED.get().map_or("", |watched| &watched.message);
        // SAFETY: both calls are async-signal-safe, and `message` is never freed.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(ERROR_STATUS.into());
        }
    }
}
