//! The activation process as the solvers run it: seeds are added one at a time, each with its cascade.

use crate::basics::bits::{Bits, members};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::problem::{Problem, Score, Support};
use crate::store::{Demand, List, Lists};
use crate::sys::{Buffer, prefetch};

/// The time of a node that stays inactive.
pub(crate) const NEVER: u32 = u32::MAX;

/// How many places ahead in the order a node's list is prefetched. Its neighbours' needs follow
/// at a quarter of that.
const PREFETCH_DISTANCE: usize = 8;

/// Up to this many nodes, their needs are in a near cache, and a prefetch only costs time.
const CACHED_NODES: u32 = 1 << 19;

/// Hears of the steps of a cascade.
pub(crate) trait Observer<S> {
    /// Whether the cascade may be [undone](Cascade::undo). It then lasts only once it is [kept](Cascade::keep).
    const TENTATIVE: bool = false;

    /// It is the turn of `v`, which has `slack` more weight from earlier nodes than it needs. The
    /// figure is exact only if the lists are in memory.
    #[inline(always)]
    fn served(&mut self, _v: u32, _slack: S) {}

    /// An edge is about to lower the `need` of `u`.
    #[inline(always)]
    fn lowering(&mut self, _u: u32, _need: S) {}
}

impl<S> Observer<S> for () {}

/// A run of the process. Under a deadline a node's round is that of the latest source that it
/// needed, plus one. That is exact for the first seeds, and an upper bound once more are added.
pub(crate) struct Cascade<'a, S> {
    problem: &'a Problem<'a>,
    context: &'a Context,
    pub(crate) lists: Lists<'a>,
    /// The weight that each node still lacks; at most 0 once it is active, unless it is a seed.
    pub(crate) needs: Buffer<S>,
    /// Only under a deadline.
    rounds: Buffer<u32>,
    pub(crate) seeds: Bits,
    log: Log,
    /// The active nodes that have yet to influence their targets, since `lists` lacked theirs.
    postponed: Bits,
    postponed_count: u32,
    pub(crate) score: Score,
    /// The nodes and arcs so far.
    pub(crate) work: usize,
}

struct Log {
    /// The first `len` are the active nodes: those served, the rest of this wave, then the next.
    order: Buffer<u32>,
    len: usize,
    served: usize,
    wave_end: usize,
    /// Without the nodes of a tentative cascade.
    inactive: Bits,
    sorter: Bits,
}

impl<'a, S: Support> Cascade<'a, S> {
    /// The memory that a run takes beside the lists. Postponing nodes takes one more bit for each.
    pub(crate) fn bytes(problem: &Problem<'_>) -> u64 {
        let a_node = size_of::<S>() as u64 + if problem.within.is_some() { 8 } else { 4 };
        a_node * u64::from(problem.nodes()) + 3 * Bits::bytes(problem.nodes())
    }

