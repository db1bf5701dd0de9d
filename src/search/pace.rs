//! How long a stage of the search runs: for an amount of work, or for a time.

use std::time::{Duration, Instant};

use crate::context::Context;

/// The length of a stage. One that is given as work does the same on every machine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Span {
    /// Steps in each lane. A step is about one arc read at random, or ten nanoseconds.
    Work(u64),
    Time(Duration),
}

impl Span {
    pub(super) fn times(self, factor: f64) -> Span {
        match self {
            Span::Work(work) => Span::Work((work as f64 * factor) as u64),
            Span::Time(time) => Span::Time(time.mul_f64(factor)),
        }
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
        let (done, all) = match self.span {
            Span::Work(work) => (self.work as f64, work as f64),
            Span::Time(time) => (self.started.elapsed().as_secs_f64(), time.as_secs_f64()),
        };
        if done < all { done / all } else { 1.0 }
    }

    pub(super) fn is_over(&self) -> bool {
        self.progress() == 1.0 || self.stop.is_due()
    }
}
