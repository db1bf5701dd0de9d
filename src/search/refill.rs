//! Drop and refill: take out a few seeds, and add others greedily from nearby and random nodes.
//! Unlike annealing, this can change which nodes are reached, and trade one dear seed for several.

use super::exchange::Outcome;
use super::order::SEED;
use super::trial::Trial;
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::{Aim, Support};
use crate::rng::Rng;

/// The most seeds that are dropped, and the width of their removal.
const MOST_DROPPED: usize = 3;
const WIDTH: usize = 256;

/// The candidates of each of the two kinds for a new seed.
const CANDIDATES: usize = 8;

/// The most seeds that are added beyond the number dropped.
const EXTRA_SEEDS: usize = 4;

/// Drops `seed`, and perhaps some seeds near it or others of `seeds`.
pub(super) fn drop_and_refill<S: Support>(
    trial: &mut Trial<S>,
    seed: u32,
    seeds: &[u32],
    rng: &mut Rng,
) -> Result<Outcome> {
    let problem = trial.problem;
    let mut dropped = vec![seed];
    let (wanted, is_local) = (1 + rng.below(MOST_DROPPED), problem.aim == Aim::Everyone || rng.below(2) == 0);
    for _ in 0..4 * MOST_DROPPED {
        if dropped.len() == wanted {
            break;
        }
        let other = if is_local { near(trial, seed, rng)? } else { seeds[rng.below(seeds.len())] };
        if trial.time(other) == SEED && !problem.is_included(other) && !dropped.contains(&other) {
            dropped.push(other);
        }
    }
    if !trial.remove(&dropped, WIDTH)? {
        return Ok(Outcome::Failed);
    }
    // What the inactive nodes count for, by the share of their thresholds that is met.
    let credit = rng.unit();
    let mut added = None;
    for _ in 0..dropped.len() + EXTRA_SEEDS {
        let spare = match problem.aim {
            Aim::Budget(budget) => budget - trial.score.cost,
            _ if problem.accepts(trial.score) => break,
            _ => trial.before.cost - trial.score.cost,
        };
        let mut best = None;
        for v in candidates(trial, added, seeds, rng)? {
            let cost = problem.costs.of(v);
            let helps = trial.time(v) == NEVER || (problem.within.is_some() && trial.time(v) != SEED);
            if helps && v != seed && u128::from(cost) <= spare && !problem.is_excluded(v) {
                let (value, progress) = trial.gain(v)?;
                let merit = (value as f64 + credit * progress) / (cost as f64).max(f64::MIN_POSITIVE);
                best = best.filter(|&(most, _)| most >= merit).or(Some((merit, v)));
            }
        }
        let Some((_, v)) = best else { break };
        if !trial.add(v)? {
            return Ok(Outcome::Failed);
        }
        added = Some(v);
    }
    Ok(Outcome::Finished)
}

/// A node one or two steps from `v`.
fn near<S: Support>(trial: &mut Trial<S>, v: u32, rng: &mut Rng) -> Result<u32> {
    let next = trial.neighbour(v, rng.next_u64())?;
    if rng.below(2) == 0 { Ok(next) } else { trial.neighbour(next, rng.next_u64()) }
}

/// Nodes that the drop has left inactive or that are near them, and unless all nodes must be
/// reached, nodes near the seed that was `added` last, near other seeds, and anywhere.
fn candidates<S: Support>(
    trial: &mut Trial<S>,
    added: Option<u32>,
    seeds: &[u32],
    rng: &mut Rng,
) -> Result<Vec<u32>> {
    let (problem, lost) = (trial.problem, trial.lost().take(WIDTH).collect::<Vec<_>>());
    let mut nodes = Vec::new();
    for _ in 0..if lost.is_empty() { 0 } else { CANDIDATES } {
        let v = lost[rng.below(lost.len())];
        let steps_aside = !problem.is_classic() && rng.below(2) == 0;
        nodes.push(if steps_aside { trial.neighbour(v, rng.next_u64())? } else { v });
    }
    for _ in 0..if problem.aim == Aim::Everyone { 0 } else { CANDIDATES } {
        let anywhere = rng.below(problem.nodes() as usize) as u32;
        let from = [added.unwrap_or(anywhere), seeds[rng.below(seeds.len())], anywhere][rng.below(3)];
        nodes.push(near(trial, from, rng)?);
    }
    nodes.sort_unstable();
    nodes.dedup();
    Ok(nodes)
}
