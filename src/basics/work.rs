//! When a search must stop: after an amount of work, at a deadline, or on cancellation.

use std::time::Instant;

use crate::basics::context::{Context, Progress, Unit};

/// Work between two looks at the clock and the cancellation flag: about a millisecond.
const POLL: u64 = 1 << 18;

/// A [paced](WorkLimit::paced) task may fall behind by this share of its time before it skips steps.
const GRACE: f64 = 0.3;

/// The search has reached its [`WorkLimit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spent;

/// An amount of work, in steps of a few nanoseconds each. With no deadline and no
/// cancellation, a search that it limits gives the same result on every machine.
pub(crate) struct WorkLimit<'a> {
    context: &'a Context,
    /// The stage that is reported at each look at the clock, and its whole span.
    report: Option<(&'static str, Span)>,
    span: Span,
    /// The steps that must keep up with the time, if any.
    pace: Option<Span>,
    done: u64,
    next_poll: u64,
    stopped: bool,
}

/// The steps and the time that the current task may use.
#[derive(Clone, Copy)]
struct Span {
    first: u64,
    last: u64,
    started: Instant,
    deadline: Option<Instant>,
}

impl Span {
    /// The share of the time that has passed, or 0 with no deadline.
    fn time_used(self, now: Instant) -> f64 {
        let share = |end: Instant| (now - self.started).div_duration_f64(end.duration_since(self.started));
        self.deadline.map_or(0.0, |end| share(end).min(1.0))
    }

    /// In steps if these are limited, and otherwise in time.
    fn progress(self, stage: &'static str, done: u64, now: Instant) -> Progress {
        if self.last < u64::MAX {
            return Progress::new(stage, done.min(self.last), Some(self.last), Unit::Items);
        }
        let milliseconds = |end: Instant| end.duration_since(self.started).as_millis() as u64;
        Progress::new(stage, milliseconds(now), self.deadline.map(milliseconds), Unit::Milliseconds)
    }
}

impl<'a> WorkLimit<'a> {
    /// At most `work` steps; `u64::MAX` for no limit but cancellation.
    pub(crate) fn new(work: u64, context: &'a Context) -> WorkLimit<'a> {
        let span = Span { first: 0, last: work, started: Instant::now(), deadline: None };
        WorkLimit { context, report: None, span, pace: None, done: 0, next_poll: 0, stopped: false }
    }

    /// Also stops at `deadline`.
    pub(crate) fn until(self, deadline: Option<Instant>) -> WorkLimit<'a> {
        WorkLimit { span: Span { deadline, ..self.span }, ..self }
    }

    /// Reports the progress through the steps and the time that are set by now, under this name.
    pub(crate) fn reporting(self, stage: &'static str) -> WorkLimit<'a> {
        WorkLimit { report: Some((stage, self.span)), ..self }
    }

    pub(crate) fn context(&self) -> &'a Context {
        self.context
    }

    /// The steps taken so far.
    pub(crate) fn done(&self) -> u64 {
        self.done
    }

    /// The steps that are left. The time that is left counts at the speed so far.
    pub(crate) fn left(&self) -> u64 {
        let Span { first, last, started, deadline } = self.span;
        let (now, steps) = (Instant::now(), last.saturating_sub(self.done));
        let speed = (self.done - first) as f64 / (now - started).as_secs_f64();
        match deadline {
            Some(end) if speed > 0.0 => steps.min((end.duration_since(now).as_secs_f64() * speed) as u64),
            _ => steps,
        }
    }

    /// The share of the steps or of the time that is used, whichever is larger.
    pub(crate) fn used(&self) -> f64 {
        let Span { first, last, .. } = self.span;
        let time = self.span.time_used(Instant::now());
        ((self.done - first) as f64 / last.saturating_sub(first).max(1) as f64).max(time).min(1.0)
    }

    /// Counts steps that have been taken.
    #[inline]
    pub(crate) fn charge(&mut self, work: u64) {
        self.done += work;
        if self.done >= self.next_poll {
            self.poll();
        }
    }

    /// As [`WorkLimit::charge`], and fails if the limit is then reached.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Spent> {
        self.charge(work as u64);
        if self.is_reached() { Err(Spent) } else { Ok(()) }
    }

    pub(crate) fn is_reached(&self) -> bool {
        self.stopped || self.done > self.span.last
    }

    /// Runs `task` on at most `work` of the steps that are left.
    pub(crate) fn share<T>(&mut self, work: u64, task: impl FnOnce(&mut WorkLimit<'a>) -> T) -> T {
        let (outer, last) = (self.span, self.span.last.min(self.done.saturating_add(work)));
        self.span = Span { first: self.done, last, started: Instant::now(), ..outer };
        let result = task(self);
        self.span = outer;
        // A task that is cut short may not have taken a step, and so not have polled.
        self.stopped = self.must_stop(Instant::now());
        result
    }

    /// Runs `task` on this fraction of the steps and of the time that are left.
    pub(crate) fn portion<T>(&mut self, fraction: f64, task: impl FnOnce(&mut WorkLimit<'a>) -> T) -> T {
        let (deadline, now) = (self.span.deadline, Instant::now());
        self.span.deadline = deadline.map(|end| end.min(now + end.duration_since(now).mul_f64(fraction)));
        let result = self.share((self.span.last.saturating_sub(self.done) as f64 * fraction) as u64, task);
        self.span.deadline = deadline;
        self.stopped = self.must_stop(Instant::now());
        result
    }

    /// Runs `task`, which plans by steps alone, so that it ends by the context's deadline: if it falls far
    /// behind the clock, steps are counted that it has not taken. If it does not, the deadline changes nothing.
    pub(crate) fn paced<T>(&mut self, task: impl FnOnce(&mut WorkLimit<'a>) -> T) -> T {
        let is_by_steps = self.span.deadline.is_none() && self.span.last < u64::MAX;
        self.pace = is_by_steps.then(|| Span { deadline: self.context.deadline(), ..self.span });
        let result = task(self);
        self.pace = None;
        result
    }

    /// The same limit for another thread, which reports nothing.
    pub(crate) fn fork(&self) -> WorkLimit<'a> {
        WorkLimit { report: None, ..*self }
    }

    fn must_stop(&self, now: Instant) -> bool {
        self.context.is_cancelled() || self.span.deadline.is_some_and(|deadline| now >= deadline)
    }

    #[cold]
    fn poll(&mut self) {
        let now = Instant::now();
        if let Some(pace) = self.pace {
            let due = (pace.time_used(now) - GRACE) / (1.0 - GRACE);
            self.done = self.done.max(pace.first + (due * (pace.last - pace.first) as f64) as u64);
        }
        self.next_poll = self.done + POLL;
        if let Some((stage, span)) = self.report {
            self.context.report(&span.progress(stage, self.done, now));
        }
        self.stopped = self.must_stop(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deadline_is_noticed_after_a_task_that_took_no_step() {
        let context = Context::new();
        for (deadline, is_reached) in [(Some(Instant::now()), true), (None, false)] {
            let mut limit = WorkLimit::new(u64::MAX, &context).until(deadline);
            limit.share(100, |_| ());
            assert_eq!(limit.is_reached(), is_reached);
        }
    }
}
