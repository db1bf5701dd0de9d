//! Puts blocks of arcs and their weights into the form that the file has. Any thread can do that, so
//! that the writer has only to copy them.

use std::path::Path;

use super::blocks::{BLOCK_ARCS, BlockEncoder, MAX_BLOCK_BYTES};
use super::layout::Layout;
use super::weights;
use crate::basics::error::{Error, Result};

/// The memory of a compressor.
const ENCODER_BYTES: usize = 256 << 10;

/// Blocks that follow one another and wait for the writer.
pub(crate) struct Packer<'a> {
    layout: &'a Layout,
    path: &'a Path,
    encoder: Option<BlockEncoder>,
    /// The arcs in these blocks.
    pub(super) count: u64,
    pub(super) arcs: Vec<u8>,
    /// Where each block starts in `arcs`, if they are compressed.
    pub(super) starts: Vec<usize>,
    pub(super) weights: Vec<u8>,
    pub(super) widths: Vec<u8>,
    /// The least and the greatest weight so far.
    pub(super) extremes: (u64, u64),
}

/// The most bytes that the whole blocks among so many arcs take, and those that their weights take.
fn most_bytes(arcs: usize, weighted: bool) -> (usize, usize) {
    (arcs / BLOCK_ARCS * MAX_BLOCK_BYTES, if weighted { arcs * size_of::<u64>() } else { 0 })
}

impl<'a> Packer<'a> {
    /// The memory of a packer for so many arcs.
    pub(super) fn bytes(arcs: usize, weighted: bool) -> usize {
        let (for_arcs, for_weights) = most_bytes(arcs, weighted);
        ENCODER_BYTES + for_arcs + for_weights
    }

    /// A packer for so many `arcs` at a time. `path` names the file in messages.
    pub(super) fn new(
        layout: &'a Layout,
        path: &'a Path,
        arcs: usize,
        compress: bool,
        weighted: bool,
    ) -> Result<Packer<'a>> {
        let (for_arcs, for_weights) = most_bytes(arcs, weighted);
        Ok(Packer {
            layout,
            path,
            encoder: compress.then(BlockEncoder::new).transpose().map_err(Error::io(path, "compress"))?,
            count: 0,
            arcs: Vec::with_capacity(for_arcs),
            starts: Vec::new(),
            weights: Vec::with_capacity(for_weights),
            widths: Vec::new(),
            extremes: (u64::MAX, 0),
        })
    }

    /// Adds the block at the position `start`. Only the file's last block may be short.
    pub(crate) fn pack(&mut self, start: u64, targets: &[u32], weights: &[u64]) -> Result<()> {
        self.count += targets.len() as u64;
        if let Some(encoder) = &mut self.encoder {
            self.starts.push(self.arcs.len());
            let mut gaps = [0; BLOCK_ARCS];
            let gaps = &mut gaps[..targets.len()];
            gaps.copy_from_slice(targets);
            let packed =
                encoder.encode(self.layout, start, gaps).map_err(Error::io(self.path, "compress"))?;
            self.arcs.extend_from_slice(packed);
        } else {
            self.arcs.extend_from_slice(bytemuck::cast_slice(targets));
        }
        if !weights.is_empty() {
            let widen = |(min, max): (u64, u64), &weight: &u64| (min.min(weight), max.max(weight));
            self.extremes = weights.iter().fold(self.extremes, widen);
            self.widths.push(weights::encode(weights, &mut self.weights));
        }
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.arcs.clear();
        self.starts.clear();
        self.weights.clear();
        self.widths.clear();
    }
}
