//! The moves of the search, one to a file. Each improves an order of a problem that is in memory.
//! `docs/architecture.md` tells how to add one.

mod anneal;
mod backward_forward;
mod decimate;
mod defer;
mod evict;
mod grow;
mod heat_bath;
mod power;
mod prune;
mod rebuild;
mod refill;
mod reweight;
mod swap;

pub(super) use anneal::Anneal;
pub(super) use backward_forward::BackwardForward;
pub(super) use decimate::Decimate;
pub(super) use defer::Defer;
pub(super) use evict::Evict;
pub(super) use grow::Grow;
pub(super) use heat_bath::Neighbour;
pub(super) use prune::{Prune, avalanche_share};
pub(super) use rebuild::{Complete, Replay, Restart};
pub(super) use refill::Refill;
pub(super) use reweight::Reweight;
pub(super) use swap::Swap;

use super::cycle::Methods;
use super::order::Order;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::engine::Answer;
use crate::problem::Support;

/// A move of the search.
pub(super) trait Refiner<S> {
    /// Its name in a solution's `methods`.
    fn name(&self) -> &'static str;

    /// Makes one pass, or as much of it as the limit allows, and charges its work to the limit. It
    /// leaves the slacks and the score of `order` exact. The set may be worse than before, since the
    /// caller keeps the best. After an error the order is of no further use.
    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status>;
}

/// What a refiner has for one pass.
pub(super) struct Turn<'t, 'c> {
    pub(super) limit: &'t mut WorkLimit<'c>,
    pub(super) rng: &'t mut Rng,
    /// The names of the refiners that have run.
    pub(super) methods: &'t mut Methods,
    /// How far the stage has come, from 0 to 1.
    pub(super) progress: f32,
}

/// Whether another pass of a refiner could gain anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Useful,
    Exhausted,
}

/// Moves the seeds to the start of the order, and returns those that may go, in random order.
fn shuffled_seeds<S: Support>(order: &mut Order<S>, turn: &mut Turn) -> Vec<u32> {
    let mut seeds = order.put_seeds_first();
    turn.limit.charge(u64::from(order.problem.nodes()) / 4 + 64);
    turn.rng.shuffle(&mut seeds);
    seeds
}

/// Makes `answer`, which has times, the order if it is better.
fn take_if_better<S: Support>(answer: Answer, order: &mut Order<S>, turn: &mut Turn) -> Result<()> {
    if order.problem.rank(answer.score) < order.problem.rank(order.score) {
        order.load(answer.times.expect("a cascade gives times"), turn.limit)?;
    }
    Ok(())
}
