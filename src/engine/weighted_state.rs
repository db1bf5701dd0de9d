//! The state for costs or edge weights: exact sums, and priorities in floating point.
//!
//! As in the bucket queue, only the nodes above a floor have entries, and a scan lowers the floor.

use std::collections::BinaryHeap;
use std::marker::PhantomData;

use super::priority::WeightedPriority;
use super::queue::sample;
use super::state::State;
use crate::bits::Bits;
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Amounts, Problem};
use crate::store::Near;
use crate::sys::{Buffer, prefetch};

/// A scan queues about one in this many open nodes.
const SHARE: usize = 16;

pub(crate) struct WeightedState<P> {
    /// (k, δ).
    sums: Buffer<[u64; 2]>,
    costs: Amounts,
    /// Each is a priority above its node. An entry is stale unless the node still has that priority.
    entries: BinaryHeap<u128>,
    capacity: usize,
    floor: u128,
    priority: PhantomData<P>,
}

fn capacity(problem: &Problem<'_>) -> usize {
    problem.nodes() as usize / 8 + 1024
}

impl<P: WeightedPriority> WeightedState<P> {
    /// Of equal priorities, the first node's is the highest.
    #[inline(always)]
    fn entry(&self, v: u32) -> u128 {
        let [k, delta] = self.sums[v as usize];
        let priority = match delta < k && !P::FALLS_ONLY {
            // Floating point could miss the difference.
            true => f64::INFINITY,
            false => P::weighted(k as i64 as f64, delta as i64 as f64, self.costs.of(v) as i64 as f64),
        };
        u128::from(priority.to_bits()) << 64 | u128::from(!v)
    }

    #[inline(always)]
    fn offer(&mut self, v: u32) {
        let entry = self.entry(v);
        if entry >= self.floor {
            self.entries.push(entry);
            if self.entries.len() == self.capacity {
                self.halve();
            }
        }
    }

    /// Gives up the lower half of the entries, and raises the floor above them.
    #[cold]
    fn halve(&mut self) {
        let mut entries = std::mem::take(&mut self.entries).into_vec();
        self.floor = *entries.select_nth_unstable(self.capacity / 2).1 + 1;
        entries.retain(|&entry| entry >= self.floor);
        self.entries = entries.into();
    }

    #[inline(never)]
    fn scan(&mut self, open: &Bits, remaining: usize) {
        let mut sample = sample(open, remaining, |v| self.entry(v));
        let wanted = (remaining / SHARE).max(open.words().len()).min(remaining - 1);
        let above = sample.len() * wanted / remaining;
        self.floor = *sample.select_nth_unstable_by(above, |a, b| b.cmp(a)).1;
        open.iter().for_each(|v| self.offer(v));
    }
}

impl<P: WeightedPriority> State for WeightedState<P> {
    type Priority = P;
    const WEIGHTED: bool = true;

    fn bytes(problem: &Problem<'_>) -> u64 {
        16 * (u64::from(problem.nodes()) + capacity(problem) as u64)
    }

    fn new(problem: &Problem<'_>, context: &Context) -> Result<Self> {
        // The totals go into the first half, and are spread out from the end.
        let (nodes, mut sums) =
            (problem.nodes() as usize, Buffer::<[u64; 2]>::zeroed(problem.nodes() as usize)?);
        let flat: &mut [u64] = bytemuck::cast_slice_mut(&mut sums);
        problem.add_totals(&mut flat[..nodes], context)?;
        for v in (0..nodes).rev() {
            (flat[2 * v + 1], flat[2 * v]) = (flat[v], problem.threshold(v as u32));
        }
        let (costs, capacity) = (problem.costs.clone(), capacity(problem));
        let entries = BinaryHeap::with_capacity(capacity);
        Ok(WeightedState { sums, costs, entries, capacity, floor: u128::MAX, priority: PhantomData })
    }

    #[inline(always)]
    fn is_stuck(&self, v: u32) -> bool {
        let [k, delta] = self.sums[v as usize];
        delta < k
    }

    #[inline(always)]
    fn count(&self, _: u32) -> Option<u32> {
        None
    }

    #[inline(always)]
    fn lower<const K: u32, const DELTA: u32>(
        &mut self,
        u: u32,
        weight: u64,
        queued: impl Fn() -> bool,
        _: Near<'_>,
    ) -> bool {
        let [k, delta] = &mut self.sums[u as usize];
        *k = k.saturating_sub(u64::from(K) * weight);
        *delta -= u64::from(DELTA) * weight;
        let ready = K > 0 && *k == 0;
        if !ready && queued() {
            self.offer(u);
        }
        ready
    }

    #[inline(always)]
    fn pop(&mut self, open: &Bits, remaining: usize, expect: impl Fn(u32)) -> u32 {
        loop {
            let Some(entry) = self.entries.pop() else {
                self.scan(open, remaining);
                continue;
            };
            let v = !(entry as u32);
            for &soon in self.entries.as_slice().iter().take(3) {
                expect(!(soon as u32));
                self.prefetch(!(soon as u32));
            }
            if open.contains(v) && self.entry(v) == entry {
                return v;
            } else if open.contains(v) && P::FALLS_ONLY {
                self.offer(v);
            }
        }
    }

    fn likely(&self, open: &Bits, each: &mut dyn FnMut(u32) -> bool) {
        let nodes = self.entries.as_slice().iter().take(64).map(|&entry| !(entry as u32));
        nodes.filter(|&v| open.contains(v)).all(each);
    }

    fn lateness(&self, v: u32) -> f32 {
        let priority = f64::from_bits((self.entry(v) >> 64) as u64);
        if P::FALLS_ONLY { self.sums[v as usize][1] as f32 } else { priority.recip() as f32 }
    }

    #[inline(always)]
    fn prefetch(&self, v: u32) {
        prefetch(&self.sums, v as usize);
    }
}
