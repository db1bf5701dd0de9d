//! Ctrl-C while solving asks for the best set so far, instead of ending the program.

use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use targetset::Cancel;

use crate::common::exit::{Outcome, refuse};

/// Signals this close together are one request: `timeout` and job runners signal both a process
/// and its group.
const SAME_REQUEST: Duration = Duration::from_millis(500);

/// A flag that the first Ctrl-C raises. A later one ends the program as usual.
pub fn cancel_on_ctrl_c() -> Outcome<Cancel> {
    let cancel = Cancel::new();
    let raised = cancel.clone();
    let watch = move |mut signals: Signals| {
        let mut first = None;
        for signal in &mut signals {
            raised.cancel();
            if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST {
                let _ = emulate_default_handler(signal);
            }
        }
    };
    match Signals::new([SIGINT]).and_then(|signals| thread::Builder::new().spawn(move || watch(signals))) {
        Ok(_) => Ok(cancel),
        Err(error) => {
            refuse(format!("cannot watch for Ctrl-C: {error}"), "raise the limits on threads and open files")
        }
    }
}

/// Ends the program as Ctrl-C would have, for when it came before there was a set.
pub fn end_as_interrupted() -> ! {
    let _ = emulate_default_handler(SIGINT);
    std::process::exit(128 + SIGINT)
}
