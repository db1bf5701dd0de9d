//! Reads any run of arcs from a plain or a compressed file, and all lists in one forward pass.

use std::ops::Range;

use super::blocks::{BLOCK_ARCS, BlockDecoder};
use super::graph::{Graph, Node};
use super::header::Part;
use crate::basics::amount::Amount;
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::sys::{self, Buffer};

/// The arcs in one read of a forward pass: a whole number of blocks that fits the processor's cache.
pub(super) const CHUNK_ARCS: usize = 16 * BLOCK_ARCS;

/// One thread's way to the arcs.
pub(super) struct ArcReader<'a> {
    graph: &'a Graph,
    unpacker: Option<Unpacker>,
    /// If set, takes in every byte as it is stored.
    pub(super) checksum: Option<crc32fast::Hasher>,
    /// The stored bytes of the weights that were read last.
    pub(super) packed_weights: Vec<u8>,
}

struct Unpacker {
    decoder: BlockDecoder,
    packed: Vec<u8>,
    /// The last block that was decoded, and its arcs.
    held: Option<u64>,
    arcs: Vec<u32>,
}

impl<'a> ArcReader<'a> {
    /// The memory that a reader takes, with a buffer of [`CHUNK_ARCS`].
    pub(super) const BYTES: u64 = 12 * CHUNK_ARCS as u64;

    pub(super) fn new(graph: &'a Graph) -> Result<ArcReader<'a>> {
        let decoder = graph.is_compressed().then(BlockDecoder::new).transpose();
        let unpacker = decoder.map_err(Error::io(&graph.path, "decompress"))?.map(|decoder| Unpacker {
            decoder,
            packed: Vec::new(),
            held: None,
            arcs: Vec::new(),
        });
        Ok(ArcReader { graph, unpacker, checksum: None, packed_weights: Vec::new() })
    }

    /// The memory that reading weights adds to that, with a buffer of [`CHUNK_ARCS`].
    pub(super) const WEIGHT_BYTES: u64 = 16 * CHUNK_ARCS as u64;

    /// Fills `weights` with those of the arcs from position `start`. The graph must be weighted.
    pub(super) fn read_weights(&mut self, start: u64, weights: &mut [u64]) -> Result<()> {
        let index = &self.graph.weight_index;
        for (weights, start) in weights.chunks_mut(CHUNK_ARCS).zip((start..).step_by(CHUNK_ARCS)) {
            let stored = index.stored(start..start + weights.len() as u64);
            self.packed_weights.resize((stored.end - stored.start) as usize, 0);
            self.graph.read_part(Part::Weights, stored.start, &mut self.packed_weights)?;
            sys::vectorised(
                #[inline(always)]
                || index.decode(&self.packed_weights, stored.start, start, weights),
            );
        }
        Ok(())
    }

    /// Fills `arcs` from position `start`.
    pub(super) fn read(&mut self, mut start: u64, mut arcs: &mut [u32]) -> Result<()> {
        let graph = self.graph;
        let mut fetch = |offset: u64, bytes: &mut [u8]| {
            graph.read_part(Part::Arcs, offset, bytes)?;
            self.checksum.iter_mut().for_each(|checksum| checksum.update(bytes));
            Ok(())
        };
        let Some(unpacker) = &mut self.unpacker else {
            return fetch(4 * start, bytemuck::cast_slice_mut(arcs));
        };
        let end = start + arcs.len() as u64;
        let mut fetched = 0..0;
        while start < end {
            let block = start / BLOCK_ARCS as u64;
            let first = block * BLOCK_ARCS as u64;
            let len = (graph.layout.arcs() - first).min(BLOCK_ARCS as u64) as usize;
            let skipped = (start - first) as usize;
            let (wanted, later) = arcs.split_at_mut((len - skipped).min((end - start) as usize));
            if unpacker.held != Some(block) {
                let stored = graph.stored(first..first + 1);
                if stored.end > fetched.end {
                    fetched = graph.stored(first..end.min(first + CHUNK_ARCS as u64));
                    unpacker.packed.resize((fetched.end - fetched.start) as usize, 0);
                    fetch(fetched.start, &mut unpacker.packed)?;
                }
                let packed = (stored.start - fetched.start) as usize..(stored.end - fetched.start) as usize;
                unpacker.held = None;
                unpacker.arcs.resize(len, 0);
                let decoded = unpacker.decoder.decode(
                    &graph.layout,
                    first,
                    &unpacker.packed[packed],
                    &mut unpacker.arcs,
                );
                decoded.ok_or_else(|| graph.damaged("a block of arcs does not decompress"))?;
                unpacker.held = Some(block);
            }
            wanted.copy_from_slice(&unpacker.arcs[skipped..skipped + wanted.len()]);
            start += wanted.len() as u64;
            arcs = later;
        }
        Ok(())
    }
}

impl Graph {
    /// The nodes that `node` influences, ascending: its neighbours, or its targets if directed.
    ///
    /// Each call reads the file. For all edges, use [`Graph::for_each_edge`].
    pub fn neighbours(&self, node: Node) -> Result<Vec<Node>> {
        self.check_nodes(&[node])?;
        let arcs = self.layout.range(node);
        let mut nodes = vec![0; (arcs.end - arcs.start) as usize];
        ArcReader::new(self)?.read(arcs.start, &mut nodes)?;
        Ok(nodes)
    }

