//! Takes a graph apart node by node, keeping k and δ of the nodes that remain.
//!
//! A node is *open* until it is taken or becomes *ready* (k = 0). Ready nodes wait in the log,
//! and are served in waves: a large wave is sorted, so that its lists are read as a stream.

use super::counts::{Counts, pack};
use super::priority::{Priority, READY, Ratio};
use super::problem::Problem;
use super::queue::Queue;
use super::record::Record;
use crate::bits::Bits;
use crate::context::{Context, Unit};
use crate::error::Result;
use crate::store::{Demand, Lists, Near};
use crate::sys::prefetch;

/// How many nodes ahead lists are prefetched.
pub(super) const LOOK_AHEAD: usize = 8;
/// The neighbours whose counts are fetched at once.
const BATCH: usize = 64;
/// Up to this many nodes, the counts are in a near cache, and a prefetch only costs time.
const CACHED_NODES: u32 = 1 << 19;
/// Nodes and arcs between two reports of progress.
const TICK: usize = 1 << 19;

pub(crate) struct Peel<'a, P> {
    lists: Lists<'a>,
    state: State<P>,
    context: &'a Context,
    nodes: u32,
    work: usize,
    kept: [u32; BATCH],
}

struct State<P> {
    counts: Counts,
    queue: Queue<P>,
    record: Record,
    open: Bits,
    remaining: usize,
    /// With limbo, the open nodes and those in limbo.
    waiting: Bits,
    /// The log holds served nodes, then the rest of this wave, then the next.
    served: usize,
    wave_end: usize,
    sorter: Bits,
    /// Whether δ bounds the listening nodes in a list.
    delta_bounds_lists: bool,
}

impl<'a, P: Priority> Peel<'a, P> {
    /// How often a node can appear in the log.
    const TURNS: u32 = 1 + P::LIMBO as u32;

    /// The memory that a run takes beside the lists.
    pub(crate) fn bytes(problem: Problem<'_>) -> u64 {
        let nodes = problem.nodes();
        let sets = (2 + u64::from(P::LIMBO)) * Bits::bytes(nodes);
        Counts::bytes(problem) + Queue::<P>::bytes(problem) + Record::bytes(nodes, Self::TURNS) + sets
    }

    pub(crate) fn new(problem: Problem<'a>, context: &'a Context) -> Result<Peel<'a, P>> {
        let nodes = problem.nodes();
        let bytes = Self::bytes(problem) + problem.least_list_bytes();
        let spare = context.require(bytes, || format!("solve a graph of {nodes} nodes"))?;
        context.tick("solving", 0, Some(nodes.into()), Unit::Items)?;
        let mut state = State {
            counts: Counts::new(problem)?,
            queue: Queue::new(problem)?,
            record: Record::new(nodes, Self::TURNS)?,
            open: Bits::full(nodes)?,
            remaining: nodes as usize,
            waiting: Bits::full(if P::LIMBO { nodes } else { 0 })?,
            served: 0,
            wave_end: 0,
            sorter: Bits::empty(nodes)?,
            delta_bounds_lists: !P::LIMBO && !problem.is_directed(),
        };
        if P::CASCADES {
            problem.for_each(|v, _, threshold| {
                if threshold == 0 {
                    state.make_ready(v);
                }
            });
        }
        Ok(Peel { lists: problem.lists(spare)?, state, context, nodes, work: 0, kept: [0; BATCH] })
    }

    /// Takes a node with k = 0, if there is one.
    #[inline(always)]
    pub(crate) fn next_ready(&mut self) -> Option<u32> {
        let state = &mut self.state;
        state.record.log().get(state.served)?;
        if state.served >= state.wave_end {
            let wave = &mut state.record.log_mut()[state.served..];
            state.sorter.sort_if_dense(wave);
            state.wave_end = state.served + wave.len();
        }
        let log = state.record.log();
        if let Some(&soon) = log.get(state.served + LOOK_AHEAD) {
            self.lists.expect(soon);
            prefetch(&state.counts.narrow, soon as usize);
        }
        state.served += 1;
        Some(log[state.served - 1])
    }

    /// Takes an open node of the highest priority, if there is one. No node may be ready.
    #[inline(always)]
    pub(crate) fn next_best(&mut self) -> Option<u32> {
        let state = &mut self.state;
        if state.remaining == 0 {
            return None;
        }
        let v = state.queue.pop(&state.counts, &state.open, state.remaining, |soon| {
            self.lists.expect(soon);
            prefetch(&state.counts.narrow, soon as usize);
        });
        state.open.remove(v);
        state.remaining -= 1;
        state.record.push(v);
        state.served += 1;
        Some(v)
    }

    /// Whether too few neighbours remain to activate `v`: δ < k.
    #[inline(always)]
    pub(crate) fn is_stuck(&self, v: u32) -> bool {
        let (k, delta) = self.state.counts.get(v);
        delta < k
    }

    /// Puts `v`, which was just taken, into the target set.
    #[inline(always)]
    pub(crate) fn seed(&mut self, v: u32) {
        self.state.record.seeds.insert(v);
        if P::LIMBO {
            self.state.waiting.remove(v);
        }
    }

    /// Makes `v` active: its neighbours lose one of k and, unless it was in limbo, one of δ.
    #[inline(always)]
    pub(crate) fn activate(&mut self, v: u32) -> Result<()> {
        if P::LIMBO && self.state.record.deferred.contains(v) {
            self.state.record.deferred.remove(v);
            return self.spread::<1, 0>(v);
        }
        self.spread::<1, 1>(v)
    }

    /// Leaves `v` to be activated by the nodes that remain: its neighbours lose one of δ.
    #[inline(always)]
    pub(crate) fn defer(&mut self, v: u32) -> Result<()> {
        self.state.record.deferred.insert(v);
        self.spread::<0, 1>(v)
    }

    pub(crate) fn finish(self) -> Record {
        self.state.record
    }

    /// Lowers k by `K` and δ by `DELTA` in the neighbours of `v`.
    #[inline(always)]
    fn spread<const K: u32, const DELTA: u32>(&mut self, v: u32) -> Result<()> {
        let state = &mut self.state;
        let mut left = if state.delta_bounds_lists { state.counts.get(v).1 } else { u32::MAX } as usize;
        if left == 0 || state.remaining == 0 {
            return Ok(());
        }
        let (list, near) = self.lists.get_and_near(v, state)?;
        self.work += list.len() + 1;
        for batch in list.chunks(BATCH) {
            let count = if K == 0 { &state.open } else { state.listening() }.filter(batch, &mut self.kept);
            if self.nodes > CACHED_NODES {
                self.kept[..count].iter().for_each(|&u| prefetch(&state.counts.narrow, u as usize));
            }
            for &u in &self.kept[..count] {
                state.lower::<K, DELTA>(u, near);
            }
            left -= count;
            if left == 0 {
                break;
            }
        }
        if self.work >= TICK {
            self.work = 0;
            let done = u64::from(self.nodes) - state.remaining as u64;
            self.context.tick("solving", done, Some(self.nodes.into()), Unit::Items)?;
        }
        Ok(())
    }
}

