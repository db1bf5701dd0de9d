//! Moves on one seed at a time: drop it if it is needless, or swap it for a node that relies on it.

use super::exchange::{Exchange, Outcome};
use super::trial::Trial;
use super::tune;
use crate::error::Result;
use crate::problem::Support;
use crate::rng::Rng;
use crate::work::WorkLimit;

/// The width of a removal in the first and in the last pass of pruning.
const FIRST_WIDTH: usize = 16;
const LAST_WIDTH: usize = 1 << 12;

/// The displaced nodes from which a swap draws its new seed.
const STAND_INS: usize = 24;

impl<S: Support> Exchange<'_, '_, S> {
    /// Drops needless seeds, the dearest and then those of lowest degree first. Passes of growing
    /// width find first the seeds whose loss does least harm, and leave to the next pass only the
    /// seeds that they could not decide. `passed` is called after each.
    pub(super) fn prune(&mut self, limit: &mut WorkLimit, mut passed: impl FnMut(&Self, &mut WorkLimit)) -> Result<()> {
        let (mut open, problem) = (self.seeds(), self.order.problem);
        open.sort_unstable_by_key(|&v| (!problem.costs.of(v), problem.out_degree(v), v));
        let mut width = tune("FW", FIRST_WIDTH as f32) as usize;
        while width <= LAST_WIDTH && !open.is_empty() && !limit.is_reached() {
            open = self.for_each(&open, limit, |trial, seed, _| {
                Ok(if trial.remove(&[seed], width)? { Outcome::Finished } else { Outcome::Undecided })
            })?;
            if tune("V", 0.0) > 1.0 { eprintln!("  width {width} open {} {:?} {}M", open.len(), self.score, limit.done() >> 20); }
            passed(self, limit);
            width = (width as f32 * tune("GW", 2.0)) as usize;
        }
        Ok(())
    }
}

/// Takes `seed` out. If nodes stay inactive, one of the first may stand in for it.
pub(super) fn swap<S: Support>(trial: &mut Trial<S>, seed: u32, width: usize, rng: &mut Rng) -> Result<Outcome> {
    let problem = trial.problem;
    if trial.remove(&[seed], width)? && problem.accepts(trial.score) {
        return Ok(Outcome::Finished);
    }
    let suits = |&v: &u32| v != seed && !problem.is_excluded(v) && problem.costs.of(v) <= problem.costs.of(seed);
    let count = trial.lost().filter(suits).take(STAND_INS).count();
    let Some(other) = trial.lost().filter(suits).nth(rng.below(count)) else { return Ok(Outcome::Failed) };
    trial.restart();
    Ok(if trial.add(other)? && trial.remove(&[seed], width)? { Outcome::Finished } else { Outcome::Failed })
}
