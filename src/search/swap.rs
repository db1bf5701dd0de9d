//! Moves on one seed at a time: drop it if it is needless, or swap it for a node that relies on it.

use super::exchange::{Exchange, Outcome};
use super::trial::Trial;
use crate::error::Result;
use crate::problem::Support;
use crate::rng::Rng;
use crate::work::WorkLimit;

/// The width of a removal in the first and in the last pass of pruning.
const FIRST_WIDTH: usize = 16;
const LAST_WIDTH: usize = 1 << 14;

/// A seed whose removal is undecided at this width counts as one that an avalanche relies on. In
/// a small graph the width is less.
const FAR_WIDTH: usize = 64;
const SAMPLE: usize = 256;

/// The widths of a swap's removals. The wide one is for hubs.
const SWAP_WIDTHS: [usize; 4] = [16, 16, 64, 512];

/// The displaced nodes from which a swap draws its new seed.
const STAND_INS: usize = 24;

/// Pruning goes in passes of growing width. These find first the seeds whose loss does least harm,
/// and each leaves to the next only the seeds that it could not decide.
pub(super) struct Pruning {
    pub(super) open: Vec<u32>,
    pub(super) width: usize,
}

impl Pruning {
    /// All seeds: the dearest first, and then those of lowest degree.
    pub(super) fn new<S: Support>(exchange: &Exchange<S>) -> Pruning {
        let (mut open, problem) = (exchange.seeds(), exchange.order.problem);
        open.sort_unstable_by_key(|&v| (!problem.costs.of(v), problem.out_degree(v), v));
        Pruning { open, width: FIRST_WIDTH }
    }

    /// The share of the needed seeds that an avalanche relies on, from a sample.
    pub(super) fn far_share<S: Support>(
        &self,
        exchange: &mut Exchange<S>,
        limit: &mut WorkLimit,
    ) -> Result<f32> {
        let problem = exchange.order.problem;
        let width = (problem.nodes() as usize / 16).clamp(FIRST_WIDTH, FAR_WIDTH);
        let count = if exchange.order.is_in_memory() { SAMPLE } else { SAMPLE / 8 };
        let sample: Vec<u32> = self.open.iter().copied().step_by(self.open.len() / count + 1).collect();
        let undecided = exchange.for_each(&sample, limit, |trial, seed, _| remove(trial, seed, width))?;
        let kept = sample.iter().filter(|&&v| exchange.order.places[v as usize].is_seed()).count();
        Ok(undecided.len() as f32 / kept.max(undecided.len()).max(1) as f32)
    }

    pub(super) fn is_over(&self) -> bool {
        self.width > LAST_WIDTH || self.open.is_empty()
    }

    /// Drops the seeds that the next pass finds needless.
    pub(super) fn pass<S: Support>(
        &mut self,
        exchange: &mut Exchange<S>,
        limit: &mut WorkLimit,
    ) -> Result<()> {
        self.open = exchange.for_each(&self.open, limit, |trial, seed, _| remove(trial, seed, self.width))?;
        self.width *= 4;
        Ok(())
    }
}

fn remove<S: Support>(trial: &mut Trial<S>, seed: u32, width: usize) -> Result<Outcome> {
    Ok(if trial.remove(&[seed], width)? { Outcome::Finished } else { Outcome::Undecided })
}

/// Takes `seed` out. If nodes stay inactive, one of the first may stand in for it.
pub(super) fn swap<S: Support>(trial: &mut Trial<S>, seed: u32, rng: &mut Rng) -> Result<Outcome> {
    let (problem, width) = (trial.problem, SWAP_WIDTHS[rng.below(SWAP_WIDTHS.len())]);
    if trial.remove(&[seed], width)? && problem.accepts(trial.score) {
        return Ok(Outcome::Finished);
    }
    let suits =
        |&v: &u32| v != seed && !problem.is_excluded(v) && problem.costs.of(v) <= problem.costs.of(seed);
    let count = trial.lost().filter(suits).take(STAND_INS).count();
    let Some(other) = trial.lost().filter(suits).nth(rng.below(count)) else { return Ok(Outcome::Failed) };
    trial.restart();
    Ok(if trial.add(other)? && trial.remove(&[seed], width)? { Outcome::Finished } else { Outcome::Failed })
}
