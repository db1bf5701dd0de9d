//! Checks a file as it is opened, so that no later code meets a graph that is not one.
//!
//! Checksums catch accidents. The structure is checked too, for files from another writer.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;

use super::arcs::{ArcReader, CHUNK_ARCS};
use super::blocks::{BLOCK_ARCS, MAX_BLOCK_BYTES};
use super::graph::Graph;
use super::header::{ALIGN, Part};
use super::labels::{BLOCK_LABELS, LabelReader};
use super::layout::{Class, Layout, MAX_NODES};
use super::weights::{WeightIndex, total_bound};
use crate::context::{Context, Unit};
use crate::error::Result;
use crate::label::Key;
use crate::weight::WEIGHT_LIMIT;

const STAGE: &str = "checking";
/// Tables up to this size are loaded at any budget, so that the refusal comes from the call that
/// follows, which knows a budget that would do.
const SMALL_TABLES: u64 = 64 << 20;
/// Chunks of arcs that justify one more thread.
const CHUNKS_A_THREAD: u64 = 8;

/// What one thread found in its share of the arcs.
struct Findings {
    checksum: crc32fast::Hasher,
    ordered: bool,
    balance: u64,
    weights: WeightFindings,
}

/// The same for the weights.
struct WeightFindings {
    checksum: crc32fast::Hasher,
    min: u64,
    max: u64,
    sum: u128,
}

impl WeightFindings {
    fn new() -> WeightFindings {
        WeightFindings { checksum: crc32fast::Hasher::new(), min: u64::MAX, max: 0, sum: 0 }
    }

    fn add(&mut self, weights: &[u64], stored: &[u8]) {
        self.checksum.update(stored);
        for &weight in weights {
            (self.min, self.max) = (self.min.min(weight), self.max.max(weight));
            self.sum += u128::from(weight);
        }
    }

    fn followed_by(mut self, next: &WeightFindings) -> WeightFindings {
        self.checksum.combine(&next.checksum);
        WeightFindings {
            min: self.min.min(next.min),
            max: self.max.max(next.max),
            sum: self.sum + next.sum,
            ..self
        }
    }
}

impl Graph {
    /// Loads and checks everything but the arcs.
    pub(super) fn load_tables(&mut self, context: &Context) -> Result<()> {
        let len = |part| self.header.section(part).len;
        let tables =
            [(Part::Classes, 4), (Part::LabelIndex, 1), (Part::ArcIndex, 1), (Part::WeightWidths, 9)]
                .into_iter()
                .fold(0u64, |sum, (part, times)| sum.saturating_add(len(part).saturating_mul(times)));
        if tables > SMALL_TABLES {
            context.require(tables, || "open this graph".to_owned())?;
        }
        for part in self.header.parts().iter().rev().skip(1) {
            let mut padding = vec![0; (len(*part).next_multiple_of(ALIGN) - len(*part)) as usize];
            self.read_part(*part, len(*part), &mut padding)?;
            self.expect(padding.iter().all(|&byte| byte == 0), "the padding between sections is not zero")?;
        }
        self.layout = Arc::new(self.load_layout()?);
        let arcs = self.layout.arcs();
        let label_blocks = self.nodes().div_ceil(BLOCK_LABELS).into();
        self.label_index = self.load_index(Part::LabelIndex, Part::Labels, label_blocks, u64::MAX)?;
        if self.is_compressed() {
            let blocks = arcs.div_ceil(BLOCK_ARCS as u64);
            self.arc_index = self.load_index(Part::ArcIndex, Part::Arcs, blocks, MAX_BLOCK_BYTES as u64)?;
        } else {
            let sized = arcs.checked_mul(4) == Some(self.header.section(Part::Arcs).len);
            let no_index = self.load::<u64>(Part::ArcIndex)?.is_empty();
            self.expect(sized && no_index, "the arcs do not match the degrees")?;
        }
        if self.is_weighted() {
            let bytes = self.header.section(Part::Weights).len;
            let index = WeightIndex::new(&self.load(Part::WeightWidths)?, arcs, bytes);
            self.weight_index =
                index.ok_or_else(|| self.damaged("its weight widths do not match its weights"))?;
        }
        self.text_bytes = self.check_labels(context)?;
        Ok(())
    }

