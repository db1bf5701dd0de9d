//! A swap: take a seed out, and if nodes stay inactive, let one of the first stand in for it. Swaps
//! walk among sets of one cost, until a seed turns out to be needless.

use super::{Refiner, Status, Turn, shuffled_seeds};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::problem::Support;
use crate::search::exchange::try_each;
use crate::search::order::Order;
use crate::search::parameters::PARAMETERS;
use crate::search::trial::Trial;

/// A swap lets the loss of its seed spread so many times as far as the usual. The widest is for hubs.
const SPREADS: [usize; 4] = [1, 1, 4, 32];

pub(in crate::search) struct Swap;

impl<S: Support> Refiner<S> for Swap {
    fn name(&self) -> &'static str {
        "swap"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let seeds = shuffled_seeds(order, turn);
        try_each(order, &mut &seeds[..], turn, swap)?;
        Ok(if seeds.is_empty() { Status::Exhausted } else { Status::Useful })
    }
}

fn swap<S: Support>(trial: &mut Trial<S>, seed: u32, rng: &mut Rng) -> bool {
    let problem = trial.problem;
    let most_unsupported = PARAMETERS.swap_nodes as usize * SPREADS[rng.below(SPREADS.len())];
    if trial.remove(&[seed], most_unsupported) && problem.accepts(trial.score) {
        return true;
    }
    let is_no_dearer = |v: u32| problem.costs.of(v) <= problem.costs.of(seed);
    let suits = |&v: &u32| v != seed && !problem.is_excluded(v) && is_no_dearer(v);
    let count = trial.lost().filter(suits).take(PARAMETERS.swap_stand_ins as usize).count();
    let Some(stand_in) = trial.lost().filter(suits).nth(rng.below(count)) else { return false };
    trial.restart();
    trial.add(stand_in) && trial.remove(&[seed], most_unsupported)
}
