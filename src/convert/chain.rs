//! Streams of bytes in the spool, written once and read once.
//!
//! Each block opens with the number of the next, so a stream of any length costs two words of
//! memory. Most streams hold pairs of 32-bit ids, one pair a word.

use std::mem;
use std::sync::Arc;

use super::spool::Spool;
use crate::error::Result;
use crate::sys::{Buffer, prefetch};

const LINK: usize = size_of::<u64>();

/// Added between the buffers of lanes, which would otherwise compete for the same cache sets.
const STAGGER: usize = 64;

#[inline]
pub(super) fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

#[inline]
pub(super) fn unpair(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

/// A finished stream.
#[derive(Default)]
pub(super) struct Chain {
    first: usize,
    bytes: u64,
}

impl Chain {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// The number of words in `chains`.
pub(super) fn words<'a>(chains: impl IntoIterator<Item = &'a Chain>) -> u64 {
    chains.into_iter().map(|chain| chain.bytes / 8).sum()
}

/// Writes several chains at once, with one block of memory for each.
pub(super) struct Lanes {
    spool: Arc<Spool>,
    buffers: Buffer<u8>,
    /// The free part of each lane's buffer.
    room: Vec<(usize, usize)>,
    /// Each lane's chain so far, and the block that its buffer will become.
    tails: Vec<(Chain, Option<usize>)>,
}

impl Lanes {
    /// The memory that one lane takes.
    pub(super) fn bytes_each(spool: &Spool) -> usize {
        spool.block_bytes() + 2 * STAGGER
    }

    pub(super) fn new(spool: &Arc<Spool>, count: usize) -> Result<Lanes> {
        let stride = spool.block_bytes() + STAGGER;
        Ok(Lanes {
            spool: Arc::clone(spool),
            buffers: Buffer::zeroed(count * stride)?,
            room: (0..count).map(|lane| (lane * stride + LINK, (lane + 1) * stride - STAGGER)).collect(),
            tails: (0..count).map(|_| Default::default()).collect(),
        })
    }

    /// Appends each word to the lane that `lane_of` gives it. The lanes must hold only words.
    #[inline]
    pub(super) fn scatter(&mut self, words: &[u64], lane_of: impl Fn(u64) -> usize) -> Result<()> {
        // Finding the lanes in a loop of its own keeps that work off the stores' critical path.
        let mut lanes = [0; 256];
        for words in words.chunks(lanes.len()) {
            lanes.iter_mut().zip(words).for_each(|(lane, &word)| *lane = lane_of(word) as u32);
            let mut done = 0;
            loop {
                done += self.fill(&words[done..], &lanes[done..]);
                if done == words.len() {
                    break;
                }
                self.flush(lanes[done] as usize, true)?;
            }
        }
        Ok(())
    }

    /// Appends words until one meets a full buffer, and returns how many went in.
    #[inline(never)]
    fn fill(&mut self, words: &[u64], lanes: &[u32]) -> usize {
        let (buffers, room) = (&mut *self.buffers, &mut self.room[..]);
        for (index, (word, &lane)) in words.iter().zip(lanes).enumerate() {
            let (at, end) = room[lane as usize];
            if at == end {
                return index;
            }
            room[lane as usize].0 = at + 8;
            buffers[at..at + 8].copy_from_slice(&word.to_ne_bytes());
            prefetch(buffers, at + 64);
        }
        words.len()
    }

    #[inline]
    pub(super) fn write(&mut self, lane: usize, mut bytes: &[u8]) -> Result<()> {
        loop {
            let (at, end) = self.room[lane];
            if bytes.len() <= end - at {
                self.buffers[at..at + bytes.len()].copy_from_slice(bytes);
                self.room[lane].0 += bytes.len();
                return Ok(());
            }
            let (head, rest) = bytes.split_at(end - at);
            self.buffers[at..end].copy_from_slice(head);
            self.room[lane].0 = end;
            self.flush(lane, true)?;
            bytes = rest;
        }
    }

    /// Ends the lane's chain. The lane then starts another.
    pub(super) fn cut(&mut self, lane: usize) -> Result<Chain> {
        self.flush(lane, false)?;
        Ok(mem::take(&mut self.tails[lane].0))
    }

    pub(super) fn finish(mut self) -> Result<Vec<Chain>> {
        (0..self.room.len()).map(|lane| self.cut(lane)).collect()
    }

    fn flush(&mut self, lane: usize, continues: bool) -> Result<()> {
        let (at, end) = self.room[lane];
        let start = end - self.spool.block_bytes();
        if at == start + LINK {
            return Ok(());
        }
        let (chain, next) = &mut self.tails[lane];
        let block = match *next {
            Some(block) => block,
            None => {
                chain.first = self.spool.allocate()?;
                chain.first
            }
        };
        *next = continues.then(|| self.spool.allocate()).transpose()?;
        chain.bytes += (at - start - LINK) as u64;
        self.room[lane].0 = start + LINK;
        self.buffers[start..start + LINK].copy_from_slice(&(next.unwrap_or(0) as u64).to_ne_bytes());
        self.spool.put(block, &self.buffers[start..at])
    }
}

/// Ends the lanes of several threads, and returns for each lane the chains of all of them.
pub(super) fn gather(threads: impl IntoIterator<Item = Lanes>) -> Result<Vec<Vec<Chain>>> {
    let mut lanes = Vec::new();
    for thread in threads {
        lanes.resize_with(thread.room.len(), Vec::new);
        lanes.iter_mut().zip(thread.finish()?).for_each(|(lane, chain)| lane.push(chain));
    }
    Ok(lanes)
}

/// Reads a chain, and frees its blocks as it goes.
pub(super) struct Reader<'a> {
    spool: &'a Spool,
    rest: Chain,
    block: Vec<u64>,
    /// The bytes of `block` that are not yet read.
    at: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(spool: &'a Spool, chain: Chain) -> Reader<'a> {
        let bytes = (chain.bytes + LINK as u64).min(spool.block_bytes() as u64) as usize;
        Reader { spool, rest: chain, block: vec![0; bytes.div_ceil(8)], at: 0, end: 0 }
    }

    pub(super) fn is_done(&self) -> bool {
        self.at == self.end && self.rest.bytes == 0
    }

    /// Fills `bytes`, which must not reach past the end of the chain.
    #[inline]
    pub(super) fn read(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        loop {
            let ready = &bytemuck::cast_slice(&self.block)[self.at..self.end];
            if let Some(ready) = ready.get(..bytes.len()) {
                bytes.copy_from_slice(ready);
                self.at += bytes.len();
                return Ok(());
            }
            let (head, rest) = bytes.split_at_mut(ready.len());
            head.copy_from_slice(ready);
            bytes = rest;
            self.advance()?;
        }
    }

    fn advance(&mut self) -> Result<()> {
        assert!(self.rest.bytes > 0, "read past the end of a chain");
        let length = self.rest.bytes.min((self.spool.block_bytes() - LINK) as u64);
        (self.at, self.end) = (LINK, LINK + length as usize);
        self.spool.take(self.rest.first, &mut bytemuck::cast_slice_mut(&mut self.block)[..self.end])?;
        self.rest = Chain { first: self.block[0] as usize, bytes: self.rest.bytes - length };
        Ok(())
    }
}

/// Consumes chains of words a block at a time. `visit` may overwrite the words.
pub(super) fn drain(
    spool: &Spool,
    chains: impl IntoIterator<Item = Chain>,
    mut visit: impl FnMut(&mut [u64]) -> Result<()>,
) -> Result<()> {
    for chain in chains {
        let mut reader = Reader::new(spool, chain);
        while reader.rest.bytes > 0 {
            reader.advance()?;
            visit(&mut reader.block[1..reader.end / 8])?;
        }
    }
    Ok(())
}
