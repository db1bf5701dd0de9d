//! The remaining threshold k and the remaining degree δ of each node, as sums of weights.
//!
//! Most sums fit 32 bits, so a node's two take one word. Only the nodes up to the last whose sums
//! do not fit have a second word, for the upper halves.

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::sys::{Buffer, prefetch};

pub(super) struct Sums {
    lower: Buffer<u64>,
    upper: Buffer<u64>,
}

/// The lower halves of both sums in one word.
#[inline(always)]
fn join(k: u64, delta: u64) -> u64 {
    delta << 32 | u64::from(k as u32)
}

#[inline(always)]
fn split(word: u64) -> (u64, u64) {
    (u64::from(word as u32), word >> 32)
}

impl Sums {
    /// The most memory that they take.
    pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
        16 * u64::from(problem.nodes())
    }

    /// k = t and δ = the weight of all sources.
    pub(super) fn new(problem: &Problem<'_>, context: &Context) -> Result<Sums> {
        let mut totals = Buffer::zeroed(problem.nodes() as usize)?;
        problem.add_totals(&mut totals, context)?;
        // A threshold is at most the total plus one.
        let last_wide = totals.iter().rposition(|&total| total >= u32::MAX.into());
        let upper = Buffer::zeroed(last_wide.map_or(0, |v| v + 1))?;
        let mut sums = Sums { lower: totals, upper };
        problem.for_each(|v, _, threshold| {
            let total = sums.lower[v as usize];
            sums.set(v, threshold.min(total + 1), total);
        });
        Ok(sums)
    }

    /// (k, δ).
    #[inline(always)]
    pub(super) fn get(&self, v: u32) -> (u64, u64) {
        let (k, delta) = split(self.lower[v as usize]);
        let Some(&upper) = self.upper.get(v as usize) else { return (k, delta) };
        let (upper_k, upper_delta) = split(upper);
        (upper_k << 32 | k, upper_delta << 32 | delta)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, v: u32, k: u64, delta: u64) {
        self.lower[v as usize] = join(k, delta);
        if let Some(upper) = self.upper.get_mut(v as usize) {
            *upper = join(k >> 32, delta >> 32);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, v: u32) {
        prefetch(&self.lower, v as usize);
    }
}
