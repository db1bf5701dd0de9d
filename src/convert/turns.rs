//! Lends the writer to one task after another, in the order of the file.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::basics::context::lock;
use crate::basics::error::Result;

pub(super) struct Turns<W> {
    /// Whose turn it is, or `None` once a task has failed, and the writer.
    state: Mutex<(Option<usize>, W)>,
    changed: Condvar,
}

impl<W> Turns<W> {
    pub(super) fn new(writer: W) -> Turns<W> {
        Turns { state: Mutex::new((Some(0), writer)), changed: Condvar::new() }
    }

    /// The turn of the task with this index. It must be got before anything that can fail.
    pub(super) fn of(&self, index: usize) -> Turn<'_, W> {
        Turn { turns: self, index }
    }
}

/// One task's place in the queue. Dropping it before it has written releases all who wait.
pub(super) struct Turn<'a, W> {
    turns: &'a Turns<W>,
    index: usize,
}

impl<W> Turn<'_, W> {
    /// Waits for the turn and writes. If another task has failed, its thread reports the error.
    pub(super) fn take(self, write: impl FnOnce(&mut W) -> Result<()>) -> Result<()> {
        let waiting = |state: &mut (Option<usize>, W)| state.0.is_some_and(|next| next != self.index);
        let waited = self.turns.changed.wait_while(lock(&self.turns.state), waiting);
        let (next, writer) = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(next) = next {
            write(writer)?;
            *next += 1;
        }
        Ok(())
    }
}

impl<W> Drop for Turn<'_, W> {
    fn drop(&mut self) {
        lock(&self.turns.state).0.take_if(|next| *next <= self.index);
        self.turns.changed.notify_all();
    }
}