    fn expect(&self, holds: bool, otherwise: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(otherwise)) }
    }

    fn expect_checksum(&self, part: Part, found: u32) -> Result<()> {
        let cause = format!("the checksum of its {} does not match", part.name());
        self.expect(found == self.header.section(part).checksum, &cause)
    }

    fn load<T: Pod>(&self, part: Part) -> Result<Vec<T>> {
        let len = self.header.section(part).len as usize;
        self.expect(len.is_multiple_of(size_of::<T>()), "a table ends inside an entry")?;
        let mut table = vec![T::zeroed(); len / size_of::<T>()];
        self.read_part(part, 0, bytemuck::cast_slice_mut(&mut table))?;
        self.expect_checksum(part, crc32fast::hash(bytemuck::cast_slice(&table)))?;
        Ok(table)
    }

    fn load_layout(&self) -> Result<Layout> {
        let class = |[nodes, in_degree, out_degree]: [u32; 3]| Class { nodes, in_degree, out_degree };
        let classes: Vec<Class> = self.load(Part::Classes)?.into_iter().map(class).collect();
        let total = |of: fn(&Class) -> u32| -> u128 {
            classes.iter().map(|class| u128::from(class.nodes) * u128::from(of(class))).sum()
        };
        let (nodes, arcs) = (self.header.nodes, u128::from(self.header.arcs));
        let possible = |class: &Class| {
            class.nodes > 0
                && u64::from(class.in_degree.max(class.out_degree)) < nodes
                && (self.is_directed() || class.in_degree == class.out_degree)
        };
        let sound = nodes <= MAX_NODES
            && total(|_| 1) == nodes.into()
            && (total(|class| class.in_degree), total(|class| class.out_degree)) == (arcs, arcs)
            && classes.iter().all(possible)
            && classes.is_sorted_by(|a, b| (a.in_degree, a.out_degree) > (b.in_degree, b.out_degree));
        self.expect(sound, "its degree classes do not match its counts")?;
        Ok(Layout::new(self.is_directed(), classes))
    }

    /// Loads the offsets of the `blocks` blocks of `data`, none of them empty or above `longest`.
    fn load_index(&self, index: Part, data: Part, blocks: u64, longest: u64) -> Result<Vec<u64>> {
        let offsets = self.load::<u64>(index)?;
        let mut bounds = offsets.iter().copied().chain([self.header.section(data).len]);
        let sound = offsets.len() as u64 == blocks
            && bounds.clone().is_sorted_by(|a, b| a < b && b - a <= longest)
            && bounds.next() == Some(0);
        self.expect(sound, &format!("its {} does not match its {}", index.name(), data.name()))?;
        Ok(offsets)
    }

    /// Returns the total length of the labels that are text.
    fn check_labels(&self, context: &Context) -> Result<u64> {
        let len = self.header.section(Part::Labels).len;
        let mut checksum = crc32fast::Hasher::new();
        let mut buffer = vec![0; len.min(CHUNK_ARCS as u64) as usize];
        for offset in (0..len).step_by(CHUNK_ARCS) {
            let bytes = &mut buffer[..(len - offset).min(CHUNK_ARCS as u64) as usize];
            self.read_part(Part::Labels, offset, bytes)?;
            checksum.update(bytes);
        }
        self.expect_checksum(Part::Labels, checksum.finalize())?;
        let mut reader = LabelReader::new(self, self.nodes());
        let mut text_bytes = 0;
        for (first, &offset) in (0..self.nodes()).step_by(BLOCK_LABELS as usize).zip(&self.label_index) {
            if first.is_multiple_of(1 << 20) {
                context.tick(STAGE, 0, None, Unit::Items)?;
            }
            self.expect(reader.offset() == offset, "its label index does not match its labels")?;
            for v in first..self.nodes().min(first.saturating_add(BLOCK_LABELS)) {
                if let Key::Text(text) = reader.get(v)? {
                    text_bytes += text.len() as u64;
                }
            }
        }
        self.expect(reader.offset() == len, "it has more labels than nodes")?;
        Ok(text_bytes)
    }

    /// Checks that lists ascend, name other nodes of the graph, and agree with one another.
    ///
    /// Agreement is a balance of hashes under a random key: an undirected edge adds its hash at
    /// one end and subtracts it at the other, and a directed arc adds the hash of its target,
    /// which is subtracted once for each unit of in-degree. The weight of an undirected edge is part
    /// of its hash.
    pub(super) fn check_arcs(&self, context: &Context) -> Result<()> {
        let key = RandomState::new().hash_one(0);
        let chunks = self.layout.arcs().div_ceil(CHUNK_ARCS as u64);
        let threads =
            (context.less(self.resident_bytes()).threads() as u64).min(chunks / CHUNKS_A_THREAD).max(1);
        let shares = context.workers(threads as usize, |thread| {
            let cut = |thread: usize| {
                (chunks * thread as u64 / threads * CHUNK_ARCS as u64).min(self.layout.arcs())
            };
            self.check_share(cut(thread)..cut(thread + 1), key, context)
        })?;
        let mut checksum = crc32fast::Hasher::new();
        shares.iter().for_each(|share| checksum.combine(&share.checksum));
        self.expect_checksum(Part::Arcs, checksum.finalize())?;
        self.check_weights(
            shares.iter().fold(WeightFindings::new(), |all, share| all.followed_by(&share.weights)),
        )?;
        self.expect(
            shares.iter().all(|share| share.ordered),
            "a list is out of order or names a wrong node",
        )?;
        let mut balance = shares.iter().fold(0u64, |sum, share| sum.wrapping_add(share.balance));
        for (nodes, class) in self.layout.classes().filter(|_| self.is_directed()) {
            let sum = nodes.fold(0u64, |sum, v| sum.wrapping_add(hash(v, v, key)));
            balance = balance.wrapping_sub(sum.wrapping_mul(class.in_degree.into()));
        }
        self.expect(balance == 0, "its lists contradict one another")
    }

    fn check_weights(&self, found: WeightFindings) -> Result<()> {
        let Some(weighting) = self.weighting() else { return Ok(()) };
        self.expect_checksum(Part::Weights, found.checksum.finalize())?;
        let in_range = (found.min.min(found.max), found.max) == (weighting.min, weighting.max);
        self.expect(in_range, "its weights do not have the range that its header gives")?;
        let all_edges = found.sum >> u32::from(!self.is_directed());
        let bound = total_bound(all_edges, found.max.into(), self.max_degree());
        self.expect(bound < WEIGHT_LIMIT.into(), "its weights are too large to be added up")
    }

    fn check_share(&self, share: Range<u64>, key: u64, context: &Context) -> Result<Findings> {
        let mut reader = ArcReader::new(self)?;
        let mut last = 0;
        if share.start > 0 {
            reader.read(share.start - 1, std::slice::from_mut(&mut last))?;
        }
        reader.checksum = Some(crc32fast::Hasher::new());
        let mut buffer = vec![0; (share.end - share.start).min(CHUNK_ARCS as u64) as usize];
        let mut weights = vec![0; if self.is_weighted() { buffer.len() } else { 0 }];
        let (mut ordered, mut balance, mut found) = (true, 0u64, WeightFindings::new());
        let (nodes, directed) = (self.nodes(), self.is_directed());
        for start in share.clone().step_by(CHUNK_ARCS) {
            context.tick(STAGE, start - share.start, Some(share.end - share.start), Unit::Items)?;
            let end = share.end.min(start + CHUNK_ARCS as u64);
            let arcs = &mut buffer[..(end - start) as usize];
            reader.read(start, arcs)?;
            if let Some(weights) = weights.get_mut(..arcs.len()) {
                reader.read_weights(start, weights)?;
                found.add(weights, &reader.packed_weights);
            }
            self.layout.pieces(start..end, |v, piece, starts| {
                let mut previous = if starts { -1 } else { i64::from(last) };
                let mut visit = |u: u32, key: u64| {
                    ordered &= (previous < u.into()) & (u != v);
                    previous = u.into();
                    let other = if directed { u } else { v };
                    let hash = hash(u.min(other), u.max(other), key);
                    balance = balance.wrapping_add(if u <= other { hash } else { hash.wrapping_neg() });
                };
                if directed || weights.is_empty() {
                    arcs[piece].iter().for_each(|&u| visit(u, key));
                } else {
                    let keys = weights[piece.clone()].iter().map(|weight| key ^ weight.wrapping_mul(key | 1));
                    arcs[piece].iter().zip(keys).for_each(|(&u, key)| visit(u, key));
                }
                last = previous as u32;
                ordered &= last < nodes;
            });
        }
        Ok(Findings { checksum: reader.checksum.unwrap_or_default(), ordered, balance, weights: found })
    }
}

#[inline]
fn hash(low: u32, high: u32, key: u64) -> u64 {
    let wide = u128::from((u64::from(low) << 32 | u64::from(high)) ^ key) * 0x9E37_79B9_7F4A_7C15;
    (wide >> 64) as u64 ^ wide as u64
}
