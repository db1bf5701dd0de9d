//! Ranks seeds for a problem that leaves something to chance. `docs/chance.md` gives the methods.
//!
//! | Part | Its job |
//! |---|---|
//! | `reverse` | Greedy on reverse-reachable samples, where the reach is submodular |
//! | `greedy` | Adds seeds by their look-ahead score in many scenarios, which starts an avalanche cheaply |
//! | `gradient` | Follows each node's expected gain in fresh scenarios, for any problem in memory |
//! | `cautious` | Solves a certain problem with raised thresholds, at any size |
//!
//! Each gives a *ranking*: nodes that may be seeds and are not included, best first.

pub(crate) mod cautious;
pub(crate) mod gradient;
pub(crate) mod greedy;
pub(crate) mod reverse;
#[cfg(test)]
pub(crate) mod testing;

use crate::problem::{Aim, Problem};
use crate::search::PARAMETERS;

pub(crate) struct Ranked {
    pub(crate) ranking: Vec<u32>,
    /// About what the part of it that meets a cover costs.
    pub(crate) cost: f64,
}

/// The steps of the two searches together, when no time is given.
pub(crate) fn default_work(problem: &Problem<'_>) -> u64 {
    (PARAMETERS.chance_passes * problem.size() as f64).min(PARAMETERS.chance_most_work) as u64
}

/// Whether a ranking may hold `v`.
pub(crate) fn is_candidate(problem: &Problem<'_>, v: u32) -> bool {
    !problem.is_excluded(v) && !problem.is_included(v)
}

/// What a budget leaves beside the included nodes.
pub(crate) fn funds(problem: &Problem<'_>) -> Option<u128> {
    let Aim::Budget(budget) = problem.aim else { return None };
    Some(budget - problem.costs.sum(problem.included()))
}

/// The cost of `v` as a divisor. A node that is free counts as very cheap.
fn divisor(problem: &Problem<'_>, v: u32) -> f32 {
    const FREE: f32 = 1e-6;
    (problem.costs.of(v) as f32).max(FREE)
}
