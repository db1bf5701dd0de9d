//! A sweep of heat-bath moves in the order of the file.
//!
//! The threads draw the moves of a batch of nodes from a frozen order. One thread then applies them
//! in turn, and drops any that an earlier one has made worse, so no result depends on the threads.

use std::ops::Range;

use super::heat_bath::{Mover, Neighbour, draw_gap, draw_round};
use super::order::{Order, Place, check};
use super::power::Power;
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::{Around, Neighbours, Problem, Support};
use crate::rng::mix;
use crate::sys::{prefetch, vectorised};
use crate::work::WorkLimit;

/// The most runs in a batch, and the fewest batches in a sweep.
const BATCH_RUNS: usize = 64;
const FEWEST_BATCHES: usize = 16;

/// A node that lacks nothing moves in one sweep out of so many: in the first quarter of the order,
/// where the process is hard to keep going, and later.
const IDLE_SWEEPS: [u32; 2] = [2, 12];

/// A node with more neighbours moves less often, so that it takes no more time than one with so many.
const HUB: u32 = 256;

/// A move is dropped if earlier ones have raised its energy by more than this share of the temperature.
const TOLERANCE: f32 = 0.5;

/// The steps of work for each neighbour of a moving node.
const WORK: usize = 3;

/// A node's new time.
struct Move {
    node: u32,
    time: u32,
    /// The change of energy for which it was drawn.
    energy: f32,
    /// Where its [`Proposals::passed`] end.
    end: usize,
}

/// A neighbour whose place relative to the moving node may change.
#[derive(Clone, Copy)]
struct Passed<S> {
    node: u32,
    to: S,
    from: S,
}

/// The moves of one run.
struct Proposals<S> {
    moves: Vec<Move>,
    passed: Vec<Passed<S>>,
    work: usize,
}

/// One thread's scratch space.
struct Worker<'w, 'a, S> {
    lists: &'w mut Neighbours<'a>,
    movers: Vec<u32>,
    neighbours: Vec<Neighbour<S>>,
    sorted: Vec<u64>,
}

/// What all moves of a batch are drawn from.
struct Batch<'a, S> {
    problem: &'a Problem<'a>,
    places: &'a [Place<S>],
    power: &'a Power,
    first: u32,
    stream: u64,
}

/// The memory for each thread and for the moves of a batch, given the most neighbours of a node.
pub(super) fn bytes<S>(problem: &Problem<'_>, longest: u64) -> (u64, u64) {
    let batch = (problem.size() / FEWEST_BATCHES as u64).min(1 << 19) + longest;
    ((size_of::<Neighbour<S>>() as u64 + 8) * longest, size_of::<Passed<S>>() as u64 * batch)
}

impl<S: Support> Order<'_, S> {
    /// `stream` chooses the random numbers.
    pub(super) fn sweep(&mut self, stream: u64, limit: &mut WorkLimit) -> Result<()> {
        let length = (self.runs.len() / FEWEST_BATCHES).clamp(1, BATCH_RUNS);
        let mut proposals: Vec<_> =
            (0..length).map(|_| Proposals { moves: Vec::new(), passed: Vec::new(), work: 0 }).collect();
        let worker = |lists| Worker { lists, movers: Vec::new(), neighbours: Vec::new(), sorted: Vec::new() };
        let mut workers: Vec<_> = self.workers.iter_mut().map(worker).collect();
        for (index, runs) in self.runs.chunks(length).enumerate() {
            check(self.context, self.deadline)?;
            if let Some(next) = self.runs.chunks(length).nth(index + 2) {
                workers[0].lists.read_ahead(next[0].start..next[next.len() - 1].end);
            }
            let batch = Batch {
                problem: self.problem,
                places: &self.places,
                power: &self.power,
                first: runs[0].start,
                stream,
            };
            self.context.share_out(
                &mut workers,
                runs.iter().zip(&mut proposals),
                |worker, (run, proposals)| {
                    vectorised(
                        #[inline(always)]
                        || batch.propose(run.clone(), worker, proposals),
                    )
                },
            )?;
            for proposals in &proposals[..runs.len()] {
                proposals.apply(&mut self.places, &self.power);
                // A sweep is finished even if that takes a little more work.
                let _ = limit.spend(proposals.work);
            }
        }
        Ok(())
    }
}

