//! Ctrl-C while solving asks for the best set so far, instead of ending the program. So do the signals
//! of a batch scheduler and of a terminal that closes.

use std::sync::atomic::{AtomicI32, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use targetset::Cancel;

use crate::common::exit::{Outcome, refuse};
use crate::common::process::is_ignored;

/// Signals this close together are one request: `timeout` and job runners signal both a process
/// and its group.
const SAME_REQUEST: Duration = Duration::from_millis(500);

/// The latest signal.
static RECEIVED: AtomicI32 = AtomicI32::new(SIGINT);

/// A flag that the first signal raises. A later one ends the program as usual, unless it is SIGHUP,
/// which a terminal and its shell both send.
pub fn cancel_on_signal() -> Outcome<Cancel> {
    let cancel = Cancel::new();
    let raised = cancel.clone();
    let watch = move |mut signals: Signals| {
        let mut first = None;
        for signal in &mut signals {
            RECEIVED.store(signal, Ordering::Relaxed);
            raised.cancel();
            if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST && signal != SIGHUP {
                let _ = emulate_default_handler(signal);
            }
        }
    };
    // Under nohup, a signal that is ignored must stay so.
    let others = [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    match Signals::new(others.chain([SIGINT]))
        .and_then(|signals| thread::Builder::new().spawn(move || watch(signals)))
    {
        Ok(_) => Ok(cancel),
        Err(error) => {
            refuse(format!("cannot watch for Ctrl-C: {error}"), "raise the limits on threads and open files")
        }
    }
}

/// Ends the program as the signal would have, for when it came before there was a set.
pub fn end_as_interrupted() -> ! {
    let signal = RECEIVED.load(Ordering::Relaxed);
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}
