//! A sweep: nodes move one at a time, in the order of the file. A move needs only its own node's
//! neighbours, so the lists pass through memory in one scan, wherever they are.
//!
//! In a large problem, the threads draw the moves of a batch of nodes from a frozen order. Of two
//! neighbours only one moves in a batch, so the changes to the slacks simply add up. Each thread then
//! applies those that fall in its part of the order, and no result depends on the threads.

use std::ops::{Deref, Range};

use super::order::{CACHED_NODES, Order, Place};
use super::parameters::PARAMETERS;
use super::refiners::Neighbour;
use super::resources::BATCH_SIZE;
use crate::basics::error::Result;
use crate::basics::rng::mix;
use crate::basics::work::WorkLimit;
use crate::problem::{Around, Neighbours, Support};
use crate::sys::{prefetch, vectorised};

/// How many moves ahead a node's list is asked for, and its neighbours' places.
const LIST_AHEAD: usize = 6;
const PLACES_AHEAD: usize = 2;

/// How many changes ahead a place is asked for.
const CHANGES_AHEAD: usize = 16;

/// The steps of work for each neighbour of a moving node, and for the node itself.
const NEIGHBOUR_WORK: u64 = 3;
const NODE_WORK: u64 = 12;

/// A rule that gives single nodes new times.
pub(super) trait NodeMove<S>: Sync {
    /// Whether `v` gets a turn in this sweep.
    fn is_mover(&self, v: u32, place: Place<S>) -> bool;

    /// Fills `neighbours` with those `around` it, and returns a time for `v`. `sorted` is scratch space.
    fn draw(
        &self,
        v: u32,
        around: Around<'_>,
        places: &[Place<S>],
        neighbours: &mut [Neighbour<S>],
        sorted: &mut Vec<u64>,
    ) -> Option<u32>;
}

/// Moves that have been drawn and not yet applied.
struct Changes<S> {
    /// Each is a node and its new time.
    times: Vec<(u32, u32)>,
    /// Each is a node and what its slack gains.
    slacks: Vec<(u32, S)>,
    work: u64,
}

/// One thread's scratch space.
struct Worker<'w, 'a, S> {
    lists: &'w mut Neighbours<'a>,
    movers: Vec<u32>,
    neighbours: Vec<Neighbour<S>>,
    sorted: Vec<u64>,
}

/// Makes one sweep. It leaves the slacks exact, but not the score.
pub(super) fn sweep<S: Support>(
    order: &mut Order<S>,
    rule: &impl NodeMove<S>,
    limit: &mut WorkLimit,
) -> Result<()> {
    let Order { problem, places, runs, scanners, resources, .. } = order;
    let context = limit.context();
    let worker = |lists| Worker { lists, movers: Vec::new(), neighbours: Vec::new(), sorted: Vec::new() };
    let mut workers: Vec<_> = scanners.iter_mut().map(worker).collect();
    if !resources.shares_sweeps {
        let mut changes = Changes::new();
        for (index, run) in runs.iter().enumerate() {
            context.check()?;
            workers[0].lists.read_ahead_of(runs, index);
            let apply = |places: &mut &mut [Place<S>], changes: &mut Changes<S>| changes.apply_all(places);
            workers[0].draw_moves(rule, &mut places[..], run, &(0..0), &mut changes, apply)?;
            limit.charge(std::mem::take(&mut changes.work));
        }
        return Ok(());
    }

    let batches = (PARAMETERS.sweep_batches as u64).max(problem.size() / BATCH_SIZE);
    let batch_len = runs.len().div_ceil(batches as usize);
    let mut changes: Vec<_> = (0..batch_len).map(|_| Changes::new()).collect();
    for (number, batch) in runs.chunks(batch_len).enumerate() {
        context.check()?;
        let nodes = batch[0].start..batch[batch.len() - 1].end;
        context.share_out(
            &mut workers,
            batch.iter().zip(&mut changes).enumerate(),
            |worker, (index, (run, changes))| {
                worker.lists.read_ahead_of(runs, number * batch_len + index);
                worker.draw_moves(rule, &places[..], run, &nodes, changes, |_, _| {})
            },
        )?;
        let part_len = places.len().div_ceil(workers.len());
        context.share_out(&mut workers, places.chunks_mut(part_len).enumerate(), |_, (index, part)| {
            changes.iter().for_each(|changes| changes.apply(part, (index * part_len) as u32));
            Ok(())
        })?;
        for changes in &mut changes {
            changes.clear();
            limit.charge(std::mem::take(&mut changes.work));
        }
    }
    Ok(())
}

