//! Drop and refill: take out a few seeds, and add others greedily from nearby and random nodes.
//! Unlike annealing, this can change which nodes are reached, and trade one dear seed for several.

use super::{Refiner, Status, Turn, shuffled_seeds};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::engine::NEVER;
use crate::problem::{Aim, Problem, Support};
use crate::search::exchange::try_each;
use crate::search::order::{Order, SEED};
use crate::search::parameters::PARAMETERS;
use crate::search::trial::Trial;

/// The random nodes that are looked at for each seed to drop.
const LOOKS_A_SEED: usize = 4;

/// The steps of work for drawing a candidate.
const CANDIDATE_WORK: u64 = 8;

pub(in crate::search) struct Refill {
    /// At the start of the stage, in what a mean seed costs, or under a budget in what it reaches. A change
    /// may lose about so much, which leads out of local optima. It falls to 0.
    pub(in crate::search) temperature: f64,
}

impl<S: Support> Refiner<S> for Refill {
    fn name(&self) -> &'static str {
        "refill"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let seeds = shuffled_seeds(order, turn);
        let score = order.score;
        let amount = if matches!(order.problem.aim, Aim::Budget(_)) { score.value } else { score.cost };
        let a_seed = amount as f64 / f64::from(score.size.max(1));
        let temperature = self.temperature * a_seed * f64::from(1.0 - turn.progress);
        try_each(order, &mut &seeds[..], turn, |trial, seed, rng| {
            trial.allowed_loss = (-temperature * (1.0 - rng.unit()).ln()) as u128;
            drop_and_refill(trial, seed, &seeds, rng)
        })?;
        Ok(if seeds.is_empty() { Status::Exhausted } else { Status::Useful })
    }
}

fn drop_and_refill<S: Support>(trial: &mut Trial<S>, seed: u32, seeds: &[u32], rng: &mut Rng) -> bool {
    let problem = trial.problem;
    let dropped = seeds_to_drop(trial, seed, seeds, rng);
    let most_unsupported = match problem.aim {
        Aim::Everyone => PARAMETERS.refill_nodes,
        _ => PARAMETERS.refill_partial_nodes,
    };
    if !trial.remove(&dropped, most_unsupported as usize) {
        return false;
    }
    // What the inactive nodes count for, by the share of their thresholds that is met.
    let credit = rng.unit();
    let mut added = None;
    for _ in 0..dropped.len() + PARAMETERS.refill_extra_seeds as usize {
        let funds = match problem.aim {
            Aim::Budget(budget) => budget.saturating_sub(trial.score.cost),
            _ if problem.accepts(trial.score) => break,
            _ => trial.before.cost + trial.allowed_loss - trial.score.cost,
        };
        let mut best = None;
        for v in candidates(trial, added, seeds, rng) {
            let cost = problem.costs.of(v);
            let helps = trial.time(v) == NEVER || (problem.within.is_some() && trial.time(v) != SEED);
            let is_allowed = v != seed && !problem.is_excluded(v);
            if helps && is_allowed && u128::from(cost) <= funds {
                let (value, progress) = trial.gain(v);
                let merit = (value as f64 + credit * progress) / (cost as f64).max(f64::MIN_POSITIVE);
                if best.is_none_or(|(most, _)| merit > most) {
                    best = Some((merit, v));
                }
            }
        }
        let Some((_, v)) = best else { break };
        if !trial.add(v) {
            return false;
        }
        added = Some(v);
    }
    true
}

/// `seed`, and perhaps some seeds near it or others of `seeds`.
fn seeds_to_drop<S: Support>(trial: &Trial<S>, seed: u32, seeds: &[u32], rng: &mut Rng) -> Vec<u32> {
    let problem = trial.problem;
    let most = PARAMETERS.refill_dropped_seeds as usize;
    let wanted = 1 + rng.below(most);
    let is_local = problem.aim == Aim::Everyone || rng.below(2) == 0;
    let mut dropped = vec![seed];
    for _ in 0..LOOKS_A_SEED * most {
        if dropped.len() == wanted {
            break;
        }
        let other = if is_local { near(problem, seed, rng) } else { seeds[rng.below(seeds.len())] };
        let may_go = trial.time(other) == SEED && !problem.is_included(other);
        if may_go && !dropped.contains(&other) {
            dropped.push(other);
        }
    }
    dropped
}

/// A random neighbour of `v`, or `v` if it has none.
fn neighbour(problem: &Problem<'_>, v: u32, rng: &mut Rng) -> u32 {
    let around = problem.around(v);
    let index = rng.below(around.len());
    let source = || around.sources.nodes.get(index - around.targets.len());
    around.targets.nodes.get(index).or_else(source).copied().unwrap_or(v)
}

/// A node one or two steps from `v`.
fn near(problem: &Problem<'_>, v: u32, rng: &mut Rng) -> u32 {
    let next = neighbour(problem, v, rng);
    if rng.below(2) == 0 { next } else { neighbour(problem, next, rng) }
}

/// Nodes that the drop has left inactive or that are near them, and unless all nodes must be
/// reached, nodes near the seed that was `added` last, near other seeds, and anywhere.
fn candidates<S: Support>(
    trial: &mut Trial<S>,
    added: Option<u32>,
    seeds: &[u32],
    rng: &mut Rng,
) -> Vec<u32> {
    let problem = trial.problem;
    let count = match problem.aim {
        Aim::Everyone => PARAMETERS.refill_candidates as usize,
        _ => PARAMETERS.refill_partial_candidates as usize,
    };
    let lost: Vec<u32> = trial.lost().take(PARAMETERS.refill_nodes as usize).collect();
    let mut nodes = Vec::with_capacity(2 * count);
    if !lost.is_empty() {
        for _ in 0..count {
            let v = lost[rng.below(lost.len())];
            let steps_aside = !problem.is_classic() && rng.below(2) == 0;
            nodes.push(if steps_aside { neighbour(problem, v, rng) } else { v });
        }
    }
    if problem.aim != Aim::Everyone {
        for _ in 0..count {
            let anywhere = rng.below(problem.nodes() as usize) as u32;
            let origins = [added.unwrap_or(anywhere), seeds[rng.below(seeds.len())], anywhere];
            nodes.push(near(problem, origins[rng.below(origins.len())], rng));
        }
    }
    trial.work += CANDIDATE_WORK * nodes.len() as u64;
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