    /// Runs the process from the included nodes and `seeds`. The lists take the memory that is left.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        seeds: impl IntoIterator<Item = u32>,
        observer: &mut impl Observer<S>,
        context: &'a Context,
    ) -> Result<Cascade<'a, S>> {
        let nodes = problem.nodes();
        let least = Self::bytes(problem) + problem.least_list_bytes();
        let spare = problem
            .stored()
            .map_or(Ok(0), |_| context.require(least, || format!("solve a graph of {nodes} nodes")))?;
        Cascade::with_lists(problem, problem.lists(spare, context)?, seeds, observer, context)
    }

    /// As [`Cascade::new`], for a caller that has the lists, and has planned the memory.
    pub(crate) fn with_lists(
        problem: &'a Problem<'a>,
        lists: Lists<'a>,
        seeds: impl IntoIterator<Item = u32>,
        observer: &mut impl Observer<S>,
        context: &'a Context,
    ) -> Result<Cascade<'a, S>> {
        let nodes = problem.nodes();
        let log = Log {
            order: Buffer::zeroed(nodes as usize)?,
            len: 0,
            served: 0,
            wave_end: 0,
            inactive: Bits::full(nodes)?,
            sorter: Bits::empty(nodes)?,
        };
        let mut run = Cascade {
            problem,
            context,
            lists,
            needs: Buffer::zeroed(nodes as usize)?,
            rounds: Buffer::zeroed(problem.within.map_or(0, |_| nodes as usize))?,
            seeds: Bits::empty(nodes)?,
            log,
            postponed: Bits::empty(nodes)?,
            postponed_count: 0,
            score: Score::default(),
            work: 0,
        };
        run.start(seeds, observer)?;
        Ok(run)
    }

    fn start(&mut self, seeds: impl IntoIterator<Item = u32>, observer: &mut impl Observer<S>) -> Result<()> {
        let problem = self.problem;
        problem.for_each(|v, _, threshold| self.needs[v as usize] = S::new(threshold));
        for v in problem.included().chain(seeds) {
            if !self.seeds.contains(v) {
                self.plant(v);
            }
        }
        self.log.wave_end = self.log.len;
        self.log.sorter.sort_if_dense(&mut self.log.order[..self.log.len]);
        for v in (0..problem.nodes()).filter(|_| problem.within != Some(0)) {
            if self.needs[v as usize] == S::ZERO && !self.seeds.contains(v) {
                self.rounds.get_mut(v as usize).into_iter().for_each(|round| *round = 1);
                self.log.push(v);
            }
        }
        self.spread(observer)
    }

    /// Runs the process anew from all seeds so far, which makes the rounds exact. Lists that are
    /// not all in memory are opened again, in `spare` bytes more than the least.
    pub(crate) fn run_again(&mut self, spare: u64) -> Result<()> {
        let nodes = self.problem.nodes();
        if !self.lists.is_in_memory() {
            self.lists = Lists::Kept(Default::default());
            self.lists = self.problem.lists(spare, self.context)?;
        }
        let seeds = std::mem::replace(&mut self.seeds, Bits::empty(nodes)?);
        self.rounds.fill(0);
        self.log.inactive = Bits::full(nodes)?;
        self.log.len = 0;
        self.log.served = 0;
        self.score = Score::default();
        self.start(seeds.iter(), &mut ())
    }

    #[inline]
    pub(crate) fn is_postponed(&self, v: u32) -> bool {
        self.postponed.contains(v)
    }

    pub(crate) fn postponed_count(&self) -> u32 {
        self.postponed_count
    }

    /// Lets each postponed node whose list `lists` has influence its targets, and runs the cascades.
    pub(crate) fn resume(&mut self, lists: &mut Lists<'_>) -> Result<()> {
        for index in 0..self.postponed.words().len() {
            for v in members(index, self.postponed.words()[index]) {
                if lists.has(v) {
                    self.end_postponement(v, lists.fetch(v, [])?);
                }
            }
        }
        self.spread(&mut ())
    }

    /// Lets the postponed `v` influence its `targets`, and runs the cascade.
    pub(crate) fn resume_one(&mut self, v: u32, targets: List<'_>) -> Result<()> {
        self.end_postponement(v, targets);
        self.spread(&mut ())
    }

    fn end_postponement(&mut self, v: u32, targets: List<'_>) {
        debug_assert!(self.problem.within.is_none(), "rounds need the lists in time");
        self.postponed.remove(v);
        self.postponed_count -= 1;
        self.log.influence(targets, &mut self.needs, &self.seeds, &mut ());
    }

    /// Not counting a tentative cascade.
    #[inline]
    pub(crate) fn is_active(&self, v: u32) -> bool {
        !self.log.inactive.contains(v)
    }

    pub(crate) fn inactive(&self) -> &Bits {
        &self.log.inactive
    }

    /// Seeds `v`, unless it is active, and runs its cascade.
    #[inline]
    pub(crate) fn add(&mut self, v: u32, observer: &mut impl Observer<S>) -> Result<()> {
        if self.is_active(v) {
            return Ok(());
        }
        self.plant(v);
        self.spread(observer)
    }

    /// Makes the tentative cascade last that began when `before` was the score.
    pub(super) fn keep(&mut self, before: Score) {
        self.log.order[before.active as usize..self.log.len]
            .iter()
            .for_each(|&v| self.log.inactive.remove(v));
    }

    /// Takes back the tentative cascade that began when `before` was the score, but for the needs.
    pub(super) fn undo(&mut self, before: Score) {
        let len = before.active as usize;
        self.seeds.remove(self.log.order[len]);
        (self.log.len, self.log.served, self.log.wave_end, self.score) = (len, len, len, before);
    }

    /// The time of each node: its round under a deadline, and otherwise its place in the order, from 1.
    pub(crate) fn into_times(self) -> Result<(Bits, Buffer<u32>)> {
        let Cascade { log, rounds, seeds, needs, lists, .. } = self;
        drop((needs, lists));
        let mut times = Buffer::filled(log.order.len(), NEVER)?;
        for (&v, place) in log.order[..log.len].iter().zip(1..) {
            times[v as usize] = rounds.get(v as usize).copied().unwrap_or(place);
        }
        Ok((seeds, times))
    }

    fn plant(&mut self, v: u32) {
        self.seeds.insert(v);
        self.rounds.get_mut(v as usize).into_iter().for_each(|round| *round = 0);
        self.score.cost += u128::from(self.problem.costs.of(v));
        self.score.size += 1;
        self.log.push(v);
    }

    #[inline]
    fn spread<O: Observer<S>>(&mut self, observer: &mut O) -> Result<()> {
        let (log, needs) = (&mut self.log, &mut self.needs[..]);
        let is_large = self.problem.nodes() > CACHED_NODES;
        while log.served < log.len {
            if log.served == log.wave_end {
                log.sorter.sort_if_dense(&mut log.order[log.served..log.len]);
                log.wave_end = log.len;
            }
            let v = log.order[log.served];
            log.served += 1;
            log.pending().get(PREFETCH_DISTANCE).into_iter().for_each(|&soon| self.lists.expect(soon));
            if let Some(&soon) = log.pending().get(PREFETCH_DISTANCE / 4).filter(|_| is_large) {
                self.lists.peek(soon).iter().take(64).for_each(|&u| prefetch(needs, u as usize));
            }
            observer.served(v, -needs[v as usize]);
            self.score.value += u128::from(self.problem.values.of(v));
            self.score.active += 1;
            let next_round = self.rounds.get(v as usize).map(|round| round + 1);
            if !self.lists.has(v) {
                self.postponed.insert(v);
                self.postponed_count += 1;
            } else if next_round <= self.problem.within {
                let list = self.lists.get(v, log)?.0;
                self.work += list.len() + 4;
                if let Some(next) = next_round {
                    for &u in
                        list.nodes.iter().filter(|&&u| needs[u as usize] > S::ZERO && !self.seeds.contains(u))
                    {
                        self.rounds[u as usize] = next.max(self.rounds[u as usize]);
                    }
                }
                log.influence(list, needs, &self.seeds, observer);
            }
            if !O::TENTATIVE {
                log.inactive.remove(v);
            }
            if log.served.is_multiple_of(1 << 10) && self.context.is_cancelled() {
                return Err(Error::Cancelled);
            }
        }
        Ok(())
    }
}

impl Log {
    /// Lowers the needs of `targets`, and appends those that turn active.
    #[inline(always)]
    fn influence<S: Support>(
        &mut self,
        targets: List<'_>,
        needs: &mut [S],
        seeds: &Bits,
        observer: &mut impl Observer<S>,
    ) {
        for (u, weight) in S::arcs(targets) {
            let need = needs[u as usize];
            observer.lowering(u, need);
            needs[u as usize] = need - weight;
            if (need > S::ZERO) & (need <= weight) && !seeds.contains(u) {
                self.push(u);
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, v: u32) {
        self.order[self.len] = v;
        self.len += 1;
    }
}

impl Demand for Log {
    fn listening(&self) -> &Bits {
        &self.inactive
    }

    #[inline(always)]
    fn pending(&self) -> &[u32] {
        &self.order[self.served..self.len]
    }
}
