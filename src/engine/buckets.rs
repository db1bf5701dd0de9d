//! A first-in, first-out list of nodes for each rank, in a pool of fixed size.

use super::priority::MAX_RANKS;
use crate::error::Result;
use crate::sys::Buffer;

/// Entries in a chunk of the pool. The last one links to the next chunk.
const CHUNK: u32 = 32;
const LINK: u32 = CHUNK - 1;
/// No place: the first chunk is never used.
const NONE: u32 = 0;

pub(super) struct Buckets {
    pool: Buffer<u32>,
    /// The first of the linked free chunks, and the first chunk that was never used.
    free: u32,
    fresh: u32,
    /// For each rank, the place of its first entry and the place after its last.
    ends: Buffer<[u32; 2]>,
    /// A bit for each rank that has entries, and a bit for each word of those that is not 0.
    filled: [u64; MAX_RANKS / 64],
    summary: [u64; MAX_RANKS / 64 / 64],
    /// One more than the highest rank that has entries.
    above_top: u16,
}

impl Buckets {
    /// The memory for this many entries.
    pub(super) fn bytes(entries: usize) -> u64 {
        (4 * (entries + 2 * CHUNK as usize) + 8 * MAX_RANKS) as u64
    }

    pub(super) fn new(ranks: usize, entries: usize) -> Result<Buckets> {
        Ok(Buckets {
            pool: Buffer::zeroed((entries / CHUNK as usize + 2) * CHUNK as usize)?,
            free: NONE,
            fresh: CHUNK,
            ends: Buffer::zeroed(ranks)?,
            filled: [0; _],
            summary: [0; _],
            above_top: 0,
        })
    }

    #[inline(always)]
    pub(super) fn top(&self) -> Option<u16> {
        self.above_top.checked_sub(1)
    }

    /// Appends `v` to a bucket, unless the pool is full.
    #[inline(always)]
    pub(super) fn push(&mut self, rank: u16, v: u32) -> bool {
        let index = usize::from(rank);
        let mut tail = self.ends[index][1];
        if tail == NONE || tail % CHUNK == LINK {
            let Some(chunk) = self.allocate() else { return false };
            if tail == NONE {
                self.ends[index][0] = chunk;
                self.filled[index / 64] |= 1 << (index % 64);
                self.summary[index / 4096] |= 1 << (index / 64 % 64);
                self.above_top = self.above_top.max(rank + 1);
            } else {
                self.pool[tail as usize] = chunk;
            }
            tail = chunk;
        }
        self.pool[tail as usize] = v;
        self.ends[index][1] = tail + 1;
        true
    }

    /// Takes the first entry of a bucket that has one.
    #[inline(always)]
    pub(super) fn pop(&mut self, rank: u16) -> u32 {
        let [head, tail] = self.ends[usize::from(rank)];
        let v = self.pool[head as usize];
        if head + 1 == tail || (head + 1) % CHUNK == LINK {
            self.drop_chunk(rank);
        } else {
            self.ends[usize::from(rank)][0] = head + 1;
        }
        v
    }

    /// The entry `distance` places behind the first in a bucket, where `distance` is below 31.
    #[inline(always)]
    pub(super) fn behind(&self, rank: u16, distance: u32) -> Option<u32> {
        let [head, tail] = self.ends[usize::from(rank)];
        let mut place = head + distance;
        if place >= head | LINK && tail / CHUNK != head / CHUNK {
            place = self.pool[(head | LINK) as usize] + place - (head | LINK);
            return (place / CHUNK != tail / CHUNK || place < tail).then(|| self.pool[place as usize]);
        }
        (tail / CHUNK != head / CHUNK || place < tail).then(|| self.pool[place as usize])
    }

    /// Calls `each(rank, node)` for the entries in the order of popping, until it returns false.
    pub(super) fn for_each(&self, mut each: impl FnMut(u16, u32) -> bool) {
        for (index, &word) in self.filled[..usize::from(self.above_top).div_ceil(64)].iter().enumerate().rev()
        {
            for rank in (0..64).rev().filter(|bit| word >> bit & 1 == 1).map(|bit| index * 64 + bit) {
                let [mut place, tail] = self.ends[rank];
                while place != tail {
                    if place % CHUNK == LINK {
                        place = self.pool[place as usize];
                    }
                    if !each(rank as u16, self.pool[place as usize]) {
                        return;
                    }
                    place += 1;
                }
            }
        }
    }

    /// The lowest rank that has entries.
    pub(super) fn bottom(&self) -> Option<u16> {
        let group = self.summary.iter().position(|&word| word != 0)?;
        let word = group * 64 + self.summary[group].trailing_zeros() as usize;
        Some((word * 64) as u16 + self.filled[word].trailing_zeros() as u16)
    }

    /// Discards the first chunk of a bucket that has one.
    #[inline]
    pub(super) fn drop_chunk(&mut self, rank: u16) {
        let index = usize::from(rank);
        let [head, tail] = self.ends[index];
        let next = std::mem::replace(&mut self.pool[(head | LINK) as usize], self.free);
        self.free = head & !LINK;
        if head / CHUNK != tail / CHUNK {
            self.ends[index][0] = next;
            return;
        }
        self.ends[index] = [NONE; 2];
        self.filled[index / 64] &= !(1 << (index % 64));
        self.summary[index / 4096] &= !(u64::from(self.filled[index / 64] == 0) << (index / 64 % 64));
        self.above_top = self.summary.iter().rposition(|&word| word != 0).map_or(0, |group| {
            let word = group * 64 + self.summary[group].ilog2() as usize;
            (word * 64) as u16 + self.filled[word].ilog2() as u16 + 1
        });
    }

    #[inline]
    fn allocate(&mut self) -> Option<u32> {
        if self.free != NONE {
            let next = self.pool[(self.free | LINK) as usize];
            return Some(std::mem::replace(&mut self.free, next));
        }
        ((self.fresh as usize) < self.pool.len()).then(|| {
            self.fresh += CHUNK;
            self.fresh - CHUNK
        })
    }
}
