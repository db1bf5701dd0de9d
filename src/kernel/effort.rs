//! When a search must stop: after an amount of work, at a deadline, or on cancellation.

use std::time::Instant;

use crate::context::{Context, Progress, Unit};

/// Work between two looks at the clock and the cancellation flag: about a millisecond.
const POLL: u64 = 1 << 19;

/// The search ran out of [`Effort`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spent;

/// An allowance of work, in steps of a few nanoseconds each. With no deadline and no
/// cancellation, a search that it limits gives the same result on every machine.
pub(crate) struct Effort<'a> {
    context: &'a Context,
    /// The name under which progress is reported, and the milliseconds allowed.
    stage: Option<(&'static str, Option<u64>)>,
    started: Instant,
    deadline: Option<Instant>,
    done: u64,
    limit: u64,
    next_poll: u64,
    stopped: bool,
}

impl<'a> Effort<'a> {
    /// At most `work` steps; `u64::MAX` for no limit but cancellation.
    pub(crate) fn new(work: u64, context: &'a Context) -> Effort<'a> {
        let started = Instant::now();
        Effort {
            context,
            stage: None,
            started,
            deadline: None,
            done: 0,
            limit: work,
            next_poll: 0,
            stopped: false,
        }
    }

    /// Also stops at `deadline`.
    pub(crate) fn until(self, deadline: Option<Instant>) -> Effort<'a> {
        Effort { deadline, ..self }
    }

    /// Reports progress towards the deadline, if one is set by now, under this name.
    pub(crate) fn reporting(self, stage: &'static str) -> Effort<'a> {
        let total = self.deadline.map(|end| end.duration_since(self.started).as_millis() as u64);
        Effort { stage: Some((stage, total)), ..self }
    }

    /// The steps taken so far.
    pub(crate) fn done(&self) -> u64 {
        self.done
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Spent> {
        self.done += work as u64;
        if self.done >= self.next_poll {
            self.poll();
        }
        if self.stopped || self.done > self.limit { Err(Spent) } else { Ok(()) }
    }

    /// Runs `task` on at most `work` of the steps that are left.
    pub(crate) fn share<T>(&mut self, work: u64, task: impl FnOnce(&mut Effort<'a>) -> T) -> T {
        let limit = self.limit;
        self.limit = limit.min(self.done.saturating_add(work));
        let result = task(self);
        self.limit = limit;
        result
    }

    /// Runs `task` on this fraction of the steps and of the time that are left.
    pub(crate) fn portion<T>(&mut self, fraction: f64, task: impl FnOnce(&mut Effort<'a>) -> T) -> T {
        let (deadline, now) = (self.deadline, Instant::now());
        self.deadline = deadline.map(|end| end.min(now + end.duration_since(now).mul_f64(fraction)));
        let result = self.share((self.limit.saturating_sub(self.done) as f64 * fraction) as u64, task);
        self.deadline = deadline;
        self.stopped = self.must_stop(Instant::now());
        result
    }

    fn must_stop(&self, now: Instant) -> bool {
        self.context.is_cancelled() || self.deadline.is_some_and(|deadline| now >= deadline)
    }

    #[cold]
    fn poll(&mut self) {
        self.next_poll = self.done + POLL;
        let now = Instant::now();
        self.stopped = self.must_stop(now);
        if let Some((stage, total)) = self.stage {
            let done = now.duration_since(self.started).as_millis() as u64;
            self.context.report(&Progress { stage, done, total, unit: Unit::Milliseconds, best: None });
        }
    }
}
