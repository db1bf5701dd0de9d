//! The lanes that search one instance, and what they share.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::Plan;
use super::pace::Stop;
use crate::context::{Progress, Unit};
use crate::error::Result;
use crate::kernel::Instance;

pub(super) struct Crew<'a> {
    /// No threshold is above its node's degree.
    pub(super) instance: &'a Instance,
    /// The tasks into which a stage is cut. The result depends on this, and not on `threads`.
    pub(super) lanes: usize,
    pub(super) threads: usize,
    pub(super) stop: Stop<'a>,
    pub(super) plan: &'a Plan,
    /// The seeds of the whole problem that are outside the instance.
    pub(super) settled: usize,
    /// The size of the best set of the whole problem.
    pub(super) best: AtomicUsize,
}

impl Crew<'_> {
    pub(super) fn size(&self) -> u64 {
        super::size(self.instance.nodes().into(), self.instance.arcs() as u64)
    }

    /// The result of `task` for each lane, in order.
    pub(super) fn each_lane<T: Send>(&self, task: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let threads = self.threads.min(self.lanes);
        let first = |thread: usize| thread * self.lanes / threads;
        let run = |thread| Ok((first(thread)..first(thread + 1)).map(&task).collect::<Vec<T>>());
        Ok(self.stop.context.workers(threads, run)?.into_iter().flatten().collect())
    }

    /// Notes that `lane` has a target set of so many seeds. Only the first lane passes the best size
    /// on, so that the reported sizes never rise.
    pub(super) fn reached(&self, seeds: usize, lane: usize) {
        self.best.fetch_min(self.settled + seeds, Ordering::Relaxed);
        if lane > 0 {
            return;
        }
        let millis = |end: Instant| (end - self.plan.started).as_millis() as u64;
        let total = self.plan.deadline.filter(|_| self.plan.improve).map(millis);
        let done = millis(Instant::now()).min(total.unwrap_or(u64::MAX));
        let best = Some(self.best.load(Ordering::Relaxed) as u64);
        self.stop.context.report(&Progress {
            stage: "searching",
            done,
            total,
            unit: Unit::Milliseconds,
            best,
        });
    }
}
