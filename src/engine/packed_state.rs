//! The state for the plain problem: two bytes a node, and exact priorities from a table.

use super::counts::{Counts, pack};
use super::priority::{Priority, READY, Ratio};
use super::queue::Queue;
use super::state::State;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::{LIKELY_NODES, Near};
use crate::sys::prefetch;

pub(crate) struct PackedState<P> {
    counts: Counts,
    queue: Queue<P>,
}

impl<P: Priority> State for PackedState<P> {
    type Priority = P;
    const WEIGHTED: bool = false;

    fn bytes(problem: &Problem<'_>) -> u64 {
        Counts::bytes(problem) + Queue::<P>::bytes(problem)
    }

    fn new(problem: &Problem<'_>, _: &Context) -> Result<Self> {
        Ok(PackedState { counts: Counts::new(problem)?, queue: Queue::new(problem)? })
    }

    #[inline(always)]
    fn is_stuck(&self, v: u32) -> bool {
        let (k, delta) = self.counts.get(v);
        delta < k
    }

    #[inline(always)]
    fn delta(&self, v: u32) -> u64 {
        self.counts.get(v).1.into()
    }

    #[inline(always)]
    fn lower<const K: u32, const DELTA: u32>(
        &mut self,
        u: u32,
        _: u64,
        queued: impl Fn() -> bool,
        near: Near<'_>,
    ) -> bool {
        if let Some(wide) = self.counts.wide.get_mut(u as usize) {
            let (k, delta) = (wide[0] - K, wide[1] - DELTA);
            *wide = [k, delta];
            if K > 0 && k == 0 {
                return true;
            } else if queued() {
                self.queue.offer(u, k, delta);
            }
            return false;
        }
        let packed = &mut self.counts.narrow[u as usize];
        *packed -= pack(K, DELTA);
        let rank = self.queue.ranks.of[usize::from(*packed)];
        if rank >= if P::FALLS_ONLY { READY } else { self.queue.floor_rank } {
            near.expect(u);
            if K > 0 && rank == READY {
                return true;
            } else if queued() {
                self.queue.push(rank, u);
            }
        }
        false
    }

    #[inline(always)]
    fn pop(&mut self, open: &Bits, remaining: usize) -> u32 {
        self.queue.pop(&self.counts, open, remaining)
    }

    #[inline(always)]
    fn upcoming(&self, depth: usize) -> Option<u32> {
        let buckets = &self.queue.buckets;
        buckets.below(buckets.top()?, depth as u32)
    }

    fn likely(&self, open: &Bits, each: &mut dyn FnMut(u32) -> bool) {
        let mut stale = 0;
        self.queue.buckets.for_each(|rank, v| {
            let (k, delta) = self.counts.get(v);
            if open.contains(v) && self.queue.rank(k, delta) == Some(rank) {
                return each(v);
            }
            stale += 1;
            stale < LIKELY_NODES
        });
    }

    fn lateness(&self, v: u32) -> f32 {
        let (k, delta) = self.counts.get(v);
        let Ratio(above, below) = P::of(k, delta);
        // Under a priority that only falls, nearly all nodes leave by a cascade, so it says little.
        if P::FALLS_ONLY { delta as f32 } else { below as f32 / above as f32 }
    }

    #[inline(always)]
    fn prefetch(&self, v: u32) {
        prefetch(&self.counts.narrow, v as usize);
    }
}