    /// The weights of the edges to [`Graph::neighbours`], in the same order. Without weights, all are 1.
    pub fn neighbour_weights(&self, node: Node) -> Result<Vec<Amount>> {
        self.check_nodes(&[node])?;
        let arcs = self.layout.range(node);
        let mut units = vec![1; (arcs.end - arcs.start) as usize];
        if self.is_weighted() {
            ArcReader::new(self)?.read_weights(arcs.start, &mut units)?;
        }
        let weighting = self.weighting().unwrap_or_default();
        Ok(units.into_iter().map(|units| weighting.amount(units)).collect())
    }

    /// The bytes of the arcs section that hold these arcs.
    pub(super) fn stored(&self, arcs: Range<u64>) -> Range<u64> {
        if !self.is_compressed() {
            return 4 * arcs.start..4 * arcs.end;
        }
        let end = self.header.section(Part::Arcs).len;
        let offset = |block: u64| self.arc_index.get(block as usize).copied().unwrap_or(end);
        offset(arcs.start / BLOCK_ARCS as u64)..offset(arcs.end.div_ceil(BLOCK_ARCS as u64))
    }

    /// Asks the system to start reading these arcs.
    pub(super) fn read_ahead(&self, arcs: Range<u64>) {
        let bytes = self.stored(arcs);
        let offset = self.header.section(Part::Arcs).offset + bytes.start;
        sys::read_ahead(&self.file, offset, bytes.end - bytes.start);
    }

    /// The memory that [`Graph::scan`] takes.
    pub(crate) fn scan_bytes(&self) -> u64 {
        ArcReader::BYTES + 4 * self.layout.longest_list() as u64
    }

    /// The memory that [`Graph::scan_weighted`] takes.
    pub(crate) fn scan_weighted_bytes(&self) -> u64 {
        let weights = ArcReader::WEIGHT_BYTES + 8 * self.layout.longest_list() as u64;
        self.scan_bytes() + if self.is_weighted() { weights } else { 0 }
    }

    /// Room for one read: a chunk, or the longest list.
    pub(super) fn arc_buffer(&self) -> Result<Buffer<u32>> {
        Buffer::zeroed(
            self.layout.arcs().min(CHUNK_ARCS as u64).max(self.layout.longest_list() as u64) as usize
        )
    }

    /// Calls `each(v, the nodes that v influences)` for these nodes, in one forward read.
    pub(crate) fn scan(
        &self,
        nodes: Range<u32>,
        stage: &'static str,
        context: &Context,
        mut each: impl FnMut(u32, &[u32]) -> Result<()>,
    ) -> Result<()> {
        self.scan_lists(nodes, false, stage, context, |v, list, _| each(v, list))
    }

    /// As [`Graph::scan`], with the weights of each list. A graph without weights gives none.
    pub(crate) fn scan_weighted(
        &self,
        nodes: Range<u32>,
        stage: &'static str,
        context: &Context,
        each: impl FnMut(u32, &[u32], &[u64]) -> Result<()>,
    ) -> Result<()> {
        self.scan_lists(nodes, self.is_weighted(), stage, context, each)
    }

    #[inline]
    fn scan_lists(
        &self,
        nodes: Range<u32>,
        weighted: bool,
        stage: &'static str,
        context: &Context,
        mut each: impl FnMut(u32, &[u32], &[u64]) -> Result<()>,
    ) -> Result<()> {
        if nodes.is_empty() {
            return Ok(());
        }
        let all = self.layout.range(nodes.start).start..self.layout.range(nodes.end - 1).end;
        let mut reader = ArcReader::new(self)?;
        let mut buffer = self.arc_buffer()?;
        let mut weights = Buffer::zeroed(if weighted { buffer.len() } else { 0 })?;
        let mut held = all.start..all.start;
        let mut start = all.start;
        for (members, class) in self.layout.classes() {
            for v in members.start.max(nodes.start)..members.end.min(nodes.end) {
                let end = start + u64::from(class.out_degree);
                if end > held.end {
                    context.tick(stage, start - all.start, Some(all.end - all.start), Unit::Items)?;
                    let kept = (start - held.start) as usize..(held.end - held.start) as usize;
                    let until = end.max(all.end.min(start + CHUNK_ARCS as u64));
                    let fresh = kept.len()..(until - start) as usize;
                    if weighted {
                        weights.copy_within(kept.clone(), 0);
                        reader.read_weights(held.end, &mut weights[fresh.clone()])?;
                    }
                    buffer.copy_within(kept, 0);
                    reader.read(held.end, &mut buffer[fresh])?;
                    held = start..until;
                }
                let list = (start - held.start) as usize..(end - held.start) as usize;
                each(v, &buffer[list.clone()], if weighted { &weights[list] } else { &[] })?;
                start = end;
            }
        }
        Ok(())
    }
}