impl<S: Support> Worker<'_, '_, S> {
    /// Draws the moves of a `run` of nodes, and calls `after_each`. Other threads may move the nodes of `batch`.
    fn draw_moves<P: Deref<Target = [Place<S>]>>(
        &mut self,
        rule: &impl NodeMove<S>,
        mut places: P,
        run: &Range<u32>,
        batch: &Range<u32>,
        changes: &mut Changes<S>,
        after_each: impl Fn(&mut P, &mut Changes<S>),
    ) -> Result<()> {
        let Worker { lists, movers, neighbours, sorted } = self;
        vectorised(
            #[inline(always)]
            || {
                // No processor could predict which nodes move, so this does not branch on them.
                movers.resize(run.len(), 0);
                let mut count = 0;
                for v in run.clone() {
                    movers[count] = v;
                    count += usize::from(rule.is_mover(v, places[v as usize]));
                }
                changes.work += run.len() as u64;
                for (index, &v) in movers[..count].iter().enumerate() {
                    if places.len() > CACHED_NODES && index + PLACES_AHEAD < count {
                        lists.targets.expect(movers[(index + LIST_AHEAD).min(count - 1)]);
                        let soon = lists.targets.peek(movers[index + PLACES_AHEAD]);
                        soon.iter().for_each(|&u| prefetch(&places, u as usize));
                    }
                    let around = lists.scan(v, run.end)?;
                    if !batch.is_empty() && must_give_way(rule, &places, v, around, batch) {
                        continue;
                    }
                    changes.work += NEIGHBOUR_WORK * around.len() as u64 + NODE_WORK;
                    if neighbours.len() < around.len() {
                        neighbours.resize(around.len(), Neighbour::NONE);
                    }
                    let neighbours = &mut neighbours[..around.len()];
                    if let Some(time) = rule.draw(v, around, &places, neighbours, sorted) {
                        changes.note(v, places[v as usize].time, time, neighbours);
                        after_each(&mut places, changes);
                    }
                }
                Ok(())
            },
        )
    }
}

/// Whether a neighbour of `v` in the same `batch` moves instead of it.
#[inline(always)]
fn must_give_way<S: Support>(
    rule: &impl NodeMove<S>,
    places: &[Place<S>],
    v: u32,
    around: Around<'_>,
    batch: &Range<u32>,
) -> bool {
    // A node's time changes with each move, so the precedence does too.
    let precedence = |u: u32| mix(u64::from(places[u as usize].time) << 32 | u64::from(u));
    let goes_first = |&u: &u32| {
        batch.contains(&u) && precedence(u) < precedence(v) && rule.is_mover(u, places[u as usize])
    };
    around.targets.nodes.iter().any(goes_first)
        || (around.directed && around.sources.nodes.iter().any(goes_first))
}

impl<S: Support> Changes<S> {
    fn new() -> Changes<S> {
        Changes { times: Vec::new(), slacks: Vec::new(), work: 0 }
    }

    /// Notes that `v` moves from the time `old` to `new`.
    #[inline(always)]
    fn note(&mut self, v: u32, old: u32, new: u32, neighbours: &[Neighbour<S>]) {
        let start = self.slacks.len();
        self.slacks.resize(start + neighbours.len() + 1, (v, S::ZERO));
        let slots = &mut self.slacks[start..];
        let mut count = 0;
        let mut own_gain = S::ZERO;
        for other in neighbours {
            let gain = other.to.when(new < other.time) - other.to.when(old < other.time);
            slots[count] = (other.node, gain);
            count += usize::from(gain != S::ZERO);
            own_gain += other.from.when(other.time < new) - other.from.when(other.time < old);
        }
        slots[count] = (v, own_gain);
        self.slacks.truncate(start + count + 1);
        self.times.push((v, new));
    }

    /// Applies the changes that fall in `part`, which has the places from the node `first` on.
    #[inline(always)]
    fn apply(&self, part: &mut [Place<S>], first: u32) {
        let index = |v: u32| v.wrapping_sub(first) as usize;
        let mut outside = Place { slack: S::ZERO, time: 0, memo: 0.0 };
        for (position, &(v, gain)) in self.slacks.iter().enumerate() {
            if let Some(&(soon, _)) = self.slacks.get(position + CHANGES_AHEAD) {
                prefetch(part, index(soon).min(part.len()));
            }
            outside.slack = S::ZERO;
            let place = part.get_mut(index(v));
            place.unwrap_or(&mut outside).slack += gain;
        }
        for &(v, time) in &self.times {
            part.get_mut(index(v)).into_iter().for_each(|place| place.time = time);
        }
    }

    #[inline(always)]
    fn apply_all(&mut self, places: &mut [Place<S>]) {
        self.slacks.iter().for_each(|&(v, gain)| places[v as usize].slack += gain);
        self.times.iter().for_each(|&(v, time)| places[v as usize].time = time);
        self.clear();
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.times.clear();
        self.slacks.clear();
    }
}
