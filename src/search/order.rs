//! The state of the search: a time for each node. The nodes that lack earlier sources are the seeds.

use std::ops::Range;

use bytemuck::Zeroable;

use super::resources::OrderResources;
use super::trial::Workspace;
use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::basics::work::WorkLimit;
use crate::engine::{Answer, NEVER};
use crate::problem::{Neighbours, Problem, Score, Support};
use crate::sys::Buffer;

/// A node at this time is a seed.
pub(super) const SEED: u32 = 0;

/// With no deadline, the last time.
pub(super) const END: u32 = NEVER - 2;

/// The nodes between two looks at the cancellation flag, in a loop over all of them.
pub(super) const POLL_NODES: usize = 1 << 12;

/// Up to this many nodes, their places are in a near cache, and a prefetch only costs time.
pub(super) const CACHED_NODES: usize = 1 << 16;

/// The size of a run of nodes, which is one thread's task in a sweep.
const RUN_SIZE: u64 = 1 << 13;

/// A node of the order.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Place<S> {
    /// The weight of the sources with an earlier time, less the threshold.
    pub(super) slack: S,
    pub(super) time: u32,
    /// A number that the running refiner may keep here, where reading it costs no further cache miss.
    pub(super) memo: f32,
}

impl<S: Support> Place<S> {
    #[inline(always)]
    pub(super) fn is_seed(self) -> bool {
        (self.time == SEED) | self.is_unsupported()
    }

    /// Whether it is a seed that does not come first.
    #[inline(always)]
    pub(super) fn is_unsupported(self) -> bool {
        (self.slack < S::ZERO) & (self.time != SEED) & (self.time != NEVER)
    }
}

/// Between two refiners, `places` and `score` are exact.
pub(super) struct Order<'a, S> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) places: Buffer<Place<S>>,
    pub(super) score: Score,
    pub(super) resources: OrderResources,
    pub(super) runs: Vec<Range<u32>>,
    /// For each thread, a way to scan the lists, and what its trials keep.
    pub(super) scanners: Vec<Neighbours<'a>>,
    pub(super) workspaces: Vec<Workspace<S>>,
}