impl<S: Support> Batch<'_, S> {
    #[inline(always)]
    fn propose(&self, run: Range<u32>, worker: &mut Worker<S>, proposals: &mut Proposals<S>) -> Result<()> {
        let Worker { lists, movers, neighbours, sorted } = worker;
        movers.clear();
        movers.extend(run.clone().filter(|&v| self.moves(v)));
        proposals.moves.clear();
        proposals.passed.clear();
        proposals.work = run.len();
        let is_large = size_of_val(self.places) > 1 << 20;
        for (index, &v) in movers.iter().enumerate() {
            if let Some(&next) = movers.get(index + 1).filter(|_| is_large) {
                lists.targets.peek(next).iter().for_each(|&u| prefetch(self.places, u as usize));
                movers.get(index + 3).into_iter().for_each(|&soon| lists.targets.expect(soon));
            }
            let around = lists.fetch(v, movers[index + 1..].iter().copied())?;
            proposals.work += WORK * (around.len() + 4);
            let (mover, neighbours) = self.gather(v, around, neighbours);
            let time = match self.problem.within {
                Some(last) => draw_round(&mover, neighbours, last),
                None => draw_gap(&mover, neighbours, sorted),
            };
            if let Some(time) = time.filter(|&time| time != mover.time) {
                self.record(v, mover.time, time, neighbours, proposals);
            }
        }
        Ok(())
    }

    /// Whether `v` moves in this sweep.
    #[inline(always)]
    fn moves(&self, v: u32) -> bool {
        let (place, random) = (self.places[v as usize], mix(!self.stream ^ u64::from(v)));
        let one_in = |bits: u64, count: u32| (u64::from(bits as u32) * u64::from(count)) >> 32;
        (place.is_seed() || one_in(random, IDLE_SWEEPS[usize::from(place.time > NEVER / 4)]) == 0)
            && place.time != NEVER
            && one_in(random >> 32, self.problem.out_degree(v)) < HUB.into()
            && !self.problem.is_included(v)
    }

    #[inline(always)]
    fn gather<'n>(
        &self,
        v: u32,
        around: Around<'_>,
        room: &'n mut Vec<Neighbour<S>>,
    ) -> (Mover<'_, S>, &'n [Neighbour<S>]) {
        let own = self.places[v as usize];
        if room.len() < around.len() {
            room.resize(around.len(), Neighbour { node: 0, time: 0, rise: 0.0, to: S::ZERO, from: S::ZERO });
        }
        let (mut threshold, mut slots) = (-own.slack, room.iter_mut());
        around.for_each(|node, to: S, from| {
            let Place { slack, time, scale } = self.places[node as usize];
            let without = slack - to.when(own.time < time);
            let rise = scale * (self.power.of(without) - self.power.of(without + to));
            threshold += from.when(time < own.time);
            slots.next().into_iter().for_each(|slot| *slot = Neighbour { node, time, rise, to, from });
        });
        let random = mix(self.stream ^ u64::from(v));
        (
            Mover { time: own.time, threshold, scale: own.scale, power: self.power, random },
            &room[..around.len()],
        )
    }

    /// Notes the neighbours that the move passes, and those that may move before it is applied.
    #[inline(always)]
    fn record(&self, v: u32, old: u32, time: u32, neighbours: &[Neighbour<S>], proposals: &mut Proposals<S>) {
        let (early, length, start) = (time.min(old), time.abs_diff(old), proposals.passed.len());
        proposals.passed.resize(start + neighbours.len(), Passed { node: 0, to: S::ZERO, from: S::ZERO });
        let (slots, mut count) = (&mut proposals.passed[start..], 0);
        for &Neighbour { node, time, to, from, .. } in neighbours {
            slots[count] = Passed { node, to, from };
            count += usize::from(
                (time.wrapping_sub(early) <= length) | (node.wrapping_sub(self.first) < v - self.first),
            );
        }
        proposals.passed.truncate(start + count);
        let (energy, _) = effect(self.places, self.power, v, time, &proposals.passed[start..]);
        proposals.moves.push(Move { node: v, time, energy, end: start + count });
    }
}

/// The change of energy if `v` moves to `time`, and its slack there.
#[inline(always)]
fn effect<S: Support>(
    places: &[Place<S>],
    power: &Power,
    v: u32,
    time: u32,
    passed: &[Passed<S>],
) -> (f32, S) {
    let own = places[v as usize];
    let (mut energy, mut slack) = (0.0, own.slack);
    let mut weigh = |place: Place<S>, slack: S| {
        if place.slack.min(slack) < S::ZERO {
            energy += power.change(place.scale, place.slack, slack);
        }
    };
    for other in passed {
        let place = places[other.node as usize];
        weigh(place, place.slack + other.to.when(time < place.time) - other.to.when(own.time < place.time));
        slack += other.from.when(place.time < time) - other.from.when(place.time < own.time);
    }
    weigh(own, slack);
    (energy, slack)
}

impl<S: Support> Proposals<S> {
    fn apply(&self, places: &mut [Place<S>], power: &Power) {
        let mut start = 0;
        for &Move { node, time, energy, end } in &self.moves {
            let passed = &self.passed[std::mem::replace(&mut start, end)..end];
            let ahead = self.passed.iter().take(end + 16).skip(end + 16 - passed.len());
            ahead.for_each(|soon| prefetch(places, soon.node as usize));
            let ((now, slack), old) = (effect(places, power, node, time, passed), places[node as usize].time);
            if now.is_finite() && now <= energy + TOLERANCE {
                for other in passed {
                    let place = &mut places[other.node as usize];
                    place.slack += other.to.when(time < place.time) - other.to.when(old < place.time);
                }
                (places[node as usize].time, places[node as usize].slack) = (time, slack);
            }
        }
    }
}
