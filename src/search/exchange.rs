//! Tries a change for each of many seeds, and keeps those that leave the set no worse.
//!
//! The threads try a batch against a frozen order. One thread then commits the successes in turn,
//! unless an earlier one has got in their way, so no result depends on the threads. Most trials fail.

use super::order::{Order, Place, SEED, check};
use super::trial::{Trial, Workspace};
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::{Score, Support};
use crate::rng::Rng;
use crate::work::WorkLimit;

/// The most tasks in a batch, the most trials in a task, and the fewest batches for all seeds.
const TASKS: usize = 64;
const TRIALS: usize = 32;
const FEWEST_BATCHES: usize = 16;

/// A task may hand over this share of a trial's capacity in changes. A success beyond that is
/// repeated at its turn.
const CHANGES_SHARE: usize = 16;

/// The work of a batch that is worth waking other threads for.
const SHARED_WORK: usize = 1 << 14;

/// The passes of exchanges between two replays. An exchange delays nodes and seldom advances them,
/// so they lose their slack, and ever fewer seeds can go.
const REPLAY_PASSES: u64 = 6;

/// The memory for the changes of a batch, for each unit of a trial's capacity.
pub(super) fn batch_bytes<S>() -> u64 {
    (2 * TASKS / CHANGES_SHARE * size_of::<Change<S>>()) as u64
}

/// How a trial ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    /// The trial's order is valid, and is kept if it is no worse.
    Finished,
    /// It gave up, and a wider one might not.
    Undecided,
    Failed,
}

/// A node that a trial has looked at.
#[derive(Clone, Copy)]
struct Change<S> {
    node: u32,
    /// Before and after.
    times: [u32; 2],
    gained: S,
}

/// What the trials of one task found.
struct Findings<S> {
    /// The seed, the score that it gave, and its changes if they are here.
    successes: Vec<(u32, Score, Option<std::ops::Range<usize>>)>,
    changes: Vec<Change<S>>,
    undecided: Vec<u32>,
    work: usize,
}

/// An order whose seeds come first, while they are exchanged.
pub(super) struct Exchange<'a, S> {
    pub(super) order: Order<'a, S>,
    pub(super) score: Score,
    pub(super) rng: Rng,
    /// The work since the last replay.
    work: u64,
}

