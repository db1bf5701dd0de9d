//! Signals and limits on Unix. `windows.rs` has the same functions.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::{ERROR_STATUS, WATCHED};

pub const NULL_DEVICE: &str = "/dev/null";

/// The latest signal.
static RECEIVED: AtomicI32 = AtomicI32::new(SIGINT);

/// Call it before any thread starts.
pub fn prepare() {
    // With a handler in place, a write past the file-size limit fails instead of killing us.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        share_arena();
    }
}

/// Makes all threads allocate from one arena of glibc. An arena for each reserves 64 MiB of addresses,
/// and keeps up to as much freed memory resident. Call it before any thread starts.
pub fn share_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes two integers, and locks the allocator while it changes a setting.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Calls `handle` on another thread at Ctrl-C, and at the signals of a batch scheduler and of a terminal that
/// closes. Its argument is false for the last, which a terminal and its shell both send.
pub fn on_interrupt(mut handle: impl FnMut(bool) + Send + 'static) -> io::Result<()> {
    // Under nohup, a signal that is ignored must stay so.
    let others = [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new(others.chain([SIGINT]))?;
    let watch = move || {
        for signal in &mut signals {
            RECEIVED.store(signal, Ordering::Relaxed);
            handle(signal != SIGHUP);
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// Ends the program as the signal would have.
pub fn end_as_interrupted() -> ! {
    let signal = RECEIVED.load(Ordering::Relaxed);
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// Whether the program was started with this signal ignored.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// The watched file may be mapped, and touching a page that was cut off raises SIGBUS.
pub fn report_lost_pages() {
    // SAFETY: the handler does only what is safe within one.
    unsafe { libc::signal(libc::SIGBUS, on_bus_error as extern "C" fn(_) as libc::sighandler_t) };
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
