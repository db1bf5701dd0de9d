//! The state of the search: a time for each node. The nodes that lack earlier sources are the seeds.

use std::ops::Range;
use std::time::Instant;

use bytemuck::Zeroable;

use super::power::Power;
use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::Context;
use crate::engine::{Cascade, NEVER};
use crate::error::{Error, Result};
use crate::problem::{Neighbours, Problem, Score, Support};
use crate::sys::Buffer;

/// A node at this time is a seed.
pub(super) const SEED: u32 = 0;

/// With no deadline, the last time.
pub(super) const END: u32 = NEVER - 2;

/// The size of a run of nodes, which is one thread's task, and the fewest runs.
const RUN_SIZE: u64 = 1 << 13;
const FEWEST_RUNS: u64 = 128;

/// Below this size, waking other threads costs more than it saves.
pub(super) const SHARED_SIZE: u64 = 1 << 19;

/// A node of the order.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Place<S> {
    /// The weight of the sources with an earlier time, less the threshold.
    pub(super) slack: S,
    pub(super) time: u32,
    /// In annealing, it pays this many times the [`Power`] of a negative slack, in units of the temperature.
    /// Under eviction, a seed keeps here what its cheapest place would add, or 0 if that is not known.
    pub(super) scale: f32,
}

impl<S: Support> Place<S> {
    #[inline(always)]
    pub(super) fn is_seed(self) -> bool {
        self.time == SEED || (self.slack < S::ZERO && self.time != NEVER)
    }
}

pub(super) struct Order<'a, S> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) context: &'a Context,
    pub(super) deadline: Option<Instant>,
    pub(super) places: Buffer<Place<S>>,
    pub(super) power: Power,
    /// One for each thread.
    pub(super) workers: Vec<Neighbours<'a>>,
    pub(super) runs: Vec<Range<u32>>,
    /// The last time at which a node counts as active.
    pub(super) horizon: u32,
    /// The memory for subproblems.
    pub(super) room: u64,
    /// The most nodes that a trial may look at.
    pub(super) capacity: usize,
}

impl<'a, S: Support> Order<'a, S> {
    pub(super) fn new(
        problem: &'a Problem<'a>,
        workers: Vec<Neighbours<'a>>,
        (room, capacity): (u64, usize),
        deadline: Option<Instant>,
        context: &'a Context,
    ) -> Result<Order<'a, S>> {
        let (places, horizon) =
            (Buffer::zeroed(problem.nodes() as usize)?, problem.within.unwrap_or(END).min(END));
        let runs = problem.runs((problem.size() / RUN_SIZE).max(FEWEST_RUNS));
        Ok(Order {
            problem,
            context,
            deadline,
            places,
            power: Power::new(),
            workers,
            runs,
            horizon,
            room,
            capacity,
        })
    }

    /// Fresh times are spread up to this, which leaves room for later ones.
    pub(super) fn span(&self) -> u32 {
        (END / 8 * 7).max(self.problem.nodes().min(END))
    }

    /// Whether the lists are in memory, where reading them at random is cheap.
    pub(super) fn is_in_memory(&self) -> bool {
        self.workers[0].is_in_memory()
    }

    /// Takes over the `times` of an answer with these `seeds`.
    pub(super) fn load(&mut self, seeds: &Bits, times: &[u32]) -> Result<()> {
        let problem = self.problem;
        self.spread(times, seeds.iter().filter(|&v| problem.within.is_some() || problem.is_included(v)))
    }

    /// Spreads `times` over the span, and puts the nodes of `first` at the start.
    fn spread(&mut self, times: &[u32], first: impl Iterator<Item = u32>) -> Result<()> {
        let latest = times.iter().filter(|&&time| time != NEVER).max().map_or(1, |&time| time.max(1));
        let stretch = if self.problem.within.is_some() { 1 } else { (self.span() / latest).max(1) };
        let mut times = Buffer::try_from_iter(times.iter().map(|&time| time.saturating_mul(stretch)))?;
        first.for_each(|v| times[v as usize] = SEED);
        self.set_times(&times)
    }

    /// Whether the lists are in memory, and a run of the process fits beside them.
    pub(super) fn can_replay(&self) -> bool {
        let bytes = Cascade::<S>::bytes(self.problem) + 4 * u64::from(self.problem.nodes());
        self.is_in_memory() && bytes <= self.room
    }

    /// Runs the process from the seeds, and takes over its order.
    pub(super) fn replay(&mut self) -> Result<()> {
        let lists = self.workers[0].targets.fork()?;
        let cascade = Cascade::<S>::with_lists(self.problem, lists, self.seeds(), &mut (), self.context)?;
        let (seeds, times) = cascade.into_times()?;
        self.spread(&times, seeds.iter())
    }

    /// Moves all seeds to the start, where they help most.
    pub(super) fn put_seeds_first(&mut self) -> Result<()> {
        let times = self.places.iter().map(|place| if place.is_seed() { SEED } else { place.time });
        let times = Buffer::try_from_iter(times)?;
        self.set_times(&times)
    }

    /// Counts the slack of every node under these times.
    fn set_times(&mut self, times: &[u32]) -> Result<()> {
        let (problem, mut rest) = (self.problem, &mut self.places[..]);
        let tasks =
            self.runs.iter().map(|run| (run.clone(), rest.split_off_mut(..run.len()).unwrap_or_default()));
        self.context.share_out(&mut self.workers, tasks, |neighbours, (run, places)| {
            check(self.context, self.deadline)?;
            for (v, place) in run.clone().zip(places) {
                let (time, mut slack) = (times[v as usize], -S::new(problem.threshold(v)));
                for (u, weight) in S::arcs(neighbours.fetch(v, v + 1..run.end)?.sources) {
                    slack += weight.when(times[u as usize] < time);
                }
                (place.time, place.slack) = (time, slack);
            }
            Ok(())
        })
    }

    pub(super) fn seeds(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.places.iter()).filter(|(_, place)| place.is_seed()).map(|(v, _)| v)
    }

    pub(super) fn score(&self) -> Score {
        let active =
            || (0..).zip(self.places.iter()).filter(|(_, place)| place.time != NEVER).map(|(v, _)| v);
        let (cost, value) = (self.problem.costs.sum(self.seeds()), self.problem.values.sum(active()));
        Score { cost, value, size: self.seeds().count() as u32, active: active().count() as u32 }
    }

    /// Overwrites `answer`, which has times, with this order, which has this score.
    pub(super) fn save(&self, score: Score, answer: &mut Answer) {
        answer.seeds.words_mut().fill(0);
        self.seeds().for_each(|v| answer.seeds.insert(v));
        let times = answer.times.iter_mut().flat_map(|times| times.iter_mut());
        times.zip(self.places.iter()).for_each(|(time, place)| *time = place.time);
        answer.score = score;
    }
}

/// Fails with [`Error::Cancelled`] once the search must end at once. The order is then of no use.
pub(super) fn check(context: &Context, deadline: Option<Instant>) -> Result<()> {
    let is_late = deadline.is_some_and(|deadline| Instant::now() >= deadline);
    if is_late || context.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
}
