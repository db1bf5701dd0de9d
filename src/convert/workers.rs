//! What the threads of a stage share: locks, and the count of work done.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

pub(super) use crate::basics::context::lock;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;

/// Items between two reports of progress.
const REPORT_EVERY: u64 = 1 << 17;

// A poisoned lock means a panic in another thread, which resumes once all threads have ended.

pub(super) fn read_lock<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn write_lock<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

/// The progress of one stage.
pub(super) struct Meter<'a> {
    context: &'a Context,
    stage: &'static str,
    total: u64,
    done: AtomicU64,
}

impl<'a> Meter<'a> {
    pub(super) fn start(context: &'a Context, stage: &'static str, total: u64) -> Result<Meter<'a>> {
        context.tick(stage, 0, Some(total), Unit::Items)?;
        Ok(Meter { context, stage, total, done: AtomicU64::new(0) })
    }

    /// Counts `items` as done, and fails if the caller has cancelled.
    pub(super) fn add(&self, items: usize) -> Result<()> {
        let before = self.done.fetch_add(items as u64, Ordering::Relaxed);
        let done = before + items as u64;
        if before / REPORT_EVERY == done / REPORT_EVERY && !self.context.is_cancelled() {
            return Ok(());
        }
        self.context.tick(self.stage, done.min(self.total), Some(self.total), Unit::Items)
    }
}
