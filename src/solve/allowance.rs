//! How long `auto` searches, and how that work is cut into cycles.

use std::time::{Duration, Instant};

use super::Job;
use crate::problem::Score;
use crate::search;

/// With no time given, a small problem gets so many passes, within a least and a most work. The most
/// falls by half at `SLOW_SIZE`, where a step takes twice as long for its cache misses.
const SMALL_PASSES: f32 = 8000.0;
const SMALL_WORK: (f32, f32) = (3e7, 4e8);
const SLOW_SIZE: f32 = 8e6;

/// A large problem gets so many passes, with its lists in memory and on disk, but no more than so
/// much work for each seed that it could save.
const LARGE_PASSES: (f32, f32) = (10.0, 32.0);
const WORK_A_SEED: f32 = 2e4;

/// About what one thread does.
const WORK_A_SECOND: f32 = 1e8;

/// Each cycle has so many times the work of the last, up to the passes beyond which several do better than one.
const GROWTH: u64 = 4;
const MOST_PASSES: u64 = 40_000;

/// If cycles have so many passes, every second one starts from a new order. Up to `TINY_SIZE` new
/// starts pay best, so cycles begin that short, and each length gets the same share of the work.
const RESTART_PASSES: u64 = 600;
const TINY_SIZE: u64 = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The steps of the search that is bounded by work.
    pub(super) work: u64,
    /// Whether to go on after that, until the deadline if there is one.
    pub(super) goes_on: bool,
    pub(super) deadline: Option<Instant>,
    pub(super) seed: u64,
}

impl Allowance {
    /// For a first set with this score. `margin` is the time that the caller needs afterwards.
    pub(super) fn new(job: &Job<'_>, score: Score, margin: Duration) -> Allowance {
        let (options, problem, size) = (job.options, job.problem, job.problem.size() as f32);
        let least = SMALL_WORK.0.min(20.0 * size * size);
        let small = (SMALL_PASSES * size).max(least).min(SMALL_WORK.1 / (1.0 + size / SLOW_SIZE));
        let fits = search::least_bytes(problem) + 2 * problem.ample_list_bytes() <= job.context.spendable();
        let large =
            (size * if fits { LARGE_PASSES.0 } else { LARGE_PASSES.1 }).min(WORK_A_SEED * score.size as f32);
        let time = options.improve.or(options.time_limit).map(|time| time.saturating_sub(margin));
        let deadline = time.and_then(|time| job.started.checked_add(time));
        Allowance {
            work: small.max(large) as u64,
            goes_on: options.improve.is_some(),
            deadline,
            seed: options.seed,
        }
    }

    /// About how much work there will be in all.
    pub(super) fn expected_work(self) -> u64 {
        let time = self.deadline.filter(|_| self.goes_on).map(|end| end.duration_since(Instant::now()));
        self.work.max((time.unwrap_or_default().as_secs_f32().min(60.0) * WORK_A_SECOND) as u64)
    }

    /// The work of the cycle with this `index` on a problem of this `size`.
    pub(super) fn length(self, size: u64, index: u32) -> u64 {
        let (shortest, growth) = match size <= TINY_SIZE {
            true => (RESTART_PASSES * size, (index + 1).trailing_zeros() / 2),
            false => (self.work, index),
        };
        shortest.saturating_mul(GROWTH.saturating_pow(growth)).min(MOST_PASSES * size)
    }

    pub(super) fn has_restarts(self, size: u64) -> bool {
        size <= TINY_SIZE || self.length(size, 0) >= RESTART_PASSES * size
    }
}
