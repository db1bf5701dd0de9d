//! Spill streams: bytes in the spool, written once and read once.
//!
//! Each block opens with the number of the next, so a stream of any length costs two words of
//! memory. Most streams hold edges, and no edge lies across two blocks.

use std::mem;
use std::sync::Arc;

use super::edge::{COMMON_BYTES, Edge};
use super::spool::Spool;
use crate::basics::error::Result;
use crate::sys::{Buffer, prefetch};

const LINK: usize = size_of::<u64>();

/// Added between the buffers of lanes, which would otherwise compete for the same cache sets.
const STAGGER: usize = 64;

/// The bytes of a block that are in use when it is full, its link included.
fn full_bytes(spool: &Spool) -> usize {
    LINK + (spool.block_bytes() - LINK) / COMMON_BYTES * COMMON_BYTES
}

/// A finished stream.
#[derive(Default)]
pub(super) struct Stream {
    first: usize,
    bytes: u64,
}

impl Stream {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// The number of edges in `streams`.
pub(super) fn count<'a, E: Edge>(streams: impl IntoIterator<Item = &'a Stream>) -> u64 {
    streams.into_iter().map(|stream| stream.bytes / size_of::<E>() as u64).sum()
}

/// Writes several streams at once, with one block of memory for each.
pub(super) struct Lanes {
    spool: Arc<Spool>,
    buffers: Buffer<u8>,
    /// The free part of each lane's buffer.
    free_spans: Vec<(usize, usize)>,
    /// Each lane's stream so far, and the block that its buffer will become.
    tails: Vec<(Stream, Option<usize>)>,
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
            free_spans: (0..count)
                .map(|lane| (lane * stride + LINK, lane * stride + full_bytes(spool)))
                .collect(),
            tails: (0..count).map(|_| Default::default()).collect(),
        })
    }

    /// Appends each edge to the lane that `lane_of` gives its ends. The lanes must hold only such edges.
    #[inline(always)]
    pub(super) fn scatter<E: Edge>(&mut self, edges: &[E], lane_of: impl Fn(u64) -> usize) -> Result<()> {
        // Finding the lanes in a loop of its own keeps that work off the stores' critical path.
        let mut lanes = [0; 256];
        for edges in edges.chunks(lanes.len()) {
            lanes.iter_mut().zip(edges).for_each(|(lane, edge)| *lane = lane_of(edge.ends()) as u32);
            let mut done = 0;
            loop {
                done += self.fill(&edges[done..], &lanes[done..]);
                if done == edges.len() {
                    break;
                }
                self.flush(lanes[done] as usize, true)?;
            }
        }
        Ok(())
    }

    /// Appends edges until one meets a full buffer, and returns how many went in.
    #[inline(never)]
    fn fill<E: Edge>(&mut self, edges: &[E], lanes: &[u32]) -> usize {
        let (buffers, free_spans) = (&mut *self.buffers, &mut self.free_spans[..]);
        for (index, (edge, &lane)) in edges.iter().zip(lanes).enumerate() {
            let (at, end) = free_spans[lane as usize];
            if at == end {
                return index;
            }
            free_spans[lane as usize].0 = at + size_of::<E>();
            buffers[at..at + size_of::<E>()].copy_from_slice(bytemuck::bytes_of(edge));
            prefetch(buffers, at + 64);
        }
        edges.len()
    }

    #[inline]
    pub(super) fn write(&mut self, lane: usize, mut bytes: &[u8]) -> Result<()> {
        loop {
            let (at, end) = self.free_spans[lane];
            if bytes.len() <= end - at {
                self.buffers[at..at + bytes.len()].copy_from_slice(bytes);
                self.free_spans[lane].0 += bytes.len();
                return Ok(());
            }
            let (head, rest) = bytes.split_at(end - at);
            self.buffers[at..end].copy_from_slice(head);
            self.free_spans[lane].0 = end;
            self.flush(lane, true)?;
            bytes = rest;
        }
    }

    /// Ends the lane's stream. The lane then starts another.
    pub(super) fn cut(&mut self, lane: usize) -> Result<Stream> {
        self.flush(lane, false)?;
        Ok(mem::take(&mut self.tails[lane].0))
    }

    pub(super) fn finish(mut self) -> Result<Vec<Stream>> {
        (0..self.free_spans.len()).map(|lane| self.cut(lane)).collect()
    }

    fn flush(&mut self, lane: usize, continues: bool) -> Result<()> {
        let (at, end) = self.free_spans[lane];
        let start = end - full_bytes(&self.spool);
        if at == start + LINK {
            return Ok(());
        }
        let (stream, next) = &mut self.tails[lane];
        let block = match *next {
            Some(block) => block,
            None => {
                stream.first = self.spool.allocate()?;
                stream.first
            }
        };
        *next = continues.then(|| self.spool.allocate()).transpose()?;
        stream.bytes += (at - start - LINK) as u64;
        self.free_spans[lane].0 = start + LINK;
        self.buffers[start..start + LINK].copy_from_slice(&(next.unwrap_or(0) as u64).to_ne_bytes());
        self.spool.put(block, &self.buffers[start..at])
    }
}

/// Ends the lanes of several threads, and returns for each lane the streams of all of them.
pub(super) fn gather(threads: impl IntoIterator<Item = Lanes>) -> Result<Vec<Vec<Stream>>> {
    let mut lanes = Vec::new();
    for thread in threads {
        lanes.resize_with(thread.free_spans.len(), Vec::new);
        lanes.iter_mut().zip(thread.finish()?).for_each(|(lane, stream)| lane.push(stream));
    }
    Ok(lanes)
}

/// Reads a stream, and frees its blocks as it goes.
pub(super) struct Reader<'a> {
    spool: &'a Spool,
    rest: Stream,
    block: Vec<u64>,
    /// The bytes of `block` that are not yet read.
    at: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(spool: &'a Spool, stream: Stream) -> Reader<'a> {
        let bytes = (stream.bytes + LINK as u64).min(spool.block_bytes() as u64) as usize;
        Reader { spool, rest: stream, block: vec![0; bytes.div_ceil(8)], at: 0, end: 0 }
    }

    pub(super) fn is_done(&self) -> bool {
        self.at == self.end && self.rest.bytes == 0
    }

    /// Fills `bytes`, which must not reach past the end of the stream.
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
        assert!(self.rest.bytes > 0, "read past the end of a stream");
        let length = self.rest.bytes.min((full_bytes(self.spool) - LINK) as u64);
        (self.at, self.end) = (LINK, LINK + length as usize);
        self.spool.take(self.rest.first, &mut bytemuck::cast_slice_mut(&mut self.block)[..self.end])?;
        self.rest = Stream { first: self.block[0] as usize, bytes: self.rest.bytes - length };
        Ok(())
    }
}

/// Consumes streams of edges, or of other pairs, a block at a time. `visit` may overwrite them.
pub(super) fn drain<E: Edge>(
    spool: &Spool,
    streams: impl IntoIterator<Item = Stream>,
    mut visit: impl FnMut(&mut [E]) -> Result<()>,
) -> Result<()> {
    for stream in streams {
        let mut reader = Reader::new(spool, stream);
        while reader.rest.bytes > 0 {
            reader.advance()?;
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut reader.block);
            visit(bytemuck::cast_slice_mut(&mut bytes[LINK..reader.end]))?;
        }
    }
    Ok(())
}