impl<'a, S: Support> Exchange<'a, S> {
    pub(super) fn new(mut order: Order<'a, S>, stream: u64) -> Result<Exchange<'a, S>> {
        order.put_seeds_first()?;
        Ok(Exchange { score: order.score(), order, rng: Rng::new(stream), work: 0 })
    }

    /// The seeds that may go, in the order of the file.
    pub(super) fn seeds(&self) -> Vec<u32> {
        self.order.seeds().filter(|&v| !self.order.problem.is_included(v)).collect()
    }

    fn replay_if_due(&mut self, limit: &mut WorkLimit) -> Result<()> {
        let size = self.order.problem.size();
        if self.work >= REPLAY_PASSES * size && self.order.can_replay() {
            self.order.replay()?;
            (self.score, self.work) = (self.order.score(), 0);
            let _ = limit.spend(size as usize);
        }
        Ok(())
    }

    /// Runs `attempt` for each of `seeds` that still is one, as far as the limit goes. Returns
    /// those for which it was undecided, or was not run.
    pub(super) fn for_each(
        &mut self,
        seeds: &[u32],
        limit: &mut WorkLimit,
        attempt: impl Fn(&mut Trial<S>, u32, &mut Rng) -> Result<Outcome> + Sync,
    ) -> Result<Vec<u32>> {
        self.replay_if_due(limit)?;
        let Order { problem, context, deadline, places, workers, horizon, capacity, .. } = &mut self.order;
        let mut spaces: Vec<_> =
            workers.iter_mut().map(|lists| Workspace::new(lists, *capacity, *horizon)).collect();
        let trials = (self.score.size as usize / FEWEST_BATCHES / TASKS).clamp(1, TRIALS);
        let tasks = (self.score.size as usize / FEWEST_BATCHES).clamp(4, TASKS);
        let empty =
            |_| Findings { successes: Vec::new(), changes: Vec::new(), undecided: Vec::new(), work: 0 };
        let mut findings: Vec<_> = (0..tasks).map(empty).collect();
        let (mut undecided, mut work, room) = (Vec::new(), 0, *capacity / CHANGES_SHARE);
        for batch in seeds.chunks(tasks * trials) {
            if limit.is_reached() {
                undecided.extend(batch);
                continue;
            }
            let (stream, frozen) = (self.rng.next_u64(), self.score);
            let run = |places: &[Place<S>],
                       space: &mut Workspace<S>,
                       score,
                       seed: u32,
                       found: &mut Findings<S>,
                       room| {
                if places[seed as usize].time != SEED || check(context, *deadline).is_err() {
                    return Ok(());
                }
                let mut trial = Trial::new(problem, places, space, score);
                let outcome = attempt(&mut trial, seed, &mut Rng::new(stream ^ u64::from(seed)))?;
                found.work += trial.work;
                if outcome == Outcome::Finished && problem.rank(trial.score) <= problem.rank(score) {
                    found.note(seed, &trial, places, room);
                }
                found.undecided.extend((outcome == Outcome::Undecided).then_some(seed));
                Ok(())
            };
            let count = if work < SHARED_WORK { 1 } else { spaces.len() };
            context.share_out(
                &mut spaces[..count],
                batch.chunks(trials).zip(&mut findings),
                |space, (seeds, found)| {
                    seeds.iter().try_for_each(|&seed| run(places, space, frozen, seed, found, room))
                },
            )?;
            work = 0;
            for found in &mut findings {
                for index in 0..found.successes.len() {
                    let (seed, score, changes) = found.successes[index].clone();
                    let joint = self
                        .score
                        .shifted(frozen, score)
                        .filter(|&joint| problem.rank(joint) <= problem.rank(self.score));
                    let is_gain = problem.rank(score) < problem.rank(frozen);
                    if let Some((joint, changes)) = joint.zip(changes.clone())
                        && commit(&found.changes[changes], places)
                    {
                        self.score = joint;
                    } else if is_gain || changes.is_none() {
                        let mut again = empty(0);
                        run(places, &mut spaces[0], self.score, seed, &mut again, usize::MAX)?;
                        if let Some(&(_, score, _)) = again.successes.first()
                            && commit(&again.changes, places)
                        {
                            self.score = score;
                        }
                        undecided.append(&mut again.undecided);
                        work += again.work;
                    }
                }
                undecided.append(&mut found.undecided);
                work += std::mem::take(&mut found.work) + found.changes.len();
                found.successes.clear();
                found.changes.clear();
            }
            self.work += (work + batch.len()) as u64;
            let _ = limit.spend(work + batch.len());
        }
        Ok(undecided)
    }
}

impl<S: Support> Findings<S> {
    fn note(&mut self, seed: u32, trial: &Trial<S>, places: &[Place<S>], room: usize) {
        let (start, overlay) = (self.changes.len(), &trial.space.overlay);
        let fits = start + overlay.len() <= room;
        self.changes.extend(overlay.entries().take_while(|_| fits).map(|entry| {
            let old = places[entry.node as usize];
            Change { node: entry.node, times: [old.time, entry.time], gained: entry.slack - old.slack }
        }));
        self.successes.push((seed, trial.score, fits.then_some(start..self.changes.len())));
    }
}

/// Applies the changes of a trial, if no node that it saw has moved and none would then lack sources.
fn commit<S: Support>(changes: &[Change<S>], places: &mut [Place<S>]) -> bool {
    let holds = changes.iter().all(|&Change { node, times: [old, new], gained }| {
        let place = places[node as usize];
        place.time == old && (new == SEED || new == NEVER || place.slack + gained >= S::ZERO)
    });
    for change in changes.iter().take_while(|_| holds) {
        let place = &mut places[change.node as usize];
        (place.time, place.slack) = (change.times[1], place.slack + change.gained);
    }
    holds
}
