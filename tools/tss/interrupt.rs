//! Ctrl-C while solving asks for the results so far, instead of ending the program.

use std::time::{Duration, Instant};

use targetset::Cancel;

use crate::common::exit::{Outcome, refuse};
pub use crate::common::process::end_as_interrupted;
use crate::common::process::on_interrupt;

/// Signals this close together are one request: `timeout` and job runners signal both a process
/// and its group.
const SAME_REQUEST: Duration = Duration::from_millis(500);

/// A flag that the first signal raises. A later one ends the program as usual.
pub fn cancel_on_signal() -> Outcome<Cancel> {
    let cancel = Cancel::new();
    let raised = cancel.clone();
    let mut first = None;
    let handle = move |is_deliberate: bool| {
        raised.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST && is_deliberate {
            end_as_interrupted();
        }
    };
    match on_interrupt(handle) {
        Ok(()) => Ok(cancel),
        Err(error) => {
            refuse(format!("cannot watch for Ctrl-C: {error}"), "raise the limits on threads and open files")
        }
    }
}
