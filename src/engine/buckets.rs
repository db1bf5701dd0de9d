//! A stack of nodes for each rank, in a pool of fixed size.
//!
//! Taking the node that was touched last keeps the work in cache, and gives smaller sets than
//! first in, first out does.

use super::priority::MAX_RANKS;
use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::sys::Buffer;

/// Places in a chunk of the pool. The first holds the place of the entry below the chunk.
const CHUNK: u32 = 32;
/// No place: the first chunk is never used. It looks like the top of a full chunk.
const NONE: u32 = CHUNK - 1;

pub(super) struct Buckets {
    pool: Buffer<u32>,
    /// The first of the linked free chunks, and the first chunk that was never used.
    free: u32,
    fresh: u32,
    /// For each rank, the place of its top entry.
    tops: Buffer<u32>,
    /// A bit for each rank that has entries, and a bit for each word of those that is not 0.
    filled: [u64; MAX_RANKS / 64],
    summary: [u64; MAX_RANKS / 64 / 64],
    /// One more than the highest rank that has entries.
    above_top: u16,
}

impl Buckets {
    /// The memory for this many entries.
    pub(super) fn bytes(entries: usize) -> u64 {
        4 * (entries + 2 * CHUNK as usize + MAX_RANKS) as u64
    }

    pub(super) fn new(ranks: usize, entries: usize) -> Result<Buckets> {
        let mut tops = Buffer::zeroed(ranks)?;
        tops.fill(NONE);
        Ok(Buckets {
            pool: Buffer::zeroed((entries / CHUNK as usize + 2) * CHUNK as usize)?,
            free: NONE,
            fresh: CHUNK,
            tops,
            filled: [0; _],
            summary: [0; _],
            above_top: 0,
        })
    }

    /// The highest rank that has entries.
    #[inline(always)]
    pub(super) fn top(&self) -> Option<u16> {
        self.above_top.checked_sub(1)
    }

    /// The lowest rank that has entries.
    pub(super) fn bottom(&self) -> Option<u16> {
        let group = self.summary.iter().position(|&word| word != 0)?;
        let word = group * 64 + self.summary[group].trailing_zeros() as usize;
        Some((word * 64) as u16 + self.filled[word].trailing_zeros() as u16)
    }

    /// Puts `v` on a stack, unless the pool is full.
    #[inline(always)]
    pub(super) fn push(&mut self, rank: u16, v: u32) -> bool {
        let index = usize::from(rank);
        let mut top = self.tops[index];
        if top % CHUNK == CHUNK - 1 {
            let Some(chunk) = self.allocate() else { return false };
            self.pool[chunk as usize] = top;
            top = chunk;
            self.filled[index / 64] |= 1 << (index % 64);
            self.summary[index / 4096] |= 1 << (index / 64 % 64);
            self.above_top = self.above_top.max(rank + 1);
        }
        self.pool[top as usize + 1] = v;
        self.tops[index] = top + 1;
        true
    }

    /// Takes entries off the top chunk of a stack that has one, until it finds one in `set`.
    #[inline(always)]
    pub(super) fn pop_in(&mut self, rank: u16, set: &Bits) -> Option<u32> {
        let mut top = self.tops[usize::from(rank)];
        while top % CHUNK > 1 {
            let v = self.pool[top as usize];
            top -= 1;
            if set.contains(v) {
                self.tops[usize::from(rank)] = top;
                return Some(v);
            }
        }
        self.drop_chunk(rank);
        Some(self.pool[top as usize]).filter(|&v| set.contains(v))
    }

    /// The entry `depth` below the top of a stack, where `depth` is below 31.
    #[inline(always)]
    pub(super) fn below(&self, rank: u16, depth: u32) -> Option<u32> {
        let top = self.tops[usize::from(rank)];
        let (link, held) = (self.pool[(top - top % CHUNK) as usize], top % CHUNK);
        let place = if depth < held { top } else { link + held } - depth;
        (place >= CHUNK).then(|| self.pool[place as usize])
    }

    /// Calls `each(rank, node)` for the entries in the order of popping, until it returns false.
    pub(super) fn for_each(&self, mut each: impl FnMut(u16, u32) -> bool) {
        for (index, &word) in self.filled[..usize::from(self.above_top).div_ceil(64)].iter().enumerate().rev()
        {
            for rank in (0..64).rev().filter(|bit| word >> bit & 1 == 1).map(|bit| index * 64 + bit) {
                let mut place = self.tops[rank];
                while place != NONE {
                    if !each(rank as u16, self.pool[place as usize]) {
                        return;
                    }
                    place = if place % CHUNK == 1 { self.pool[place as usize - 1] } else { place - 1 };
                }
            }
        }
    }

    /// Discards the top chunk of a stack that has one.
    #[inline(always)]
    pub(super) fn drop_chunk(&mut self, rank: u16) {
        let index = usize::from(rank);
        let chunk = self.tops[index] / CHUNK * CHUNK;
        self.tops[index] = std::mem::replace(&mut self.pool[chunk as usize], self.free);
        self.free = chunk;
        if self.tops[index] == NONE {
            self.filled[index / 64] &= !(1 << (index % 64));
            let mut word = index / 64;
            if self.filled[word] == 0 || rank + 1 != self.above_top {
                self.summary[word / 64] &= !(u64::from(self.filled[word] == 0) << (word % 64));
                let group = self.summary.iter().rposition(|&word| word != 0);
                word = group.map_or(0, |group| group * 64 + self.summary[group].ilog2() as usize);
            }
            self.above_top = (word as u32 * 64 + u64::BITS - self.filled[word].leading_zeros()) as u16;
        }
    }

    #[inline(always)]
    fn allocate(&mut self) -> Option<u32> {
        if self.free != NONE {
            let next = self.pool[self.free as usize];
            return Some(std::mem::replace(&mut self.free, next));
        }
        ((self.fresh as usize) < self.pool.len()).then(|| {
            self.fresh += CHUNK;
            self.fresh - CHUNK
        })
    }
}