impl<'a, S: Support> Order<'a, S> {
    /// An order that has yet to be [loaded](Order::load). `lists` are those of `problem`.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        lists: &Neighbours<'a>,
        resources: OrderResources,
    ) -> Result<Order<'a, S>> {
        let horizon = problem.within.unwrap_or(END).min(END);
        let workspace = |_| Workspace::new(horizon, resources.trial_capacity);
        Ok(Order {
            problem,
            places: Buffer::zeroed(0)?,
            score: Score::default(),
            resources,
            runs: problem.runs(problem.size() / RUN_SIZE),
            scanners: (0..resources.threads).map(|_| lists.fork()).collect::<Result<_>>()?,
            workspaces: (0..resources.threads).map(workspace).collect(),
        })
    }

    /// Fresh times are spread up to this one, which leaves room for later ones.
    pub(super) fn span(&self) -> u32 {
        (END / 8 * 7).max(self.problem.nodes().min(END))
    }

    /// Takes over `times`, which it spreads over the span.
    pub(super) fn load(&mut self, mut times: Buffer<u32>, limit: &mut WorkLimit) -> Result<()> {
        let problem = self.problem;
        let context = limit.context();
        let latest = times.iter().filter(|&&time| time != NEVER).max().map_or(1, |&time| time.max(1));
        let stretch = if problem.within.is_some() { 1 } else { (self.span() / latest).max(1) };
        problem.included().for_each(|v| times[v as usize] = SEED);
        if self.places.len() != times.len() {
            self.places = Buffer::zeroed(times.len())?;
        }
        let tasks = with_items(&self.runs, &mut self.places).enumerate();
        context.share_out(&mut self.scanners, tasks, |lists, (index, (run, places))| {
            context.check()?;
            lists.read_ahead_of(&self.runs, index);
            let mut outcome = Ok(());
            problem.for_each_in(run.clone(), |v, _, threshold| {
                let time = times[v as usize];
                let mut slack = -S::new(threshold);
                match lists.scan(v, run.end) {
                    Ok(around) => S::arcs(around.sources)
                        .for_each(|(u, weight)| slack += weight.when(times[u as usize] < time)),
                    Err(error) => outcome = Err(error),
                }
                places[(v - run.start) as usize] =
                    Place { time: time.saturating_mul(stretch), slack, memo: 0.0 };
            });
            outcome
        })?;
        self.count_score();
        limit.charge(problem.size() / 3);
        Ok(())
    }

    /// Moves `v` to `time`, updates all slacks, and clears the memos around it. The score follows, as
    /// if only the nodes at the time [`SEED`] were seeds. Returns the change in the number of
    /// [unsupported](Place::is_unsupported) nodes.
    #[inline(always)]
    pub(super) fn shift(&mut self, v: u32, time: u32) -> i64 {
        let places = &mut self.places[..];
        let old = places[v as usize];
        let mut slack = -S::new(self.problem.threshold(v));
        let mut unsupported = 0;
        self.problem.around(v).for_each(|u, to: S, from: S| {
            let other = &mut places[u as usize];
            unsupported -= i64::from(other.is_unsupported());
            other.slack += to.when(time < other.time) - to.when(old.time < other.time);
            other.memo = 0.0;
            unsupported += i64::from(other.is_unsupported());
            slack += from.when(other.time < time);
        });
        let new = Place { time, slack, memo: 0.0 };
        places[v as usize] = new;
        let cost = u128::from(self.problem.costs.of(v));
        let value = u128::from(self.problem.values.of(v));
        let score = &mut self.score;
        score.cost = score.cost + cost * u128::from(time == SEED) - cost * u128::from(old.time == SEED);
        score.size = score.size + u32::from(time == SEED) - u32::from(old.time == SEED);
        score.value = score.value + value * u128::from(time != NEVER) - value * u128::from(old.time != NEVER);
        score.active = score.active - u32::from(old.time != NEVER) + u32::from(time != NEVER);
        unsupported + i64::from(new.is_unsupported()) - i64::from(old.is_unsupported())
    }

    /// Moves the seeds to the start, where they help most, and returns those that may go. A seed
    /// that the others then activate is one no longer.
    pub(super) fn put_seeds_first(&mut self) -> Vec<u32> {
        let mut seeds: Vec<u32> = self.seeds().filter(|&v| !self.problem.is_included(v)).collect();
        let mut has_moved = false;
        seeds.retain(|&v| {
            let place = self.places[v as usize];
            if place.is_seed() && place.time != SEED {
                self.shift(v, SEED);
                has_moved = true;
            }
            place.is_seed()
        });
        if has_moved {
            self.count_score();
        }
        seeds
    }

    pub(super) fn seeds(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.places.iter()).filter(|(_, place)| place.is_seed()).map(|(v, _)| v)
    }

    /// The mean cost of a seed, which is the unit of temperatures.
    pub(super) fn typical_cost(&self) -> f32 {
        (self.score.cost as f32 / self.score.size.max(1) as f32).max(1.0)
    }

    /// Brings the score up to date with the places.
    pub(super) fn count_score(&mut self) {
        let mut score = Score::default();
        for (v, place) in (0..).zip(self.places.iter()).filter(|(_, place)| place.time != NEVER) {
            score.value += u128::from(self.problem.values.of(v));
            score.active += 1;
            if place.is_seed() {
                score.cost += u128::from(self.problem.costs.of(v));
                score.size += 1;
            }
        }
        self.score = score;
    }

    pub(super) fn times(&self) -> Result<Buffer<u32>> {
        Buffer::try_from_iter(self.places.iter().map(|place| place.time))
    }

    /// Its seeds and its score, without the times.
    pub(super) fn to_answer(&self) -> Result<Answer> {
        let mut seeds = Bits::empty(self.problem.nodes())?;
        self.seeds().for_each(|v| seeds.insert(v));
        Ok(Answer { seeds, times: None, score: self.score })
    }
}

/// Each of the `runs` with its part of `items`, which has an entry for each node or none at all.
pub(super) fn with_items<'a, T>(
    runs: &'a [Range<u32>],
    mut items: &'a mut [T],
) -> impl Iterator<Item = (Range<u32>, &'a mut [T])> {
    runs.iter().map(move |run| (run.clone(), items.split_off_mut(..run.len()).unwrap_or_default()))
}
