//! Moves on one seed at a time: drop it if it is needless, or swap it for a node that relies on it.

use super::exchange::{Exchange, Outcome};
use super::trial::Trial;
use crate::error::Result;
use crate::problem::Support;
use crate::rng::Rng;
use crate::work::WorkLimit;

/// The width of a removal in the first and in the last pass of pruning.
const FIRST_WIDTH: usize = 16;
const LAST_WIDTH: usize = 1 << 13;

/// The widths of a swap's removals. The wide one is for hubs, and is dear enough to be the rarer.
const SWAP_WIDTHS: [usize; 4] = [32, 32, 32, 512];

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

    pub(super) fn is_over(&self) -> bool {
        self.width > LAST_WIDTH || self.open.is_empty()
    }

    /// Drops the seeds that the next pass finds needless.
    pub(super) fn pass<S: Support>(
        &mut self,
        exchange: &mut Exchange<S>,
        limit: &mut WorkLimit,
    ) -> Result<()> {
        self.open = exchange.for_each(&self.open, limit, |trial, seed, _| {
            Ok(if trial.remove(&[seed], self.width)? { Outcome::Finished } else { Outcome::Undecided })
        })?;
        self.width *= 2;
        Ok(())
    }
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
