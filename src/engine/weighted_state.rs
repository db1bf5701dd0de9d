//! The state for costs or edge weights: exact sums, and priorities in floating point.
//!
//! As in the bucket queue, only the nodes above a floor have entries, and a scan lowers the floor.
//! What a scan finds is sorted once. Only the nodes that rise later need a heap.

use std::collections::BinaryHeap;
use std::marker::PhantomData;

use super::priority::WeightedPriority;
use super::queue::sample;
use super::state::State;
use super::sums::Sums;
use crate::basics::bits::{Bits, members};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::{Amounts, Problem};
use crate::store::{LIKELY_NODES, Near};

/// A scan queues about one in this many open nodes.
const SHARE: usize = 16;

/// A priority above its node, so that of equal priorities the first node's is the highest.
/// An entry is stale unless the node still has that priority.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    #[inline(always)]
    fn new(priority: f64, v: u32) -> Entry {
        Entry(u128::from(priority.to_bits()) << 64 | u128::from(!v))
    }

    #[inline(always)]
    fn node(self) -> u32 {
        !(self.0 as u32)
    }

    fn priority(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }
}

pub(crate) struct WeightedState<P> {
    sums: Sums,
    costs: Amounts,
    /// The entries of the last scan, ascending.
    scanned: Vec<Entry>,
    /// The entries that were made since.
    risen: BinaryHeap<Entry>,
    /// The most entries of each of the two kinds.
    capacity: usize,
    floor: Entry,
    priority: PhantomData<P>,
}

fn capacity(problem: &Problem<'_>) -> usize {
    problem.nodes() as usize / SHARE + 1024
}

/// Gives up the lower half of `entries`, and returns a floor that is above that half.
#[cold]
fn halve(entries: &mut Vec<Entry>) -> Entry {
    let middle = entries.len() / 2;
    let floor = Entry(entries.select_nth_unstable(middle).1.0 + 1);
    entries.retain(|&entry| entry >= floor);
    floor
}

impl<P: WeightedPriority> WeightedState<P> {
    #[inline(always)]
    fn entry(&self, v: u32) -> Entry {
        let (k, delta) = self.sums.get(v);
        let priority = P::weighted(k as i64 as f64, delta as i64 as f64, self.costs.of(v) as i64 as f64);
        // Floating point could miss the difference between k and δ.
        Entry::new(if delta < k && !P::FALLS_ONLY { f64::INFINITY } else { priority }, v)
    }

    /// Queues `v` unless it is below the floor, and returns whether it did.
    #[inline(always)]
    fn offer(&mut self, v: u32) -> bool {
        let entry = self.entry(v);
        if entry < self.floor {
            return false;
        }
        self.risen.push(entry);
        if self.risen.len() == self.capacity {
            let mut entries = std::mem::take(&mut self.risen).into_vec();
            self.floor = halve(&mut entries);
            self.risen = entries.into();
            self.scanned.retain(|&entry| entry >= self.floor);
        }
        true
    }

    /// Takes the highest entry.
    #[inline(always)]
    fn take_entry(&mut self) -> Option<Entry> {
        if self.risen.peek() > self.scanned.last() { self.risen.pop() } else { self.scanned.pop() }
    }

    /// Lowers the floor to a sampled quantile, and queues the open nodes that reach it.
    #[inline(never)]
    fn scan(&mut self, open: &Bits, remaining: usize) {
        let mut sample = sample(open, remaining, |v| self.entry(v));
        let wanted = (remaining / SHARE).max(open.words().len()).min(remaining - 1);
        let above = sample.len() * wanted / remaining;
        self.floor = *sample.select_nth_unstable_by(above, |a, b| b.cmp(a)).1;
        for (index, &word) in open.words().iter().enumerate() {
            // No processor could predict which nodes are high, so this does not branch on them.
            let (mut high, mut count) = ([self.floor; 64], 0);
            for v in members(index, word) {
                let entry = self.entry(v);
                high[count % 64] = entry;
                count += usize::from(entry >= self.floor);
            }
            self.scanned.extend_from_slice(&high[..count]);
            if self.scanned.len() + 64 > self.capacity {
                self.floor = halve(&mut self.scanned);
            }
        }
        self.scanned.sort_unstable();
    }
}

impl<P: WeightedPriority> State for WeightedState<P> {
    type Priority = P;
    const WEIGHTED: bool = true;

    fn bytes(problem: &Problem<'_>) -> u64 {
        Sums::bytes(problem) + (2 * size_of::<Entry>() * capacity(problem)) as u64
    }

    fn new(problem: &Problem<'_>, context: &Context) -> Result<Self> {
        let capacity = capacity(problem);
        Ok(WeightedState {
            sums: Sums::new(problem, context)?,
            costs: problem.costs.clone(),
            scanned: Vec::with_capacity(capacity),
            risen: BinaryHeap::with_capacity(capacity),
            capacity,
            floor: Entry(u128::MAX),
            priority: PhantomData,
        })
    }

    #[inline(always)]
    fn is_stuck(&self, v: u32) -> bool {
        let (k, delta) = self.sums.get(v);
        delta < k
    }

    #[inline(always)]
    fn delta(&self, v: u32) -> u64 {
        self.sums.get(v).1
    }

    #[inline(always)]
    fn lower<const K: u32, const DELTA: u32>(
        &mut self,
        u: u32,
        weight: u64,
        queued: impl Fn() -> bool,
        near: Near<'_>,
    ) -> bool {
        let (k, delta) = self.sums.get(u);
        let k = k.saturating_sub(u64::from(K) * weight);
        self.sums.set(u, k, delta - u64::from(DELTA) * weight);
        let ready = K > 0 && k == 0;
        if ready || (queued() && self.offer(u)) {
            near.expect(u);
        }
        ready
    }

    #[inline(always)]
    fn pop(&mut self, open: &Bits, remaining: usize) -> u32 {
        loop {
            let Some(entry) = self.take_entry() else {
                self.scan(open, remaining);
                continue;
            };
            let v = entry.node();
            if open.contains(v) && self.entry(v) == entry {
                return v;
            } else if open.contains(v) && P::FALLS_ONLY {
                self.offer(v);
            }
        }
    }

    #[inline(always)]
    fn upcoming(&self, depth: usize) -> Option<u32> {
        self.scanned.iter().nth_back(depth).map(|entry| entry.node())
    }

    fn likely(&self, open: &Bits, each: &mut dyn FnMut(u32) -> bool) {
        let entries = self.scanned.iter().rev().take(LIKELY_NODES);
        entries.map(|entry| entry.node()).filter(|&v| open.contains(v)).all(each);
    }

    fn lateness(&self, v: u32) -> f32 {
        if P::FALLS_ONLY { self.delta(v) as f32 } else { self.entry(v).priority().recip() as f32 }
    }

    #[inline(always)]
    fn prefetch(&self, v: u32) {
        self.sums.prefetch(v);
    }
}
