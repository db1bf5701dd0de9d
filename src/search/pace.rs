//! How long a stage of the search runs: for an amount of work, for a time, or both.

use std::time::Instant;

use crate::context::Context;

/// The length of a stage: it ends when its work is done or its time is up. One with no limit on
/// its time does the same on every machine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// Steps in each lane. A step is about one arc read at random, or ten nanoseconds.
    work: f64,
    seconds: f64,
}

impl Span {
    pub(super) fn work(work: u64) -> Span {
        Span { work: work as f64, seconds: f64::INFINITY }
    }

    /// This span, cut to end by `end` if it starts now.
    pub(super) fn until(self, end: Option<Instant>) -> Span {
        Span { seconds: end.map_or(self.seconds, |end| (end - Instant::now()).as_secs_f64()), ..self }
    }

    pub(super) fn times(self, factor: f64) -> Span {
        Span { work: self.work * factor, seconds: self.seconds * factor }
    }
}

/// What ends the whole search, whatever stage it is in.
#[derive(Clone, Copy)]
pub(super) struct Stop<'a> {
    pub(super) context: &'a Context,
    pub(super) deadline: Option<Instant>,
}

impl Stop<'_> {
    pub(super) fn is_due(&self) -> bool {
        self.context.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// A stage that is under way.
#[derive(Clone, Copy)]
pub(super) struct Pace<'a> {
    span: Span,
    started: Instant,
    work: u64,
    pub(super) stop: Stop<'a>,
}

impl<'a> Pace<'a> {
    pub(super) fn start(span: Span, stop: Stop<'a>) -> Pace<'a> {
        Pace { span, started: Instant::now(), work: 0, stop }
    }

    pub(super) fn spend(&mut self, work: u64) {
        self.work += work;
    }

    /// The part of the stage that has passed, from 0 to 1.
    pub(super) fn progress(&self) -> f64 {
        let part = |done: f64, all: f64| if done < all { done / all } else { 1.0 };
        part(self.work as f64, self.span.work)
            .max(part(self.started.elapsed().as_secs_f64(), self.span.seconds))
    }

    pub(super) fn is_over(&self) -> bool {
        self.progress() == 1.0 || self.stop.is_due()
    }
}