impl<P: Priority> State<P> {
    #[inline(always)]
    fn lower<const K: u32, const DELTA: u32>(&mut self, u: u32, near: Near<'_>) {
        let queued = |open: &Bits| !P::FALLS_ONLY && (!P::LIMBO || K == 0 || open.contains(u));
        if let Some(wide) = self.counts.wide.get_mut(u as usize) {
            let (k, delta) = (wide[0] - K, wide[1] - DELTA);
            *wide = [k, delta];
            if K > 0 && k == 0 {
                self.make_ready(u);
            } else if queued(&self.open) {
                self.queue.offer(u, k, delta);
            }
            return;
        }
        let packed = &mut self.counts.narrow[u as usize];
        *packed -= pack(K, DELTA);
        let rank = self.queue.ranks.of[usize::from(*packed)];
        if rank >= if P::FALLS_ONLY { READY } else { self.queue.floor_rank } {
            near.expect(u);
            if K > 0 && rank == READY {
                self.make_ready(u);
            } else if queued(&self.open) {
                self.queue.push(rank, u);
            }
        }
    }

    #[inline(always)]
    fn make_ready(&mut self, v: u32) {
        self.remaining -= usize::from(!P::LIMBO || self.open.contains(v));
        self.open.remove(v);
        if P::LIMBO {
            self.waiting.remove(v);
        }
        self.record.push(v);
    }
}

impl<P: Priority> Demand for State<P> {
    #[inline(always)]
    fn listening(&self) -> &Bits {
        if P::LIMBO { &self.waiting } else { &self.open }
    }

    fn pending(&self) -> &[u32] {
        &self.record.log()[self.served..]
    }

    fn likely(&self, each: &mut dyn FnMut(u32) -> bool) {
        let mut stale = 0;
        self.queue.buckets.for_each(|rank, v| {
            let (k, delta) = self.counts.get(v);
            if self.open.contains(v) && self.queue.rank(k, delta) == Some(rank) {
                return each(v);
            }
            stale += 1;
            stale < 1024
        });
    }

    fn forecast(&self, v: u32, len: u32) -> (f32, u32) {
        let (k, delta) = self.counts.get(v);
        let late = if P::LIMBO && !self.open.contains(v) {
            f32::INFINITY
        } else if P::FALLS_ONLY {
            // Nearly all nodes leave by a cascade, so their priority says little.
            delta as f32
        } else {
            let Ratio(above, below) = P::of(k, delta);
            below as f32 / above as f32
        };
        (late, if self.delta_bounds_lists { delta } else { len })
    }
}
