//! Compressed arcs: blocks of a fixed number of arcs, gap-coded and then packed by zstd.
//!
//! A block holds two bits a gap for its length in bytes, then the gaps. Blocks are cut by position,
//! not by node, so that a hub's list spans several and any arc's block is found by a division.

use std::io;

use zstd::bulk::{Compressor, Decompressor};

use super::layout::Layout;

pub(crate) const BLOCK_ARCS: usize = 4096;
/// The most bytes in a block before zstd.
const RAW_BYTES: usize = BLOCK_ARCS / 4 + 4 * BLOCK_ARCS;
/// The most bytes in a stored block.
pub(super) const MAX_BLOCK_BYTES: usize = RAW_BYTES + 1024;
const LEVEL: i32 = 1;

pub(super) struct BlockEncoder {
    zstd: Compressor<'static>,
    raw: Vec<u8>,
    packed: Vec<u8>,
}

impl BlockEncoder {
    pub(super) fn new() -> io::Result<BlockEncoder> {
        let packed = Vec::with_capacity(MAX_BLOCK_BYTES);
        Ok(BlockEncoder { zstd: Compressor::new(LEVEL)?, raw: Vec::with_capacity(RAW_BYTES), packed })
    }

    /// The stored form of `arcs`, which start at position `start`. They are left as gaps.
    pub(super) fn encode(&mut self, layout: &Layout, start: u64, arcs: &mut [u32]) -> io::Result<&[u8]> {
        layout.pieces(start..start + arcs.len() as u64, |_, piece, _| {
            let mut previous = 0;
            for arc in &mut arcs[piece] {
                (*arc, previous) = (arc.wrapping_sub(previous), *arc);
            }
        });
        self.raw.clear();
        self.raw.resize(RAW_BYTES, 0);
        let mut at = arcs.len().div_ceil(4);
        for (index, &gap) in arcs.iter().enumerate() {
            let extra = (gap | 1).ilog2() / 8;
            self.raw[index / 4] |= (extra as u8) << (index % 4 * 2);
            self.raw[at..at + 4].copy_from_slice(&gap.to_le_bytes());
            at += extra as usize + 1;
        }
        self.zstd.compress_to_buffer(&self.raw[..at], &mut self.packed)?;
        Ok(&self.packed)
    }
}

pub(super) struct BlockDecoder {
    zstd: Decompressor<'static>,
    raw: Vec<u8>,
}

impl BlockDecoder {
    pub(super) fn new() -> io::Result<BlockDecoder> {
        Ok(BlockDecoder { zstd: Decompressor::new()?, raw: vec![0; RAW_BYTES] })
    }

    /// Fills `arcs`, a whole block from position `start`; `None` if `packed` is no such block.
    pub(super) fn decode(
        &mut self,
        layout: &Layout,
        start: u64,
        packed: &[u8],
        arcs: &mut [u32],
    ) -> Option<()> {
        let len = self.zstd.decompress_to_buffer(packed, &mut self.raw[..]).ok()?;
        let raw = &self.raw[..];
        let mut at = arcs.len().div_ceil(4);
        for (four, &lengths) in arcs.chunks_mut(4).zip(raw) {
            for (index, gap) in four.iter_mut().enumerate() {
                let extra = usize::from(lengths >> (index * 2) & 3);
                *gap = bytemuck::pod_read_unaligned::<u32>(&raw[at..at + 4]) & (u32::MAX >> (24 - 8 * extra));
                at += extra + 1;
            }
        }
        layout.pieces(start..start + arcs.len() as u64, |_, piece, _| {
            let mut sum = 0u32;
            for arc in &mut arcs[piece] {
                sum = sum.wrapping_add(*arc);
                *arc = sum;
            }
        });
        (at == len).then_some(())
    }
}
