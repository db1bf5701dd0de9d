//! Tries a change for each of many seeds, and keeps those that leave the set no worse.
//!
//! The threads try a batch of seeds against a frozen order. The few trials that succeed are then
//! carried out in turn, unless an earlier one has got in their way; a gain that is spoiled like that is
//! tried again in the next batch. So no result depends on the threads.

use super::order::{Order, SEED};
use super::parameters::PARAMETERS;
use super::refiners::Turn;
use super::trial::Trial;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::problem::{Aim, Problem, Score, Support};
use crate::sys::prefetch;

/// The most tasks in a batch.
const TASKS: usize = 256;

/// The fewest and the most trials in a batch that threads share.
const BATCH_TRIALS: (usize, usize) = (32, 16 * TASKS);

/// The work of a batch that is worth waking other threads for.
const SHARED_WORK: u64 = 1 << 14;

/// How many moves ahead a node's list is asked for, and its neighbours' places.
const LIST_AHEAD: usize = 6;
const PLACES_AHEAD: usize = 2;

/// What the trials of one task found.
#[derive(Default)]
struct Findings {
    successes: Vec<Success>,
    /// Each is a node and its new time.
    moves: Vec<(u32, u32)>,
    unfinished: Vec<u32>,
    work: u64,
}

/// A trial whose score is tolerable.
struct Success {
    seed: u32,
    is_gain: bool,
    allowed_loss: u128,
    /// The number of its moves.
    moves: usize,
}

/// Tries `change` on each of `seeds` that still is one, as far as the limit goes. The seeds of `order`
/// come first. A change that returns true is kept if the score is then tolerable. The seeds that were tried
/// leave `seeds`. Returns those for which it gave up.
pub(super) fn try_each<S: Support>(
    order: &mut Order<S>,
    seeds: &mut &[u32],
    turn: &mut Turn,
    change: impl Fn(&mut Trial<S>, u32, &mut Rng) -> bool + Sync,
) -> Result<Vec<u32>> {
    let problem = order.problem;
    let context = turn.limit.context();
    let is_shared = order.resources.shares_trials;
    let mut batch_len = if is_shared { BATCH_TRIALS.0 } else { 1 };
    let mut findings: Vec<_> = (0..if is_shared { TASKS } else { 1 }).map(|_| Findings::default()).collect();
    let mut unfinished = Vec::new();
    let mut last_work = 0;
    let mut batch = Vec::new();
    while !turn.limit.is_reached() {
        batch.extend(
            seeds.split_off(..batch_len.saturating_sub(batch.len()).min(seeds.len())).unwrap_or_default(),
        );
        if batch.is_empty() {
            break;
        }
        let stream = turn.rng.next_u64();
        let Order { places, score, workspaces, .. } = order;
        let threads = if last_work < SHARED_WORK { 1 } else { workspaces.len() };
        let tasks = batch.chunks(batch.len().div_ceil(TASKS)).zip(&mut findings);
        context.share_out(&mut workspaces[..threads], tasks, |workspace, (seeds, found)| {
            if is_shared && context.is_cancelled() {
                return Ok(());
            }
            seeds.iter().for_each(|&seed| problem.expect(seed));
            for (index, &seed) in
                seeds.iter().enumerate().filter(|&(_, &seed)| places[seed as usize].time == SEED)
            {
                let next = seeds.get(index + 1).map_or(&[][..], |&next| problem.targets(next));
                next.iter().for_each(|&u| prefetch(places, u as usize));
                let mut trial = Trial::new(problem, places, workspace, *score);
                if !change(&mut trial, seed, &mut Rng::new(stream ^ u64::from(seed))) {
                    found.unfinished.push(seed);
                } else if is_tolerable(problem, trial.score, *score, trial.allowed_loss) {
                    let before = found.moves.len();
                    found.moves.extend(trial.moves());
                    let is_gain = problem.rank(trial.score) < problem.rank(*score);
                    let moves = found.moves.len() - before;
                    found.successes.push(Success { seed, is_gain, allowed_loss: trial.allowed_loss, moves });
                }
                found.work += trial.work;
            }
            Ok(())
        })?;
        last_work = batch.len() as u64;
        batch.clear();
        let moves: usize = findings.iter().map(|found| found.moves.len()).sum();
        for found in &mut findings {
            last_work += found.carry_out(order, &mut batch);
            unfinished.append(&mut found.unfinished);
        }
        turn.limit.charge(last_work);
        if is_shared {
            batch_len = next_batch_len(batch_len, batch.len(), moves > order.resources.trial_capacity);
        }
    }
    unfinished.append(&mut batch);
    Ok(unfinished)
}

/// Whether the score `after` a change is no worse than that `before`, but for the `allowed_loss`.
fn is_tolerable(problem: &Problem<'_>, after: Score, mut before: Score, allowed_loss: u128) -> bool {
    match problem.aim {
        Aim::Budget(_) => before.value = before.value.saturating_sub(allowed_loss),
        _ => before.cost += allowed_loss,
    }
    problem.rank(after) <= problem.rank(before)
}

/// A batch grows as long as few of its trials are `spoiled`, and its moves take little memory.
fn next_batch_len(len: usize, spoiled: usize, has_many_moves: bool) -> usize {
    let is_wasteful = spoiled as f64 > PARAMETERS.trial_spoiled_share * len as f64;
    let next = if is_wasteful || has_many_moves { len - len / 4 } else { len + len / 8 };
    next.clamp(BATCH_TRIALS.0, BATCH_TRIALS.1)
}

impl Findings {
    /// Makes the moves of each success, and takes them back if the order is then invalid or worse.
    /// It appends the seeds of such gains to `spoiled`, and returns all work since the last call.
    fn carry_out<S: Support>(&mut self, order: &mut Order<S>, spoiled: &mut Vec<u32>) -> u64 {
        let problem = order.problem;
        let mut start = 0;
        for Success { seed, is_gain, allowed_loss, moves: count } in self.successes.drain(..) {
            let before = order.score;
            let mut unsupported = 0;
            for index in start..start + count {
                if let Some(&(later, _)) = self.moves.get(index + LIST_AHEAD) {
                    problem.expect(later);
                    let (soon, _) = self.moves[index + PLACES_AHEAD];
                    problem.targets(soon).iter().for_each(|&u| prefetch(&order.places, u as usize));
                }
                // The old time takes the place of the new one, for the way back.
                let (v, time) = &mut self.moves[index];
                let new_time = std::mem::replace(time, order.places[*v as usize].time);
                unsupported += order.shift(*v, new_time);
                self.work += u64::from(problem.out_degree(*v));
            }
            if unsupported > 0 || !is_tolerable(problem, order.score, before, allowed_loss) {
                self.moves[start..start + count].iter().for_each(|&(v, time)| _ = order.shift(v, time));
                spoiled.extend(is_gain.then_some(seed));
            }
            start += count;
        }
        self.moves.clear();
        std::mem::take(&mut self.work)
    }
}
