//! An exact priority queue that holds only the nodes near the top.
//!
//! Every open node whose priority is above the floor has an entry at that priority or higher: in
//! a bucket if its δ is small, else in the heap. So the top entry that is not stale is an argmax.
//! Most updates leave a node below the floor and touch no entry. When the entries run out, a scan
//! of the open nodes sets a lower floor; when the pool runs out, the floor rises.

use std::marker::PhantomData;

use super::buckets::Buckets;
use super::counts::{Counts, pack};
use super::heap::Heap;
use super::priority::{Priority, Ranks, Ratio};
use crate::basics::bits::{Bits, members};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::problem::{HUB_DEGREE, Problem};

/// The nodes that a scan samples to choose the floor.
const SAMPLE: usize = 128;
/// A scan queues about one in this many open nodes.
const SHARE: usize = 4;

pub(super) struct Queue<P> {
    pub(super) ranks: &'static Ranks,
    pub(super) buckets: Buckets,
    heap: Heap,
    floor: Ratio,
    /// The lowest rank that is not below the floor.
    pub(super) floor_rank: u16,
    entries: usize,
    priority: PhantomData<P>,
}

/// The size of the pool. It decides how ties break, so it must not depend on the memory limit.
fn entries(nodes: u32) -> usize {
    (nodes as usize / 4).max((nodes as usize + 256).min(1 << 20))
}

impl<P: Priority> Queue<P> {
    pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
        Buckets::bytes(entries(problem.nodes())) + Heap::bytes(problem.hubs())
    }

    /// An empty queue, to which nothing is added before the first scan.
    pub(super) fn new(problem: &Problem<'_>) -> Result<Queue<P>> {
        let (ranks, entries) = (P::ranks(), entries(problem.nodes()));
        Ok(Queue {
            ranks,
            buckets: Buckets::new(ranks.len(), entries)?,
            heap: Heap::new(problem.hubs())?,
            floor: Ratio::INFINITE,
            floor_rank: ranks.at_least::<P>(Ratio::INFINITE),
            entries,
            priority: PhantomData,
        })
    }

    /// The rank of a node with these counts, unless it belongs in the heap.
    #[inline(always)]
    pub(super) fn rank(&self, k: u32, delta: u32) -> Option<u16> {
        (delta < HUB_DEGREE).then(|| self.ranks.of[usize::from(pack(k.min(255), delta))])
    }

    /// Queues a node that is not ready, unless it is below the floor.
    #[inline(always)]
    pub(super) fn offer(&mut self, v: u32, k: u32, delta: u32) {
        match self.rank(k, delta) {
            Some(rank) if rank >= self.floor_rank => self.push(rank, v),
            None if P::of(k, delta) >= self.floor => self.heap.raise(v, P::of(k, delta)),
            _ => {}
        }
    }

    /// Queues a node of a rank that is not below the floor.
    #[inline(always)]
    pub(super) fn push(&mut self, rank: u16, v: u32) {
        if !self.buckets.push(rank, v) {
            self.overflow(rank, v);
        }
    }

    /// Gives up entries of the lowest rank, and raises the floor to it.
    #[cold]
    fn overflow(&mut self, rank: u16, v: u32) {
        self.floor_rank = self.buckets.bottom().map_or(rank, |bottom| bottom.min(rank));
        self.floor = self.ranks.priority::<P>(self.floor_rank);
        if rank > self.floor_rank {
            self.buckets.drop_chunk(self.floor_rank);
            self.buckets.push(rank, v);
        }
    }

    /// Takes an open node of the highest priority. `remaining` counts the open nodes, none of
    /// which is ready; there is at least one.
    #[inline(always)]
    pub(super) fn pop(&mut self, counts: &Counts, open: &Bits, remaining: usize) -> u32 {
        loop {
            let top = self.buckets.top();
            if let Some((key, v)) = self.heap.top()
                && top.is_none_or(|rank| key > self.ranks.priority::<P>(rank))
            {
                self.heap.pop();
                if open.contains(v) {
                    let (k, delta) = counts.get(v);
                    if P::of(k, delta) == key && key >= self.floor {
                        return v;
                    }
                    self.offer(v, k, delta);
                }
            } else if let Some(rank) = top {
                let Some(v) = self.buckets.pop_in(rank, open) else { continue };
                let (k, delta) = counts.get(v);
                if self.rank(k, delta) == Some(rank) {
                    return v;
                } else if P::FALLS_ONLY {
                    self.offer(v, k, delta);
                }
            } else {
                self.scan(counts, open, remaining);
            }
        }
    }

    /// Lowers the floor to a sampled quantile, and queues the open nodes that reach it.
    #[inline(never)]
    fn scan(&mut self, counts: &Counts, open: &Bits, remaining: usize) {
        // The last few nodes are not worth another scan.
        self.floor = Ratio::ZERO;
        if remaining > open.words().len() / 8 + 16 {
            let wanted = (remaining / SHARE).max(open.words().len() / 8).min(self.entries / 2);
            let mut sample = sample(open, remaining, |v| P::of(counts.get(v).0, counts.get(v).1));
            let above = sample.len() * wanted / remaining;
            self.floor = *sample.select_nth_unstable_by(above, |a, b| b.cmp(a)).1;
        }
        self.floor_rank = self.ranks.at_least::<P>(self.floor);
        let (table, hubs) = (&self.ranks.of, counts.wide.len());
        // Backwards, so that equal nodes leave their stack in the order of the file.
        for (index, &word) in open.words().iter().enumerate().rev() {
            let mut high = word;
            if index * 64 >= hubs {
                for v in members(index, word) {
                    let low = table[usize::from(counts.narrow[v as usize])] < self.floor_rank;
                    high ^= u64::from(low) << (v % 64);
                }
            }
            for v in members(index, high.reverse_bits()).map(|v| v ^ 63) {
                let (k, delta) = counts.get(v);
                self.offer(v, k, delta);
            }
        }
    }
}

/// The priorities of some of the `count` members of `set`, spread evenly.
pub(super) fn sample<T>(set: &Bits, count: usize, priority: impl Fn(u32) -> T) -> Vec<T> {
    let (stride, mut rng) = (count.div_ceil(SAMPLE), Rng::new(count as u64));
    let (mut sample, mut next, mut before) = (Vec::with_capacity(SAMPLE + 1), rng.below(stride), 0);
    for (index, &word) in set.words().iter().enumerate() {
        let after = before + word.count_ones() as usize;
        while next < after {
            sample.extend(members(index, word).nth(next - before).map(&priority));
            next = sample.len() * stride + rng.below(stride);
        }
        before = after;
    }
    sample
}
