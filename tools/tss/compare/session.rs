//! What all runs of a comparison share: the graph, the way to stop them, and the report of progress.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use targetset::{Cancel, Unit};

use super::runs::Run;
use crate::common::console::Console;
use crate::common::text::{counted, seconds};
use crate::source::Source;

/// The least time between two lines about finished runs.
const LINE_INTERVAL: Duration = Duration::from_secs(1);

pub struct Session<'a> {
    pub source: &'a Source,
    pub console: &'a Console,
    /// Raised by Ctrl-C, and by a run that fails.
    pub cancel: Cancel,
    total: u64,
    /// The runs that have ended, and the time of the last line about one.
    progress: Mutex<(u64, Option<Duration>)>,
}

impl<'a> Session<'a> {
    pub fn new(source: &'a Source, console: &'a Console, cancel: Cancel, total: u64) -> Session<'a> {
        console.advance("comparing", 0, Some(total), Unit::Items, None);
        Session { source, console, cancel, total, progress: Mutex::default() }
    }

    /// Counts a run that has ended, with a result or without.
    pub fn count(&self, run: Option<&Run>) {
        let (done, last_line) = &mut *self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        let now = self.console.elapsed();
        if let Some(run) = run.filter(|_| last_line.is_none_or(|last| now >= last + LINE_INTERVAL)) {
            *last_line = Some(now);
            let (size, time) = (counted(run.size, "seed"), seconds(run.time));
            let what = format!("{} at {}", run.algorithm, run.row());
            self.console.say("finished", &format!("{done} of {}: {what}, {size} in {time}", self.total));
        }
        self.console.advance("comparing", *done, Some(self.total), Unit::Items, None);
    }
}
