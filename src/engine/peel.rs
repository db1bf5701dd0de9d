//! Takes a graph apart node by node, keeping k and δ of the nodes that remain.
//!
//! A node is *open* until it is taken or becomes *ready* (k = 0). Ready nodes wait in the log,
//! and are served in waves: a large wave is sorted, so that its lists are read as a stream.

use super::priority::Priority;
use super::record::Record;
use super::state::State;
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::{Batch, Demand, List, Lists};

/// Up to this many nodes, their state is in a near cache, and a prefetch only costs time.
const CACHED_NODES: u32 = 1 << 19;
/// A node's list is prefetched so many turns before its own.
const TURNS_AHEAD: usize = 8;
/// Nodes and arcs between two reports of progress.
const TICK: usize = 1 << 19;

pub(crate) struct Peel<'a, S> {
    lists: Lists<'a>,
    rest: Rest<S>,
    context: &'a Context,
    nodes: u32,
    work: usize,
    batch: Batch,
}

/// The nodes that remain.
struct Rest<S> {
    state: S,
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

impl<'a, P: Priority, S: State<Priority = P>> Peel<'a, S> {
    /// How often a node can appear in the log.
    const TURNS: u32 = 1 + P::LIMBO as u32;

    /// The memory that a run takes beside the lists.
    pub(crate) fn bytes(problem: &Problem<'_>) -> u64 {
        let nodes = problem.nodes();
        S::bytes(problem) + Record::bytes(nodes, Self::TURNS) + (2 + u64::from(P::LIMBO)) * Bits::bytes(nodes)
    }

    pub(crate) fn new(problem: &'a Problem<'_>, context: &'a Context) -> Result<Peel<'a, S>> {
        let nodes = problem.nodes();
        let bytes = Self::bytes(problem) + problem.least_list_bytes();
        let spare = context.require(bytes, || format!("solve a graph of {nodes} nodes"))?;
        context.tick("solving", 0, Some(nodes.into()), Unit::Items)?;
        let mut rest = Rest {
            state: S::new(problem, &context.less(S::bytes(problem)))?,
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
            problem.for_each_spontaneous(|v, _| rest.make_ready(v));
        }
        Ok(Peel { lists: problem.lists(spare, context)?, rest, context, nodes, work: 0, batch: Batch::EMPTY })
    }

    /// Takes a node with k = 0, if there is one.
    #[inline(always)]
    pub(crate) fn next_ready(&mut self) -> Option<u32> {
        let rest = &mut self.rest;
        rest.record.log().get(rest.served)?;
        if rest.served >= rest.wave_end {
            let wave = &mut rest.record.log_mut()[rest.served..];
            rest.sorter.sort_if_dense(wave);
            rest.wave_end = rest.served + wave.len();
        }
        rest.served += 1;
        let log = &self.rest.record.log()[self.rest.served - 1..];
        self.expect(log.get(TURNS_AHEAD).copied());
        Some(log[0])
    }

    /// Takes an open node of the highest priority, if there is one. No node may be ready.
    #[inline(always)]
    pub(crate) fn next_best(&mut self) -> Option<u32> {
        let rest = &mut self.rest;
        if rest.remaining == 0 {
            return None;
        }
        let v = rest.state.pop(&rest.open, rest.remaining);
        rest.open.remove(v);
        rest.remaining -= 1;
        rest.record.push(v);
        rest.served += 1;
        self.expect(self.rest.state.upcoming(TURNS_AHEAD));
        Some(v)
    }

    #[inline(always)]
    fn expect(&self, soon: Option<u32>) {
        if let Some(v) = soon {
            self.lists.expect(v);
            self.rest.state.prefetch(v);
        }
    }

    /// Whether too few neighbours remain to activate `v`: δ < k.
    #[inline(always)]
    pub(crate) fn is_stuck(&self, v: u32) -> bool {
        self.rest.state.is_stuck(v)
    }

    /// Puts `v`, which was just taken, into the target set.
    #[inline(always)]
    pub(crate) fn seed(&mut self, v: u32) {
        self.rest.record.seeds.insert(v);
        if P::LIMBO {
            self.rest.waiting.remove(v);
        }
    }

    /// Makes `v` active: its neighbours lose one of k and, unless it was in limbo, one of δ.
    #[inline(always)]
    pub(crate) fn activate(&mut self, v: u32) -> Result<()> {
        if P::LIMBO && self.rest.record.deferred.contains(v) {
            self.rest.record.deferred.remove(v);
            return self.spread::<1, 0>(v);
        }
        self.spread::<1, 1>(v)
    }

    /// Leaves `v` to be activated by the nodes that remain: its neighbours lose one of δ.
    #[inline(always)]
    pub(crate) fn defer(&mut self, v: u32) -> Result<()> {
        self.rest.record.deferred.insert(v);
        self.spread::<0, 1>(v)
    }

    pub(crate) fn finish(self) -> Record {
        self.rest.record
    }

    /// Lowers k by `K` and δ by `DELTA` in the neighbours of `v`, each times the edge's weight.
    #[inline(always)]
    fn spread<const K: u32, const DELTA: u32>(&mut self, v: u32) -> Result<()> {
        // The weight of the listening neighbours that the list has yet to show.
        let mut left = if self.rest.delta_bounds_lists { self.rest.state.delta(v) } else { u64::MAX };
        if left == 0 || self.rest.remaining == 0 {
            return Ok(());
        }
        let (list, near) = self.lists.get(v, &self.rest)?;
        let list = if S::WEIGHTED { list } else { List { weights: &[], ..list } };
        self.work += list.len() + 1;
        let is_large = self.nodes > CACHED_NODES;
        list.for_each_batch_in(
            &mut self.rest,
            |rest| if K == 0 { &rest.open } else { rest.listening() },
            #[inline(always)]
            |rest, batch: List<'_>| {
                if is_large {
                    batch.nodes.iter().for_each(|&u| rest.state.prefetch(u));
                }
                for (u, weight) in batch.iter() {
                    left = left.saturating_sub(weight);
                    let queued = || !P::FALLS_ONLY && (!P::LIMBO || K == 0 || rest.open.contains(u));
                    if rest.state.lower::<K, DELTA>(u, weight, queued, near) {
                        rest.make_ready(u);
                    }
                }
                left > 0
            },
            &mut self.batch,
        );
        if self.work >= TICK {
            self.work = 0;
            let done = u64::from(self.nodes) - self.rest.remaining as u64;
            self.context.tick("solving", done, Some(self.nodes.into()), Unit::Items)?;
        }
        Ok(())
    }
}

impl<P: Priority, S: State<Priority = P>> Rest<S> {
    /// The most listening nodes in the list of `v`, if that is known.
    #[inline(always)]
    fn listeners(&self, v: u32) -> Option<u32> {
        (self.delta_bounds_lists && !S::WEIGHTED).then(|| self.state.delta(v) as u32)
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

impl<P: Priority, S: State<Priority = P>> Demand for Rest<S> {
    #[inline(always)]
    fn listening(&self) -> &Bits {
        if P::LIMBO { &self.waiting } else { &self.open }
    }

    fn pending(&self) -> &[u32] {
        &self.record.log()[self.served..]
    }

    fn likely(&self, each: &mut dyn FnMut(u32) -> bool) {
        self.state.likely(&self.open, each);
    }

    fn forecast(&self, v: u32, len: u32) -> (f32, u32) {
        let late = if P::LIMBO && !self.open.contains(v) { f32::INFINITY } else { self.state.lateness(v) };
        (late, self.listeners(v).unwrap_or(len))
    }
}
